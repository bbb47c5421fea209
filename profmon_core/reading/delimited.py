"""Delimited text to cells."""

import csv
import io
import re
from collections.abc import Iterator

import numpy as np

from profmon_core.problems import InputError
from profmon_core.reading import limits
from profmon_core.reading.grid import Grid
from profmon_core.reading.numbers import is_number

DELIMITERS = "\t;|,"  # the comma loses a tie, since it may be a decimal mark
DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
SNIFFED_CHARACTERS = 30_000


def split_text(text: str, delimiter: str | None) -> tuple[Grid, str]:
    """The cells of the text, and the delimiter between them."""
    if declared := DECLARATION.match(text):
        delimiter = delimiter or declared[1]
        text = text[declared.end() :]
    delimiter = delimiter or _likeliest_delimiter(text[:SNIFFED_CHARACTERS])
    limits.check_shape(max(text.count("\n"), text.count("\r")), 1)
    if delimiter != " ":
        _check_delimiter_count(text.count(delimiter))
    flat: list[str] = []
    widths: list[int] = []
    try:
        for record in _records(text, delimiter, strict=True):
            flat += record
            widths.append(len(record))
    except csv.Error:
        raise InputError(
            f"Row {len(widths) + 1} has a quotation mark that is not closed where its cell ends, or a cell "
            "of enormous length. Correct the row, or choose another delimiter (--delimiter)."
        ) from None
    width = max(widths, default=0)
    limits.check_shape(len(widths), width)
    cells = np.full((len(widths), width), "", dtype=object)
    row_widths = np.array(widths, dtype=np.int64)
    cells[np.arange(width) < row_widths[:, None]] = np.array(list(map(str.strip, flat)), dtype=object)
    return Grid(cells, np.zeros(cells.shape, dtype=bool), row_widths), delimiter


def _check_delimiter_count(count: int) -> None:
    if count > limits.MAX_CELLS:
        raise InputError(f"The table has more than the limit of {limits.MAX_CELLS:,} cells. Split it.")


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    if strict and '" ' in text and delimiter != " ":
        # Padding after a closing quote is harmless, but the strict parser refuses it.
        text = re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', text)
    lines = io.StringIO(text, newline=None)
    rows = map(str.strip, lines) if delimiter == " " else lines
    return csv.reader(rows, delimiter=delimiter, skipinitialspace=True, strict=strict)


def _likeliest_delimiter(start: str) -> str:
    """The delimiter that sets the most numbers free, or failing that the most cells."""

    def score(delimiter: str) -> tuple[int, int]:
        rows = [row for row in _records(start, delimiter, strict=False) if len(row) > 1]
        return sum(is_number(cell.strip()) for row in rows for cell in row), len(rows)

    scores = {delimiter: score(delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    # Spaces also stand inside names and dates, so they must win by a wide margin.
    if score(" ")[0] > 2 * scores[best][0] and (scores[best][0] == 0 or best == ","):
        return " "
    return best if any(scores[best]) else ","
