from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import lfilter

import profmon_core as pm
from tests.baseline.processes import (
    LINE,
    LOGISTIC,
    LONG_LINE,
    TWO_RESPONSES,
    VARYING_LINE,
    codes,
    with_fresh_x,
)

DATA = pm.draw_profiles(LONG_LINE, 40)
NOISE = DATA.y - LONG_LINE.mean(DATA.x)


def with_noise(noise):
    return replace(DATA, y=DATA.y - NOISE + noise.reshape(-1, 1))


def failed(data, code):
    return next(check for check in pm.fit_baseline(data).checks if check.code == code and check.failed)


def test_all_checks_together_warn_on_at_most_a_tenth_of_clean_baselines():
    rng = np.random.default_rng(0)
    cases = [(truth, samples) for truth in (LINE, LONG_LINE, TWO_RESPONSES, LOGISTIC) for samples in (10, 25)]
    warned = [
        bool(codes(pm.fit_baseline(pm.draw_profiles(truth, samples, seed=rng))) - {"short-baseline"})
        for truth, samples in cases * 50
    ]
    assert np.mean(warned) <= 0.1


@pytest.mark.parametrize(
    ("data", "code", "settings"),
    [
        (with_noise(NOISE + 0.2 * DATA.x**2), "lack-of-fit", {"degree": 2}),
        (with_noise(NOISE + 3 * np.sin(2 * DATA.x)), "lack-of-fit", {"mean_curve": True}),
        (with_noise(NOISE * DATA.x), "unequal-variance", {"weights": "1/x2"}),
        (pm.draw_profiles(VARYING_LINE, 40), "between-sample-variation", {"between_samples": True}),
    ],
)
def test_a_failed_check_offers_the_remedy_that_cures_it(data, code, settings):
    assert settings in [{remedy.option: remedy.value} for remedy in failed(data, code).remedies]
    assert code not in codes(pm.fit_baseline(data, **settings))


def test_lack_of_fit_is_found_where_x_varies():
    data = with_fresh_x(DATA, LONG_LINE, np.random.default_rng(1))
    check = failed(replace(data, y=data.y + 0.2 * data.x**2), "lack-of-fit")
    assert [{remedy.option: remedy.value} for remedy in check.remedies] == [{"degree": 2}]


def test_lack_of_fit_says_how_far_sigma_is_overstated():
    data = with_noise(NOISE + 3 * np.sin(2 * DATA.x))
    ratio = pm.fit_baseline(data).model.sigmas[0] / pm.fit_baseline(data, mean_curve=True).model.sigmas[0]
    assert f"σ is overstated {ratio:.1f} times" in failed(data, "lack-of-fit").message


@pytest.mark.parametrize(
    ("axis", "words"), [(0, "Successive samples are correlated"), (1, "neighbouring readings of y")]
)
def test_autocorrelation_is_found_between_and_within_samples(axis, words):
    check = failed(with_noise(lfilter([1], [1, -0.8], NOISE.reshape(40, -1), axis=axis)), "autocorrelation")
    assert words in check.message
    assert "false alarms" in check.message


def test_skewed_scatter_is_not_normal():
    skewed = np.random.default_rng(0).exponential(size=len(NOISE))
    assert "false alarms" in failed(with_noise(skewed), "non-normal").message


def test_pass_fail_checks_find_a_bend_and_extra_variation():
    rng, data = np.random.default_rng(0), pm.draw_profiles(LOGISTIC, 30)
    faults = {
        "lack-of-fit": 3 * data.x[:, 0] ** 2,
        "between-sample-variation": 0.3 * rng.standard_normal(30)[data.owners],
    }
    for code, extra in faults.items():
        chances = 1 / (1 + np.exp(2.2 - data.x.sum(axis=1) - extra))
        assert code in codes(pm.fit_baseline(replace(data, y=rng.binomial(30, chances)[:, None] * 1.0)))


@pytest.mark.parametrize("samples", [1, 2, 3, 25])
@pytest.mark.parametrize("truth", [LINE, TWO_RESPONSES, LOGISTIC], ids=["line", "two responses", "logistic"])
def test_every_check_has_a_finite_plot(truth, samples):
    baseline = pm.fit_baseline(pm.draw_profiles(truth, samples + (truth is TWO_RESPONSES)))
    assert ("short-baseline" in codes(baseline)) == (samples < 20)
    for check in baseline.checks:
        assert np.isfinite([check.evidence.x, check.evidence.y]).all()
