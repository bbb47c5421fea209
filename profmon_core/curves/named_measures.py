"""Measures of a curve that can be said in words. They need no grid, so a short curve has them too."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

BLOCKS = 8
_OF_A_RESPONSE = ("peak", "lowest", "x_at_peak", "end_y")
_WORDS = {
    "length": "length in {x}",
    "peak": "peak of {y}",
    "lowest": "lowest {y}",
    "x_at_peak": "{x} at the peak of {y}",
    "end_y": "last {y}",
    "median": "median {y} from {x} = {start:.4g} to {end:.4g}{x_unit}",
}


class NamedMeasure(NamedTuple):
    """One column of `named_measures`."""

    kind: str  # a key of `_WORDS`
    response: int = 0
    start: float = 0.0  # a median's block of x
    end: float = 0.0

    def words(self, x_name: str, y_names: tuple[str, ...]) -> str:
        """Such as "peak of force", with no article."""
        (x, x_unit), y = name_and_unit(x_name), name_and_unit(y_names[self.response])[0]
        return _WORDS[self.kind].format(x=x, y=y, start=self.start, end=self.end, x_unit=x_unit)

    def unit(self, x_name: str, y_names: tuple[str, ...]) -> str:
        """As it follows a number."""
        return name_and_unit(x_name if self.kind in ("length", "x_at_peak") else y_names[self.response])[1]


def block_edges(usual: Profiles) -> Floats:
    """Equal blocks over the x that these samples typically cover."""
    low, high = (np.nanmedian(_each(end, usual.x[:, 0], usual)) for end in (np.minimum, np.maximum))
    return np.linspace(low, high, BLOCKS + 1)


def measure_names(responses: int, edges: Floats) -> list[NamedMeasure]:
    blocks = list(zip(edges[:-1].tolist(), edges[1:].tolist(), strict=True))
    names = [NamedMeasure("length")]
    for k in range(responses):
        names += [NamedMeasure(kind, k) for kind in _OF_A_RESPONSE]
        names += [NamedMeasure("median", k, *block) for block in blocks]
    return names


def named_measures(data: Profiles, edges: Floats) -> Floats:
    """Samples × `measure_names`, from the first predictor. NaN where a sample or a block has no reading.

    Readings beyond the outer `edges` are in no block.
    """
    x, owners, count = data.x[:, 0], data.owners, len(edges) - 1
    columns: list[Floats] = [_each(np.maximum, x, data) - _each(np.minimum, x, data)]
    inside = (x >= edges[0]) & (x <= edges[-1])
    cells = owners[inside] * count + np.searchsorted(edges[1:-1], x[inside], side="right")
    for y in data.y.T:
        peak = _each(np.maximum, y, data)
        first_peak = _each(np.minimum, np.where(y == peak[owners], np.arange(len(y)), len(y)), data)
        last = np.where(data.sizes > 0, data.offsets[1:] - 1, np.nan)
        columns += [peak, _each(np.minimum, y, data), _at(x, first_peak), _at(y, last)]
        columns += list(cell_medians(y[inside], cells, len(data) * count).reshape(-1, count).T)
    return np.column_stack(columns)


def extremes_of(data: Profiles) -> Floats:
    """Samples × responses × (peak, lowest), which are far quicker to find than the medians."""
    found = [[_each(extreme, y, data) for extreme in (np.maximum, np.minimum)] for y in data.y.T]
    return np.moveaxis(np.array(found), 2, 0)


def cell_medians(values: Floats, cells: Ints, count: int) -> Floats:
    """The median of each of `count` numbered cells, or NaN for an empty one."""
    ordered, sizes = values[np.lexsort((values, cells))], np.bincount(cells, minlength=count)
    starts, filled, medians = np.cumsum(sizes) - sizes, sizes > 0, np.full(count, np.nan)
    lower, upper = (starts + (sizes - 1) // 2)[filled], (starts + sizes // 2)[filled]
    medians[filled] = ordered[lower] / 2 + ordered[upper] / 2
    return medians


def _each(extreme: np.ufunc, values: Floats | Ints, data: Profiles) -> Floats:
    found, filled = np.full(len(data), np.nan), data.sizes > 0
    found[filled] = extreme.reduceat(values, data.offsets[:-1][filled])
    return found


def _at(values: Floats, rows: Floats) -> Floats:
    return np.append(values, np.nan)[np.nan_to_num(rows, nan=-1).astype(np.int64)]
