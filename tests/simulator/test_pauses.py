"""Where playing pauses, and what is diagnosed there."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profmon_core.shifts import Shift
from profmon_core.simulator.lessons import LESSONS
from profmon_core.simulator.links import link_of, scenario_from
from profmon_core.simulator.scenario import Scenario
from profmon_core.simulator.status import analysis_of, live_verdict, play, status_of
from tests.simulator.playing import played, verdict_on

SHIFTED = Scenario(charts=("mewma", "t2"), shifts=(Shift("intercept", 1.5, 8),))


@pytest.mark.parametrize("key", [key for key in LESSONS if key != "false-alarms"])
def test_a_lesson_is_diagnosed_at_each_pause_and_its_own_run_names_the_step(key):
    lesson, run = LESSONS[key], played(LESSONS[key].scenario)
    for stop in lesson.stops:
        assert play(run, len(run), 1000) and len(run) == stop
        told = analysis_of(run, status_of(run)).told
        assert (told.at, told.pattern) == (str(stop), "step")
        assert "drift" not in str(verdict_on(run)).replace("Slow drift is not charted", "")
    assert "Runs differ: this is a typical one" in lesson.text_for(run.scenario.seed)
    assert "may not be typical" in lesson.text_for(run.scenario.seed + 1)


def test_a_diagnosis_is_of_the_latest_sample_or_says_that_it_is_not():
    run = played(SHIFTED)
    for sample in (30, 90, 700):
        run.advance_to(sample)
        assert verdict_on(run).details[-1] == f"The diagnosis uses the samples up to {sample}."
        status = status_of(run, playing=True)
        assert sample / 2 < status.diagnosed_at <= sample
        verdict = live_verdict(run.scenario, status, analysis_of(run, status), playing=True)
        assert verdict.findings[0] == f"Seen from sample {status.diagnosed_at}:"


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([1, 3, 100]), st.integers(-5, 9), st.booleans())
def test_a_link_that_was_copied_after_a_repair_pauses_at_the_caught_shift(seed, stride, later, shifts_again):
    first = played(replace(SHIFTED, seed=seed))
    assert play(first, 0, 1000)
    run = played(first.scenario, len(first) + later)
    paused = played(first.scenario, min(len(first), len(run)))
    if shifts_again:
        run.inject(Shift("slope", 1, len(run) + 1))
    else:
        run.repair()
    assert status_of(run).start == len(run) + 1

    replay = played(scenario_from(link_of(run.scenario)))
    while not play(replay, len(replay), len(replay) + stride):
        assert len(replay) < len(paused)
    assert len(replay) == len(paused) and verdict_on(replay) == verdict_on(paused)
    assert play(replay, len(replay) - 1, 1000) and len(replay) == len(paused)  # as after a lost answer
    assert not play(replay, len(replay), len(run) + 1) and status_of(replay).start == len(run) + 1
