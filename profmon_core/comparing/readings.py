"""Samples with any x, on one grid. A place where a sample has no reading stays empty."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.comparing.split import GroupSplit
from profmon_core.curves.loops import Leg, Loop
from profmon_core.problems import InputError, Notice, Remedy, listing, name_and_unit
from profmon_core.profiles import Profiles

_MOST_POINTS = 1500
_MOST_SET_POINTS = 100
_REFITS = 3
_COARSE = 20  # points


@dataclass(frozen=True, eq=False)
class CommonReadings:
    path: Floats  # the grid: x, or for a loop the distance along it
    curves: Floats  # samples × responses × points, with NaN for no reading. Rates, where events are counted
    singles: Floats  # the same from one reading each, since a mean of several scatters less
    denominators: Floats  # samples × points: the readings, trials or exposure behind each value
    x_name: str
    loop: Loop | None = None
    notices: tuple[Notice, ...] = ()

    @classmethod
    def of(cls, split: GroupSplit) -> Self:
        data, notices = _with_one_x(split.data)
        if loop := Loop.of(data):
            data = loop.unrolled(data)
        x, groups = data.x[:, 0], split.codes[data.owners]
        grid = _shared_values(data, groups)
        if exact := grid is not None:
            kept = np.isin(x, grid)
        else:
            grid = _typical_values(data)
            steps = np.diff(grid)[[0, -1]] if len(grid) > 1 else np.full(2, np.inf)
            kept = (x >= grid[0] - steps[0]) & (x <= grid[-1] + steps[1])
            notices += _other_x(data, groups, grid)
        assert grid is not None
        data = data.with_points(kept)
        cells = np.searchsorted((grid[1:] + grid[:-1]) / 2, data.x[:, 0])
        values: Floats = data.y / data.denominators[:, None]
        if not exact and len(grid) > 1:
            values = _moved_to(grid, cells, data, values)
        places, shape = data.owners * len(grid) + cells, (len(data), len(grid))
        totals = np.bincount(places, data.denominators, shape[0] * shape[1]).astype(float)
        sums = np.array([np.bincount(places, own * data.denominators, len(totals)) for own in values.T])
        curves = sums / np.where(totals > 0, totals, np.nan)
        singles = curves.copy()
        if not data.counts_events:
            singles[:, places] = values.T
        curves, singles = (own.reshape(-1, *shape).transpose(1, 0, 2) for own in (curves, singles))
        return cls(grid, curves, singles, totals.reshape(shape), data.x_names[0], loop, notices)

    @property
    def x(self) -> Floats:
        return self.loop.x_at(self.path) if self.loop else self.path

    def legs(self, first: int, last: int) -> list[Leg]:
        """These points of the grid, in the user's x. Only a loop's legs have a branch."""
        start, end = self.path[[first, last]].tolist()
        return self.loop.legs(start, end) if self.loop else [Leg("", start, end)]


def _with_one_x(data: Profiles) -> tuple[Profiles, tuple[Notice, ...]]:
    if len(data.x_names) == 1:
        return data, ()
    points, numbers = np.unique(data.x, axis=0, return_inverse=True)
    if len(points) > min(_MOST_SET_POINTS, 2 * data.sizes.max()):
        raise InputError(
            f"The samples do not share their values of {listing(data.x_names)}, so they have no common "
            "curve. Compare them along one of these columns.",
            Remedy("x"),
        )
    told = [f"{i} is ({', '.join(f'{x:g}' for x in point)})" for i, point in enumerate(points, 1)]
    message = (
        f"The set points of ({', '.join(data.x_names)}) were numbered in rising order: {listing(told, 12)}."
    )
    numbered = replace(data, x=numbers.reshape(-1, 1) + 1.0, x_names=("set point",))
    return numbered, (Notice("x-numbered", message),)


def _shared_values(data: Profiles, groups: Ints) -> Floats | None:
    """The values of x, where the groups were read at mostly the same ones."""
    values, places = np.unique(data.x[:, 0], return_inverse=True)
    if len(values) > min(_MOST_POINTS, 3 * data.sizes.max()):
        return None
    counts = np.bincount(groups * len(values) + places, minlength=(groups.max() + 1) * len(values))
    counts = counts.reshape(-1, len(values))
    everywhere = (counts > 0).all(axis=0)
    if (counts[:, everywhere].sum(axis=1) >= 0.7 * counts.sum(axis=1)).any():
        return values[(counts > 0).sum(axis=0) > 1]
    return None


def _typical_values(data: Profiles) -> Floats:
    """As many as a typical sample has, each with the same share of all the readings."""
    count = int(np.clip(np.median(data.sizes), 1, _MOST_POINTS))
    return np.unique(np.quantile(data.x[:, 0], (np.arange(count) + 0.5) / count, method="nearest"))


def _moved_to(grid: Floats, cells: Ints, data: Profiles, values: Floats) -> Floats:
    """Each reading slides along the mean curve to its grid point, so it keeps all of its own noise."""
    from scipy.interpolate import (
        CubicSpline,
        PchipInterpolator,
    )  # slow to import, and most data share their x

    x, weights = data.x[:, 0], data.denominators
    totals, moved = np.bincount(cells, weights), values
    knots: Floats = np.bincount(cells, weights * x) / totals
    # On a fine grid the points may crowd at a step, where a smooth spline would overshoot.
    spline = CubicSpline if len(grid) <= _COARSE else PchipInterpolator
    for _ in range(_REFITS):
        means = np.column_stack([np.bincount(cells, weights * own) / totals for own in moved.T])
        mean: Callable[[Floats], Floats] = spline(knots, means)
        moved, knots = values - mean(x) + mean(grid)[cells], grid
    return moved


def _other_x(data: Profiles, groups: Ints, grid: Floats) -> tuple[Notice, ...]:
    """On a coarse grid, sliding the readings may pass for a difference if each group has x of its own."""
    x, name = data.x[:, 0], name_and_unit(data.x_names[0])[0]
    own = [x[groups == group] for group in np.unique(groups)]
    if min(map(np.max, own)) < max(map(np.min, own)) and len(own) == 2:
        raise no_common_x(name)
    if len(grid) > _COARSE or any(len(np.unique(one)) > 2 * data.sizes.max() for one in own):
        return ()
    message = (
        f"The groups were read at different values of {name}, so the curve between the readings was "
        "estimated. Where it bends sharply, that may look like a difference. If you can, read all groups "
        "at the same values."
    )
    return (Notice("different-x", message),)


def no_common_x(name: str) -> InputError:
    return InputError(
        f"The groups have no range of {name} in common, so their curves cannot be compared. Check which "
        "column is x, and that its unit is the same in every group."
    )
