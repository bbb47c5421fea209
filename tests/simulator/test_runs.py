import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profmon_core import LinearModel, LogisticModel
from profmon_core.analysis import ChartSettings
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.figures.newest_sample import newest_figure
from profmon_core.figures.simulator_charts import extension, live_figure
from profmon_core.problems import InputError
from profmon_core.shifts import DRIFT_SAMPLES, FORMS, Shift
from profmon_core.simulator.links import link_of, scenario_from
from profmon_core.simulator.scenario import OWN, Scenario
from profmon_core.simulator.status import SECOND_LOOK, next_wait, status_of, stops
from tests.simulator.playing import played, verdict_on

QUICK = Scenario(charts=("mewma", "t2"))
SEEDS = st.integers(0, 10**6)
CHARTS = {
    "line": ("kmw", "self-starting", "t2"),
    "optical": ("mewma",),
    "torque": ("t2",),
    "two-response": ("t2",),
    "aec": ("ewma-glm",),
    "elisa": ("mewma",),
    "defects": ("shewhart-glm",),
    "press": ("rank-mewma",),
}


def assert_same(one, other):
    assert np.array_equal(one.data().y, other.data().y)
    for ours, theirs in zip(one.results(), other.results(), strict=True):
        assert ours.signals == theirs.signals
        for name, values in ours.statistics.items():
            np.testing.assert_allclose(values, theirs.statistics[name], rtol=1e-7, atol=1e-9)


@settings(max_examples=15)
@given(st.sampled_from(list(PROCESSES)), SEEDS, st.data())
def test_whatever_is_done_the_past_stays_and_the_link_replays_it(process, seed, data):
    run = played(Scenario(process, seed=seed, charts=CHARTS[process]))
    model = run.scenario.model
    for _ in range(5):
        before = run.data()
        if data.draw(st.booleans()):
            parameter = data.draw(st.sampled_from(model.parameters))
            start, form = len(run) + data.draw(st.integers(1, 5)), data.draw(st.sampled_from(list(FORMS)))
            run.inject(Shift(parameter.key, Shift.usual(model, parameter.key).size, start, form))
        elif data.draw(st.booleans()):
            run.repair()
        run.advance_to(len(run) + data.draw(st.integers(0, 7)))
        assert np.array_equal(played(run.scenario, len(before)).data().y, before.y)
    assert_same(run, played(scenario_from(link_of(run.scenario)), len(run)))


@pytest.mark.parametrize("process", PROCESSES)
def test_ticks_give_the_statistics_and_traces_of_charting_all_at_once(process):
    shift = Shift(PROCESSES[process].model.parameters[0].key, 2, 9)
    run = played(Scenario(process, charts=CHARTS[process], shifts=(shift,)))
    traces = live_figure(run, 1, None)["data"]
    for last in (1, 2, 7, 8, 15):
        first = len(run) + 1
        run.advance_to(last)
        for key, parts in extension(run, first).items():
            for trace, part in zip(traces, parts, strict=True):
                trace[key] += part
    for grown, whole in zip(traces, live_figure(run, 1, None)["data"], strict=True):
        assert (grown["x"], grown["y"], grown["text"]) == (whole["x"], whole["y"], whole["text"])
    for result in run.results():
        for name, values in result.calibrated.run(run.data()).statistics.items():
            np.testing.assert_allclose(result.statistics[name], values, rtol=1e-7, atol=1e-9)


@pytest.mark.parametrize(
    ("form", "shares"),
    [
        ("step", [0, 0, 1, 1, 1]),
        ("outlier", [0, 0, 1, 0, 0]),
        ("drift", np.array([0, 0, 1, 2, 3]) / DRIFT_SAMPLES),
    ],
)
def test_a_shift_adds_its_size_to_the_same_noise(form, shares):
    calm = Scenario("optical", charts=("t2",))
    moved = played(replace(calm, shifts=(Shift("intercept", 2, 3, form),)), 5)
    added = (moved.data().y - played(calm, 5).data().y).reshape(5, -1)
    np.testing.assert_allclose(added.T, [np.multiply(shares, 2 * 0.06826)] * 3, atol=1e-9)


def test_a_repair_removes_the_shift_and_restarts_the_charts():
    run = played(replace(QUICK, shifts=(Shift("intercept", 5, 3),)), 10)
    run.repair()
    assert "Repaired after sample 10" in str(verdict_on(run))
    run.advance_to(20)
    assert np.array_equal(run.data(11).y, played(QUICK, 20).data(11).y)
    fresh = run.charts[0].run(run.data(11))
    np.testing.assert_allclose(run.results(11)[0].statistics["MEWMA"], fresh.statistics["MEWMA"])


def test_a_new_shift_replaces_one_to_come_and_repairs_one_under_way():
    run = played(replace(QUICK, shifts=(Shift("slope", 1, 9),)), 5)
    run.inject(first := Shift("intercept", 1, 6))
    assert (run.scenario.shifts, run.scenario.repairs) == ((first,), ())
    run.advance_to(8)
    run.inject(second := Shift("sigma", 2, 12))
    assert (run.scenario.shifts, run.scenario.repairs) == ((first, second), (9,))


@pytest.mark.parametrize(
    ("shift", "cause"),
    [
        (("intercept", 1, 5), "already drawn. Choose 6 or later"),
        (("intercept", 0, 9), "changes nothing"),
        (("sigma", -2, 9), "must be at least"),
        (("intercept", float("nan"), 9), "must be a number"),
        (("tilt", 1, 9), "no parameter “tilt”"),
        (("intercept", 1, 10**6), "from 1 to 10,000"),
    ],
)
def test_a_bad_shift_is_explained_and_changes_nothing(shift, cause):
    run = played(QUICK, 5)
    with pytest.raises(InputError, match=cause):
        run.inject(Shift(*shift))
    assert run.scenario == QUICK


@settings(max_examples=10)
@given(SEEDS)
def test_signals_before_the_shift_are_false_alarms_and_the_true_one_is_diagnosed(seed):
    run = played(
        replace(QUICK, seed=seed, settings=ChartSettings(arl0=5), shifts=(Shift("intercept", 9, 61),)), 60
    )
    assert verdict_on(run).headline.startswith("False alarm at sample")
    labelled = [
        x for trace in live_figure(run, 1, None)["data"] if trace["name"] == "false alarm" for x in trace["x"]
    ]
    assert len(labelled) == sum(status_of(run).false_alarms) > 0
    assert stops(run) == []
    run.advance_to(70)
    assert str(verdict_on(run)).startswith(
        "Out of control at sample 61, and still out of control now. The change began after sample 60."
    )
    assert status_of(run).signals == (61, 61)
    assert stops(run) == [61 + SECOND_LOOK]


def test_a_signal_long_after_an_outlier_is_not_put_down_to_it():
    run = played(
        replace(
            QUICK, settings=ChartSettings(arl0=100_000), shifts=(Shift("intercept", 0.01, 3, "outlier"),)
        ),
        9,
    )
    assert verdict_on(run).headline == "No chart caught the outlier."
    assert not run.scenario.shifts[0].explains(9)


def test_variable_sampling_waits_less_above_the_warning_limit():
    run = played(
        Scenario(
            charts=("mewma",),
            settings=ChartSettings(intervals=(0.1, 1.9)),
            shifts=(Shift("intercept", 9, 30),),
        )
    )
    warning, waits = run.charts[0].limits.intervals.warning, set()
    for sample in range(1, 31):
        run.advance_to(sample)
        wait, advice = next_wait(run)
        assert wait == (0.1 if run.results()[0].statistics["MEWMA"][-1] > warning else 1.9)
        assert f"after {wait:g} × the usual interval" in advice
        waits.add(wait)
    assert waits == {0.1, 1.9}


def test_a_run_of_large_samples_ends_before_it_fills_the_memory():
    model = LinearModel(np.linspace(0, 1, 10_000), [0, 1], 1)
    run = played(Scenario(OWN, model, charts=("t2",)), 10_000)
    assert 100 < len(run) == run.capacity < 200
    assert run.data().y.nbytes < run.held_bytes <= 30_000_000
    with pytest.raises(InputError, match="This run ends"):
        run.inject(Shift("intercept", 1, len(run) + 1))


@pytest.mark.parametrize(
    "model",
    [
        *(process.model for process in PROCESSES.values()),
        LinearModel([1, 2, 3, 4, 5], [0, 1, 1], 1, degree=2, weighting="1/x"),
        LogisticModel([-2.2, 1], [0], 0.1, points=20, trials=30),
    ],
    ids=[*PROCESSES, "weighted-curve", "one-predictor"],
)
def test_the_newest_sample_is_drawn_for_any_model(model):
    data = draw_profiles(model, 3)
    empty, full = (
        json.loads(json.dumps(newest_figure(model, part), allow_nan=False)) for part in (data[:0], data)
    )
    assert {"in control", "good curves"} & {trace["name"] for trace in full["data"]}
    assert sum(len(trace["x"]) for trace in full["data"]) >= len(data[-1].x) + sum(
        len(t["x"]) for t in empty["data"]
    )
