"""A rectangle of cells, as a text file, a sheet or a data frame holds it."""

import datetime
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import islice

import numpy as np

from profmon_core.arrays import Ints
from profmon_core.reading.cells import Cells

NUMBER_TYPES = (float, int, np.floating, np.integer, Decimal)
_VALUES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Cells  # rows × columns; the first is row 1 of the file
    widths: Ints | None = None  # how many cells each row of a text file had


def grid_of_values(values: Iterable[object], rows: int, columns: int) -> Grid:
    """The grid of typed values, given row after row."""
    remaining, parts = iter(values), [Cells.of([])]
    while some := list(islice(remaining, _VALUES_AT_ONCE)):
        stored = np.array([isinstance(value, NUMBER_TYPES) and type(value) is not bool for value in some])
        parts.append(Cells.of(map(cell_text, some), stored))
    return Grid(Cells.joined(parts).reshaped(rows, columns))


def cell_text(value: object) -> str:
    """A typed value as a spreadsheet shows it, with every digit kept."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(abs(value.total_seconds()), 60)
        clock = f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}".rstrip("0").removesuffix(".")
        return "-" * (value.total_seconds() < 0) + clock
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())
