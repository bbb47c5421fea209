"""Named columns of cells, before any has been given a role."""

import re
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.numerals import DecimalMark, is_missing, is_number
from profmon_core.problems import Notice, name_and_unit
from profmon_core.quotes import unique_names
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.formats.notations import Notation, means_zero, notation_of, value_of
from profmon_core.reading.options import ReadOptions

SAMPLED_CELLS = 200
WEIGHED_ROWS = 40_000  # enough for a few of the longest curves
DATE_OR_TIME = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}(\b|T).*|\d{1,2}:\d\d.*|.*[A-Za-z]{3}.* (19|20)\d\d\b.*"
)


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    name: str
    header: str  # as the file has it, which may be empty or a repeat
    cells: Cells
    rows: Ints  # each cell's row in the file
    header_stored: bool = False
    derived: bool = False  # made from titles or from other columns, so the user does not miss it if unused

    @cached_property
    def examples(self) -> list[str]:
        """Cells from all along the column that are not missing."""
        filled = np.flatnonzero(self.cells.filled)
        # At uneven steps, which cannot keep time with the points of a sample.
        spread = np.unique(np.arange(SAMPLED_CELLS) * 0.6180339887 % 1 * len(filled) // 1).astype(int)
        chosen = filled[spread] if len(filled) > SAMPLED_CELLS else filled
        return [cell for cell in self.cells[chosen].tolist() if not is_missing(cell)]

    @cached_property
    def _holds_plain_numbers(self) -> bool:
        if all(map(is_number, self.cells[:: len(self.cells) // 8 + 1].tolist())):
            return True
        # Half is enough: a slip must be reported with its row, not turn the column into text.
        return (
            2 * sum(is_number(cell) or means_zero(cell) for cell in self.examples) >= len(self.examples) > 0
        )

    @cached_property
    def notation(self) -> Notation | None:
        if self._holds_plain_numbers and (
            len(self.cells) > SAMPLED_CELLS or all(map(is_number, self.examples))
        ):
            return None
        return notation_of(
            [cell for cell in self.examples if not means_zero(cell)], name_and_unit(self.header)[1].strip()
        )

    @property
    def holds_clock(self) -> bool:
        return self.notation is not None and self.notation.kind == "clock"

    @property
    def holds_numbers(self) -> bool:
        return not self.holds_clock and (self._holds_plain_numbers or self.notation is not None)

    @cached_property
    def holds_times(self) -> bool:
        if self.holds_clock or self.holds_numbers:
            return self.holds_clock
        return 2 * sum(bool(DATE_OR_TIME.fullmatch(cell[:40])) for cell in self.examples) > len(self.examples)

    @property
    def title(self) -> str:
        """Its name, with the unit that its cells have."""
        unit = "s" if self.holds_times else self.notation.unit if self.notation else ""
        name, stated = name_and_unit(self.name)
        return (
            f"{name if self.holds_times else self.name} ({unit})"
            if unit and unit != stated.strip()
            else self.name
        )

    def numbers(self, mark: DecimalMark) -> Floats:
        """NaN for a cell that is no number."""
        values = self.cells.plain_numbers(mark)
        if (rest := np.isnan(values) & self.cells.filled).any():
            positions, distinct = self.cells[rest].distinct()
            found = [value_of(cell, self.notation, mark) for cell in distinct.tolist()]
            values[rest] = np.array(found, dtype=np.float64)[positions]
        return values

    @cached_property
    def rough(self) -> Floats:
        """Its numbers as well as they can be told before the decimal mark is settled."""
        commas = sum("," in cell.rpartition(".")[2] for cell in self.examples)
        values = self.numbers("," if commas > sum("." in cell for cell in self.examples) / 2 else ".")
        return np.where(np.abs(values) < 1e150, values, np.nan)

    def taking(self, which: slice | Flags | Ints) -> Self:
        return replace(self, cells=self.cells[which], rows=self.rows[which])


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The cells of a file under unique column names. `read_table` makes it."""

    by_name: dict[str, Column]
    rows: Ints  # each data row's number in the file
    options: ReadOptions  # with the sheet, encoding, delimiter and header row filled in
    sheets: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    overlong_row: int | None = None  # the first row with more cells than the header
    titles: tuple[str, ...] = ()  # the cell above each header, where there is one
    units: tuple[str, ...] = ()  # the cell below each header, where a row of units stands there
    name: str = ""  # of the file or the sheet, where it is one of several
    parts: tuple["Table", ...] = ()  # those several; the table itself is then a typical one
    from_frame: bool = False  # then an empty row or column is there on purpose, and is no gap in a page
    empty_rows: tuple[int, ...] = ()  # a data frame's, which are not among `rows`

    @cached_property
    def columns(self) -> tuple[str, ...]:
        return tuple(self.by_name)

    @property
    def row_count(self) -> int:
        return len(self.rows)

    def __repr__(self) -> str:
        return f"<Table: {self.row_count:,} × {len(self.by_name):,}>"

    def column(self, name: str) -> Column:
        """The column that a user means by this name."""
        return self.by_name.get(name) or self.by_name[names.find(name, self.columns)]

    @cached_property
    def head(self) -> "Table":
        """The first rows, which are enough to weigh the roles."""
        if self.row_count <= WEIGHED_ROWS:
            return self
        columns = {name: column.taking(slice(WEIGHED_ROWS)) for name, column in self.by_name.items()}
        return replace(self, by_name=columns, rows=self.rows[:WEIGHED_ROWS])

    def with_column(self, name: str, cells: Cells) -> Self:
        name = unique_names([*self.columns, name])[-1]
        return replace(
            self, by_name=self.by_name | {name: Column(name, name, cells, self.rows, derived=True)}
        )

    def preview(self, rows: int) -> list[tuple[int, list[str]]]:
        """The first rows, each as its number in the file and its cells."""
        columns = [column.cells[:rows].tolist() for column in self.by_name.values()]
        return [(int(number), [own[row] for own in columns]) for row, number in enumerate(self.rows[:rows])]
