"""Named columns of cells, before any has been given a role."""

import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from profmon_core.arrays import Flags, Ints
from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.reading import names
from profmon_core.reading.clutter import rows_without_data
from profmon_core.reading.grid import Grid, Texts
from profmon_core.reading.header import find_header
from profmon_core.reading.numbers import is_missing, is_number
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.wording import row_listing

SAMPLED_CELLS = 200
PREAMBLE = "a title or notes above the table"
DATE_OR_TIME = re.compile(
    r"\d{1,4}([-/.])\w{1,3}\1\d{1,4}\b.*|\d{1,2}:\d\d.*|.*[A-Za-z]{3}.* (19|20)\d\d\b.*"
)


@dataclass(frozen=True, eq=False, repr=False)
class Column:
    name: str
    header: str  # as the file has it, which may be empty or a repeat
    cells: Texts
    stored: Flags  # cells that the source holds as numbers
    rows: Ints  # each cell's row in the file
    header_stored: bool = False

    @cached_property
    def examples(self) -> list[str]:
        """Cells from all along the column that are not missing."""
        filled = self.cells[self.cells != ""]
        spread = filled[:: len(filled) // SAMPLED_CELLS + 1]
        return [cell for cell in spread if not is_missing(cell)]

    @cached_property
    def holds_numbers(self) -> bool:
        # Half is enough: a slip must be reported with its row, not turn the column into text.
        return 2 * sum(map(is_number, self.examples)) >= len(self.examples) > 0

    @cached_property
    def holds_times(self) -> bool:
        times = sum(bool(DATE_OR_TIME.fullmatch(cell[:40])) for cell in self.examples)
        return 2 * times > len(self.examples) and not self.holds_numbers


@dataclass(frozen=True, eq=False, repr=False)
class Table:
    """The cells of a file under unique column names. `read_table` makes it."""

    by_name: dict[str, Column]
    rows: Ints  # each data row's number in the file
    options: ReadOptions  # with the sheet, encoding, delimiter and header row filled in
    sheets: tuple[str, ...] = ()
    notices: tuple[Notice, ...] = ()
    overlong_row: int | None = None  # the first row with more cells than the header

    @property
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

    def preview(self, rows: int) -> list[tuple[int, list[str]]]:
        """The first rows, each as its number in the file and its cells."""
        return [
            (int(number), [column.cells[row] for column in self.by_name.values()])
            for row, number in enumerate(self.rows[:rows])
        ]


def build_table(
    grid: Grid, options: ReadOptions, sheets: tuple[str, ...] = (), notices: tuple[Notice, ...] = ()
) -> Table:
    """Find the header in a grid, and set aside the rows and columns that hold no data."""
    filled = grid.cells != ""
    used_rows = np.flatnonzero(filled.any(axis=1))
    if len(used_rows) == 0:
        raise InputError("The file is empty. It needs a header row and rows of data below it.")
    used_columns = np.flatnonzero(filled.any(axis=0))
    cells = grid.cells[np.ix_(used_rows, used_columns)]
    stored = grid.stored[np.ix_(used_rows, used_columns)]
    rows = used_rows + 1

    header, start = (
        find_header(cells) if options.header_row is None else _given_header(rows, options.header_row)
    )
    ignored = {PREAMBLE: np.arange(start if header is None else header)}
    for what, flags in rows_without_data(cells[start:], None if header is None else cells[header]).items():
        ignored[what] = start + np.flatnonzero(flags)
    is_data = np.arange(len(rows)) >= start
    is_data[np.concatenate(list(ignored.values()))] = False
    data_rows = rows[is_data]
    if len(data_rows) == 0:
        raise InputError(
            f"There are no rows of data below the header in row {rows[header or 0]}. "
            "Add the data, or choose another header row.",
            Remedy("header_row"),
        )

    headers = [""] * len(used_columns) if header is None else [" ".join(c.split()) for c in cells[header]]
    has_data = filled[data_rows - 1].any(axis=0)[used_columns]
    kept = [place for place, text in enumerate(headers) if text or has_data[place]]
    labels = [headers[place] or f"column {xl_col_to_name(int(used_columns[place]))}" for place in kept]
    by_name = {
        name: Column(
            name,
            headers[place],
            cells[is_data, place],
            stored[is_data, place],
            data_rows,
            header_stored=header is not None and bool(stored[header, place]),
        )
        for name, place in zip(names.unique_names(labels), kept, strict=True)
    }
    notices += tuple(_skipped(what, rows[places]) for what, places in ignored.items() if len(places))
    if header is None and options.header_row is None:
        message = (
            f"Found no header, so row {data_rows[0]} was read as data. "
            "If it holds names or x values, choose it as the header."
        )
        notices += (Notice("no-header", message, (Remedy("header_row"),)),)
    header_row = 0 if header is None else int(rows[header])
    overlong_row = None
    if grid.widths is not None and header_row:
        overlong = filled[data_rows - 1, grid.widths[header_row - 1] :].any(axis=1)
        overlong_row = int(data_rows[overlong][0]) if overlong.any() else None
    return Table(by_name, data_rows, options.filled(header_row=header_row), sheets, notices, overlong_row)


def _skipped(what: str, rows: Ints) -> Notice:
    message = f"Skipped {row_listing(rows)}, holding {what} rather than data."
    if what != PREAMBLE:
        return Notice("rows-ignored", message)
    fix = "If the table starts higher up, choose its header row."
    return Notice("rows-ignored", f"{message} {fix}", (Remedy("header_row"),))


def _given_header(rows: Ints, header_row: int) -> tuple[int | None, int]:
    if header_row == 0:
        return None, 0
    if header_row > int(rows[-1]) or header_row not in rows:
        raise InputError(
            f"Row {header_row} is empty, so it cannot be the header. Choose another row, or 0 if there "
            "is no header.",
            Remedy("header_row"),
        )
    position = int(np.searchsorted(rows, header_row))
    return position, position + 1
