"""What the numbers of a column do within samples and from one to the next, whatever it is called."""

import warnings
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints, factorize
from profmon_core.curves.loops import goes_both_ways

_SAMPLES_TRIED = 12


class ColumnTrend(NamedTuple):
    """Each is a share of the samples, from 0 to 1."""

    one_way: float = 0  # it moves, and never turns back
    strict: float = 0  # nor does it stand still
    smooth: float = 0  # it seldom turns
    overlap: float = 0  # of each sample's range with the typical one

    @property
    def likeness_to_x(self) -> float:
        return (max(self.one_way + self.strict, 1.4 * self.smooth) + 2 * self.overlap) / 4

    @property
    def is_sweep(self) -> bool:
        return self.strict >= 0.8 and self.overlap >= 0.4


def course_of(values: Floats, owners: Ints) -> ColumnTrend:
    known = ~np.isnan(values) & (owners >= 0)
    values, owners = values[known], owners[known]
    if len(values) < 2:
        return ColumnTrend()
    if (np.diff(owners) < 0).any():
        order = np.argsort(owners, kind="stable")
        values, owners = values[order], owners[order]
    starts = np.flatnonzero(np.diff(owners, prepend=-1))
    steps = np.sign(np.diff(values, prepend=values[0]))
    steps[starts] = 0
    ups, downs, turns = (
        np.add.reduceat(flags, starts, dtype=np.int64)
        for flags in (steps > 0, steps < 0, steps * np.roll(steps, 1) < 0)
    )
    sizes = np.diff(starts, append=len(values))
    one_way = (ups == 0) != (downs == 0)
    one_way &= (ups > 0) == (2 * np.count_nonzero(ups[one_way]) >= np.count_nonzero(one_way))
    low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    # Against the next sample too, since the median of two ranges lies halfway between them.
    shared = [
        (np.minimum(high, top) - np.maximum(low, bottom)).clip(0)
        / np.maximum(np.maximum(high, top) - np.minimum(low, bottom), 1e-300)
        for bottom, top in ((np.median(low), np.median(high)), (np.roll(low, 1), np.roll(high, 1)))
    ]
    return ColumnTrend(
        float(one_way.mean()),
        float((one_way & (ups + downs == sizes - 1)).mean()),
        float(((ups + downs > 0) & (6 * turns <= ups + downs)).mean()),
        float(np.mean(shared)),
    )


def makes_loops(values: Floats, owners: Ints) -> bool:
    """Whether it runs out and back, step by step, in most of the first samples."""
    known = ~np.isnan(values)
    tried = range(min(int(owners.max()) + 1, _SAMPLES_TRIED))
    return 2 * sum(goes_both_ways(values[known & (owners == sample)]) for sample in tried) > len(tried)


def share_in_common(values: Floats, owners: Ints) -> float:
    """The share of samples in which a value occurs, on average over the values."""
    present = ~np.isnan(values) & (owners >= 0)
    keys, distinct = factorize(values[present])
    samples = int(owners.max()) + 1
    return len(factorize(keys * samples + owners[present])[1]) / max(len(distinct), 1) / max(samples, 1)


def runs_one_way(values: Floats) -> bool:
    return course_of(values, np.zeros(len(values), dtype=np.int64)).strict == 1


def _apart(curves: Floats, typical: Floats) -> Floats:
    return np.nanmean(np.abs(curves - typical), axis=-1)


def unlikeness(curves: Floats) -> float:
    """How far curves, one a row, lie from their median, beside how much that rises and falls."""
    with warnings.catch_warnings(action="ignore"):  # of curves with no readings
        spread = float(np.nanstd(typical := np.nanmedian(curves, axis=0)))
        return float(np.nanquantile(_apart(curves, typical), 0.8)) / spread if spread > 0 else np.inf


def stands_apart(curve: Floats, others: Floats) -> bool:
    """Whether it is something else than the other curves, one a row, are."""
    with warnings.catch_warnings(action="ignore"):
        typical = np.nanmedian(others, axis=0)
        return bool(_apart(curve, typical) > 5 * np.nanmax(_apart(others, typical)) + np.nanstd(typical) / 4)


def is_scale(curve: Floats, others: Floats) -> bool:
    """Whether it holds the x of the other curves."""
    return len(others) > 1 and len(curve) > 2 and runs_one_way(curve) and stands_apart(curve, others)
