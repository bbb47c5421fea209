"""How far along x a whole sample runs, and which samples stop short of that."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

_ENOUGH = 0.85  # of the usual range of x
_AGREEING = 0.6  # of the samples, for a range to be the usual one
_FEWEST_SAMPLES = 3


class XSpan(NamedTuple):
    first: float
    last: float
    points: int

    def covered(self, data: Profiles) -> Floats:
        """The share of it that each sample runs through. Each must have points."""
        low, high = _ends(data)
        return (np.minimum(high, self.last) - np.maximum(low, self.first)) / ((self.last - self.first) or 1)

    def cuts_short(self, data: Profiles) -> Flags:
        return (self.covered(data) < _ENOUGH) & (data.sizes < self.points)

    def shortfall(self, sample: Profiles) -> str:
        """One sample's range beside this one, in a sentence."""
        name, unit = name_and_unit(sample.x_names[0])
        own = f"{sample.x.min():.4g} to {sample.x.max():.4g}{unit}"
        return f"Its {name} runs from {own}, not {self.first:.4g} to {self.last:.4g}{unit}."


def _ends(data: Profiles) -> tuple[Floats, Floats]:
    x, starts = data.x[:, 0], data.offsets[:-1]
    return np.minimum.reduceat(x, starts), np.maximum.reduceat(x, starts)


def points_span(x: Floats) -> XSpan | None:
    """Of a model's points. Several predictors, or a single x, have none."""
    if x.shape[1] > 1 or x.min() == x.max():
        return None
    return XSpan(float(x.min()), float(x.max()), len(x))


def usual_span(data: Profiles) -> XSpan | None:
    """The one that most of these samples agree on, if there is one."""
    data = data if data.sizes.all() else data.take(np.flatnonzero(data.sizes))
    if len(data.x_names) > 1 or len(data) < _FEWEST_SAMPLES:
        return None
    low, high = _ends(data)
    span = XSpan(float(np.median(low)), float(np.median(high)), int(np.median(data.sizes)))
    return span if np.mean(span.covered(data) > 0.95) >= _AGREEING else None
