"""Checking what a zipped workbook would grow to, before the workbook library spends the memory.

The library holds a sheet as one dense rectangle and copies shared text into each cell, so a file of a
few kilobytes can ask for gigabytes.
"""

import io
import re
import zipfile
from html import unescape
from typing import NamedTuple

from profmon_core.problems import InputError
from profmon_core.reading import limits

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
            if part.filename.lower().endswith("sharedstrings.xml"):
                text_lengths = [len(text) for text in SHARED_TEXT_END.split(xml)]
            elif part.filename == "content.xml":
                _check_open_document(xml)
            elif b"sheetData" in xml:
                _survey_sheet(survey, sheets.get(part.filename.rpartition("/")[2]), xml, text_lengths)
    return survey


def _sheet_names(archive: zipfile.ZipFile) -> dict[str, str]:
    """By the name of the part that holds each."""

    def elements(part: str, tag: str) -> list[dict[str, str]]:
        xml = archive.read(part).decode(errors="replace") if part in archive.namelist() else ""
        return [
            {key: unescape(value) for key, _, value in ATTRIBUTE.findall(one)}
            for one in re.findall(ELEMENT.format(tag), xml)
        ]

    targets = {
        one.get("Id"): one.get("Target", "") for one in elements("xl/_rels/workbook.xml.rels", "Relationship")
    }
    return {
        targets.get(one.get("id"), "").rpartition("/")[2]: one.get("name", "")
        for one in elements("xl/workbook.xml", "sheet")
    }


def _survey_sheet(survey: Survey, name: str | None, xml: bytes, text_lengths: list[int]) -> None:
    try:
        _check_sheet(xml, text_lengths)
    except InputError as error:
        if name is None:
            raise
        survey.refusals[name] = str(error)
    if name and (b't="e"' in xml or b"t='e'" in xml):
        for letters, row, shown in ERROR_CELL.findall(xml):
            survey.errors.setdefault(name, {}).setdefault(int(row) - 1, {})[_column_number(letters) - 1] = (
                shown.decode()
            )


def _check_sheet(xml: bytes, text_lengths: list[int]) -> None:
    rows = max((int(cell[1]) for cell in CELL_ROW.finditer(xml)), default=0)
    columns = max(map(_column_number, {cell[1] for cell in CELL_COLUMN.finditer(xml)}), default=0)
    limits.check_shape(rows, columns)
    uses = (int(cell[1]) for cell in SHARED_TEXT_USE.finditer(xml))
    limits.check_unpacked_size(sum(text_lengths[use] for use in uses if use < len(text_lengths)))


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(letters.upper()[::-1]))


def _check_open_document(xml: bytes) -> None:
    row = column = widest = 0
    for tag in OPEN_DOCUMENT_TAG.finditer(xml):
        element, attributes = tag.groups()
        repeat = int(found[1]) if (found := OPEN_DOCUMENT_REPEAT.search(attributes)) else 1
        if element == b"table":
            row = widest = 0
        elif element == b"table-row":
            row, column = row + repeat, 0
        else:
            column += repeat
            if b"value" in attributes:
                widest = max(widest, column)
                limits.check_shape(row, widest)
