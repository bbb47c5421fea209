import contextlib
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from profmon_core import LinearModel
from profmon_core.analysis import ChartSettings
from profmon_core.problems import InputError
from profmon_core.shifts import Shift
from profmon_core.simulator.lessons import LESSONS, lesson_of
from profmon_core.simulator.links import is_shareable, link_of, scenario_from, why_unlinkable
from profmon_core.simulator.scenario import OWN, Scenario
from tests.simulator.playing import played

OWN_MODEL = LinearModel([1, 2, 3, 5], [0.1, 1 / 3], 0.7, x_names=("load, kN",), y_names=("a&b=µ",))
FULL = Scenario(
    charts=("elr", "kmw"),
    second_smoothing=0.05,
    settings=ChartSettings(intervals=(0.5, 1.25)),
    shifts=(Shift("sigma", 0.5, 4, "drift"), Shift("slope", -1.25, 40)),
    repairs=(30,),
)


def test_the_first_version_of_the_format_stays_readable():
    link = (
        "v=1&process=line&seed=1&charts=elr,kmw&smoothing=0.2&second=0.05&arl0=200&waits=0.5,1.25"
        "&shift=4,drift,0.5,sigma&shift=40,step,-1.25,slope&repairs=30"
    )
    assert sorted(link_of(FULL).split("&")) == sorted(link.split("&"))
    assert scenario_from(f"{link}&utm_source=mail") == FULL
    assert scenario_from("") is scenario_from("utm_source=mail") is None


def test_a_released_mystery_link_keeps_its_step():
    link = "v=1&process=line&seed=7&charts=elr,t2&smoothing=0.2&arl0=200&mystery=1"
    assert scenario_from(link).hidden_shift == Shift("sigma", 2.4, 29, "step")


def test_a_shift_that_ends_is_in_ten_samples_and_travels_in_a_link():
    scenario = scenario_from(link_of(Scenario(shifts=(Shift("intercept", 100, 4, "ended"),))))
    data = played(scenario, 20).data()
    assert np.unique(data.owners[data.y[:, 0] > 50] + 1).tolist() == list(range(4, 14))


@pytest.mark.parametrize("lesson", LESSONS.values(), ids=LESSONS)
def test_a_link_carries_its_lesson_until_the_scenario_is_changed(lesson):
    shared = scenario_from(link_of(replace(lesson.scenario, seed=77)))
    assert lesson_of(shared) is lesson
    assert lesson_of(replace(shared, settings=ChartSettings(arl0=370))) is None


def test_an_own_model_travels_in_the_link_unless_it_is_too_large():
    scenario = Scenario(OWN, OWN_MODEL, charts=("t2",))
    shared = scenario_from(link_of(scenario))
    assert shared.model.y_names == OWN_MODEL.y_names
    assert np.array_equal(played(shared, 3).data().y, played(scenario, 3).data().y)
    large = Scenario(OWN, LinearModel(np.random.default_rng(0).random(2000), [0, 1], 1))
    assert is_shareable(scenario) and not is_shareable(large)
    assert why_unlinkable(scenario) is None and "send both files" in why_unlinkable(large)
    assert link_of(large) != link_of(replace(large, own_model=large.model.shifted("slope", 1)))
    with pytest.raises(InputError, match="model is missing, because it was too large"):
        scenario_from(link_of(large))


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("seed=3", "incomplete"),
        ("v=2&seed=3", "another version"),
        ("v=1&seed=x", "“seed” part is damaged"),
        ("v=1&seed=-1", "seed must be"),
        ("v=1&process=moon", "no process “moon”"),
        ("v=1&process=aec&charts=elr", "does not fit"),
        ("v=1&smoothing=nan", "smoothing λ"),
        ("v=1&second=7", "smoothing λ"),
        ("v=1&arl0=inf", "in-control ARL"),
        ("v=1&charts=t2&waits=0.1,1.9", "no variable sampling"),
        ("v=1&shift=21,step", "“shift” part is damaged"),
        ("v=1&shift=9,step,1,slope&shift=20,step,1,slope", "a repair between"),
        ("v=1&repairs=9,3", "rising order"),
        (f"v=1&repairs={10**30}", "rising order"),
        ("v=1&mystery=1&repairs=9", "A mystery has its own shift"),
        ("v=1&process=own&model=eJzz", "“model” part is damaged"),
    ],
)
def test_a_mangled_link_is_explained(query, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from(query)


@settings(max_examples=120)
@given(st.sampled_from([link_of(FULL), link_of(Scenario(OWN, OWN_MODEL))]), st.data())
def test_any_damage_gives_a_message_or_a_scenario_that_can_be_shared_again(link, data):
    cut = data.draw(st.integers(0, len(link)))
    damaged = (
        link[:cut] + data.draw(st.text("09-.,&=%e∞", max_size=3)) + link[cut + data.draw(st.integers(0, 9)) :]
    )
    with contextlib.suppress(InputError):
        if (scenario := scenario_from(damaged)) is not None:
            assert link_of(scenario_from(link_of(scenario))) == link_of(scenario)
