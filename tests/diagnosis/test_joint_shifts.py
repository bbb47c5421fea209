"""Two parameters that move at once, and the second name under `perhaps`."""

from functools import reduce

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.diagnosis_accuracy import namings
from profmon_core.analysis import verdict_of
from profmon_core.analysis.json_output import monitor_json
from profmon_core.examples import PROCESSES
from profmon_core.families.base.change_search import FAIR_SIGNIFICANCE
from profmon_core.profiles import join_profiles
from tests.baseline.processes import LINE, LOGISTIC, TWO_RESPONSES, raised, sampling_error
from tests.examples import analysed

ELR = pm.calibrate(pm.ELR(LINE), limit=1.737)


def test_the_start_up_example_names_both_the_scatter_and_the_level():
    analysis = analysed("start-up")
    hindsight = monitor_json(analysis)["hindsight"]
    assert (hindsight["moved"], hindsight["perhaps"]) == (["sigma"], ["intercept"])
    assert [one["parameter"] for one in hindsight["movements"]] == ["sigma"]
    assert str(verdict_of(analysis)).endswith("to about 1.82. Perhaps the level of y also rose.")
    assert monitor_json(analysed("optical"))["diagnosis"]["perhaps"] == []


@pytest.mark.parametrize(
    ("z", "moved", "perhaps"),
    [(2.2, ["slope"], []), (2.3, ["slope"], ["intercept"]), (2.6, ["intercept", "slope"], [])],
)
def test_a_lines_second_parameter_is_named_between_the_levels_of_one_and_two_and_a_half_percent(
    z, moved, perhaps
):
    """The two-sided normal quantiles are 2.24 and 2.58."""
    data = pm.draw_profiles(LINE, 9)
    scatter = np.tile([1, -1, -1, 1], 9)[:, None]  # no line explains any of it
    data = pm.Profiles(data.ids, data.offsets, data.x, LINE.shifted("slope", 5).mean(data.x) + scatter)
    found = pm.diagnose(ELR.run(raised(data, range(9), z / 36**0.5)), at=9)
    assert (found.moved, found.perhaps) == (moved, perhaps)


def test_perhaps_finds_more_joint_shifts_and_seldom_adds_to_a_single_one():
    runs = 80
    sure, either, _ = namings(ELR, [("intercept", 1), ("sigma", 2)], runs)[:, 1].mean(axis=0)
    assert either - sure > 3 * sampling_error(either - sure, runs)
    wrong = namings(ELR, [("intercept", 1)], runs)[:, :, 2].mean(axis=0)
    assert wrong.max() < FAIR_SIGNIFICANCE + 3 * sampling_error(FAIR_SIGNIFICANCE, runs)


@pytest.mark.parametrize(
    ("chart", "clear", "second"),
    [
        (pm.ELRT(TWO_RESPONSES), ("intercept:y1", 3), ("sigma:y2", 1.8)),
        (pm.EWMAGLM(LOGISTIC), ("intercept", 0.8), ("mean(x1)", 0.5)),
        (pm.EWMAGLM(PROCESSES["defects"].model), ("intercept", 80), ("slope", 30)),
        (pm.ELR(PROCESSES["elisa"].model), ("ec50", 80), ("sigma", 1.8)),
        (pm.RankMEWMA(PROCESSES["press"].model), ("bump", 4), ("noise", 0.2)),
    ],
    ids=["two responses", "pass/fail", "counts", "4pl", "free"],
)
def test_a_growing_second_shift_is_perhaps_before_it_is_sure(chart, clear, second):
    """The same random numbers serve each size, so the evidence grows smoothly."""
    model, (key, largest) = chart.model, second
    calibrated = pm.calibrate(chart, limit=[1e-3] * len(chart.statistics))
    neutral = model.parameter(key).scale.neutral

    def diagnosed(size):
        truth = reduce(lambda own, shift: own.shifted(*shift), [clear, (key, size)], model)
        data = join_profiles([pm.draw_profiles(model, 3), pm.draw_profiles(truth, 6, seed=1, first=4)])
        return pm.diagnose(calibrated.run(data), at=9)

    low, high = neutral, neutral + 2 * (largest - neutral)
    for _ in range(10):
        if key in (found := diagnosed(size := (low + high) / 2)).perhaps:
            break
        low, high = (low, size) if key in found.moved else (size, high)
    assert key in found.perhaps
    assert not {*found.perhaps} & {*found.moved}
    assert "Perhaps" in " ".join(found.sentences())
