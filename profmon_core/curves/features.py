"""Single numbers that describe a curve, such as its peak or its area, for many samples at once."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

FeatureName = Literal["peak", "lowest", "mean", "slope", "area", "x_at_peak", "end_x", "end_y", "crossing"]

_ROUNDING = 1e-12


@dataclass(frozen=True, eq=False)
class WindowReadings:
    """The readings in a window of x, in their recorded order, of the samples that have any there."""

    x: Floats
    y: Floats
    places: Ints  # each reading's place among all the readings
    sizes: Ints  # of every sample, also of those with none here
    level: float = np.nan  # for a crossing

    @classmethod
    def of(
        cls,
        x: Floats,
        y: Floats,
        offsets: Ints,
        start: float | None = None,
        stop: float | None = None,
        level: float | None = None,
    ) -> Self:
        """Sample i has the readings `offsets[i]:offsets[i + 1]`. Both ends belong to the window."""
        known = np.isfinite(y)
        inside = known.copy()
        if start is not None:
            inside &= x >= start - _ROUNDING * abs(start)
        if stop is not None:
            inside &= x <= stop + _ROUNDING * abs(stop)
        rows = np.flatnonzero(inside)
        places = rows if known.all() else np.cumsum(known)[rows]
        sizes = np.diff(np.searchsorted(rows, offsets))
        return cls(x[rows], y[rows], places, sizes, np.nan if level is None else level)

    @cached_property
    def counts(self) -> Ints:
        return self.sizes[self.sizes > 0]

    @cached_property
    def firsts(self) -> Ints:
        return np.cumsum(self.counts) - self.counts

    @property
    def lasts(self) -> Ints:
        return self.firsts + self.counts - 1

    def reduced(self, how: np.ufunc, values: Floats | Ints) -> Floats:
        """One result for each sample, from one value for each reading."""
        return np.asarray(how.reduceat(values, self.firsts))

    def centred(self, values: Floats) -> Floats:
        return values - np.repeat(self.reduced(np.add, values) / self.counts, self.counts)

    def first_where(self, holds: np.ndarray) -> Ints:
        """Each sample's first such reading. Without one, the number of all readings."""
        total = len(holds)
        return self.reduced(np.minimum, np.where(holds, np.arange(total), total)).astype(np.int64)

    @property
    def x_ranges(self) -> Floats:
        return self.reduced(np.maximum, self.x) - self.reduced(np.minimum, self.x)

    def values(self, feature: FeatureName) -> Floats:
        """One for each sample. It is NaN where the window's readings do not give one."""
        found = np.full(len(self.sizes), np.nan)
        if len(self.x):
            with np.errstate(all="ignore"):
                found[self.sizes > 0] = FEATURES[feature].compute(self)
        return np.where(np.isfinite(found), found, np.nan)


def peak(readings: WindowReadings) -> Floats:
    return readings.reduced(np.maximum, readings.y)


def lowest(readings: WindowReadings) -> Floats:
    return readings.reduced(np.minimum, readings.y)


def mean(readings: WindowReadings) -> Floats:
    return readings.reduced(np.add, readings.y) / readings.counts


def slope(readings: WindowReadings) -> Floats:
    """By least squares."""
    x, y = readings.centred(readings.x), readings.centred(readings.y)
    slopes = readings.reduced(np.add, x * y) / readings.reduced(np.add, x * x)
    return np.where(readings.x_ranges > 0, slopes, np.nan)


def area(readings: WindowReadings) -> Floats:
    """By trapezoids in the recorded order. A loop gives the area that it encloses, whichever way it runs."""
    x, y, ranges = readings.x, readings.y, readings.x_ranges
    strips = np.append(np.diff(x) * (y[:-1] + y[1:]) / 2, 0.0)
    strips[readings.lasts] = 0.0
    areas = readings.reduced(np.add, strips)
    comes_back = np.abs(x[readings.lasts] - x[readings.firsts]) < ranges / 2
    return np.where(ranges > 0, np.where(comes_back, np.abs(areas), areas), np.nan)


def x_at_peak(readings: WindowReadings) -> Floats:
    """Of the first highest reading."""
    return readings.x[readings.first_where(readings.y == np.repeat(peak(readings), readings.counts))]


def end_x(readings: WindowReadings) -> Floats:
    return readings.x[readings.lasts]


def end_y(readings: WindowReadings) -> Floats:
    return readings.y[readings.lasts]


def crossing(readings: WindowReadings) -> Floats:
    """The x, interpolated, at which y first reaches the level, from below or from above."""
    x, gap = readings.x, readings.y - readings.level
    gap[np.abs(gap) <= _ROUNDING * abs(readings.level)] = 0.0
    # A loop that leaves the window, and comes back on the level's other side, passed it outside.
    passes = np.append((np.sign(gap[:-1]) * np.sign(gap[1:]) < 0) & (np.diff(readings.places) == 1), False)
    passes[readings.lasts] = False
    at = np.where(passes, x + (np.roll(x, -1) - x) * gap / (gap - np.roll(gap, -1)), x)
    return np.append(at, np.nan)[readings.first_where(passes | (gap == 0))]


class CurveFeature(NamedTuple):
    compute: Callable[[WindowReadings], Floats]
    title: str  # for a list to choose from
    words: str  # for a sentence, with the names of {x} and {y}, and the {level}
    unit: str  # from the units of {x} and {y}


FEATURES: dict[FeatureName, CurveFeature] = {
    "peak": CurveFeature(peak, "Peak", "peak {y}", "{y}"),
    "lowest": CurveFeature(lowest, "Lowest value", "lowest {y}", "{y}"),
    "mean": CurveFeature(mean, "Mean", "mean {y}", "{y}"),
    "slope": CurveFeature(slope, "Slope", "slope of {y}", "{y}/{x}"),
    "area": CurveFeature(area, "Area", "area of {y}", "{y}·{x}"),
    "x_at_peak": CurveFeature(x_at_peak, "Place of the peak", "{x} at the peak {y}", "{x}"),
    "end_x": CurveFeature(end_x, "Place of the end", "last {x}", "{x}"),
    "end_y": CurveFeature(end_y, "Last value", "last {y}", "{y}"),
    "crossing": CurveFeature(crossing, "Crossing of a level", "{x} where {y} reaches {level}", "{x}"),
}


def feature_values(
    feature: FeatureName,
    x: Floats,
    y: Floats,
    offsets: Ints,
    start: float | None = None,
    stop: float | None = None,
    level: float | None = None,
) -> Floats:
    """Each sample's feature, from its readings with x from `start` to `stop`. NaN where it has none."""
    return WindowReadings.of(x, y, offsets, start, stop, level).values(feature)


def response_words(data: Profiles, response: int) -> tuple[str, str]:
    """Its name, and its unit as that follows a number."""
    name, unit = name_and_unit(data.y_names[response])
    return (f"rate of {name}", "") if data.trials is not None or data.exposure_name else (name, unit)
