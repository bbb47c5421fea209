"""The page's requests against a real server."""

import json
from itertools import pairwise

import pytest

import profmon_core as pm
from profmon_core.examples import PROCESSES
from profmon_core.figures.simulator_charts import WINDOW
from profmon_core.shifts import Shift
from profmon_core.simulator.mystery import LENGTH, hidden_shift
from profmon_core.simulator.run import Run
from profmon_core.simulator.scenario import Scenario
from profmon_core.simulator.status import analysis_of, live_verdict, status_of
from server.pace import Pace
from tests.simulator.learner import Learner

LINK = "v=1&charts=mewma,t2&arl0=100000"


@pytest.fixture
def opened(server):
    learners = []

    def open_link(link=LINK):
        learners.append(Learner(server.port))
        learners[-1].open(link)
        return learners[-1]

    yield open_link
    for learner in learners:
        learner.close()


def test_a_late_tick_sends_one_point_and_no_more_than_an_early_one(opened):
    learner, sizes = opened(), []
    for sample in (20, 2000):
        learner.play_to(sample - 1)
        frame = learner.tick()
        assert frame["extension"]["x"][0] == [sample] and "figure" not in frame
        assert not json.loads(learner.heard[-1]).get("sideUpdate")
        sizes.append(len(learner.heard[-1]))
    assert sizes[1] < 1.05 * sizes[0]
    learner.press("repair")
    assert len(learner.tick()["figure"]["data"][0]["x"]) == WINDOW


def test_a_lost_answer_loses_no_sample_and_no_verdict(opened):
    learner = opened(f"{LINK}&shift=4,step,0.01,slope")
    learner.play_to(2)
    lost = learner.tick(3, lose_answer=True)
    learner.places.clear()
    again = learner.tick(1)
    assert again["extension"] == lost["extension"] and again["extension"]["x"][0] == [3, 4, 5]
    assert "Shifted, with no signal yet" in learner.text_of("verdict")


def test_a_run_is_private_to_its_tab(opened):
    one, other = opened(), opened()
    one.press("inject", shift={"parameter": "sigma", "size": 3, "form": "step"})
    assert "shift=1,step,3,sigma" in one.tick(5)["link"]
    frame = other.tick(0)
    assert frame["have"] == 0 and "shift" not in frame["link"] and frame["unlinkable"] is None


def test_a_tab_that_the_server_has_forgotten_is_told_what_to_do(server):
    learner = Learner(server.port)
    assert learner.tick()["lost"]
    assert "starts again from its link" in learner.problems[0]
    learner.close()


def test_nothing_of_a_mystery_reaches_the_browser_before_the_reveal(opened):
    learner = opened("v=1&charts=mewma,t2&seed=4&mystery=1")
    halts = [sample for sample in range(1, LENGTH + 1) if learner.tick()["halted"]]
    assert halts == [LENGTH]
    told = "".join(learner.heard)
    for secret in ("true change", "estimate", "The truth", "shift=", '"false alarm"]', "began", 'Delay"'):
        assert secret not in told
    truth = hidden_shift(PROCESSES["line"].model, 4)
    learner.press("reveal", guess={"parameter": truth.parameter, "start": truth.start})
    assert f"shift={truth.start},step" in learner.tick(0)["link"]
    assert "right cause" in learner.text_of("story") and "The truth" in learner.text_of("verdict")
    assert not learner.problems


def test_a_large_class_is_asked_to_rest_and_one_player_is_not(monkeypatch):
    pace, now = Pace(), [0.0]
    monkeypatch.setattr("server.pace.time.monotonic", lambda: now[0])
    rests = [pace.rest_after(f"tab {number}", 0.005) for number in range(100)]
    assert pace.is_crowded
    assert (rests[0] < 0.1, rests[20] < 0.5, 1 < rests[-1] < 2) == (True, True, True)
    now[0] = 60.0
    assert not pace.is_crowded
    assert pace.rest_after("tab 0", 0.005) == rests[0]


@pytest.mark.parametrize("seconds", [0.005, 0.05])
def test_a_class_that_starts_together_is_spread_evenly_and_never_rests_long(monkeypatch, seconds):
    pace, now = Pace(), [0.0]
    monkeypatch.setattr("server.pace.time.monotonic", lambda: now[0])
    due, arrivals = dict.fromkeys(map(str, range(100)), 0.0), []
    for _ in range(1000):
        player = min(due, key=due.get)
        arrivals.append(due[player])
        now[0] = due[player]
        due[player] += pace.rest_after(player, seconds)
        assert due[player] - now[0] < 3.001
    assert min(later - earlier for earlier, later in pairwise(arrivals[500:])) > 0.015


def test_a_verdict_can_wait_for_its_diagnosis():
    scenario = Scenario(charts=("t2",), shifts=(Shift("intercept", 9, 4),))
    run = Run(scenario, [pm.calibrate(pm.T2(scenario.model))])
    run.advance_to(6)
    status = status_of(run)
    waiting, diagnosed = (live_verdict(scenario, status, one) for one in (None, analysis_of(run, status)))
    assert str(waiting) == "Out of control at sample 4. The diagnosis follows when playing pauses."
    assert diagnosed.headline == "Out of control at sample 4, and still out of control now."
    assert "level of y rose" in str(diagnosed)
