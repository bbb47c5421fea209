"""Which sample each row belongs to."""

from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Ints, factorize
from profmon_core.numerals import is_missing
from profmon_core.problems import Codes, Notice
from profmon_core.quotes import quoted, row_listing
from profmon_core.reading.names import folded
from profmon_core.reading.tables.table import Column


@dataclass(frozen=True, eq=False)
class Grouping:
    ids: tuple[str, ...]  # in order of first appearance
    owners: Ints  # each row's position in `ids`, or -1 above the first id

    @property
    def adjacent(self) -> bool:
        return bool((self.owners[1:] >= self.owners[:-1]).all())


def group_rows(column: Column) -> Grouping:
    """Rows by their id. An empty cell continues the sample above it, as merged cells do."""
    named = column.cells.filled
    if named.all():
        positions, ids = column.cells.distinct()
        return Grouping(tuple(ids.tolist()), positions)
    positions, ids = column.cells[named].distinct()
    return Grouping(tuple(ids.tolist()), np.concatenate([[-1], positions])[np.cumsum(named)])


def within_groups(samples: Grouping, groups: Grouping) -> Grouping:
    """Rows of one id that lie in different groups are different samples, such as "7 (up)" and "7 (down)"."""
    owners, pairs = factorize(samples.owners * len(groups.ids) + groups.owners)
    if len(pairs) == len(samples.ids):
        return samples
    places = (divmod(pair, len(groups.ids)) for pair in pairs.tolist())
    return Grouping(tuple(f"{samples.ids[sample]} ({groups.ids[group]})" for sample, group in places), owners)


def is_fixed_within(column: Column, grouping: Grouping) -> bool:
    """Whether no sample has two different cells in it."""
    known = column.cells.filled & (grouping.owners >= 0)
    for rows in (np.flatnonzero(known[:200]), np.flatnonzero(known)):  # the first few mostly tell
        codes, owners = column.cells[rows].distinct()[0], grouping.owners[rows]
        last = np.zeros(len(grouping.ids), dtype=np.int64)
        last[owners] = codes
        if (last[owners] != codes).any():
            return False
    return True


def one_sample(row_count: int) -> Grouping:
    return Grouping(("1",), np.zeros(row_count, dtype=np.int64))


def first_rows(column: Column, grouping: Grouping) -> tuple[Ints, Ints]:
    """The samples that have a cell that is not empty, and the row of each one's first."""
    rows = np.flatnonzero(column.cells.filled & (grouping.owners >= 0))
    rows = rows[np.diff(grouping.owners[rows], prepend=-1) != 0]
    samples, firsts = np.unique(grouping.owners[rows], return_index=True)
    return samples, rows[firsts]


def first_cells(column: Column, grouping: Grouping, otherwise: tuple[str, ...]) -> tuple[str, ...]:
    """Each sample's first cell that is not empty."""
    cells = np.array(otherwise, dtype=object)
    samples, rows = first_rows(column, grouping)
    cells[samples] = column.cells[rows].texts()
    return tuple(cells)


def id_notices(column: Column, grouping: Grouping, samples: Grouping) -> tuple[Notice, ...]:
    """What the user should know of how rows were put into `samples`, where the column alone gives
    `grouping`.
    """
    notices = (
        _regrouped(column, samples),
        _filled_down(column, grouping),
        _look_alikes(column, grouping),
        _unknown(column, grouping),
    )
    return tuple(filter(None, notices))


def _unknown(column: Column, grouping: Grouping) -> Notice | None:
    errors = [
        place for place, sample in enumerate(grouping.ids) if sample.startswith("#") and is_missing(sample)
    ]
    if not errors:
        return None
    return Notice(
        "id-missing",
        f"Column {quoted(column.name)} has {quoted(grouping.ids[errors[0]])} for an id, in "
        f"{row_listing(column.rows[np.isin(grouping.owners, errors) & column.cells.filled])}. It was read as "
        "a sample of its own. Fill in the id.",
    )


def _regrouped(column: Column, grouping: Grouping) -> Notice | None:
    if grouping.adjacent:
        return None
    place = int(np.argmax(np.diff(grouping.owners) < 0)) + 1
    return Notice(
        Codes.ROWS_REGROUPED,
        f"The rows of a sample do not all stand together: {quoted(column.cells.at(place))} comes back in row "
        f"{column.rows[place]}. Rows with the same id were joined, in the order in which the ids first "
        "appear. If they are separate samples, give each its own id.",
    )


def _filled_down(column: Column, grouping: Grouping) -> Notice | None:
    """An id on each sample's first row only is a layout; a gap among repeated ids may be a slip."""
    unnamed = ~column.cells.filled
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
