"""Putting samples with any x values onto one grid."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.problems import InputError, Remedy
from profmon_core.profiles import Profiles

LEAST_POINTS, MOST_POINTS, MOST_RESPONSES = 4, 10_000, 50
LEAST_COVER = 0.8  # of the grid's points; the rest are filled in
LEAST_LENGTH = 2 / 3  # of the usual one, where lengths are stretched
_LEAST_READINGS = 3
_CURVES_COMPARED = 60


class Gridded(NamedTuple):
    curves: Floats
    missing: Flags  # samples × points: no reading lies near
    beyond: Flags  # the same: before the sample's first reading, or after its last


@dataclass(frozen=True, eq=False)
class CurveGrid:
    """Where `stretched`, each sample's own first and last x become the grid's."""

    x: Packed
    stretched: bool
    mean: Packed  # responses × points. Departures from it are interpolated, so a gap keeps the usual shape
    sigma: Packed
    bounded: bool = False  # the mean is extended by one step at most. False in a model file of format 1

    @classmethod
    def of(cls, data: Profiles, stretch: bool | None) -> Self:
        """Unless told, lengths that differ are stretched where that makes the curves more alike."""
        some = data.take(np.flatnonzero(data.sizes >= _LEAST_READINGS))
        some = some.take(np.arange(0, len(some), 1 + len(some) // _CURVES_COMPARED))
        plain = cls._guided(some, stretched=bool(stretch))
        if stretch is not None or plain.on_grid(some).mean() > 0.5:
            return plain
        ends = np.column_stack(ends_of(some))
        differing = (np.abs(ends - plain.x[[0, -1]]) > plain._reach[[0, -1]]).any(axis=1)
        if differing.mean() <= 0.25:
            return plain
        stretched = cls._guided(some, stretched=True)
        spreads = [np.median(own.sigma, axis=1) + 1e-300 for own in (stretched, plain)]
        alike = np.log(spreads[0] / spreads[1]).mean() <= 0
        return stretched if alike or plain.usable(some).mean() < LEAST_COVER else plain

    @classmethod
    def _guided(cls, data: Profiles, *, stretched: bool) -> Self:
        x = _common_x(data)
        shape = len(data.y_names), len(x)
        grid = cls(x, stretched, np.zeros(shape), np.ones(shape), bounded=True)
        usable = np.flatnonzero(grid.usable(data))
        for _ in range(2 * (len(usable) > 1)):
            curves = grid.place(data.take(usable)).curves
            mean, least = np.median(curves, axis=0), 1e-12 * np.abs(curves).max(axis=(0, 2))[:, None] + 1e-30
            grid = replace(grid, mean=mean, sigma=np.sqrt(pooled(curves.var(axis=0))) + least)
        return grid

    @cached_property
    def _reach(self) -> Floats:
        """How far from a grid point a reading still tells of it."""
        return np.maximum(1.5 * np.gradient(self.x), 0.025 * np.ptp(self.x))

    @cached_property
    def _mean_at(self) -> Callable[[Floats], Floats]:
        from scipy.interpolate import CubicSpline  # slow to import, and most data lie on the grid

        return CubicSpline(self.x, self.mean, axis=1)

    def on_grid(self, data: Profiles) -> Flags:
        """The samples that have the grid's x, in its order or the opposite."""
        found, points = data.sizes == len(self.x), self._points(data, data.sizes == len(self.x))
        x = data.x[points, 0]
        found[found] = (x == self.x).all(axis=1) | (x == self.x[::-1]).all(axis=1)
        return found

    def has_every_x(self, data: Profiles) -> Flags:
        """The samples that have the grid's x and no other, in any order and any number of times."""
        own = np.split(data.x[:, 0], data.offsets[1:])[:-1]
        return np.array([np.array_equal(np.unique(x), self.x) for x in own], dtype=bool)

    def _points(self, data: Profiles, chosen: Flags) -> Ints:
        return data.offsets[:-1][chosen, None] + np.arange(len(self.x))

    def lengths(self, data: Profiles) -> Floats:
        """As shares of the usual length."""
        first, last = ends_of(data)
        return (last - first) / np.ptp(self.x)

    def usable(self, data: Profiles) -> Flags:
        usable = self.on_grid(data)
        for i in np.flatnonzero(~usable & (data.sizes >= _LEAST_READINGS)).tolist():
            own = np.unique(data.x[data.offsets[i] : data.offsets[i + 1], 0])
            if len(own) >= _LEAST_READINGS and (
                not self.stretched or np.ptp(own) >= LEAST_LENGTH * np.ptp(self.x)
            ):
                usable[i] = (self._gaps(self._stretched(own)) <= self._reach).mean() >= LEAST_COVER
        return usable

    def place(self, data: Profiles) -> Gridded:
        curves, exact = np.empty((len(data), *self.mean.shape)), self.on_grid(data)
        missing, points = np.zeros((len(data), len(self.x)), dtype=bool), self._points(data, exact)
        backwards = data.x[points[:, 0], 0] != self.x[0]
        points[backwards] = points[backwards, ::-1]
        curves[exact] = data.y[points].transpose(0, 2, 1)
        beyond = missing.copy()
        curves[data.sizes == 0], missing[data.sizes == 0] = self.mean, True
        for i in np.flatnonzero(~exact & (data.sizes > 0)).tolist():
            own = slice(data.offsets[i], data.offsets[i + 1])
            curves[i], missing[i], beyond[i] = self._interpolated(data.x[own, 0], data.y[own])
        return Gridded(curves, missing, beyond)

    def _stretched(self, x: Floats) -> Floats:
        if not self.stretched or len(x) == 1 or (x[0], x[-1]) == (self.x[0], self.x[-1]):
            return x
        return self.x[0] + (x - x[0]) * (np.ptp(self.x) / np.ptp(x))

    def _gaps(self, x: Floats) -> Floats:
        """From each grid point to the nearest of these sorted values."""
        after = np.searchsorted(x, self.x).clip(min(1, len(x) - 1), len(x) - 1)
        return np.minimum(np.abs(x[after] - self.x), np.abs(self.x - x[after - 1]))

    def _interpolated(self, x: Floats, y: Floats) -> tuple[Floats, Flags, Flags]:
        x, places, counts = np.unique(x, return_inverse=True, return_counts=True)
        x, means = self._stretched(x), np.array([np.bincount(places, column) / counts for column in y.T])
        gaps, half_step = self._gaps(x), np.gradient(self.x) / 2
        beyond = (self.x + half_step < x[0]) | (self.x - half_step > x[-1])
        # A reading far beyond an end says nothing of the grid.
        reach = 2 * half_step if self.bounded else self._reach
        near = (x >= self.x[0] - reach[0]) & (x <= self.x[-1] + reach[-1])
        if not near.any():
            return self.mean, np.ones_like(beyond), beyond
        x, departures = x[near], means[:, near] - self._mean_at(x[near])
        rows = [
            np.interp(self.x, x, row / np.interp(x, self.x, sigma)) * sigma
            for row, sigma in zip(departures, self.sigma, strict=True)
        ]
        cells = np.searchsorted((self.x[1:] + self.x[:-1]) / 2, x)
        counts = np.bincount(cells, minlength=len(self.x))
        crowded = counts > 1  # no reading between two grid points may be passed over
        for row, own in zip(rows, departures, strict=True):
            row[crowded] = np.bincount(cells, own, len(self.x))[crowded] / counts[crowded]
        skips_points = (gaps == 0).sum() == len(x)
        return self.mean + np.array(rows), gaps > (0 if skips_points else self._reach), beyond


def pooled(variances: Floats) -> Floats:
    """Half a point's own variance and half the mean along the curve, since each alone is too uncertain."""
    return (variances + variances.mean(axis=-1, keepdims=True)) / 2


def ends_of(data: Profiles) -> tuple[Floats, Floats]:
    """Of samples that are not empty."""
    return np.minimum.reduceat(data.x[:, 0], data.offsets[:-1]), np.maximum.reduceat(
        data.x[:, 0], data.offsets[:-1]
    )


def _common_x(data: Profiles) -> Floats:
    """The x values that most samples have; or else a typical sample's count of them, typically spaced."""
    own = [np.unique(x) for x in np.split(data.x[:, 0], data.offsets[1:-1])]
    size = int(np.median([len(x) for x in own]))
    values, counts = np.unique(np.concatenate(own), return_counts=True)
    shared = values[counts > len(own) / 2]
    if len(shared) < 0.9 * size:
        shares = np.linspace(0, 1, size)
        shared = np.unique(np.median([np.quantile(x, shares) for x in own], axis=0))
    if not LEAST_POINTS <= len(shared) <= MOST_POINTS:
        raise InputError(
            f"A free curve needs {LEAST_POINTS} to {MOST_POINTS:,} different values of “{data.x_names[0]}” "
            f"in each {data.sample_name}, and these have {len(shared):,}. "
            + (
                "Check which column is x, or use a polynomial."
                if len(shared) < LEAST_POINTS
                else "Average neighbouring readings first."
            ),
            *[Remedy("x")] * (len(shared) < LEAST_POINTS),
        )
    return shared
