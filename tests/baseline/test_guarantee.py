from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.estimated_limits import true_arls
from profmon_core.examples import published_model
from tests.baseline.processes import LINE, TWO_RESPONSES, VARYING_LINE, sampling_error

ARL = 30  # short, so that hundreds of baselines are affordable


def true_arl(chart, truth, seed):
    """Samples watched over signals seen, which allows for the runs that were cut off."""
    found = pm.run_lengths(chart, truth, runs=100, cap=2 * ARL, seed=seed)
    return found.lengths.sum() / max(found.runs - found.capped, 0.5)


def models(truth, samples, count, **settings):
    data = pm.draw_profiles(truth, samples * count, seed=samples)
    return [pm.fit_baseline(data[i : i + samples], **settings).model for i in range(0, len(data), samples)]


def share_reaching(charts, truth):
    return np.mean([true_arl(chart, truth, seed) >= ARL for seed, chart in enumerate(charts)])


@pytest.mark.parametrize("samples", [10, 25])
@pytest.mark.parametrize("truth", [LINE, TWO_RESPONSES], ids=["one response", "two responses"])
def test_the_guarantee_holds(truth, samples):
    charts = [pm.ELRT(model) for model in models(truth, samples, 200)]
    for guarantee in (0.5, 0.9):
        # The limit depends on the sizes alone, so one serves every baseline.
        limits = pm.calibrate(charts[0], ARL, guarantee=guarantee, runs=20_000).limits
        share = share_reaching([pm.CalibratedChart(chart, limits) for chart in charts], truth)
        assert share == pytest.approx(guarantee, abs=3 * sampling_error(guarantee, len(charts)))


@pytest.mark.parametrize(("samples", "guarantee"), [(10, 0.9), (25, 0.5)])
def test_the_guarantee_holds_with_variation_between_samples(samples, guarantee):
    charts = [
        pm.calibrate(pm.ELR(model), ARL, guarantee=guarantee, runs=1600, seed=seed)
        for seed, model in enumerate(models(VARYING_LINE, samples, 240, between_samples=True))
    ]
    share = share_reaching(charts, VARYING_LINE)
    assert share == pytest.approx(guarantee, abs=3 * sampling_error(guarantee, len(charts)))


def test_textbook_limits_do_not_survive_ten_samples():
    chart = pm.ELR(models(LINE, 10, 1)[0])
    textbook, median, cautious = (
        pm.calibrate(chart, guarantee=guarantee, runs=8000).limits for guarantee in (0, 0.5, 0.9)
    )
    assert textbook.values < median.values < cautious.values
    assert 25 < median.textbook_arl0 < 50


def test_a_known_model_needs_no_allowance():
    assert pm.calibrate(pm.T2(LINE), guarantee=0.9).limits == pm.calibrate(pm.T2(LINE), guarantee=0).limits


@pytest.mark.parametrize(
    ("name", "changes", "guarantee"),
    [("aec", {"points": 60}, 0.5), ("logistic", {"points": 40}, 0.9), ("defects", {}, 0.5)],
)
def test_a_limit_from_fewer_points_keeps_the_guarantee_on_all_of_them(name, changes, guarantee):
    chart = pm.EWMAGLM(models(replace(published_model(name), **changes), 30, 1)[0])
    limits = pm.calibrate(
        chart, ARL, guarantee=guarantee, runs=40_000
    ).limits  # the baselines' error then rules
    arls = true_arls(chart, limits.values[0], baselines=240, arl=ARL)
    assert np.mean(arls >= ARL) == pytest.approx(guarantee, abs=3 * sampling_error(guarantee, len(arls)))


def test_a_count_limit_states_its_own_error_and_that_is_under_two_percent():
    chart = pm.EWMAGLM(models(published_model("defects"), 30, 1)[0])
    limits = [pm.calibrate(chart, ARL, seed=seed).limits for seed in range(12)]
    assert max(one.se for one in limits) < 0.02 * ARL
    ratio = np.std([one.values[0] for one in limits], ddof=1) / np.mean([one.limit_se for one in limits])
    assert ratio == pytest.approx(1, abs=3 / (2 * len(limits)) ** 0.5)


@pytest.mark.parametrize("name", ["logistic", "defects"])
def test_the_stand_in_keeps_a_samples_information_and_its_overdispersion(name):
    model = published_model(name)
    model = replace(
        model.with_set_points(
            np.random.default_rng(0).normal(model.predictor_mean, model.spreads, (200, len(model.x_names)))
        ),
        overdispersion=0.03,
    )
    rng, steps = np.random.default_rng(1), 2000
    totals = [
        process.draw(rng, steps, 1).values[0, -2].reshape(steps, -1).sum(axis=1)
        for process in (pm.EWMAGLM(model).form.process(None), pm.EWMAGLM(model).stand_in(rng, 0))
    ]
    assert totals[1].mean() == pytest.approx(totals[0].mean(), rel=0.02)  # whole trials round the total
    assert totals[1].var() == pytest.approx(totals[0].var(), rel=4 * (4 / steps) ** 0.5)
