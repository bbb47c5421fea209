"""Curves as a table, with a row for each sample and a column for each place along the usual curve."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop, branch_name, branch_numbers
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

_MOST_PLACES = 400


class Branch(NamedTuple):
    """The places at which curves are compared: all of an ordinary curve, or one way of a loop."""

    x: Floats  # rising. With several predictors it is empty, and a sample has one height: its mean
    number: int | None = None  # on a loop
    name: str = ""

    def heights(self, data: Profiles, response: int) -> Floats:
        """NaN where a sample does not reach. Pass/fail data and counts are taken as rates."""
        if self.number is not None:
            data = data.with_points(branch_numbers(data) == self.number)
        x, y, count = data.x[:, 0], data.y[:, response] / data.denominators, len(data)
        if not len(self.x):
            return (np.bincount(data.owners, y, count) / np.where(data.sizes, data.sizes, np.nan))[:, None]
        if (data.sizes == len(self.x)).all() and (x.reshape(count, len(self.x)) == self.x).all():
            return y.reshape(count, len(self.x))
        table = np.full((count, len(self.x)), np.nan)
        for at in np.flatnonzero(data.sizes).tolist():
            own = slice(data.offsets[at], data.offsets[at + 1])
            places, heights = x[own], y[own]
            if (places[1:] <= places[:-1]).any():
                places, groups, counts = np.unique(places, return_inverse=True, return_counts=True)
                heights = np.bincount(groups, heights) / counts
            table[at] = np.interp(self.x, places, heights, left=np.nan, right=np.nan)
        return table

    def place(self, column: int, data: Profiles) -> str:
        """As in " at stroke = 10 mm on the way back"."""
        if not len(self.x):
            return " on average"
        name, unit = name_and_unit(data.x_names[0])
        return f" at {name} = {float(f'{self.x[column]:.4g}'):.12g}{unit}" + (
            self.name and f" on the {self.name}"
        )


def branches_of(usual: Profiles) -> list[Branch]:
    """At the readings of a sample of typical length."""
    if len(usual.x_names) > 1:
        return [Branch(np.zeros(0))]
    if not len(filled := np.flatnonzero(usual.sizes)):
        return []
    typical = usual[int(filled[np.argsort(usual.sizes[filled])[len(filled) // 2]])]
    x = typical.x[:, 0]
    if Loop.of(usual) is None:
        return [Branch(_places(x))]
    numbers = branch_numbers(typical)
    readings = {number: np.flatnonzero(numbers == number) for number in np.unique(numbers).tolist()}
    return [Branch(_places(x[own]), at, branch_name(x, own[len(own) // 2])) for at, own in readings.items()]


def _places(x: Floats) -> Floats:
    x = np.unique(x)
    return x[np.linspace(0, len(x) - 1, min(len(x), _MOST_PLACES)).round().astype(np.int64)]
