"""Which taught fault a simulated stroke is said to resemble, and with which reasons."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.profiles import join_profiles
from profmon_core.rules import teach
from profmon_core.rules.taught import ResultColumn

X = np.linspace(0, 15, 101)
RNG = np.random.default_rng


def strokes(count, rng, result="OK", *, factor=1.0, end=15, burr=0.0):
    peak = 1.5 * np.exp(-(((X - rng.normal(10, 0.15, (count, 1))) / 0.8) ** 2))
    y = (0.2 * X + peak) * rng.normal(1, 0.02, (count, 1)) + rng.normal(0.5, 0.03, (count, len(X)))
    data = pm.Profiles.from_arrays(factor * y + burr * np.exp(-(((X - 4) / 0.5) ** 2)), X)
    data = replace(
        data, x_names=("travel (mm)",), y_names=("force (kN)",), labels={"result": (result,) * count}
    )
    return data.with_points(data.x[:, 0] <= end + 1e-9)


def joined(*parts):
    data = join_profiles(parts)
    return replace(data, ids=tuple(map(str, range(len(data)))))


@pytest.fixture(scope="module")
def history():
    rng = RNG(0)
    faults = {"burr": {"burr": 0.8}, "soft": {"factor": 0.8}, "jam": {"factor": 3, "end": 9}}
    return joined(strokes(60, rng), *(strokes(5, rng, name, **how) for name, how in faults.items()))


@pytest.fixture(scope="module")
def taught(history):
    return teach(history[:60], history[60:], history.labels["result"][60:])


@pytest.mark.parametrize(
    ("how", "name"),
    [
        ({"factor": 1.25}, None),
        ({"factor": 3}, None),
        ({"factor": 0}, None),
        ({"factor": -1}, None),
        ({"burr": 8}, None),
        ({"burr": 0.4}, "burr"),
        ({"burr": 1.6}, "burr"),
        ({"factor": 0.88}, "soft"),
        ({"factor": 0.5}, "soft"),
        ({"factor": 1.5, "end": 9}, "jam"),
        ({"factor": 5, "end": 8}, "jam"),
    ],
)
def test_a_name_needs_the_faults_marks_at_a_like_size(taught, how, name):
    resembles = taught.assess(strokes(10, RNG(1), **how)).resembles
    assert [(found := resembles(at)) and found.name for at in range(10)].count(name) >= 9


def test_a_dead_sensor_is_no_case_of_a_very_low_force_but_can_be_taught():
    rng = RNG(0)
    data = joined(strokes(40, rng), strokes(5, rng, factor=0.5), strokes(2, rng, factor=0))
    assert teach(data[:40], data[40:45], ["soft"] * 5).assess(data[46]).resembles(0) is None
    assert teach(data[:40], data[40:46], ["soft"] * 5 + ["dead"]).assess(data[46]).resembles(0).name == "dead"


def test_the_plainest_reason_is_first_and_each_rule_names_its_fault(history):
    data = joined(history, strokes(1, RNG(1), factor=3, end=9), strokes(1, RNG(2), factor=1.25))
    found = pm.monitor(data, baseline=75, fault_column="result", good="OK").to_json()["judgements"]
    jam, hard = found["75"], found["76"]
    assert (jam["resembles"], hard["resembles"]) == ("jam", None)
    assert jam["reasons"][0].startswith("It ended early, at 9 mm")
    assert all("“jam”" in reason for reason in jam["reasons"] if "taught" in reason)
    assert hard["reasons"][0].endswith("kN for “burr”.")


def test_a_readable_limit_stands_beside_the_shape_score():
    """The burrs break no limit by much, and the shape score catches them all."""
    worded, rejected = 0, 0
    for rng in map(RNG, range(5)):
        data = joined(strokes(100, rng), strokes(10, rng, burr=0.25))
        learnt = teach(data[:100], data[100:], ["burr"] * 10)
        worded += any(rule.unit and rule.catches >= 5 for rule in learnt.known[0].rules)
        rejected += len(dict(learnt.faults(strokes(200, rng))))
    assert worded >= 4
    assert rejected <= 15


@pytest.mark.parametrize("word", ["None", "NA", "N/A", "-"])
def test_a_result_that_counts_as_empty_is_told(word):
    data = joined(strokes(20, rng := RNG(0)), strokes(2, rng, word), strokes(1, rng, "burr"))
    [notice] = ResultColumn("result", "OK").checked(data, range(23))
    assert f"2 samples with “{word}”, which counts as an empty cell" in notice.message
