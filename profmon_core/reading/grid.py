"""A rectangle of cells, as a text file, a sheet or a data frame holds it."""

import datetime
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import NDArray

from profmon_core.arrays import Flags, Ints

Texts = NDArray[np.object_]
NUMBER_TYPES = (float, int, np.floating, np.integer, Decimal)


@dataclass(frozen=True, eq=False)
class Grid:
    cells: Texts  # rows × columns, trimmed; the first is row 1 of the file
    stored: Flags  # cells that the source holds as numbers, to which no decimal mark applies
    widths: Ints | None = None  # how many cells each row of a text file had


def grid_of_values(values: Iterable[object], rows: int, columns: int) -> Grid:
    """The grid of typed values, given row after row."""
    flat = list(values)
    cells = np.array([cell_text(value) for value in flat], dtype=object)
    stored = np.array(
        [isinstance(value, NUMBER_TYPES) and type(value) is not bool for value in flat], dtype=bool
    )
    return Grid(cells.reshape(rows, columns), stored.reshape(rows, columns))


def cell_text(value: object) -> str:
    """A typed value as a spreadsheet shows it, with every digit kept."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return "" if value is None else unicodedata.normalize("NFC", str(value).strip())
