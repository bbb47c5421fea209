"""Which sample each row belongs to."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from profmon_core.arrays import Ints
from profmon_core.problems import Notice
from profmon_core.reading.names import folded
from profmon_core.reading.table import Column
from profmon_core.reading.wording import quoted, row_listing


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


def id_notices(column: Column, grouping: Grouping) -> tuple[Notice, ...]:
    """What the user should know of how rows were put into samples."""
    notices = (_regrouped(column, grouping), _filled_down(column, grouping), _look_alikes(column, grouping))
    return tuple(filter(None, notices))


def _regrouped(column: Column, grouping: Grouping) -> Notice | None:
    if grouping.adjacent:
        return None
    place = int(np.argmax(np.diff(grouping.owners) < 0)) + 1
    return Notice(
        "rows-regrouped",
        f"The rows of a sample do not all stand together: {quoted(column.cells[place])} comes back in row "
        f"{column.rows[place]}. Rows with the same id were joined, in the order in which the ids first "
        "appear. If they are separate samples, give each its own id.",
    )


def _filled_down(column: Column, grouping: Grouping) -> Notice | None:
    """An id on each sample's first row only is a layout; a gap among repeated ids may be a slip."""
    unnamed = column.cells == ""
    if not unnamed.any() or np.count_nonzero(~unnamed) == len(grouping.ids):
        return None
    return Notice(
        "id-filled",
        f"Column {quoted(column.name)} is empty in {row_listing(column.rows[unnamed])}, which went to the "
        "sample above. If that is wrong, fill in the id.",
    )


def _essence(sample: str) -> str:
    return folded(sample).replace(" ", "").removesuffix(".0").rstrip(".,;:").lstrip("0")


def _look_alikes(column: Column, grouping: Grouping) -> Notice | None:
    spellings: dict[str, int] = {}
    for position, sample in enumerate(grouping.ids):
        earlier = spellings.setdefault(_essence(sample), position)
        if earlier != position:
            return Notice(
                "similar-ids",
                f"{quoted(sample)} in row {column.rows[np.argmax(grouping.owners == position)]} was read as "
                f"another sample than {quoted(grouping.ids[earlier])}. If they are one, spell them alike.",
            )
    return None
