"""Checking what a zipped workbook would grow to, before the workbook library spends the memory.

The library holds a sheet as one dense rectangle and copies shared text into each cell, so a file of a
few kilobytes can ask for gigabytes.
"""

import io
import re
import zipfile

from profmon_core.reading import limits

# A cell that closes at once has a style and no value, and takes no room.
CELL_REFERENCE = rb"""<(?:\w+:)?c\s(?:[^<>]*?\s)?r=["']%b["'][^<>]*(?<!/)>"""
CELL_COLUMN = re.compile(CELL_REFERENCE % rb"([A-Za-z]{1,7})\d+")
CELL_ROW = re.compile(CELL_REFERENCE % rb"[A-Za-z]+(\d{1,12})")
SHARED_TEXT_END = re.compile(rb"</(?:\w+:)?si>|<(?:\w+:)?si ?/>")
SHARED_TEXT_USE = re.compile(rb"""t=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d{1,12})<""")
OPEN_DOCUMENT_TAG = re.compile(rb"<table:(table|table-row|table-cell|covered-table-cell)((?:\s[^<>]*)?)>")
OPEN_DOCUMENT_REPEAT = re.compile(rb"""-repeated=["'](\d{1,12})""")


def check_archive(content: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        limits.check_unpacked_size(sum(part.file_size for part in parts))
        text_lengths: list[int] = []
        for part in sorted(parts, key=lambda part: "sharedstrings" not in part.filename.lower()):
            # Reading stops at the declared size, and fails its checksum if that was understated.
            with archive.open(part) as file:
                xml = file.read(part.file_size + 1)
            if part.filename.lower().endswith("sharedstrings.xml"):
                text_lengths = [len(text) for text in SHARED_TEXT_END.split(xml)]
            elif part.filename == "content.xml":
                _check_open_document(xml)
            elif b"sheetData" in xml:
                _check_sheet(xml, text_lengths)


def _check_sheet(xml: bytes, text_lengths: list[int]) -> None:
    rows = max(map(int, CELL_ROW.findall(xml)), default=0)
    columns = max(map(_column_number, set(CELL_COLUMN.findall(xml))), default=0)
    limits.check_shape(rows, columns)
    uses = map(int, SHARED_TEXT_USE.findall(xml))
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
