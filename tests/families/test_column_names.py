from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import Plan, analyse
from profmon_core.families.base.column_order import aligned
from tests.baseline.processes import TWO_RESPONSES
from tests.examples import INPUTS

NAMED = replace(TWO_RESPONSES, x_names=("speed", "load"), y_names=("hard", "soft"))


def swapped(side, names):
    data = pm.draw_profiles(NAMED, 5)
    return data, replace(data, **{side: getattr(data, side)[:, ::-1], f"{side}_names": names})


def test_a_response_whose_name_differs_is_matched_and_named():
    data = pm.read_profiles(INPUTS / "22-responses-reordered.csv")
    analysis = analyse(data, Plan(pm.read_model(INPUTS / "22-responses-reordered.json"), ("t2",)))
    assert analysis.lead.signals == []
    assert "“hard_Nm” was taken for “hard”" in analysis.notices[0].message


@pytest.mark.parametrize(
    ("side", "names"),
    [
        ("y", ("soft", "hard")),
        ("y", ("SOFT", "firm")),
        ("y", ("soft (Nm)", "hard (Nm)")),
        ("x", ("load", "rpm")),
        ("x", ("load_kN", "Speed")),
    ],
)
def test_columns_are_matched_by_name(side, names):
    data, mixed = swapped(side, names)
    np.testing.assert_array_equal(getattr(aligned(mixed, NAMED), side), getattr(data, side))


def test_an_uncertain_match_is_asked_about():
    model = pm.read_model(INPUTS / "22-responses-reordered.json")
    data = replace(pm.read_profiles(INPUTS / "22-responses-reordered.csv"), y_names=("left", "right"))
    with pytest.raises(pm.InputError, match="not certain which of “left” and “right”"):
        aligned(data, model)
