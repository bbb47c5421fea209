"""The best chart and λ for a shift."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

from profmon_core.charts.base import Smoothed
from profmon_core.design.question import DesignQuestion
from profmon_core.design.trials import Trial, trial_of
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.paths import affordable_runs
from profmon_core.runlength.regressed_limits import FEWEST_RUNS

SMOOTHINGS = (0.05, 0.1, 0.2, 0.4, 0.8)
_TIE_IN_ERRORS = 2


def other_smoothings(question: DesignQuestion, known: Sequence[Trial], engine: Engine) -> Iterator[Trial]:
    """The known trials' charts at each other λ. Rough limits serve, since `Trial.error` allows for them."""
    settings, least = question.settings, FEWEST_RUNS if question.widens else 200
    charts = [one.calibrated.chart for one in known]
    plan = [
        (chart, smoothing)
        for chart in charts
        if isinstance(chart, Smoothed) and question.passed_over(type(chart)) is None
        for smoothing in SMOOTHINGS
        if smoothing != question.smoothing
    ]
    for (chart, smoothing), part in zip(plan, engine.shares([1] * len(plan)), strict=True):
        runs = affordable_runs(chart, settings.arl0, seconds=0.1, least=least, most=20_000)
        yield trial_of(question, chart, part, smoothing=smoothing, runs=runs)


@dataclass(frozen=True)
class Recommendation:
    best: Trial
    ties: tuple[Trial, ...]  # rivals that simulation error cannot tell from the best
    quicker: tuple[Trial, ...]  # but passed over, for the reasons that the question gives

    @classmethod
    def among(cls, question: DesignQuestion, trials: Sequence[Trial]) -> Self | None:
        """None when every chart that may be chosen had runs that were cut off."""
        ranked = sorted(
            (one for one in trials if not one.lengths.is_lower_bound), key=lambda one: one.lengths.arl
        )
        rivals = [one for one in ranked if question.passed_over(type(one.calibrated.chart)) is None]
        if not rivals:
            return None
        best = rivals[0]
        quicker = [one for one in ranked[: ranked.index(best)] if not _tied(one, best)]
        return cls(best, tuple(one for one in rivals[1:] if _tied(one, best)), tuple(quicker))

    def unsettled(self, question: DesignQuestion) -> Trial | None:
        """The next trial to repeat at Monitor's own limit. Rough widened limits could hide the true best."""
        contenders = (self.best, *self.ties) if question.widens else (self.best,)
        return next((one for one in contenders if one.rough), None)


def _tied(one: Trial, other: Trial) -> bool:
    return abs(one.lengths.arl - other.lengths.arl) <= _TIE_IN_ERRORS * math.hypot(one.error, other.error)
