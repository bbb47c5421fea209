"""A column that marks the rows of the baseline."""

import numpy as np

from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading import names
from profmon_core.reading.tables.outcomes import outcome_key
from profmon_core.reading.tables.sample_ids import Grouping
from profmon_core.reading.tables.table import Column, Table

_MARKS = {"1", "x", "y", "yes", "true", "ja", "i", "baseline", "reference", "phase i", "phase 1"}
_OTHERS = {"", "0", "2", "n", "no", "false", "nein", "ii", "monitor", "monitoring", "phase ii", "phase 2"}


def guess_marks(table: Table) -> str:
    """Only a column that is named for it, and holds nothing else."""
    for column in table.by_name.values():
        if names.bare(column.name) in ("baseline", "phase"):
            keys = set(map(outcome_key, column.cells.distinct()[1].tolist()))
            if len(keys) == 2 and keys & _MARKS and keys & _OTHERS:
                return column.name
    return ""


def marked_samples(column: Column, grouping: Grouping) -> tuple[str, ...]:
    """Those with a mark in any row."""
    positions, distinct = column.cells.distinct()
    marks = np.array([outcome_key(cell) in _MARKS for cell in distinct.tolist()])
    if not marks.any():
        raise InputError(
            f"Column {quoted(column.name)} marks no row as baseline. Put 1, x, yes or “baseline” in those "
            "rows.",
            Remedy("baseline_column"),
        )
    return tuple(grouping.ids[i] for i in np.unique(grouping.owners[marks[positions]]))
