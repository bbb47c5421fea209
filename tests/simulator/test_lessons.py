"""What the lessons and the scoreboard claim, checked over many runs."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

from benchmarks.lesson_runs import signal_shares
from profmon_core.examples import PROCESSES
from profmon_core.shifts import DRIFT_SAMPLES, FORMS, OUTLIER_ECHO, Shift
from profmon_core.simulator import mystery
from profmon_core.simulator.expectations import expectation
from profmon_core.simulator.lessons import LESSONS
from profmon_core.simulator.scenario import Scenario
from profmon_core.simulator.scoreboard import scoreboard
from profmon_core.simulator.status import analysis_of, status_of
from tests.simulator.playing import ENGINE, played

SEEDS = range(12)


def averages(scenario, period=0):
    shift, start = scenario.shift_in(period), scenario.period_start(period)
    return [expectation(chart, shift, shift.start - start, ENGINE) for chart in scenario.calibrated(ENGINE)]


def runs_of(key, stop=-1):
    lesson = LESSONS[key]
    return [played(replace(lesson.scenario, seed=seed), lesson.stops[stop]) for seed in SEEDS]


@pytest.mark.parametrize("form", ["step", "drift", "outlier"])
def test_the_averages_of_t2_match_the_noncentral_chi_square(form):
    shift = Shift("intercept", 1.0, 30, form)
    shares = np.array([shift.share_at(30 + age) for age in range(20 * DRIFT_SAMPLES)])
    unseen = np.cumprod(stats.ncx2.cdf(stats.chi2.isf(1 / 200, 2), 2, 4 * shares**2))
    exact = 1 - unseen[OUTLIER_ECHO - 1] if form == "outlier" else 1 + unseen.sum()
    (found,) = averages(Scenario(charts=("t2",), shifts=(shift,)))
    assert found.value == pytest.approx(exact, rel=0.12 if form == "outlier" else 0.05)


def test_a_shift_within_the_starting_samples_gets_no_average():
    run = played(Scenario(charts=("self-starting",), shifts=(Shift("intercept", 3, 2),)), 3)
    board = scoreboard(run.charts, status_of(run), averages(run.scenario))
    assert board.rows == [("not yet", "none", "0")] and "takes them for normal" in board.notes[-1]


def test_false_alarms_happen():
    counts = np.array([status_of(run).false_alarms for run in runs_of("false-alarms")])
    assert 2.5 < counts.mean() < 5.5


def test_an_ewma_beats_a_shewhart_chart_on_a_small_shift():
    ewma, shewhart = averages(LESSONS["small-shift"].scenario)
    assert 3 * ewma.value < shewhart.value


def test_a_long_memory_wins_on_the_small_shift_and_a_short_one_on_the_large():
    (long, short), (long_later, short_later) = (averages(LESSONS["smoothing"].scenario, i) for i in (0, 1))
    assert 1.5 * long.value < short.value
    assert 1.5 * short_later.value < long_later.value


def test_elr_sees_a_fall_in_variance_and_the_scoreboard_gives_kmw_only_a_bound():
    runs = runs_of("less-scatter")
    assert all(status_of(run).signals[0] for run in runs)
    board = scoreboard(runs[0].charts, status_of(runs[0]), averages(runs[0].scenario))
    (delay, elr, _), (_, kmw, _) = board.rows
    assert int(delay) == int(runs[0].results(21)[0].first_signal) - 20
    assert float(elr) < 10 and kmw.startswith("over 1,")


def test_the_self_starting_chart_learns_the_shift_while_elr_keeps_signalling():
    shares = np.array(
        [[result.signalled.mean() for result in run.results(61)] for run in runs_of("self-starting")]
    )
    assert shares[:, 0].min() > 0.6 and shares[:, 1].max() < 0.2


@pytest.mark.parametrize(
    ("stop", "part", "other"), [(0, "predictors", "relationship"), (1, "relationship", "predictors")]
)
def test_the_aec_lesson_raises_one_part_of_the_chart_and_then_the_other(stop, part, other):
    for run in runs_of("aec", stop):
        parts = analysis_of(run, status_of(run)).lead.components
        assert parts[part][-1] > parts[other][-1]


def test_a_process_in_control_makes_bad_parts_and_the_changed_one_signals_with_fewer():
    runs, rules = runs_of("good-parts"), LESSONS["good-parts"].rules
    results = np.array([[one.result for one in run.judgements(rules)] for run in runs])
    before, since = results[:, :50], results[:, 50:]
    assert (before == "bad").mean() == pytest.approx(1 / 14, abs=3 * np.sqrt(1 / 14 / before.size))
    assert (since != "ok").mean() < (before != "ok").mean()
    assert all(status_of(run).signals[0] for run in runs)


@pytest.mark.parametrize("key", ["conditions", "wear"])
def test_a_fixed_chart_cries_wolf_and_the_other_waits_for_the_fault(key):
    charts = LESSONS[key].scenario.calibrated(ENGINE)
    fixed, (before, caught) = np.mean(
        [signal_shares(LESSONS[key], charts, seed) for seed in range(4)], axis=0
    )
    assert fixed[0] > 0.9 and before < 0.1 and caught == 1


def test_variable_sampling_signals_in_less_time():
    (found,) = averages(LESSONS["intervals"].scenario)
    assert (found.time_to_signal, found.fixed_time) == pytest.approx((6.3, 10.5), rel=0.08)


@pytest.mark.parametrize("process", PROCESSES.values(), ids=PROCESSES)
def test_mysteries_vary_over_all_that_a_learner_may_guess(process):
    shifts = [mystery.hidden_shift(process.model, seed) for seed in range(80)]
    assert {shift.parameter for shift in shifts} == {p.key for p in mystery.suspects(process.model)}
    for shift in shifts:
        shift.check(process.model)
        assert mystery.EARLIEST <= shift.start <= mystery.LATEST


def test_mysteries_take_every_form():
    assert {mystery.hidden_shift(PROCESSES["line"].model, seed).form for seed in range(40)} == set(FORMS)


def test_a_guess_is_set_beside_the_truth():
    model = PROCESSES["line"].model
    truth = mystery.hidden_shift(model, 5)
    wrong = next(parameter for parameter in mystery.suspects(model) if parameter.key != truth.parameter)
    right = mystery.debrief(model, truth, truth.parameter, truth.start, truth.form)
    assert truth.describe(model) in right and "right cause" in right and "exactly right" in right
    assert "The pattern was right." in right
    missed = mystery.debrief(model, truth, wrong.key, truth.start + 3)
    assert wrong.label in missed and "3 samples late" in missed


def test_a_polynomial_cries_wolf_on_the_press_and_the_free_curve_finds_the_bump():
    runs = runs_of("free-curve")
    early = np.array([[result.signalled[:60].mean() for result in run.results()] for run in runs])
    assert early[:, 0].mean() < 0.03 and early[:, 1].mean() > 0.3
    assert all(status_of(run).signals[0] for run in runs)
