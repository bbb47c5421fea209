"""Loops from the baseline to the verdict, the pictures and a saved monitor."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from benchmarks.loop_pools import BASELINE, KINDS, cycles, cycles_along, force, through
from benchmarks.loops import trial
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.families.model_files import model_text, parse_model
from profmon_core.figures.newest_sample import newest_figure
from profmon_core.rules.judgement import judgements_of
from server.inbox import Inbox
from tests.monitors import store_in

LOOP = through([0, 10, 0], 101)


@cache
def model_of(kind):
    return pm.fit_baseline(cycles(kind, np.random.default_rng(0)), curve="auto").model


def judged(model, sample):
    return judgements_of(model, (), sample).at(0)


@pytest.mark.parametrize("kind", KINDS)
def test_a_wider_loop_is_unusual_and_said_to_be_wider(kind):
    model = parse_model(model_text(model_of(kind)).encode())
    good, wide = (cycles(kind, np.random.default_rng(1), 0, [width]) for width in (1, 1.5))
    assert model.loop == model_of(kind).loop is not None
    assert judged(model, good).ok
    assert "wider than usual" in " ".join(judged(model, wide).reasons)
    drawn = pm.draw_profiles(model, 40, seed=2)
    assert judgements_of(model, (), drawn).results.count("ok") >= 38
    np.testing.assert_allclose(model.usual_sample().y.T, model.mean_curve)


def test_a_dent_is_placed_on_its_branch_and_in_its_response():
    data = cycles("unequal turns", np.random.default_rng(3), BASELINE + 1)
    x, back = data.x[:, 0], np.diff(data.x[:, 0], prepend=0) < 0
    dent = 0.3 * (back & (data.owners == BASELINE) & (np.abs(x - 5) < 1))
    other = cycles_along([data[i].x[:, 0] for i in range(len(data))], np.random.default_rng(4)).y
    data = replace(data, y=np.c_[other, data.y[:, 0] - dent], y_names=("torque", "force (kN)"))
    result = pm.monitor(data, baseline=BASELINE)
    where = result.to_json()["diagnosis"]["where"][0]
    assert (where["response"], where["branch"], where["direction"]) == ("force (kN)", "way back", "lower")
    assert (where["from"], where["to"]) == pytest.approx((4, 6), abs=0.3)
    assert "on the way back between 4" in result.verdict and "wider" not in result.verdict


@pytest.mark.parametrize(
    ("turns", "words"),
    [
        ([0, 10], "never came back"),
        ([0, 10, 5], "way back"),
        ([0, 7, 0], "at 7 mm"),
        ([0, 12, 0], "at 12 mm"),
        ([0, 10, 0, 10, 0], "more often"),
        ([10, 0, 10], "the other way"),
    ],
)
def test_another_course_of_x_signals_and_is_said(turns, words):
    points = 1 + 5 * int(np.abs(np.diff(turns)).sum())
    sample = cycles_along([through(turns, points)], np.random.default_rng(5))
    result = pm.monitor(sample, model=model_of("out and back"))
    judgement = judged(model_of("out and back"), sample)
    assert result.state == "signal" and judgement.result == "unusual"
    assert words in judgement.reasons[0]


@pytest.mark.parametrize("curve", ["free", "polynomial"])
def test_a_loop_among_plain_strokes_is_never_ok(curve):
    xs = [LOOP[:51]] * BASELINE + [LOOP]
    result = pm.monitor(cycles_along(xs, np.random.default_rng(6), 0), baseline=BASELINE, curve=curve)
    (judgement,) = result.to_json()["judgements"].values()
    assert judgement["result"] == "unusual" and "runs back" in judgement["reasons"][0]
    assert result.state != "calm"


def test_a_formula_keeps_its_chart_and_names_the_fix():
    data = cycles("out and back", np.random.default_rng(7), BASELINE + 5)
    baseline = pm.fit_baseline(data[:BASELINE])
    (notice,) = (one for one in baseline.notices if one.code == "loop-averaged")
    assert baseline.model.kind == "linear" and notice.remedies[0][:2] == ("curve", "free")
    assert pm.monitor(data, baseline=BASELINE, curve="polynomial").state == "unsure"


def test_good_loops_keep_the_false_alarm_rate():
    """1,200 loops. At the promised 1 in 200, twelve would be 2.5 standard errors too many."""
    kinds = ("a dwell at the turn", "unequal turns", "part of the way back", "a noisy sine")
    signals, rejected, caught = np.mean(
        [trial(kind, np.random.default_rng(8), 300) for kind in kinds], axis=0
    )
    assert signals < 0.01 and rejected < 0.01 and caught == 1


def test_a_specification_takes_each_branch_alone():
    data, x, y = cycles("out and back", np.random.default_rng(9), 30, [0]), LOOP[::2], force(LOOP)[::2]
    given = {"model": model_of("out and back")}
    two_ways = pd.DataFrame({"x": x, "lower": y - 0.2, "upper": y + 0.2})
    found = pm.monitor(data, spec=two_ways, **given).to_json()["spec"]
    assert found["outside"] == ["31"]  # it lies between the branches
    envelope = pd.DataFrame({"x": [0, 10], "lower": [-0.7, 4.3], "upper": [0.7, 5.7]})
    found = pm.monitor(data[:30], spec=envelope, **given).to_json()["spec"]
    assert not found["outside"] and found["ppk"] > 1.5  # with the branches pooled it is 0.75


def test_the_simulator_names_the_branch_and_draws_the_loop():
    model = model_of("out and back")
    assert "near travel (mm) = 8 on the way back" in model.parameter("bump").label
    traces = newest_figure(model, pm.draw_profiles(model, 2))["data"]
    newest = next(one for one in traces if one["name"] == "newest")
    np.testing.assert_allclose(newest["x"], LOOP, atol=1e-9)


def test_a_saved_monitor_takes_loops_from_its_inbox(tmp_path):
    data, settings = (
        cycles("unequal turns", np.random.default_rng(10), BASELINE + 2, [1.5, 1]),
        ChartSettings(),
    )
    plan = Plan(BaselineSettings(BASELINE, options={"curve": "free"}), ("rank-mewma",), settings)
    store_in(tmp_path).save("Spring", analyse(data[: BASELINE + 1], plan), settings)
    store, folder = store_in(tmp_path), tmp_path / "inbox" / "1"
    folder.mkdir(parents=True)
    data[BASELINE + 1 :].to_frame().to_csv(folder / "cycles.csv", index=False)
    inbox = Inbox(tmp_path / "inbox", store)
    for second in range(20):
        inbox.look((folder / "cycles.csv").stat().st_mtime + 10 * second)
    history = store.history(1)
    np.testing.assert_allclose(history.data.x, data.x)
    assert [history.judgements[sample].result for sample in data.ids[-3:]] == ["ok", "unusual", "ok"]
