"""The four-parameter logistic curve, y = bottom + (top − bottom)/(1 + (ec50/x)^hill).

Fits use an anchored form: the heights at the lowest and the highest standard, log EC50, and the size of the
Hill slope. Those stay well determined where the standards reach no plateau, and top and EC50 do not.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from scipy.special import expit

from profmon_core.arrays import Floats, Ints
from profmon_core.deferred import optimize

LEAST_HILL, MOST_HILL = 0.1, 20.0

_REACH = 5.0  # in logits beyond the standards; further out, the curve is a power of x whatever its EC50
_FIRST_HILLS, _CENTRES, _MOST_DOSES = (0.5, 1.2, 3.0), 60, 200
_TOLERANCES = {"xtol": 1e-12, "ftol": 1e-12, "max_nfev": 150}


class Sigmoid(NamedTuple):
    """Each is a number, or an array with one for each point. A falling curve has a negative `hill`."""

    bottom: Floats
    top: Floats
    ec50: Floats
    hill: Floats

    def at(self, x: Floats) -> Floats:
        return self.bottom + (self.top - self.bottom) * expit(self.hill * (_log(x) - np.log(self.ec50)))

    def take(self, places: Ints) -> "Sigmoid":
        return Sigmoid(*(values[places] for values in self))

    def dose_of(self, y: Floats) -> Floats:
        """NaN for a reading that is beyond a plateau."""
        with np.errstate(all="ignore"):
            odds = (y - self.bottom) / (self.top - y)
            return np.where(odds > 0, self.ec50 * np.abs(odds) ** (1 / self.hill), np.nan)


def _log(x: Floats) -> Floats:
    """A dose of 0 lies so far out that it is on the plateau."""
    return np.where(x > 0, np.log(np.maximum(x, 1e-300)), -1e4)


@dataclass(frozen=True)
class Anchors:
    """The standards that the anchored form is tied to. Its arrays have the four values on their last axis."""

    lowest: float
    least_dose: float  # the lowest above 0
    highest: float

    @classmethod
    def spanning(cls, x: Floats) -> Self:
        return cls(float(x.min()), float(x[x > 0].min()), float(x.max()))

    def anchored(self, curve: Sigmoid) -> Floats:
        heights = (curve.at(np.asarray(end)) for end in (self.lowest, self.highest))
        return np.stack([*heights, np.log(curve.ec50), np.abs(curve.hill)], axis=-1)

    def natural(self, anchored: Floats, *, falling: bool) -> Sigmoid:
        first, last, centre, steepness = np.moveaxis(anchored, -1, 0)
        low, high = (_rise(np.asarray(end), centre, steepness)[0] for end in (self.lowest, self.highest))
        span = (last - first) / (high - low)
        start, end = first - span * low, first + span * (1 - low)
        plateaus = (end, start) if falling else (start, end)
        return Sigmoid(*plateaus, np.exp(centre), -steepness if falling else steepness)

    def bounded(self, anchored: Floats) -> Floats:
        steepness = anchored[..., 3].clip(LEAST_HILL, MOST_HILL)
        reach = _REACH / steepness
        centre = anchored[..., 2].clip(math.log(self.least_dose) - reach, math.log(self.highest) + reach)
        return np.stack([anchored[..., 0], anchored[..., 1], centre, steepness], axis=-1)

    def tangent(self, anchored: Floats, x: Floats) -> tuple[Floats, Floats]:
        """The curve at x, and its derivative by each of the four values."""
        first, last, centre, steepness = np.moveaxis(anchored, -1, 0)
        own, low, high = (_rise(np.asarray(at), centre, steepness) for at in (x, self.lowest, self.highest))
        span = high[0] - low[0]
        share = (own[0] - low[0]) / span
        bends = ((last - first) * (own[i] - low[i] - share * (high[i] - low[i])) / span for i in (1, 2))
        return first + (last - first) * share, np.stack([1 - share, share, *bends], axis=-1)

    def fitted(self, x: Floats, y: Floats, weights: Floats) -> Floats:
        """Weighted least squares. A grid of centres gives a start for each of several Hill slopes."""
        x, y, weights = _pooled(x, y, weights)
        weights, size = weights / weights.sum(), float(np.ptp(y)) or 1.0
        level = y @ weights

        def completed(bends: Floats) -> tuple[Floats, Floats]:
            """From rows of a centre and a log Hill slope, the best curves and their residuals."""
            centre, steepness = bends[:, 0], np.exp(bends[:, 1].clip(-9, 9))
            curves = self.bounded(np.column_stack([0 * centre, 0 * centre + 1, centre, steepness]))
            shares = self.tangent(curves[:, None], x)[0]
            apart = shares - (middle := shares @ weights)[:, None]
            spans = apart @ (weights * (y - level)) / (apart**2 @ weights)
            curves[:, :2] = (level - spans * middle)[:, None] + spans[:, None] * curves[:, :2]
            return curves, (y - level - spans[:, None] * apart) * np.sqrt(weights) / size

        def refined(hill: float) -> "optimize.OptimizeResult":
            centres = np.linspace(math.log(self.least_dose) - 2, math.log(self.highest) + 2, _CENTRES)
            starts = np.column_stack([centres, np.full(_CENTRES, math.log(hill))])
            start = starts[(completed(starts)[1] ** 2).sum(axis=1).argmin()]
            return optimize.least_squares(
                lambda bend: completed(bend[None])[1][0], start, method="lm", **_TOLERANCES
            )

        best = min(map(refined, _FIRST_HILLS), key=lambda found: found.cost)
        return completed(best.x[None])[0][0]


def _rise(x: Floats, centre: Floats, steepness: Floats) -> tuple[Floats, Floats, Floats]:
    """From 0 to 1 along x, with its derivatives by the centre and by the steepness."""
    apart = _log(x) - centre
    share = expit(steepness * apart)
    slope = share * (1 - share)
    return share, -steepness * slope, apart * slope


def _pooled(x: Floats, y: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
    """The mean at each dose, with its weight. Among very many doses, neighbours count as one."""
    doses, places = np.unique(x, return_inverse=True)
    places = places * _MOST_DOSES // len(doses) if len(doses) > _MOST_DOSES else places
    totals = np.bincount(places, weights).astype(np.float64)
    return np.bincount(places, weights * x) / totals, np.bincount(places, weights * y) / totals, totals
