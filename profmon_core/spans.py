"""How far along x a whole sample runs, and which samples fall short of that."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

_ENOUGH = 0.85  # of the usual range of x
_FAR_SHORT = 0.65  # of it, which no number of points makes up for
_AGREEING = 0.6  # of the samples, for a range or a size to be the usual one
_NEARLY_ALL = 0.9  # the same for a range, where samples differ in size by nature
_FEWEST_SAMPLES = 3

READINGS_MISSING, CUT_SHORT = "Readings missing", "Cut short"


class Shortfall(NamedTuple):
    """What one sample lacks."""

    cause: str  # a few words for a tile
    reason: str  # a sentence, which does not name the sample


def ran_back(x_name: str) -> Shortfall:
    reason = f"Its {name_and_unit(x_name)[0]} runs back, as in a loop, and that of good samples does not."
    return Shortfall("Runs back", reason)


class XSpan(NamedTuple):
    knots: Floats  # rising, and each step between them counts alike, so that doses need no log scale
    points: int

    @property
    def first(self) -> float:
        return float(self.knots[0])

    @property
    def last(self) -> float:
        return float(self.knots[-1])

    def covered(self, data: Profiles) -> Floats:
        """The share of it that each sample runs through. Each must have points."""
        low, high = (np.interp(end, self.knots, np.linspace(0, 1, len(self.knots))) for end in _ends(data))
        return high - low

    def cuts_short(self, data: Profiles) -> Flags:
        """With as many points as usual, a narrow range may be the chance of a random x."""
        return (self.covered(data) < _ENOUGH) & (data.sizes < self.points)


def _ends(data: Profiles) -> tuple[Floats, Floats]:
    x, starts = data.x[:, 0], data.offsets[:-1]
    return np.minimum.reduceat(x, starts), np.maximum.reduceat(x, starts)


def usual_span(data: Profiles, agreeing: float = _AGREEING) -> XSpan | None:
    """The one that most of these samples agree on, if there is one."""
    data = data if data.sizes.all() else data.take(np.flatnonzero(data.sizes))
    if len(data.x_names) > 1 or len(data) < _FEWEST_SAMPLES:
        return None
    span = XSpan(np.median(_ends(data), axis=1), int(np.median(data.sizes)))
    return span if span.first < span.last and np.mean(span.covered(data) > 0.95) >= agreeing else None


def _usual_size(data: Profiles) -> int | None:
    if len(sizes := data.sizes[data.sizes > 0]) < _FEWEST_SAMPLES:
        return None
    size = int(np.median(sizes))
    return size if np.mean(np.abs(sizes - size) <= 0.1 * size) >= _AGREEING else None


def _design_span(points: Floats | None, usual: Profiles) -> XSpan | None:
    """Of a model's points, unless the process's samples are mostly taken at others."""
    if points is None or points.shape[1] > 1 or len(knots := np.unique(points)) < 2:
        return None
    elsewhere = np.unique(usual.owners[~np.isin(usual.x[:, 0], knots)])
    varies = len(elsewhere) >= max(_FEWEST_SAMPLES, len(usual) / 2)
    return None if varies else XSpan(knots, len(points))


def _has_the_usual_x(sample: Profiles, usual: Profiles) -> bool:
    same_sizes = bool((usual.sizes == len(sample.x)).all())
    return same_sizes and np.array_equal(usual.x, np.tile(sample.x, (len(usual), 1)))


def missing_part(sample: Profiles, usual: Profiles, points: Floats | None) -> Shortfall | None:
    """Of one sample, beside a model's `points` or the `usual` samples."""
    if (points is None or len(sample.x) >= len(points)) and _has_the_usual_x(sample, usual):
        return None  # the common case, which every append would pay for
    size = _usual_size(usual)
    agreed = usual_span(usual, _AGREEING if size else _NEARLY_ALL)
    span = _design_span(points, usual) or agreed
    if span and (span.cuts_short(sample)[0] or (agreed and agreed.covered(sample)[0] < _FAR_SHORT)):
        return other_range(sample, span.first, span.last)
    if size and len(sample.x) < size / 2:
        has_every_x = points is not None and len(np.unique(sample.x, axis=0)) >= len(
            np.unique(points, axis=0)
        )
        reason = f"It has only {len(sample.x):,} of the usual {size:,} points."
        return None if has_every_x else Shortfall(READINGS_MISSING, reason)
    return None


def ended_early(x_name: str, end: float, usual: float) -> str:
    (name, unit), (own, whole) = name_and_unit(x_name), (f"{x:.5g}".replace("-", "−") for x in (end, usual))
    return f"It ended early, at {name} = {own}{unit}, where good ones end at {whole}{unit}."


def other_range(sample: Profiles, first: float, last: float) -> Shortfall:
    """One sample's range beside the usual one."""
    (name, unit), low, high = name_and_unit(sample.x_names[0]), sample.x.min(), sample.x.max()
    own = f"from {low:.6g} to {high:.6g}" if low < high else f"at {low:.6g}"
    cause = CUT_SHORT if high - low < last - first else "Beyond the usual range"
    return Shortfall(cause, f"It covers {name} {own}{unit}, not {first:.6g} to {last:.6g}{unit}.")
