"""How far the curve has moved, and when it will reach a limit."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profmon_core as pm
from benchmarks.wear_forecasts import NOT_WEARING, WEARING, scores, trial
from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.analysis.json_output import monitor_json
from profmon_core.analysis.wear.extrapolation import Drift, since_last_jump
from profmon_core.analysis.wear.outlook import MOST_SAMPLES, Wear
from profmon_core.analysis.word_limits import VERDICT_WORDS
from profmon_core.examples.warm_press import AMBIENT, warm_strokes
from profmon_core.figures.evidence import answer_panels
from profmon_core.report.alerts import alert_message
from profmon_core.report.saved_monitor import history_verdict
from profmon_core.rules import Tolerance, tolerance_rules
from tests.monitors import append, store_in

X = np.array([2.0, 4, 6, 8])
MODEL = pm.LinearModel(X, [3, 2], 0.2)  # its mean is 13


def lines(levels, seed=0, **labels):
    y = 3 + 2 * X + np.asarray(levels)[:, None] + np.random.default_rng(seed).normal(0, 0.2, (len(levels), 4))
    return replace(pm.Profiles.from_arrays(y, X, labels=labels), sample_name="part")


def wear_of(data, upper=16, resumed=0):
    return Wear(data, MODEL, tolerance_rules([Tolerance(feature="mean", upper=upper)]), range(0), resumed)


def covers(forecast, truth):
    return forecast.passage.low <= truth <= forecast.passage.high < 3 * truth


def test_the_range_covers_the_truth_and_is_narrow_enough_to_use():
    rng = np.random.default_rng(0)
    trials = [trial(case, 8, rng) for case in WEARING.values() for _ in range(5)]
    given, covered, width, bias = scores(trials)
    assert given > 0.9 and covered >= 0.8 and width < 3.6 and 0.8 < bias < 1.25


def test_nothing_is_forecast_without_wear_towards_the_limit():
    rng = np.random.default_rng(0)
    assert scores([trial(case, 3, rng) for case in NOT_WEARING.values() for _ in range(10)])[0] <= 0.05


def test_the_verdict_the_json_and_the_figure_tell_one_forecast():
    data, limit = (
        lines(0.005 * np.arange(-50, 200).clip(0)),
        pd.DataFrame({"feature": ["mean"], "upper": [16]}),
    )
    result = pm.monitor(data, baseline=50, curve="polynomial", spec=limit)
    found = json.loads(json.dumps(result.to_json()["forecast"], allow_nan=False))
    (low, high), (panel,) = found["range"], answer_panels(result.analysis)
    sentence = f"mean y reaches its upper limit in about {found['samples']} parts "
    sentence += f"(90% range {low:,} to {high:,})."
    assert low < 400 < high and sentence in result.verdict and sentence in panel.caption
    assert len(result.verdict.split()) <= VERDICT_WORDS
    line = next(trace for trace in panel.figure["data"] if trace["name"] == "forecast")
    assert np.interp(16, line["y"], line["x"]) == pytest.approx(found["samples"], rel=0.05)
    assert pm.monitor(data, baseline=50, curve="polynomial").to_json()["forecast"] is None


def test_a_limit_that_is_passed_is_said_to_be():
    wear = wear_of(lines(0.01 * np.arange(200)), upper=14)
    assert wear.forecast.as_json()["range"] == [0, 0]
    assert wear.forecast_wordings[0] == "The mean y has drifted to its upper limit already."


def test_a_restart_and_a_jump_back_start_it_afresh():
    data = lines(0.01 * (np.arange(300) % 200))
    assert covers(wear_of(data).forecast, 201) and wear_of(data).forecast.first == 200
    assert wear_of(data[:205]).forecast is None
    assert covers(wear_of(data[:200]).forecast, 101) and wear_of(data[:200], resumed=190).forecast is None


def test_absurd_and_empty_parts_do_not_bend_it():
    levels = 0.01 * np.arange(200)
    levels[[20, 150, 199]] = 1e200, -50, 30
    data = lines(levels)
    assert covers(wear_of(data.with_points(data.owners % 17 != 3)).forecast, 101)


def test_a_long_monitor_is_read_only_at_its_end():
    wear = wear_of(lines(1e-4 * np.arange(20_000)))
    assert len(wear.stretch) == MOST_SAMPLES and covers(wear.forecast, 10_000)


def test_known_conditions_are_taken_out_also_beyond_the_baselines_range():
    rng, count = np.random.default_rng(0), np.arange(300)
    ambient = np.where(count < 100, rng.uniform(16, 24, 300), 24 + (count - 100) / 40)
    limit = pd.DataFrame({"feature": ["peak"], "lower": [4.2], "upper": [4.84]})
    steady, worn = (
        pm.monitor(warm_strokes(ambient, rng, gain), baseline=100, adjust_for=[AMBIENT], spec=limit)
        for gain in (1, 1 + 0.0002 * (count - 100).clip(0))
    )
    assert steady.to_json()["forecast"] is None
    peak = 4.72 * (1 - 0.008 * (ambient[-20:].mean() - 20))
    assert covers(worn.analysis.wear.forecast, (4.84 / peak - 1.04) / 0.0002)
    assert "at the latest ambient" in worn.analysis.wear.forecast_wordings[0]


def test_a_limit_that_the_readings_have_passed_on_cold_days_is_said_to_be():
    rng = np.random.default_rng(0)
    ambient = np.r_[rng.uniform(16, 24, 100), rng.uniform(16, 17, 200)]
    data = warm_strokes(ambient, rng, 1 + 0.0001 * np.arange(300))
    limit = pd.DataFrame({"feature": ["peak"], "upper": [4.93]})  # at 20 °C, the peak would be 4.86
    assert Tolerance(feature="peak").measure(data[-20:]).values.mean() > 4.93
    result = pm.monitor(data, baseline=100, adjust_for=[AMBIENT], spec=limit, runs=300)
    assert result.to_json()["forecast"]["samples"] == 0
    assert all("the latest" in one for one in result.analysis.wear.forecast_wordings)


def test_wear_that_has_levelled_off_gets_no_forecast_unless_it_is_past_the_limit():
    for seed in range(5):
        data = lines(0.01 * (np.arange(300) - 100).clip(0, 100), seed)
        assert wear_of(data[:200], upper=15).forecast is not None
        assert wear_of(data, upper=15).forecast is None
        assert wear_of(data, upper=13.8).forecast.passage.samples == 0


def test_following_shows_how_far_the_curve_has_moved_and_a_new_tool_starts_it_afresh():
    data = lines(0.005 * np.arange(300), tool=["A"] * 290 + ["B"] * 10)
    options = {"baseline": 100, "curve": "polynomial", "follow": True}
    wear = pm.monitor(data, **options).analysis.wear
    (curves,) = wear.distance.curves
    assert curves.now - curves.before == pytest.approx(0.005 * (289.5 - 49.5), abs=0.2)
    assert wear.distance_sentences[0].startswith("Since the baseline, y has risen from")
    assert pm.monitor(data, tool_change="tool", **options).analysis.wear.first == 290
    assert "has not clearly moved" in pm.monitor(lines(np.zeros(150)), **options).verdict


@settings(max_examples=15, deadline=None)
@given(st.floats(-1e6, 1e6), st.floats(1e-3, 1e6), st.sampled_from([-1, 1]))
def test_the_units_do_not_matter(origin, unit, sign):
    values = np.arange(100) / 10 + np.random.default_rng(0).normal(size=100)
    plain = Drift.of(np.arange(100), values, 99).passage(20)
    values = origin + sign * unit * values
    found = Drift.of(since_last_jump(values), values, 99).passage(origin + sign * unit * 20)
    assert found.samples == pytest.approx(plain.samples, rel=0.05)


def test_a_saved_monitor_tells_of_the_lot_and_the_forecast_until_it_is_restarted(tmp_path):
    count = np.arange(200)
    data = lines((count >= 60) * (1 + 0.005 * (count - 60)), lot=np.where(count < 60, "L2", "L3"))
    settings, store = ChartSettings(), store_in(tmp_path)
    store.outbox.open(["mail"], lambda: None)
    monitor = store.save("Line", analyse(data[:50], Plan(MODEL, ("t2",), settings)), settings)
    store.set_tolerances(monitor, [Tolerance(feature="mean", upper=16)])
    append(store, monitor, data[50:63])
    alert = next(one for one in store.outbox.waiting("mail") if one.kind == "signal")
    assert "coincides with lot L3." in alert_message(alert, store.history(monitor), "LINK").body
    append(store, monitor, data[63:])
    assert covers(store.history(monitor).analysis.wear.forecast, 261)
    assert "reaches its upper limit" in str(history_verdict(store.history(monitor)))
    store.restart(monitor, "New tool")
    assert monitor_json(store.history(monitor).analysis)["forecast"] is None
