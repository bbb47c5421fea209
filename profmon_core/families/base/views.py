"""Plot data: how a model's samples are best shown. `figures` draws each kind."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop
from profmon_core.profiles import Profiles

_RISK_GROUPS = 10


@dataclass(frozen=True, eq=False)
class CurveView:
    """Samples as curves, over the in-control curve and as departures from it."""

    x: Floats  # where the in-control curve is drawn
    sigmas: Floats  # of each response
    even: bool = True  # ±3σ holds the readings at every x
    found_doses: Callable[[Profiles], Floats] | None = None  # each reading's x, read back from its own curve


@dataclass(frozen=True, eq=False)
class RateView:
    """Observed against expected event rates."""

    mean: Callable[[Floats], Floats]
    centre: Floats  # of the predictors
    spreads: Floats
    x: Floats | None  # where the in-control curve is drawn, if samples are worth drawing as curves
    in_percent: bool  # the rates are shares of trials

    def by_risk(self, data: Profiles) -> tuple[Floats, Floats]:
        """The expected and the observed event rate, in up to ten groups of rising risk."""
        chances = self.mean(data.x)[:, 0]
        groups = np.searchsorted(np.quantile(chances, np.arange(1, _RISK_GROUPS) / _RISK_GROUPS), chances)
        trials, expected, observed = (
            np.bincount(groups, w) for w in (data.denominators, chances * data.denominators, data.y[:, 0])
        )
        return expected[trials > 0] / trials[trials > 0], observed[trials > 0] / trials[trials > 0]


@dataclass(frozen=True, eq=False)
class BandView:
    """Curves over the band of a baseline. Arrays are responses × points, or stacks of those."""

    x: Floats
    mean: Floats
    low: Floats
    high: Floats
    curves: Callable[[Profiles], Floats]  # usable samples, at x; NaN where they have no reading
    unexplained: Callable[[Floats], Floats]  # what the usual ways of varying leave of a curve
    unexplained_sigma: Floats
    departures: Callable[[Floats], Floats]  # of each response in a stack of curves, in standard errors
    modes: Callable[[], tuple[Floats, Floats]]  # the main ways of varying at 1σ, and their shares
    remark: str  # what was done to the curves
    loop: Loop | None = None  # with one, `x` is the distance along its path

    @property
    def across(self) -> Floats:
        """The user's x at each point."""
        return self.x if self.loop is None else self.loop.x_at(self.x)


View = CurveView | RateView | BandView
