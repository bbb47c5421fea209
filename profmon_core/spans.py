"""How far along x a whole sample runs, and which samples fall short of that."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

_ENOUGH = 0.85  # of the usual range of x
_FAR_SHORT = 0.65  # of it, which no number of points makes up for
_AGREEING = 0.6  # of the samples, for a range or a size to be the usual one
_NEARLY_ALL = 0.9  # the same for a range, where samples differ in size by nature
_FEWEST_SAMPLES = 3
_SLIGHT = 0.025  # of the range: a miss at an end that never counts
_WIDE_GAP = 0.2  # of the range
_MOST_KNOTS = 33
_TELLS_STRAYS = 20  # samples
_END_ROOM, _GAP_ROOM = 11, 5  # times the mean miss, and the mean excess of a gap: a random x keeps within

READINGS_MISSING, CUT_SHORT = "Readings missing", "Cut short"
ENDED_EARLY = "It ended early"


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

    def places(self, x: Floats) -> Floats:
        """From 0 to 1."""
        return np.interp(x, self.knots, np.linspace(0, 1, len(self.knots)))

    def covered(self, data: Profiles) -> Floats:
        """The share of it that each sample runs through. Each must have points."""
        low, high = map(self.places, _ends(data))
        return high - low

    def missed(self, data: Profiles) -> Floats:
        """The share of it that each sample lacks at its worse end."""
        low, high = map(self.places, _ends(data))
        return np.maximum(low, 1 - high)

    def widest_gaps(self, data: Profiles) -> Floats:
        """The largest share of it between two neighbouring readings of each sample."""
        rising = np.sort(self.places(data.x[:, 0]) + 2 * data.owners, kind="stable")
        gaps = np.diff(rising, prepend=0)
        gaps[data.offsets[:-1]] = 0
        return np.maximum.reduceat(gaps, data.offsets[:-1])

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


@dataclass(frozen=True)
class Coverage:
    """How much of x a baseline's samples cover, and so how much a good sample may lack."""

    points: int  # of a usual sample
    fewest: int  # that a sample needs, unless it has every one of the set points
    knots: tuple[FiniteFloat, ...] = ()  # as in `XSpan`; none with several predictors
    miss: FiniteFloat = 1.0  # the largest share of the range that may be missing at an end
    gap: FiniteFloat = 1.0  # and in the middle

    def __post_init__(self) -> None:
        if len(self.knots) == 1 or (np.diff(self.knots) <= 0).any():
            raise ValueError("its knots should rise")

    @classmethod
    def of(cls, baseline: Profiles, points: Floats | None) -> Self:
        """`points` are a model's, which may be only those of a typical sample. Each must have readings."""
        if points is not None and np.isin(baseline.x, points).mean() < _NEARLY_ALL:
            points = None
        size, fewest = int(np.median(baseline.sizes)), ((_usual_size(baseline) or 0) + 1) // 2
        fewest = fewest if np.mean(baseline.sizes >= fewest) >= _NEARLY_ALL else 0
        if len(baseline.x_names) > 1 or (points is None and len(baseline) < _FEWEST_SAMPLES):
            return cls(size, fewest)
        x = baseline.x.clip(*np.median(_ends(baseline), axis=1)) if points is None else points
        if len(knots := np.unique(x)) < 2:
            return cls(size, fewest)
        step = 1 / max(min(len(knots), size) - 1, 1) + 1e-6  # one lost reading does not count
        if len(knots) > _MOST_KNOTS:
            knots = np.unique(np.quantile(knots, np.linspace(0, 1, _MOST_KNOTS)))
        span, doubt = XSpan(knots, size), 1 + 5 / len(baseline)
        misses, gaps = span.missed(baseline), span.widest_gaps(baseline)
        if fewest or len(baseline) >= _TELLS_STRAYS:  # a few uneven samples cannot show that one is a stray
            misses, gaps = _shared(misses), _shared(gaps)
        miss = max(_SLIGHT, 1.2 * misses.max() + min(step, 1 - _ENOUGH), _END_ROOM * doubt * misses.mean())
        gap = max(_WIDE_GAP, 1.2 * gaps.max() + step, step + _GAP_ROOM * doubt * (gaps.mean() - step))
        return cls(size, fewest, tuple(knots.tolist()), float(miss), float(gap))

    @property
    def span(self) -> XSpan | None:
        return XSpan(np.array(self.knots), self.points) if self.knots else None

    def falls_short(self, data: Profiles) -> Flags:
        """At an end. Each sample must have points."""
        return span.missed(data) > self.miss if (span := self.span) else np.zeros(len(data), dtype=bool)

    def shortfall(self, sample: Profiles, points: Floats | None) -> Shortfall | None:
        """Of one sample, which has points."""
        if self.falls_short(sample)[0]:
            return other_range(sample, self.knots[0], self.knots[-1])
        return self.holes(sample, points).get(0)

    def holes(self, data: Profiles, points: Floats | None) -> dict[int, Shortfall]:
        """By position: the samples that have a wide gap, or very few points. Each must have some."""
        if not len(thin := np.flatnonzero(data.sizes < self.points)):
            return {}
        data, found = data.take(thin), {}
        for at in np.flatnonzero(data.sizes < self.fewest).tolist():
            if few := _few_points(data.take([at]), self.points, points):
                found[int(thin[at])] = few
        if span := self.span:
            for at in np.flatnonzero(span.widest_gaps(data) > self.gap).tolist():
                found[int(thin[at])] = _gap(data.take([at]), span)
        return found


def _shared(values: Floats) -> Floats:
    """What only one sample in a baseline reaches, or in a long one very few, is not usual."""
    return np.minimum(values, np.sort(values)[::-1][min(1 + len(values) // 200, len(values) - 1)])


def _gap(sample: Profiles, span: XSpan) -> Shortfall:
    x, (name, unit) = np.sort(sample.x[:, 0]), name_and_unit(sample.x_names[0])
    at = int(np.diff(span.places(x)).argmax())
    low, high = (f"{end:.5g}".replace("-", "−") for end in x[at : at + 2])
    return Shortfall(READINGS_MISSING, f"It has no readings between {name} = {low} and {high}{unit}.")


def _few_points(sample: Profiles, size: int, points: Floats | None) -> Shortfall | None:
    """A sample that lacks only replicates is whole."""
    if points is not None and len(np.unique(sample.x, axis=0)) >= len(np.unique(points, axis=0)):
        return None
    return Shortfall(READINGS_MISSING, f"It has only {len(sample.x):,} of the usual {size:,} points.")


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
    return _few_points(sample, size, points) if size and len(sample.x) < size / 2 else None


def ended_early(x_name: str, end: float, usual: float) -> str:
    (name, unit), (own, whole) = name_and_unit(x_name), (f"{x:.5g}".replace("-", "−") for x in (end, usual))
    return f"{ENDED_EARLY}, at {name} = {own}{unit}, where good ones end at {whole}{unit}."


def other_range(sample: Profiles, first: float, last: float) -> Shortfall:
    """One sample's range beside the usual one."""
    (name, unit), low, high = name_and_unit(sample.x_names[0]), sample.x.min(), sample.x.max()
    own = f"from {low:.6g} to {high:.6g}" if low < high else f"at {low:.6g}"
    cause = CUT_SHORT if high - low < last - first else "Beyond the usual range"
    return Shortfall(cause, f"It covers {name} {own}{unit}, not {first:.6g} to {last:.6g}{unit}.")
