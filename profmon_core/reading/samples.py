"""Which sample each row belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from profmon_core.arrays import Ints
from profmon_core.reading.table import Column


@dataclass(frozen=True, eq=False)
class Grouping:
    ids: tuple[str, ...]  # in order of first appearance
    owners: Ints  # each row's position in `ids`, or -1 above the first id

    @property
    def adjacent(self) -> bool:
        return bool((np.diff(self.owners) >= 0).all())


def group_rows(column: Column) -> Grouping:
    """Rows by their id. An empty cell continues the sample above it, as merged cells do."""
    named = column.cells != ""
    positions, ids = pd.factorize(column.cells[named])
    return Grouping(tuple(ids), np.concatenate([[-1], positions])[np.cumsum(named)])


def one_sample(row_count: int) -> Grouping:
    return Grouping(("1",), np.zeros(row_count, dtype=np.int64))


def first_labels(column: Column, grouping: Grouping) -> tuple[str, ...]:
    """Each sample's first cell that is not empty, or else its id."""
    labels = np.array(grouping.ids, dtype=object)
    filled = (column.cells != "") & (grouping.owners >= 0)
    samples, firsts = np.unique(grouping.owners[filled], return_index=True)
    labels[samples] = column.cells[filled][firsts]
    return tuple(labels)
