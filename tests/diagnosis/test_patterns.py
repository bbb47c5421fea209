from functools import cache

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.pattern_accuracy import (
    CALM,
    COURSES,
    FIVE_POINTS,
    blames_scatter,
    diagnoses,
    known,
    processes,
    series,
)
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.json_output import monitor_json
from profmon_core.examples.press import press_strokes
from tests.baseline.processes import sampling_error
from tests.examples import analysed

RUNS = 100


@cache
def line(key="intercept"):
    return known(pm.MEWMA, FIVE_POINTS, key)


def at_least(share, runs):
    return share - 3 * sampling_error(share, runs)


def told(sizes, seed=0, chart="t2"):
    """The analysis of a line whose level moves by these sizes, with no false alarm to speak of."""
    data = series(FIVE_POINTS, "intercept", np.array(sizes, dtype=float), np.random.default_rng(seed))
    return analyse(data, Plan(FIVE_POINTS, (chart,), ChartSettings(arl0=10_000)))


@pytest.mark.parametrize("pattern", COURSES)
def test_each_pattern_is_named_and_the_scatter_is_not_blamed(pattern):
    found = list(diagnoses(line(), COURSES[pattern], RUNS))
    assert np.mean([one.pattern == pattern for one in found]) >= at_least(0.9, RUNS)
    assert np.mean([blames_scatter(one) for one in found]) <= 0.1


def test_every_family_tells_the_patterns():
    for name, process in processes():
        for pattern, sizes in COURSES.items():
            named = [one.pattern == pattern for one in diagnoses(process, sizes, 10)]
            assert np.mean(named) >= at_least(0.9, 10), (name, pattern)


@pytest.mark.parametrize("pattern", ["step", "drift", "ended"])
def test_scatter_that_does_grow_is_named(pattern):
    found = list(diagnoses(line("sigma"), 1 + COURSES[pattern], 40))
    assert np.mean([one.moved == ["sigma"] for one in found]) >= at_least(0.9, 40)


def test_scatter_that_grows_with_a_drift_is_named_too():
    rng, moved = np.random.default_rng(0), []
    for _ in range(20):
        data = series(FIVE_POINTS, "intercept", COURSES["drift"], rng)
        data.y[CALM * 5 :] += 2 * rng.standard_normal((len(data.y) - CALM * 5, 1))
        found = pm.diagnose(line().chart(rng).run(data), at=data.ids[-1])
        moved.append({key for change in found.changes for key in change.moved})
    assert np.mean([{"intercept", "sigma"} <= one for one in moved]) >= at_least(0.9, 20)


def test_a_drift_has_a_start_and_a_rate():
    found = list(diagnoses(line(), COURSES["drift"], 40))
    rates, starts = [one.movements[0].rate for one in found], [int(one.change_after) for one in found]
    assert np.mean(rates) == pytest.approx(0.18, abs=3 * np.std(rates) / 40**0.5)
    assert np.mean(starts) == pytest.approx(CALM, abs=3 * np.std(starts) / 40**0.5)


@pytest.mark.parametrize(
    ("sizes", "now", "phrases"),
    [
        ([5] * 10, "out", ["and still out of control now.", "The change began after sample 20."]),
        ([5] * 6 + [0] * 6, "back", ["Back in control now,", "after sample 20, and ended after sample 26."]),
        ([6] + [0] * 6, "back", ["Back in control now,", "at sample 21, which was a one-off."]),
        ([6], "out", ["Out of control at sample 21, the latest sample."]),
        ([5] * 8 + [-5] * 8, "out", ["after sample 20.", "Then another change began after sample 28."]),
        (
            [6] + [0] * 8 + [5] * 5,
            "out",
            ["Out of control at sample 30", "21 was a one-off", "after sample 29."],
        ),
        (np.arange(1, 21) / 2, "out", ["A drift", "a sample."]),
    ],
)
def test_the_verdict_tells_the_pattern_and_how_things_stand_now(sizes, now, phrases):
    analysis = told(sizes)
    verdict = str(verdict_of(analysis))
    assert monitor_json(analysis)["now"] == now
    assert [phrase for phrase in phrases if phrase not in verdict] == [], verdict


def test_a_second_step_is_measured_from_the_first():
    first, second = (change.movements[0] for change in told([4] * 10 + [10] * 10).hindsight.changes)
    assert (second.before, second.after) == (first.after, pytest.approx(9 + 10, abs=3 / 50**0.5))


def test_one_sample_is_too_early_for_a_pattern_and_its_size_has_a_range():
    analysis = told([6])
    (low, high), verdict = analysis.diagnosis.movements[0].range, verdict_of(analysis)
    assert analysis.diagnosis.pattern is None
    assert high - low == pytest.approx(2 * 1.645 / 5**0.5, rel=0.01)
    assert "90% range" in str(verdict)
    assert "It is too early to tell whether it will last." in verdict.details


def test_one_odd_sample_does_not_end_a_step():
    found = told([4] * 6 + [20] + [4] * 6).hindsight
    assert (found.pattern, found.change_after, found.ended_after) == ("step", "20", None)
    assert [change.pattern for change in found.changes] == ["step", "isolated"]


@pytest.mark.parametrize(("sizes", "words"), [([5] * 5, "bear out"), ([6, 0, 0, 0], "did not last")])
def test_the_later_samples_are_held_against_the_diagnosis(sizes, words):
    assert words in " ".join(verdict_of(told(sizes).looking_at("21")).details)


def test_the_optical_examples_day_4_is_a_one_off():
    verdict = verdict_of(analysed("optical"))
    assert verdict.title == "Back in control now, though the chart still signals from memory."
    assert "Day 5 and day 6 look as usual, and signal only through the chart's memory." in verdict.details


def test_a_change_is_placed_in_a_long_series():
    sizes = np.zeros(3000)
    sizes[1480:1530] = 3
    found = told(sizes).hindsight
    ended = next(change for change in found.changes if change.pattern == "ended")
    assert (ended.start.split, ended.last) == (1499, 1549)


def test_one_update_of_a_stream_is_refused_with_the_way_to_diagnose_it():
    data = series(FIVE_POINTS, "intercept", np.array([6.0]), np.random.default_rng(0))
    stream = pm.calibrate(pm.T2(FIVE_POINTS)).start()
    stream.feed(data[:-1])
    with pytest.raises(
        pm.InputError, match=r"without the 20 samples before it\. Diagnose the result of `run`"
    ):
        pm.diagnose(stream.feed(data[-1]))


def test_a_one_off_within_a_step_is_measured_from_the_step():
    step, *odd = told([3] * 6 + [12] + [3] * 6 + [12] + [3] * 6).hindsight.changes
    assert [one.movements[0].before for one in odd] == [step.movements[0].after] * 2


def test_an_old_false_alarm_casts_no_doubt_on_a_later_fault():
    data = series(FIVE_POINTS, "intercept", np.append(np.zeros(1000), [2.0] * 50), np.random.default_rng(0))
    analysis = analyse(data, Plan(FIVE_POINTS, ("t2",), ChartSettings(arl0=100)))
    verdict = verdict_of(analysis)
    assert int(analysis.lead.first_signal) < 1000
    assert verdict.findings[-1] == "An earlier signal may be a false alarm."
    assert "began after sample 1020." in verdict.findings[0]
    assert not any("bear out" in detail for detail in verdict.details)


def test_a_baselines_errors_are_not_a_lasting_change():
    rng, states = np.random.default_rng(0), []
    for _ in range(12):
        plan = Plan(
            BaselineSettings(40, options={"curve": "free"}),
            settings=ChartSettings(limits={"rank-mewma": (55, 8)}),
        )
        analysis = analyse(press_strokes(600, rng), plan)
        if not analysis.lead.signalled[-20:].any():
            states.append(monitor_json(analysis)["now"])
    assert "back" in states and "out" not in states


def test_a_free_curve_that_changes_again_is_not_told_as_still_so():
    data = press_strokes(80, np.random.default_rng(0))
    data.y[:, 0] += np.select([data.owners >= 65, data.owners >= 50], [-1.0, 1.0])
    rarely = ChartSettings(arl0=1000)  # a false alarm just before would be told as a third change
    verdict = str(
        verdict_of(analyse(data, Plan(BaselineSettings(40, options={"curve": "free"}), (), rarely)))
    )
    assert "In that time, force was higher" in verdict and "Since then, force has been lower" in verdict


def test_one_calm_sample_does_not_end_a_long_change():
    verdict = verdict_of(analysed("aec-large"))
    assert "and probably still out of control now." in verdict.headline
    assert "came back" not in str(verdict)


def test_signals_after_the_last_change_told_are_accounted_for():
    assert (
        "The signals at sample 37 and 38 show no clear change"
        in verdict_of(analysed("aec-small")).details[-1]
    )
    assert not any("no clear change" in one for one in verdict_of(analysed("optical")).details)
