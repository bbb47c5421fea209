"""Ready-made scenarios. What each one says holds for any seed.

Each opens with the seed of a typical run, which benchmarks/lesson_runs.py finds by a fixed rule.
"""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

from profmon_core.analysis import ChartSettings
from profmon_core.rules import Rule, Tolerance, tolerance_rules
from profmon_core.shifts import Shift
from profmon_core.simulator.scenario import Scenario


class Recipe:
    """A scenario's arguments. Making one fits its process's model, for which a start should not wait."""

    def __init__(self, process: str = Scenario.process, **choices: Any) -> None:
        self.process, self.choices = process, choices


@dataclass(frozen=True)
class Lesson:
    key: str
    label: str
    title: str
    text: str
    recipe: Recipe
    stops: tuple[int, ...]  # samples at which playing pauses
    speed: int = 5  # samples a second
    rules: tuple[Rule, ...] = ()  # with any, each sample's judgement is shown

    @cached_property
    def scenario(self) -> Scenario:
        return Scenario(self.recipe.process, **self.recipe.choices)

    def text_for(self, seed: int) -> str:
        which = "this is a typical one" if seed == self.scenario.seed else "this one may not be typical"
        return f"{self.text} Runs differ: {which}, and New seed gives another."


_ALL = (
    Lesson(
        "false-alarms",
        "False alarms",
        "False alarms happen",
        "Nothing changes in this run, so every signal is false. The limits are set for one false alarm in "
        "50 samples on average, in place of the usual 200. Watch how unevenly they come: some gaps are "
        "short, and others very long.",
        Recipe(charts=("mewma", "t2"), settings=ChartSettings(arl0=50), seed=2),
        (200,),
        speed=10,
    ),
    Lesson(
        "small-shift",
        "EWMA or Shewhart",
        "EWMA against Shewhart on a small shift",
        "At sample 21 the level rises by 0.5σ, too little to see in one profile. MEWMA adds up the "
        "evidence, while T², a Shewhart chart, judges each sample alone and waits for an extreme one. "
        "Either can win one run, so compare their ARLs.",
        Recipe(charts=("mewma", "t2"), shifts=(Shift("intercept", 0.5, 21),), seed=7),
        (80,),
    ),
    Lesson(
        "smoothing",
        "Choosing λ",
        "The choice of λ",
        "The same chart runs with a long memory (λ = 0.05) and a short one (λ = 0.6). On average the long "
        "one is quicker on the small shift at sample 21. Press Play again after the pause: the process is "
        "repaired, and on the large shift at sample 91 the short one usually wins.",
        Recipe(
            charts=("mewma",),
            settings=ChartSettings.of(smoothing=0.05),
            second_smoothing=0.6,
            shifts=(Shift("intercept", 0.4, 21), Shift("intercept", 2, 91)),
            repairs=(76,),
            seed=14,
        ),
        (74, 100),
    ),
    Lesson(
        "less-scatter",
        "Less scatter",
        "A fall in variance",
        "At sample 21 σ halves, as after a real improvement or a sticking gauge. ELR looks both ways, and "
        "climbs. KMW's scatter chart looks only upwards, so it rests near 0 while its other two charts go "
        "quiet.",
        Recipe(charts=("elr", "kmw"), shifts=(Shift("sigma", 0.5, 21),)),
        (60,),
    ),
    Lesson(
        "self-starting",
        "Self-starting",
        "The self-starting chart learns a shift",
        "The level rises by 0.8σ at sample 8, when the self-starting chart has seen little of the true "
        "line. Whether or not it signals at first, it learns the new line as normal, and its level chart "
        "drifts back towards 0. ELR was given the true line, and keeps signalling.",
        Recipe(charts=("elr", "self-starting"), shifts=(Shift("intercept", 0.8, 8),), seed=6),
        (100,),
    ),
    Lesson(
        "aec",
        "Pass/fail",
        "AEC: predictors against relationship",
        "At sample 16 the capacitors' mean dissipation rises: the parts differ, but fail by the same rule. "
        "Press Play again after the pause: at sample 46, after a repair, the usual parts start failing more "
        "often. One chart watches both, and the diagnosis below shows which of its two parts rose.",
        Recipe(
            "aec", shifts=(Shift("mean(dissipation)", 0.4, 16), Shift("intercept", 1.2, 46)), repairs=(31,)
        ),
        (29, 70),
    ),
    Lesson(
        "free-curve",
        "Free curves",
        "Why a polynomial fails on a press stroke",
        "Good parts differ in ways that no cubic can follow. ELR assumes a cubic about the mean curve, so "
        "it takes those differences for faults and signals again and again. Rank-MEWMA has learnt how good "
        "strokes vary: it seldom signals until a bump appears at sample 61, and then says where it is.",
        Recipe("press", charts=("rank-mewma", "elr"), shifts=(Shift("bump", 1.5, 61),), seed=2),
        (75,),
    ),
    Lesson(
        "good-parts",
        "In control or good",
        "In control is not the same as good",
        "The chart asks whether the process has changed, and a tolerance whether this part is good. Up to "
        "part 50 nothing changes, yet about 1 part in 14 peaks above the allowed 7.65 kN. Then the force "
        "falls a little: the chart signals, although fewer parts are bad.",
        Recipe("press", charts=("rank-mewma",), shifts=(Shift("level", -0.6, 51),), seed=3),
        (90,),
        rules=tolerance_rules([Tolerance(feature="peak", upper=7.65)]),
    ),
    Lesson(
        "conditions",
        "A warm day",
        "Known conditions",
        "The hall warms from 20 to 30 °C, and each degree takes 0.8% of the force. The fixed chart takes "
        "that for a fault. The adjusted one is told each part's temperature, and seldom signals until a "
        "real loss of force begins at part 91.",
        Recipe("press", charts=("rank-mewma",), shifts=(Shift("level", -1.5, 91),), around="warming", seed=2),
        (110,),
        speed=10,
    ),
    Lesson(
        "wear",
        "A wearing tool",
        "Following wear",
        "Wear adds 0.1% of force with each part, and the fixed chart soon signals for good. The following "
        "one judges each part against the recent ones. It seldom signals until a bump appears at part 91, "
        "but misses the wear itself, 9% by then: that needs a tolerance.",
        Recipe("press", charts=("rank-mewma",), shifts=(Shift("bump", 1.5, 91),), around="wear", seed=2),
        (93,),
        speed=10,
    ),
    Lesson(
        "intervals",
        "Variable sampling",
        "Variable sampling intervals",
        "Below the dotted warning limit the next sample waits 1.9 usual intervals, and above it only 0.1; "
        "in control that averages 1. After the level rises by 0.5σ at sample 21, watch the samples hurry "
        "in. The signal takes as many samples as with fixed sampling, but on average less time.",
        Recipe(
            charts=("elr",),
            settings=ChartSettings(intervals=(0.1, 1.9)),
            shifts=(Shift("intercept", 0.5, 21),),
            seed=2,
        ),
        (80,),
        speed=2,
    ),
)
LESSONS = {lesson.key: lesson for lesson in _ALL}

_DEFINING = [own.name for own in fields(Scenario) if own.name != "seed"]


def lesson_of(scenario: Scenario) -> Lesson | None:
    """The lesson that this is, with any seed. After any other change its text may no longer be true."""
    for lesson in (one for one in _ALL if one.recipe.process == scenario.process):
        if all(getattr(scenario, name) == getattr(lesson.scenario, name) for name in _DEFINING):
            return lesson
    return None
