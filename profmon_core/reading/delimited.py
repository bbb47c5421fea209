"""Delimited text to cells."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from profmon_core.problems import InputError, Remedy
from profmon_core.reading import limits
from profmon_core.reading.grid import Grid
from profmon_core.reading.numbers import is_number

DELIMITERS = "\t;|,"  # the comma loses a tie, since it may be a decimal mark
DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
SNIFFED_CHARACTERS = 30_000


def split_text(text: str, delimiter: str | None) -> tuple[Grid, str]:
    """The cells of the text, and the delimiter between them."""
    if MARKUP.match(text):
        raise InputError(
            "The file holds a web page or XML, not a table. Open it in a spreadsheet and save it "
            "as .xlsx or CSV."
        )
    if declared := DECLARATION.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() :]
    delimiter = delimiter or _likeliest_delimiter(text[:SNIFFED_CHARACTERS])
    limits.check_shape(max(text.count("\n"), text.count("\r")), 1)
    limits.check_cell_count(0 if delimiter == " " else text.count(delimiter))
    flat, widths = _split_rows(text, delimiter)
    width = max(widths, default=0)
    limits.check_shape(len(widths), width)
    cells = np.full((len(widths), width), "", dtype=object)
    row_widths = np.array(widths, dtype=np.int64)
    cells[np.arange(width) < row_widths[:, None]] = np.array(list(map(str.strip, flat)), dtype=object)
    return Grid(cells, np.zeros(cells.shape, dtype=bool), row_widths), delimiter


def _split_rows(text: str, delimiter: str) -> tuple[list[str], list[int]]:
    """All cells in one list, which is far quicker to build than a list a row, and each row's width."""
    flat: list[str] = []
    widths: list[int] = []
    reader = csv.reader(_lines(text, delimiter), delimiter=delimiter, skipinitialspace=True)
    lines_read = 0
    try:
        for record in reader:
            if reader.line_num > lines_read + 1 and _swallows_data(record, delimiter):
                raise csv.Error
            lines_read = reader.line_num
            flat += record
            widths.append(len(record))
    except csv.Error:
        raise InputError(
            f"Row {len(widths) + 1} has a quotation mark that is not closed where its cell ends, or a cell "
            "of enormous length. Correct the row, or choose another delimiter.",
            Remedy("delimiter"),
        ) from None
    return flat, widths


def _swallows_data(record: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is no note, but rows of data behind a stray quotation mark."""
    for cell in record:
        rows = [line.split(delimiter) for line in cell.split("\n") if "\n" in cell and delimiter in line]
        if sum(is_number(part.strip()) for row in rows for part in row) > 1:
            return True
    return False


def _lines(text: str, delimiter: str) -> Iterator[str]:
    lines = io.StringIO(text, newline=None)
    return map(str.strip, lines) if delimiter == " " else lines


def _likeliest_delimiter(start: str) -> str:
    """The delimiter that leaves the most text in whole numbers, or failing that splits the most rows."""

    def score(delimiter: str) -> tuple[int, int]:
        reader = csv.reader(_lines(start, delimiter), delimiter=delimiter, skipinitialspace=True)
        rows = [row for row in reader if len(row) > 1]
        cells = (cell.strip() for row in rows for cell in row)
        return sum(len(cell) for cell in cells if is_number(cell)), len(rows)

    scores = {delimiter: score(delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    # Spaces also stand inside names and dates, so they must win by a wide margin.
    if score(" ")[0] > 2 * scores[best][0] and (scores[best][0] == 0 or best == ","):
        return " "
    return best if any(scores[best]) else ","
