import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from profmon_core import read_profiles
from profmon_core.examples import EXAMPLES
from profmon_core.figures.specification import specification_figure
from profmon_core.problems import InputError
from profmon_core.specification import judge, read_specification

# At x = 0, 1 and 2 the means are 10, 20 and 30, and the standard deviations are 1, 2 and 1.
LOTS = read_profiles(b"lot,x,y\nA,0,9\nA,1,18\nA,2,29\nB,0,10\nB,1,20\nB,2,30\nC,0,11\nC,1,22\nC,2,31\n")


def judged(text, data=LOTS):
    return judge(read_specification(text.encode()), data)


@pytest.mark.parametrize(
    ("text", "outside", "ppk", "worst_x"),
    [
        ("x,lower,upper\n0,4,13\n2,24,33\n", [], 0.5, 1),
        ("x,lower,upper\n2,24,33\n0,4,13\n", [], 0.5, 1),
        ("x,lower,upper\n0,,11.5\n2,,31.5\n", ["C"], 0.25, 1),
        ("x,lower,upper\n0,9,\n2,29,\n", ["A"], 1 / 6, 1),
        ("x,lower\n0,8\n2,28\n", [], 1 / 3, 1),  # a reading on the limit is within it
        ("Load (kN);LSL;USL\n0;10,5;20\n2;10,5;40\n", ["A", "B"], -1 / 6, 0),
        ("x,lower,upper\n1.5,0,33\n9,0,33\n", [], 1, 2),  # nothing is extrapolated
        ("x,lower,upper\n0,0,16\n1,0,\n2,0,33\n", [], 1, 2),
        ("x,lower,upper\n0,0,21\n1,0,21\n1,0,60\n2,0,60\n", ["C"], 1 / 6, 1),
        ("x,lower,upper\n0,0,60\n1,0,60\n1,19,60\n2,19,60\n", ["A"], 1 / 6, 1),
        ("x,lower,upper\n2,0,33\n", [], 1, 2),
    ],
)
def test_samples_outside_and_ppk_as_worked_by_hand(text, outside, ppk, worst_x):
    found = judged(text).as_json()
    assert (found["outside"], found["ppk"], found["worst_x"]) == (outside, pytest.approx(ppk), worst_x)


def test_limits_that_miss_the_samples_x_are_not_taken_for_having_no_samples():
    assert "it has no limit at these samples' x" in judged("x,lower,upper\n7,0,1\n9,0,1\n").headline


def test_a_gap_in_one_limit_puts_no_kink_in_the_distances():
    figure = specification_figure(judged("x,lower,upper\n0,5,15\n1,15,\n2,25,35\n"))
    distances = [list(one["y"]) for one in figure["data"] if one.get("text") == "lot B"][-1]
    assert distances == [0, 0, 0]


def test_the_words_name_the_samples_and_say_nothing_of_control():
    conformance = judged("x,lower,upper\n1,,21\n2,,40\n")
    assert str(conformance) == (
        "Out of specification: 1 of 3 samples. Lot C goes beyond a limit. Ppk is 0.17 at its worst, "
        "at x = 1. With under 30 samples it is a rough figure. Not judged: 3 readings at x values that have "
        "no limit."
    )
    assert conformance.outside_table(5)[1] == [["C", "1", "1", "22", "at most 21"]]


@pytest.mark.parametrize(
    ("data", "state"), [(LOTS[:0], "unjudged"), (LOTS[:1], "within"), (LOTS.take([0, 0]), "within")]
)
def test_without_two_samples_that_differ_there_is_no_ppk(data, state):
    conformance = judged("x,lower,upper\n0,0,50\n2,0,50\n", data)
    assert (conformance.state, conformance.as_json()["ppk"]) == (state, None)
    json.dumps([conformance.as_json(), specification_figure(conformance)], allow_nan=False)


def test_curves_that_each_have_their_own_x_are_interpolated():
    rng = np.random.default_rng(0)
    levels, x = rng.normal(size=40), np.sort(rng.uniform(-1, 11, (40, 60)))
    table = {"lot": np.repeat(np.arange(40), 60), "x": x.ravel(), "y": (x + levels[:, None]).ravel()}
    worst = judged("x,upper\n0,9\n5,7\n10,19\n", read_profiles(pd.DataFrame(table), sample="lot")).worst
    assert (worst.x, worst.ppk) == (5, pytest.approx((2 - levels.mean()) / (3 * levels.std(ddof=1))))


def test_each_of_several_responses_has_its_own_limits():
    data = replace(LOTS, y=np.hstack([LOTS.y, -LOTS.y]), y_names=("force", "gap"))
    found = judged("response,x,lower,upper\nforce,0,0,90\nforce,2,0,90\nGap,2,-30.5,0\n", data).as_json()
    assert (found["outside"], found["worst_response"], found["worst_x"]) == (["C"], "gap", 2)
    with pytest.raises(InputError, match="must name its response"):
        judged("x,lower,upper\n0,0,90\n", data)


NAMING_FORCE = [
    "response,x,lower,upper\nforce,0,0,90\nforce,2,0,30\n",
    *(
        f"x,{headers}\n0,0,90\n2,0,30\n"
        for headers in (
            "force lower,Force upper",
            "lower_force,upper_force",
            "LSL force (kN),USL force (kN)",
            "lower (force),upper (force)",
            "Lower limit of force,Upper limit of force",
        )
    ),
]


@pytest.mark.parametrize("text", NAMING_FORCE)
def test_limits_judge_only_the_response_that_they_name(text):
    for name in ("force", "Force (kN)", "press force", "y"):
        assert judged(text, replace(LOTS, y_names=(name,))).outside == ["C"]
    both = replace(LOTS, y=np.hstack([-LOTS.y, LOTS.y]), y_names=("gap", "force"))
    assert judged(text, both).outside == ["C"]
    for data in (replace(LOTS, y_names=("stretch",)), replace(both, y_names=("gap", "stretch"))):
        with pytest.raises(InputError, match=r"limits for “force”\. The data have .*“stretch”"):
            judged(text, data)


def test_headers_may_name_several_responses_or_only_a_unit():
    both = replace(LOTS, y=np.hstack([LOTS.y, -LOTS.y]), y_names=("a", "b"))
    for headers in ("a lower,a upper,b lower,b upper", "lower (a),upper (a),lower (b),upper (b)"):
        assert judged(f"x,{headers}\n0,9.5,90,-90,0\n2,0,90,-30.5,0\n", both).outside == ["A", "C"]
    stretch = replace(LOTS, y_names=("stretch (mm)",))
    assert judged("x,lower (mm),upper (mm)\n0,0,90\n2,0,30\n", stretch).outside == ["C"]
    with pytest.raises(InputError, match="limits for “stretch \\(in\\)”"):
        judged("response,x,upper\nstretch (in),0,1\nstretch (in),2,1\n", stretch)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("day,x,y\n1,2,3\n", "needs the columns x, lower and upper"),
        ("x,lower,upper\n0,1,2\n1,5,3\n", "Row 3 has its lower limit above"),
        ("x,lower,upper\n0,1,2\n,1,3\n2,1,3\n", "Row 3 has no x"),
        ("x,lower,upper\n0,,\n1,,\n", "no limit"),
        ("x,lower,upper\n0,1,2\n1,low,3\n2,1,3\n", "“low” in column “lower”"),
    ],
)
def test_an_unsound_file_is_refused_with_its_place(text, message):
    with pytest.raises(InputError, match=message):
        judged(text)


def test_pass_fail_data_are_refused():
    with pytest.raises(InputError, match="counted events"):
        judged("x,lower,upper\n0,0,1\n", EXAMPLES["aec"].data)
