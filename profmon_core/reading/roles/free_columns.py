"""Which columns are still free for a role, and the outcome of a guess."""

from typing import NamedTuple

from profmon_core.problems import Remedy
from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.outcomes import holds_outcomes
from profmon_core.reading.tables.table import Column, Table


class Guess(NamedTuple):
    options: ReadOptions
    rivals: tuple[
        Remedy, ...
    ] = ()  # two readings that are too close to call, of which `options` has the first


def free_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that have no role yet."""
    taken = {name for wanted in options.roles for name in names.matches(wanted, table.columns)}
    return [column for column in table.by_name.values() if column.name not in taken]


def named_column(table: Table, wanted: str | None) -> Column | None:
    found = names.matches(wanted, table.columns) if wanted else []
    return table.by_name[found[0]] if len(found) == 1 else None


def is_row_counter(column: Column) -> bool:
    """Whether the column only numbers the rows, as the index that pandas and R write does."""
    if column.header and names.bare(column.name) not in names.COUNTER_WORDS:
        return False
    first = column.cells[:50].tolist()
    return any(first == [str(start + row) for row in range(len(first))] for start in (0, 1))


def is_measurement(column: Column) -> bool:
    return (column.holds_numbers or holds_outcomes(column)) and not column.derived


def still_needed(options: ReadOptions) -> int:
    """How many columns x and y have yet to take."""
    x_count, y_count = options.expect or (1, 1)
    return (0 if options.x else x_count) + (0 if options.y else y_count)
