import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy.special import expit

import profmon_core as pm
from benchmarks import curve_pools
from benchmarks.assays_and_counts import SPEEDS, as_profiles, plates, run_length
from benchmarks.automatic_choice import NOISES, correlated, lines
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.examples import PROCESSES
from profmon_core.families.model_files import model_text, parse_model
from profmon_core.profiles import join_profiles
from tests.baseline.processes import LINE, codes
from tests.charts.designs import numbers_of
from tests.figures.drawing import assert_finite
from tests.monitors import append, store_in


def wander(rng, count, correlation=0.5):
    return correlated(rng.standard_normal((count, 1)), correlation, 0)


def free_curves(rng, count, correlation=0.5):
    return curve_pools.as_profiles(correlated(curve_pools.correlated(rng, count, points=30), correlation, 0))


def counts(rng, count):
    y = rng.poisson(20 * np.exp(0.4 * SPEEDS + 0.15 * wander(rng, count)))
    return as_profiles(SPEEDS, y, exposure=np.ones(y.size))


def outcomes(rng, count):
    y = rng.binomial(60, expit(SPEEDS - 1 + 0.3 * wander(rng, count)))
    return as_profiles(SPEEDS, y, trials=np.full(y.size, 60.0))


WANDERING = {
    "line": (partial(lines, NOISES["Correlation 0.5 between samples"]), {}),
    "4pl": (
        lambda rng, count: plates(count, rng, np.exp(0.1 * wander(rng, count))),
        {"curve": "4pl", "between_samples": True},
    ),
    "free": (free_curves, {"curve": "free"}),
    "counts": (counts, {}),
    "pass/fail": (outcomes, {}),
}


@pytest.mark.parametrize("key", ["line", "torque", "elisa", "defects", "aec"])
def test_rank_mewma_charts_any_fitted_model(key):
    model = PROCESSES[key].model
    moved = model.shifted(first := model.parameters[0].key, 4 * model.parameters[0].scale.clear)
    data = join_profiles([pm.draw_profiles(model, 50), pm.draw_profiles(moved, 15, seed=1, first=51)])
    options = {"curve": "4pl", "weights": "1/y2", "between_samples": True} if key == "elisa" else {}
    analysis = analyse(
        data, Plan(BaselineSettings(45, options=options), ("rank-mewma",), ChartSettings(runs=400))
    )
    assert 50 < int(analysis.lead.first_signal) < 60
    assert first in analysis.told.moved
    assert_finite(analysis)
    assert 1 <= pm.run_lengths(analysis.lead.calibrated, moved, runs=100).arl < 10


def test_rank_mewma_needs_twenty_baseline_samples():
    for model in LINE, pm.fit_baseline(pm.draw_profiles(LINE, 19)).model:
        with pytest.raises(pm.InputError, match="20 samples or more"):
            pm.RankMEWMA(model)


@pytest.mark.parametrize("family", WANDERING)
def test_the_allowance_keeps_false_alarms_rare(family):
    (make, options), rng = WANDERING[family], np.random.default_rng(0)
    assert "autocorrelation" in codes(pm.fit_baseline(make(rng, 200), **options))
    models = [pm.fit_baseline(make(rng, 100), serial=True, **options).model for _ in range(7)]
    charts = [pm.calibrate(pm.recommended_chart(model), runs=300) for model in models]
    assert np.median([run_length(chart, partial(make, rng), 6, 300) for chart in charts]) > 100


@pytest.mark.parametrize("chart", [None, "rank-mewma"])
@pytest.mark.parametrize("family", WANDERING)
def test_a_saved_monitor_remembers_the_sample_before_across_restarts(family, chart, tmp_path):
    make, options = WANDERING[family]
    data, settings = make(np.random.default_rng(0), 66), ChartSettings(arl0=20, runs=100)
    data = data.with_points(data.owners != 62)
    plan = Plan(BaselineSettings(60, options=options | {"serial": True}), (chart,) if chart else (), settings)
    monitor, whole = (
        store_in(tmp_path).save("Wanders", analyse(data[:61], plan), settings),
        analyse(data, plan),
    )
    for i in range(61, 66):
        append(store_in(tmp_path), monitor, data[i])
    history = store_in(tmp_path).history(monitor)
    np.testing.assert_allclose(numbers_of(history.results[0]), numbers_of(whole.lead), atol=1e-9)
    # A saved monitor's colour follows its latest sample, and a file's follows all of them.
    assert replace(verdict_of(history.analysis), tone=None) == replace(verdict_of(whole), tone=None)
    assert_finite(whole)


def test_a_step_in_a_process_that_wanders_is_dated_and_sized_whole():
    data = WANDERING["line"][0](np.random.default_rng(0), 110)
    data.y[data.owners >= 90] += 3
    analysis = analyse(
        data, Plan(BaselineSettings(80, options={"serial": True}), settings=ChartSettings(runs=2000))
    )
    (movement,) = (one for one in analysis.told.movements if one.parameter.key == "intercept")
    assert (analysis.told.pattern, analysis.told.change_after) == ("step", "90")
    assert movement.after - movement.before == pytest.approx(3, abs=3 * (3 / 8 / 16) ** 0.5)


def test_a_slow_wander_is_unsure_and_says_how_long_a_baseline_it_needs():
    data = free_curves(np.random.default_rng(0), 35, 0.9)
    verdict = verdict_of(
        analyse(
            data,
            Plan(
                BaselineSettings(30, options={"curve": "free", "serial": True}),
                settings=ChartSettings(runs=200),
            ),
        )
    )
    assert verdict.state == "unsure"
    assert int(verdict.headline.partition("needs ")[2].split()[0]) >= 60


def test_a_record_that_belongs_to_another_model_is_refused():
    line, parabola = (
        json.loads(model_text(pm.fit_baseline(pm.draw_profiles(LINE, 25), degree=d).model)) for d in (1, 2)
    )
    with pytest.raises(pm.InputError, match="does not belong"):
        pm.recommended_chart(parse_model(json.dumps(line | {"record": parabola["record"]}).encode()))
