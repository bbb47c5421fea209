"""Checking what a zipped workbook would grow to, before the workbook library spends the memory.

The library holds a sheet as one dense rectangle and copies shared text into each cell, so a file of a
few kilobytes can ask for gigabytes.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from html import unescape
from typing import NamedTuple

from profmon_core.problems import InputError
from profmon_core.reading import limits
from profmon_core.reading.sheet_extents import Extent, check_extents, xlsb_extent, xlsb_sheet_names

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


class Survey(NamedTuple):
    """By the sheets' names."""

    refusals: dict[str, str]  # why a sheet is too large to load
    errors: dict[str, dict[int, dict[int, str]]]  # cells such as #N/A, by row and column, counted from 0


def survey_archive(content: bytes) -> Survey:
    survey = Survey({}, {})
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
def _refusal_noted(survey: Survey, name: str | None) -> Iterator[None]:
    """So that the workbook's other sheets can still be read."""
    try:
        yield
    except InputError as error:
        if name is None:
            raise
        survey.refusals[name] = str(error)


def _survey_sheet(survey: Survey, name: str | None, xml: bytes, text_lengths: list[int]) -> None:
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
    check_extents([Extent.of(rows, columns)])
    uses = (int(cell[1]) for cell in SHARED_TEXT_USE.finditer(xml))
    limits.check_unpacked_size(sum(text_lengths[use] for use in uses if use < len(text_lengths)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _open_document_extents(xml: bytes) -> Iterator[Extent]:
    """One row may stand for many, so rows are counted and not listed."""
    row = row_repeat = column = height = rows = 0
    columns = set[int]()
    for tag in OPEN_DOCUMENT_TAG.finditer(xml):
        element, attributes = tag.groups()
        repeat = int(found[1]) if (found := OPEN_DOCUMENT_REPEAT.search(attributes)) else 1
        if element == b"table":
            if rows:
                yield Extent(height, max(columns, default=0), rows, len(columns))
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
        yield Extent(height, max(columns, default=0), rows, len(columns))
