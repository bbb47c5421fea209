"""Whatever a remedy offers is accepted."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.assays_and_counts import as_profiles, counts
from benchmarks.standard_curves import Assay, strokes
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.doubts import SPAN
from profmon_core.problems import remedies_of

LIMITS = ChartSettings(limits={"elr": [5], "rank-mewma": [60, 9]})
X = np.arange(1.0, 9)
PROCESSES = {
    "strokes": lambda rng, count: strokes("logistic", rng, count, 30),
    "plates": Assay(0.03, 0.01, varying=0.1).plates,
    "lines": lambda rng, count: as_profiles(
        X, X * rng.normal(2, 0.02, (count, 8)) + rng.normal(size=(count, 1))
    ),
    "counts": lambda rng, count: counts(count, rng, levels=0.5),
}


@pytest.mark.parametrize("count", [2, 3, 19, 20])
@pytest.mark.parametrize("name", PROCESSES)
def test_each_option_that_a_check_offers_can_be_fitted(name, count):
    data = PROCESSES[name](np.random.default_rng(0), count)
    remedies = remedies_of(pm.fit_baseline(data).notices)
    assert remedies or count < 3
    for option, value, _ in remedies:
        assert pm.fit_baseline(data, **{option: value}).model.baseline.samples == count


def stepping(data, after):
    return replace(data, y=data.y + 0.3 * (data.owners[:, None] >= after))


@pytest.mark.parametrize(
    ("name", "options", "charts"),
    [("strokes", {"curve": "free"}, ()), ("strokes", {"curve": "auto"}, ()), ("lines", {}, ("rank-mewma",))],
)
def test_a_stretch_is_offered_only_if_it_is_long_enough_for_the_curve_and_the_chart(name, options, charts):
    def analysed(after):
        rng = np.random.default_rng(0)
        data = PROCESSES[name](rng, 31) if name == "strokes" else as_profiles(X, rng.normal(X, 0.1, (31, 8)))
        plan = Plan(BaselineSettings(30, options=options), charts, LIMITS)
        return analyse(stepping(data, after), plan)

    short, enough = analysed(19), analysed(20)
    assert (short.baseline.change_after, enough.baseline.change_after) == ("19", "20")
    assert SPAN not in [remedy.option for remedy in remedies_of(short.notices)]
    assert (verdict_of(short).state, verdict_of(short).remedy) == ("unsure", None)
    assert "Use a baseline of 20 good samples or more from one side of it." in str(verdict_of(short))
    assert verdict_of(enough).remedy[:2] == (SPAN, (1, 20))


@pytest.mark.parametrize(("count", "offered"), [(20, False), (21, True)])
def test_an_exclusion_is_offered_only_if_enough_samples_are_left(count, offered):
    y = np.random.default_rng(0).normal(X, 0.1, (count + 1, 8))
    y[4, 3] += 5
    plan = Plan(BaselineSettings(count), ("elr", "rank-mewma"), LIMITS)
    verdict = verdict_of(analyse(as_profiles(X, y), plan))
    assert verdict.state == "unsure"
    assert verdict.remedy == (("exclude", "5", "Exclude sample 5") if offered else None)
