"""Where a sheet's cells lie, found without loading it. The workbook library holds the whole rectangle."""

import io
import struct
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple, Self

from profmon_core.problems import InputError, counted
from profmon_core.reading import limits

_XLSB_ROW, _XLSB_VALUES, _XLSB_SHEET = 0, range(2, 12), 156
_XLS_START, _XLS_END, _XLS_PASSWORD, _XLS_RUN_OF_NUMBERS = 0x809, 0x0A, 0x2F, 0xBD
_XLS_VALUES = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _XLS_RUN_OF_NUMBERS}


class Extent(NamedTuple):
    """From cell A1 to the farthest cells, and how many of those rows and columns hold a value."""

    height: int
    width: int
    rows: int
    columns: int

    @classmethod
    def of(cls, rows: set[int], columns: set[int]) -> Self:
        """Both are numbered from 1."""
        return cls(max(rows, default=0), max(columns, default=0), len(rows), len(columns))

    @property
    def waste(self) -> int:
        """The cells of its empty rows and columns, where they are most of it."""
        used = self.rows * self.columns
        return self.height * self.width - used if self.height * self.width > 2 * used else 0


def check_extents(extents: Iterable[Extent]) -> None:
    """Of sheets that are in memory together."""
    sheets = list(extents)
    if sum(sheet.waste for sheet in sheets) > limits.MAX_WASTED_CELLS:
        worst = max(sheets, key=lambda sheet: sheet.waste)
        raise InputError(
            f"{'One of the sheets' if len(sheets) > 1 else 'The sheet'} reaches to row {worst.height:,} and "
            f"column {_letters(worst.width)}, but has values in only {counted(worst.rows, 'row')} and "
            f"{counted(worst.columns, 'column')}. Delete the stray cells far from the data: Ctrl+End goes to "
            "the sheet's far corner."
        )
    for sheet in sheets:
        limits.check_shape(sheet.height, sheet.width)


def _letters(column: int) -> str:
    return _letters((column - 1) // 26) + chr(ord("A") + (column - 1) % 26) if column else ""


def _xlsb_records(part: bytes) -> Iterator[tuple[int, int]]:
    """Each record's type, and where its content starts. Type and size have seven bits in each byte."""
    at = 0
    while at < len(part):
        kind, at = part[at], at + 1
        if kind > 127:
            kind, at = kind - 128 + (part[at] << 7), at + 1
        size = 0
        for shift in (0, 7, 14, 21):
            size, at = size + ((part[at] & 127) << shift), at + 1
            if part[at - 1] < 128:
                break
        yield kind, at
        at += size


def xlsb_sheet_names(workbook: bytes) -> dict[str, str]:
    """By the id of each sheet's relationship."""

    def text(at: int) -> tuple[str, int]:
        end = at + 4 + 2 * max(struct.unpack_from("<i", workbook, at)[0], 0)
        return workbook[at + 4 : end].decode("utf-16-le", "replace"), end

    ids = (text(at + 8) for kind, at in _xlsb_records(workbook) if kind == _XLSB_SHEET)
    return {relationship: text(end)[0] for relationship, end in ids}


def xlsb_extent(sheet: bytes) -> Extent:
    rows, columns, row, number_at = set[int](), set[int](), 0, struct.Struct("<I").unpack_from
    for kind, at in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            row = number_at(sheet, at)[0]
        elif kind in _XLSB_VALUES:
            rows.add(row + 1)
            columns.add(number_at(sheet, at)[0] + 1)
    return Extent.of(rows, columns)


def xls_extents(content: bytes) -> Iterator[Extent]:
    stream, at, depth = _xls_stream(content), 0, 0
    rows, columns, pair_at = set[int](), set[int](), struct.Struct("<HH").unpack_from
    while at + 4 <= len(stream):
        kind, size = pair_at(stream, at)
        start, at = at + 4, at + 4 + size
        if kind == _XLS_PASSWORD or at > len(stream):
            break
        if kind in _XLS_VALUES and size >= 4:
            row, column = pair_at(stream, start)
            count = size // 6 - 1 if kind == _XLS_RUN_OF_NUMBERS else 1
            rows.add(row + 1)
            columns.update(range(column + 1, column + 1 + count))
        depth += (kind == _XLS_START) - (kind == _XLS_END)  # a chart lies within its sheet
        if kind == _XLS_END and depth <= 0 and rows:
            yield Extent.of(rows, columns)
            rows, columns = set(), set()
    if rows:
        yield Extent.of(rows, columns)


def _xls_stream(content: bytes) -> bytes:
    """Empty for a damaged file or one with a password, which the workbook library then reports."""
    import olefile  # seldom needed

    with suppress(OSError, ValueError), olefile.OleFileIO(io.BytesIO(content)) as file:
        return next((file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), b"")
    return b""
