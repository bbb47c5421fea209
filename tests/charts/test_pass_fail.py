from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import profmon_core as pm
from profmon_core.kernels.glm_fit import fit_points
from profmon_core.profiles import join_profiles
from tests.charts.designs import (
    AEC,
    LOGISTIC,
    every_pass_fail_chart,
    numbers_of,
    only_statistic,
    with_published_limit,
    with_sample,
)

COEFFICIENTS = ["intercept", "slope(x1)", "slope(x2)"]


def second_opinion(model, data, weights=None):
    """statsmodels' fit, with the intercept at the usual predictors."""
    outcomes = np.column_stack([data.y, data.trials - data.y[:, 0]])
    design = sm.add_constant(data.x - model.predictor_mean)
    return sm.GLM(outcomes, design, sm.families.Binomial(), var_weights=weights).fit(tol=1e-12)


@pytest.mark.parametrize("model", [LOGISTIC, AEC], ids=["binomial", "binary"])
def test_the_weighted_fit_agrees_with_statsmodels(model):
    data = pm.draw_profiles(model, 30)
    expected = second_opinion(model, data, 0.2 * 0.8 ** (29 - data.owners)).params
    found = with_published_limit("ewma-glm", model).run(data).to_frame()[COEFFICIENTS].iloc[-1]
    np.testing.assert_allclose(found, expected, atol=1e-6, rtol=0)


def test_shewhart_and_newma_follow_from_each_samples_own_fit():
    data, shewhart, newma = pm.draw_profiles(LOGISTIC, 8), [], []
    smoothed, variance, means = np.zeros(3), np.zeros((3, 3)), np.zeros(2)
    for i in range(8):
        fit, mean = second_opinion(LOGISTIC, data[i]), data[i].x.mean(axis=0)
        change = fit.params - LOGISTIC.coefficients
        smoothed, means = 0.8 * smoothed + 0.2 * change, 0.8 * means + 0.2 * mean
        variance = 0.64 * variance + 0.04 * fit.cov_params()
        shewhart.append(change @ np.linalg.solve(fit.cov_params(), change) + 20 * mean @ mean / 0.1)
        newma.append(smoothed @ np.linalg.solve(variance, smoothed) + 20 * 9 * means @ means / 0.1)
    for name, expected in ("shewhart-glm", shewhart), ("newma-glm", newma):
        np.testing.assert_allclose(only_statistic(with_published_limit(name).run(data)), expected, rtol=3e-4)


def test_firths_fit_of_two_separated_groups_adds_half_an_event_to_each_cell():
    fit = fit_points(np.array([[0.0, 1], [0, 7], [10, 7]]))
    assert fit.penalised
    assert np.cumsum(fit.estimate) == pytest.approx(np.log([0.5 / 10.5, 7.5 / 0.5]), abs=1e-4)


@every_pass_fail_chart
def test_a_sample_with_no_failures_gives_a_finite_marked_point(name):
    result = with_published_limit(name, AEC).run(with_sample(pm.draw_profiles(AEC, 10), 0, 0))
    assert np.isfinite(numbers_of(result)).all()
    assert result.components["penalised"][0] == 1


@every_pass_fail_chart
@pytest.mark.parametrize("model", [LOGISTIC, AEC], ids=["binomial", "binary"])
def test_a_sample_in_which_everything_fails_signals(name, model):
    chart = pm.calibrate(with_published_limit(name, model).chart, runs=100)
    for position in [0] if name == "newma-glm" else [0, 1, 7, 59]:
        for seed in range(5):
            result = chart.run(with_sample(pm.draw_profiles(model, 60, seed=seed), position, model.trials))
            assert result.signalled[position]
            assert np.isfinite(numbers_of(result)).all()


@every_pass_fail_chart
@pytest.mark.parametrize("events", [0, 30])
def test_a_long_stretch_of_one_outcome_keeps_signalling_and_then_passes(name, events):
    data = pm.draw_profiles(LOGISTIC, 200)
    stuck = replace(data[:80], y=np.full((1600, 1), float(events)))
    result = with_published_limit(name).run(join_profiles([stuck, data[80:]]))
    assert np.isfinite(numbers_of(result)).all()
    assert result.signalled[:80].mean() > (0.5 if name == "shewhart-glm" else 0.95)
    assert result.signalled[-50:].mean() < 0.2


@every_pass_fail_chart
def test_set_predictors_are_not_watched(name):
    model = LOGISTIC.with_set_points(pm.draw_profiles(LOGISTIC, 1).x + 1)
    result = with_published_limit(name, model).run(pm.draw_profiles(model, 10))
    assert not result.components["predictors"].any()
    np.testing.assert_array_equal(only_statistic(result), result.components["relationship"])


@pytest.mark.parametrize("smoothing", [0.05, 0.2, 0.7])
@pytest.mark.parametrize(
    "model",
    [LOGISTIC, AEC, pm.LogisticModel([-5.5, 1], [0], 1, 100), pm.LogisticModel([0, 4], [0], 1, 15)],
    ids=["binomial", "binary", "rare", "steep"],
)
def test_skipping_negligible_fits_hides_no_signal(model, smoothing):
    chart, limits = pm.EWMAGLM(model, smoothing), np.linspace(4, 20, 30)
    block = chart.form.process(replace(model, coefficients=1.05 * model.coefficients)).draw(
        np.random.default_rng(0), 60, 30
    )
    exact = chart.advance(chart.start(30), block)[:, 0]
    quick = chart.advance(replace(chart.start(30), negligible=limits), block)[:, 0]
    assert (exact > limits).any()
    np.testing.assert_allclose(np.maximum(quick, limits), np.maximum(exact, limits), rtol=1e-3)
