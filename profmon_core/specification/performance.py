"""Ppk along a curve: the distance from the mean to the nearer limit, in three standard deviations."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import Loop, branch_numbers
from profmon_core.profiles import Profiles
from profmon_core.specification.limits import LimitCurves

_SHARED = 0.9  # of the readings, at x values that most samples have
_MOST_CURVES, _MOST_PLACES = 5000, 2000  # of those that are interpolated


class Performance(NamedTuple):
    x: Floats
    ppk: Floats


def performance_of(data: Profiles, response: int, tolerance: LimitCurves) -> Performance:
    """At each x that has a limit, and readings that vary from at least half of the samples.

    A loop is taken branch by branch, since the gap between its branches is no scatter.
    """
    if tolerance.falling is None and Loop.of(data) is None:
        return _one_way(data, response, tolerance)
    branches, parts = branch_numbers(data), [Performance(np.zeros(0), np.zeros(0))]
    for number in np.unique(branches).tolist():
        own, falls = data.with_points(branches == number), number % 2
        if 2 * np.count_nonzero(own.sizes) >= np.count_nonzero(data.sizes):
            x, ppk = _one_way(own, response, (tolerance.falling or tolerance) if falls else tolerance)
            parts.append(Performance(x[::-1], ppk[::-1]) if falls else Performance(x, ppk))
    return Performance(*map(np.concatenate, zip(*parts, strict=True)))


def _one_way(data: Profiles, response: int, tolerance: LimitCurves) -> Performance:
    x, y = data.x[:, 0], data.y[:, response]
    enough = max(2, np.count_nonzero(data.sizes) / 2)
    places, groups, counts = np.unique(x, return_inverse=True, return_counts=True)
    if counts[counts >= enough].sum() < _SHARED * len(x):
        places, groups, y = _on_one_grid(data, response, tolerance)
        counts, enough = np.bincount(groups, minlength=len(places)), min(enough, _MOST_CURVES / 2)
    mean = np.bincount(groups, y, len(places)) / counts.clip(1)
    sd = np.sqrt(np.bincount(groups, (y - mean[groups]) ** 2, len(places)) / (counts - 1).clip(1))
    lower, upper = tolerance.at(places)
    room = np.fmin(mean - lower, upper - mean)
    known = (counts >= enough) & (sd > 1e-12 * np.abs(mean)) & np.isfinite(room + sd)
    return Performance(places[known], room[known] / (3 * sd[known]))


def _on_one_grid(data: Profiles, response: int, tolerance: LimitCurves) -> tuple[Floats, Ints, Floats]:
    """For samples that each have their own x: a grid, and each interpolated reading's place and value."""
    filled = np.flatnonzero(data.sizes)[-_MOST_CURVES:]
    longest = data[int(filled[data.sizes[filled].argmax()])]
    grid = np.union1d(longest.x[:, 0], tolerance.x)
    grid = grid[:: len(grid) // _MOST_PLACES + 1]
    curves = np.empty((len(filled), len(grid)))
    for curve, start, stop in zip(curves, data.offsets[filled], data.offsets[filled + 1], strict=True):
        order = start + np.argsort(data.x[start:stop, 0], kind="stable")
        curve[:] = np.interp(grid, data.x[order, 0], data.y[order, response], left=np.nan, right=np.nan)
    reached = np.isfinite(curves)
    return grid, np.nonzero(reached)[1], curves[reached]
