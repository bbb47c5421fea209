"""How large a workbook would grow, found before the workbook library spends the memory."""

import io
import re
import struct
import zipfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from html import unescape
from typing import NamedTuple, Self

from profmon_core.problems import InputError, counted
from profmon_core.reading import limits

_XLSB_ROW, _XLSB_VALUES, _XLSB_SHEET = 0, range(2, 12), 156
_XLS_START, _XLS_END, _XLS_PASSWORD, _XLS_RUN_OF_NUMBERS = 0x809, 0x0A, 0x2F, 0xBD
_XLS_VALUES = {0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _XLS_RUN_OF_NUMBERS}

# A cell that closes at once has a style and no value, and takes no room.
CELL_REFERENCE = rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']%b["'][^<>]*(?<!/)>"""
CELL_COLUMN = re.compile(CELL_REFERENCE % rb"([A-Za-z]{1,7})\d+")
CELL_ROW = re.compile(CELL_REFERENCE % rb"[A-Za-z]+(\d{1,12})")
SHARED_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>")
SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,12})<""")
ERROR_CELL = re.compile(
    rb"""<(?:\w+:)?c\s(?=[^<>]*t=["']e["'])[^<>]*r=["']([A-Z]{1,3})(\d+)["'][^<>]*>.{0,2000}?v>(#[^<]*)<""",
    re.DOTALL,
)
ELEMENT = r"<(?:\w+:)?{}\s[^<>]*>"
ATTRIBUTE = re.compile(r"""(\w+)=(["'])(.*?)\2""")
OPEN_DOCUMENT_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^<>]*)?)>")
OPEN_DOCUMENT_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")


class SheetExtent(NamedTuple):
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


def check_extents(extents: Iterable[SheetExtent]) -> None:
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


def xlsb_extent(sheet: bytes) -> SheetExtent:
    rows, columns, row, number_at = set[int](), set[int](), 0, struct.Struct("<I").unpack_from
    for kind, at in _xlsb_records(sheet):
        if kind == _XLSB_ROW:
            row = number_at(sheet, at)[0]
        elif kind in _XLSB_VALUES:
            rows.add(row + 1)
            columns.add(number_at(sheet, at)[0] + 1)
    return SheetExtent.of(rows, columns)


def xls_extents(content: bytes) -> Iterator[SheetExtent]:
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
            yield SheetExtent.of(rows, columns)
            rows, columns = set(), set()
    if rows:
        yield SheetExtent.of(rows, columns)


def _xls_stream(content: bytes) -> bytes:
    """Empty for a damaged file or one with a password, which the workbook library then reports."""
    import olefile  # seldom needed

    with suppress(OSError, ValueError), olefile.OleFileIO(io.BytesIO(content)) as file:
        return next((file.openstream(name).read() for name in ("Workbook", "Book") if file.exists(name)), b"")
    return b""


class WorkbookSurvey(NamedTuple):
    """By the sheets' names."""

    refusals: dict[str, str]  # why a sheet is too large to load
    errors: dict[str, dict[int, dict[int, str]]]  # cells such as #N/A, by row and column, counted from 0


def survey_archive(content: bytes) -> WorkbookSurvey:
    survey = WorkbookSurvey({}, {})
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        limits.check_unpacked_size(sum(part.file_size for part in parts))
        text_lengths: list[int] = []
        sheets = _sheet_names(archive)
        for part in sorted(parts, key=lambda part: "sharedstrings" not in part.filename.lower()):
            # Reading stops at the declared size, and fails its checksum if that was understated.
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)
            name = sheets.get(part.filename.rpartition("/")[2])
            if part.filename.lower().endswith("sharedstrings.xml"):
                text_lengths = [len(text) for text in SHARED_TEXT_END.split(xml)]
            elif part.filename == "content.xml":
                check_extents(_open_document_extents(xml))  # the library loads all its sheets at once
            elif name is not None and part.filename.endswith(".bin"):
                with _refusal_noted(survey, name):
                    check_extents([xlsb_extent(xml)])
            elif b"sheetData" in xml:
                _survey_sheet(survey, name, xml, text_lengths)
    return survey


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the part that holds each."""

    def elements(part: str, tag: str) -> list[dict[str, str]]:
        xml = archive.read(part).decode(errors="replace") if part in archive.namelist() else ""
        return [
            {key: unescape(value) for key, _, value in ATTRIBUTE.findall(one)}
            for one in re.findall(ELEMENT.format(tag), xml)
        ]

    if "xl/workbook.bin" in archive.namelist():
        book, names = "workbook.bin", xlsb_sheet_names(archive.read("xl/workbook.bin"))
    else:
        sheets = elements("xl/workbook.xml", "sheet")
        book, names = "workbook.xml", {one.get("id", ""): one.get("name", "") for one in sheets}
    targets = {
        one.get("Id"): one.get("Target", "") for one in elements(f"xl/_rels/{book}.rels", "Relationship")
    }
    return {targets.get(key, "").rpartition("/")[2]: name for key, name in names.items()}


@contextmanager
def _refusal_noted(survey: WorkbookSurvey, name: str | None) -> Iterator[None]:
    """So that the workbook's other sheets can still be read."""
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        survey.refusals[name] = str(error)


def _survey_sheet(survey: WorkbookSurvey, name: str | None, xml: bytes, text_lengths: list[int]) -> None:
    with _refusal_noted(survey, name):
        _check_sheet(xml, text_lengths)
    if name and (b't="e"' in xml or b"t='e'" in xml):
        for letters, row, shown in ERROR_CELL.findall(xml):
            survey.errors.setdefault(name, {}).setdefault(int(row) - 1, {})[_column_number(letters) - 1] = (
                shown.decode()
            )


def _check_sheet(xml: bytes, text_lengths: list[int]) -> None:
    rows = {int(cell[1]) for cell in CELL_ROW.finditer(xml)}
    columns = set(map(_column_number, {cell[1] for cell in CELL_COLUMN.finditer(xml)}))
    check_extents([SheetExtent.of(rows, columns)])
    uses = (int(cell[1]) for cell in SHARED_TEXT_USE.finditer(xml))
    limits.check_unpacked_size(sum(text_lengths[use] for use in uses if use < len(text_lengths)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _open_document_extents(xml: bytes) -> Iterator[SheetExtent]:
    """One row may stand for many, so rows are counted and not listed."""
    row = row_repeat = column = height = rows = 0
    columns = set[int]()
    for tag in OPEN_DOCUMENT_TAG.finditer(xml):
        element, attributes = tag.groups()
        repeat = int(found[1]) if (found := OPEN_DOCUMENT_REPEAT.search(attributes)) else 1
        if element == b"table":
            if rows:
                yield SheetExtent(height, max(columns, default=0), rows, len(columns))
            row, height, rows, columns = 0, 0, 0, set()
        elif element == b"table-row":
            row, row_repeat, column = row + repeat, repeat, 0
        else:
            column += repeat
            if b"value" in attributes:
                rows, height = rows + (row_repeat if row > height else 0), row
                limits.check_shape(rows, column)
                columns.update(range(column - repeat + 1, column + 1))
    if rows:
        yield SheetExtent(height, max(columns, default=0), rows, len(columns))
