"""Whether the latest curves are more alike than the baseline's were.

Each curve is held against the one before it. That needs no fit, and slow wander does not count.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from pydantic import PositiveInt

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.parameters import Calming
from profmon_core.families.free.location import mean_where_seen

MOST_WEIGHED = 200  # of the latest curves

_LEAST_STEPS = 12
_CLEARLY_LESS = 0.7  # of the usual step: midway, as a ratio, between no change and a half
_SURE = 3.5  # standard errors, for one response
_SHARED_CURVE = 1.5  # successive steps share a curve, which widens the variance of their mean this much
_REPEAT = 0.1  # of a small step in the baseline
_OTHER_PACE = 1.25  # a factor on the count of readings


@dataclass(frozen=True, eq=False)
class Steadiness:
    """The baseline's steps from curve to curve. Arrays are (whole step, its noise) × responses."""

    usual: Packed
    spread: Packed  # their σ, as a share of `usual`
    small: Packed
    large: Packed  # steps are cut off here, so that one odd curve counts for little
    steps: PositiveInt
    readings: PositiveInt  # of a usual sample

    @classmethod
    def of(cls, curves: Floats, sizes: Ints) -> Self:
        """`curves` are in order of time, and NaN where they have no reading."""
        steps = np.nan_to_num(_steps(curves))
        small, large = np.quantile(steps, [0.1, 0.95], axis=0)
        steps = np.minimum(steps, large)
        usual = np.where(small > 0, steps.mean(axis=0), 1)
        return cls(usual, steps.std(axis=0) / usual + 0.02, small, large, len(steps), int(np.median(sizes)))

    def calming(self, curves: Floats, sizes: Ints) -> Calming | None:
        """A fall that lasts to the last of these curves. One of the whole step comes before one of noise."""
        steps = _steps(curves)[::-1]
        repeats = steps < _REPEAT * self.small
        if repeats[:2].all(axis=0).any():  # a frozen sensor
            return None
        # Averaging more readings, or drawing lines between fewer, smooths a curve too.
        alike = (np.abs(np.log(sizes / self.readings)) < np.log(_OTHER_PACE))[::-1]
        known = (alike[1:] & alike[:-1])[:, None, None] & ~repeats & ~np.isnan(steps) & (self.small > 0)
        shares = np.where(known, np.minimum(steps, self.large) / self.usual, 1)
        gains = np.cumsum(_CLEARLY_LESS - shares, axis=0)
        counts = gains.argmax(axis=0) + 1
        share = _CLEARLY_LESS - gains.max(axis=0) / counts
        z = -np.log(share + 1e-9) / (self.spread * np.sqrt(_SHARED_CURVE * (1 / counts + 1 / self.steps)))
        lasts = shares[:_LEAST_STEPS].mean(axis=0) < (1 + share) / 2
        is_sure = z**2 > _SURE**2 + 2 * np.log(curves.shape[1])
        found = is_sure & lasts & (share < _CLEARLY_LESS) & (counts >= _LEAST_STEPS)
        if not found.any():
            return None
        kind = int(found.any(axis=1).argmax())
        response = int((z * found)[kind].argmax())
        return Calming(int(counts[kind, response]) + 1, response, float(share[kind, response]), bool(kind))


def _steps(curves: Floats) -> Floats:
    steps = np.moveaxis(np.diff(curves, axis=0), 2, 0)
    bends = np.abs(np.diff(steps, 2, axis=0))
    return np.stack([np.sqrt(mean_where_seen(steps**2)), mean_where_seen(bends)], axis=1)
