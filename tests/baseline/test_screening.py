from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.profiles import join_profiles
from tests.baseline.processes import (
    LINE,
    LOGISTIC,
    TWO_RESPONSES,
    VARYING_LINE,
    codes,
    raised,
    sampling_error,
)


@pytest.mark.parametrize("wild", [-999, 9.9e37])
@pytest.mark.parametrize("truth", [LINE, TWO_RESPONSES], ids=["one response", "two responses"])
def test_one_wild_value_hides_nothing(truth, wild):
    data = raised(pm.draw_profiles(truth, 25), [11, 19], 6)
    data.y[9, 0] = wild
    flagged = pm.fit_baseline(data).flagged
    assert list(flagged) == ["3", "12", "20"]
    assert "scatter" in flagged["3"]
    assert flagged["12"] == "coefficients"


def test_outliers_do_not_hide_each_other_among_varying_curves():
    data = raised(pm.draw_profiles(VARYING_LINE, 30), [4, 11, 19], 20)
    assert list(pm.fit_baseline(data, between_samples=True).flagged) == ["5", "12", "20"]


@pytest.mark.parametrize(
    ("truth", "key", "size"),
    [(LINE, "intercept", 4), (LINE, "slope", 4), (LINE, "sigma", 8), (LOGISTIC, "intercept", 1)],
)
def test_a_change_point_is_reported_and_flags_no_samples(truth, key, size):
    later = pm.draw_profiles(truth.shifted(key, size), 12, seed=1, first=19)
    baseline = pm.fit_baseline(join_profiles([pm.draw_profiles(truth, 18), later]))
    assert baseline.change_after == "18"
    assert codes(baseline) == {"baseline-change"}


@pytest.mark.parametrize("wild", [-999, 9.9e37])
@pytest.mark.parametrize(("key", "size"), [("intercept", 4), ("sigma", 8)])
def test_a_wild_value_does_not_hide_a_change_point(key, size, wild):
    later = pm.draw_profiles(LINE.shifted(key, size), 12, seed=1, first=19)
    data = join_profiles([pm.draw_profiles(LINE, 18), later])
    data.y[9] = wild
    baseline = pm.fit_baseline(data)
    assert (baseline.change_after, list(baseline.flagged)) == ("18", ["3"])


@pytest.mark.parametrize(("key", "reason"), [("intercept", "coefficients"), ("mean(x1)", "predictors")])
def test_an_odd_pass_fail_sample_is_flagged(key, reason):
    odd = pm.draw_profiles(LOGISTIC.shifted(key, 2), 1, seed=1, first=20)
    assert pm.fit_baseline(join_profiles([pm.draw_profiles(LOGISTIC, 19), odd])).flagged == {"20": reason}


@pytest.mark.parametrize("truth", [LINE, TWO_RESPONSES], ids=["one response", "two responses"])
def test_the_false_alarm_rate_is_for_the_whole_baseline(truth):
    rng, rate, count = np.random.default_rng(0), 0.1, 300
    baselines = (
        pm.fit_baseline(pm.draw_profiles(truth, 20, seed=rng), false_alarm_rate=rate) for _ in range(count)
    )
    share = np.mean([bool(baseline.flagged) for baseline in baselines])
    assert share == pytest.approx(rate, abs=3 * sampling_error(rate, count))


def test_flags_do_not_depend_on_the_units():
    data = raised(pm.draw_profiles(LINE, 25), [11], 6)
    assert pm.fit_baseline(replace(data, x=data.x + 1e9, y=data.y * 1e3 + 1e9)).flagged == {
        "12": "coefficients"
    }


def test_flagging_most_samples_blames_the_model():
    baseline = pm.fit_baseline(pm.draw_profiles(replace(VARYING_LINE, between=50 * VARYING_LINE.between), 25))
    assert "the model does not suit the process" in baseline.notices[0].message
