"""A sample's departure from the baseline as one row of numbers, whatever its x; and the way back."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop
from profmon_core.families.base.curve_grid import LEAST_POINTS, MOST_POINTS, CurveGrid, ends_of
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.serial import lag_correlations
from profmon_core.profiles import Profiles

_DENSE = 10  # points, from which a curve with its own x can be interpolated
_ENDS = 2
_SURE = 3  # standard errors of a correlation


@dataclass(frozen=True, eq=False)
class GridFrame:
    """A row holds the readings on a grid. Where lengths vary, it ends with the first and the last x."""

    grid: CurveGrid
    loop: Loop | None = None
    kind: Literal["grid"] = "grid"

    @classmethod
    def of(cls, data: Profiles) -> Self:
        if loop := Loop.of(data):
            return cls(CurveGrid.of(loop.unrolled(data), stretch=False), loop)
        ranks = np.unique(np.subtract(*ends_of(data)), return_inverse=True)[1].astype(float)
        wanders = np.ptp(ranks) > 0 and lag_correlations(ranks[:, None])[0] > _SURE / len(data) ** 0.5
        return cls(CurveGrid.of(data, stretch=True if wanders else None))

    @property
    def width(self) -> int:
        return int(self.grid.mean.size) + _ENDS * self.grid.stretched

    def suits(self, predictors: int, responses: int) -> bool:
        return predictors == 1 and self.grid.mean.shape == self.grid.sigma.shape == (
            responses,
            len(self.grid.x),
        )

    def rows(self, data: Profiles) -> Floats:
        """NaN where a sample shows nothing."""
        along, found = (
            self.loop.unrolled(data) if self.loop else data,
            np.full((len(data), self.width), np.nan),
        )
        long_enough = np.flatnonzero(along.sizes >= LEAST_POINTS - 1)
        if not len(along := along.take(long_enough)):
            return found
        curves, missing, beyond = self.grid.place(along)
        departures = np.where((missing | beyond)[:, None], np.nan, curves - self.grid.mean)
        found[long_enough, : self.grid.mean.size] = departures.reshape(len(along), -1)
        if self.grid.stretched:
            found[long_enough, -_ENDS:] = np.column_stack(ends_of(along)) - self.grid.x[[0, -1]]
        return found

    def less(self, data: Profiles, rows: Floats) -> Profiles:
        """Each sample as it would be without the departure in its row."""
        x, y, grid = data.x.copy(), data.y.copy(), self.grid.x
        for i in np.flatnonzero(data.sizes).tolist():
            own = slice(data.offsets[i], data.offsets[i + 1])
            at = self.loop.nearest(data.x[own, 0]) if self.loop else data.x[own, 0]
            if self.grid.stretched:
                first, last = grid[[0, -1]] + rows[i, -_ENDS:]
                x[own, 0] = grid[0] + (at - first) * (np.ptp(grid) / (last - first))
                at = np.interp(at, [at.min(), at.max()], grid[[0, -1]])
            for k, row in enumerate(rows[i, : self.grid.mean.size].reshape(self.grid.mean.shape)):
                y[own, k] -= np.interp(at, grid, row)
        return replace(data, x=x, y=y)


@dataclass(frozen=True, eq=False)
class TermFrame:
    """For several predictors, or a few points that differ: a row holds a low polynomial's coefficients."""

    origin: Packed  # each predictor's mean
    turn: Packed  # from the powers of x to terms that are orthonormal over the baseline's points
    mean: Packed  # terms × responses
    kind: Literal["terms"] = "terms"

    @classmethod
    def of(cls, data: Profiles) -> Self:
        origin, size = data.x.mean(axis=0), np.median(data.sizes)
        powers = _powers(data.x - origin)
        used = np.arange(powers.shape[1]) <= (len(origin) if size <= powers.shape[1] else np.inf)
        scales = np.sqrt((powers**2).mean(axis=0))
        scales = np.divide(used, scales, out=np.zeros(len(used)), where=scales > 0)
        _, strengths, axes = np.linalg.svd(powers * scales / len(powers) ** 0.5, full_matrices=False)
        turn = (scales * axes / np.maximum(strengths, 1e-6)[:, None])[strengths > 1e-6].T
        return cls(origin, turn, (powers @ turn).T @ data.y / len(powers))

    @property
    def width(self) -> int:
        return int(self.mean.size)

    def suits(self, predictors: int, responses: int) -> bool:
        shapes = self.origin.shape, self.turn.shape, self.mean.shape[1:]
        return shapes == ((predictors,), (1 + 2 * predictors, len(self.mean)), (responses,))

    def rows(self, data: Profiles) -> Floats:
        found, terms = np.full((len(data), self.width), np.nan), _powers(data.x - self.origin) @ self.turn
        for i in np.flatnonzero(data.sizes).tolist():
            own = slice(data.offsets[i], data.offsets[i + 1])
            # A term that these points hardly show is not guessed at.
            fitted, _, rank, _ = np.linalg.lstsq(terms[own], data.y[own] - terms[own] @ self.mean, rcond=0.05)
            found[i] = fitted.ravel() if rank == len(self.mean) else np.nan
        return found

    def less(self, data: Profiles, rows: Floats) -> Profiles:
        terms, own = _powers(data.x - self.origin) @ self.turn, rows.reshape(-1, *self.mean.shape)
        return replace(data, y=data.y - np.einsum("pt,ptr->pr", terms, own[data.owners]))


def _powers(x: Floats) -> Floats:
    return np.column_stack([np.ones(len(x)), x, x**2])


def frame_of(baseline: Profiles) -> GridFrame | TermFrame:
    data = baseline.take(np.flatnonzero(baseline.sizes))
    points = np.median([len(np.unique(x)) for x in np.split(data.x[:, 0], data.offsets[1:-1])])
    is_shared = len(np.unique(data.x)) <= 2 * points
    on_grid = len(data.x_names) == 1 and (LEAST_POINTS if is_shared else _DENSE) <= points <= MOST_POINTS
    return GridFrame.of(data) if on_grid else TermFrame.of(data)
