"""Delimited text to cells."""

import csv
import re
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from profmon_core.numerals import is_number
from profmon_core.problems import InputError, Remedy
from profmon_core.reading import limits
from profmon_core.reading.formats.cells import PADDING, Bytes, Cells, Grid, byte_set
from profmon_core.reading.formats.notations import is_quantity

DELIMITERS = "\t;|,"  # the comma loses a tie, since it may be a decimal mark
DECLARATION = re.compile(r'"?sep=([^"\r\n])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)  # Excel's first line
MARKUP = re.compile(r"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
SNIFFED_CHARACTERS = 10_000
DEFUSED = re.compile(
    r"'+(\s*[=+\-@]|[\t\r])"
)  # as profmon and others write text that a spreadsheet would compute
_NAMES_IN_COMMENT = re.compile(r"^# +\S+ +\S+.*\n *[-+.\d]", re.MULTILINE)  # whose "#" heads no column
_LINE = re.compile(r"[^\n]*\n|[^\n]+")
_OTHER_SPACES = "\v\f\x1c\x1d\x1e\x1f\x85\xa0\u1680\u2028\u2029\u202f\u205f\u3000" + "".join(
    map(chr, range(0x2000, 0x200B))
)
_CELL_END, _ROW_END = "\0", "\1"  # which no text holds
_BLANKS = byte_set(" \t")

Places = NDArray[np.int32]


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
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    delimiter = delimiter or _likeliest_delimiter(text)
    limits.check_shape(text.count("\n"), 1)
    limits.check_cell_count(0 if delimiter == " " else text.count(delimiter))
    simple = delimiter.isascii() and not any(space in text for space in _OTHER_SPACES)
    grid = _grid(text, delimiter, "\n", quotes='"' in text) if simple else None
    grid = grid or _grid("".join(_plain_rows(text, delimiter)), _CELL_END, _ROW_END, quotes=False)
    assert grid is not None
    return grid, delimiter


def _grid(text: str, delimiter: str, line_end: str, *, quotes: bool) -> Grid | None:
    """None where a quotation mark does more than enclose a whole cell."""
    content = text.removesuffix(line_end).encode() + line_end.encode()
    if delimiter == " ":
        content = _single_spaced(np.frombuffer(content, np.uint8)).tobytes()
        content = (
            content.removeprefix(b"# ").replace(b"\n# ", b"\n")
            if _NAMES_IN_COMMENT.search(text, 0, SNIFFED_CHARACTERS)
            else content
        )
        limits.check_cell_count(content.count(b" "))
    content += PADDING
    spelled = np.frombuffer(content, np.uint8)[: -len(PADDING)]
    ends = np.flatnonzero((spelled == ord(delimiter)) | (spelled == ord(line_end))).astype(np.int32)
    widths = np.diff(np.flatnonzero(spelled[ends] == ord(line_end)), prepend=-1)
    starts = np.concatenate([np.zeros(1, np.int32), ends[:-1] + 1])
    padded = any(blank in text for blank in " \t" if blank != delimiter)
    if padded:
        _trim(spelled, starts, ends)
    if quotes:
        enclosed = (spelled[starts] == ord('"')) & (spelled[ends - 1] == ord('"')) & (ends - starts > 1)
        if 2 * np.count_nonzero(enclosed) != content.count(b'"'):
            return None
        starts += enclosed
        ends -= enclosed
        _trim(spelled, starts, ends)
    for cell in np.flatnonzero(spelled[starts] == ord("'")).tolist() if "'" in text else ():
        starts[cell] += bool(DEFUSED.match(content[starts[cell] : ends[cell]].decode()))
    shape = len(widths), int(widths.max())
    limits.check_shape(*shape)
    spans = [starts, ends - starts]
    if widths.min() < shape[1]:
        present = np.arange(shape[1]) < widths[:, None]
        for place, flat in enumerate(spans):
            spans[place] = np.zeros(shape, np.int32)
            spans[place][present] = flat
    return Grid(
        Cells(content, spans[0].reshape(shape), spans[1].reshape(shape), np.broadcast_to(False, shape)),
        widths,
    )


def _single_spaced(spelled: Bytes) -> Bytes:
    """Without the spaces that pad a line, or follow another."""
    space = spelled == ord(" ")
    spelled = spelled[~(space & np.roll(space | (spelled == ord("\n")), 1))]
    return spelled[~((spelled == ord(" ")) & np.roll(spelled == ord("\n"), -1))]


def _trim(spelled: Bytes, starts: Places, ends: Places) -> None:
    for edges, look, step in ((starts, 0, 1), (ends, -1, -1)):
        padded = np.flatnonzero(_BLANKS[spelled[edges + look]] & (starts < ends))
        while len(padded):
            edges[padded] += step
            padded = padded[_BLANKS[spelled[edges[padded] + look]] & (starts[padded] < ends[padded])]


def _records(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(
        map(str.strip, lines) if delimiter == " " else lines, delimiter=delimiter, skipinitialspace=True
    )


def _plain_rows(text: str, delimiter: str) -> Iterator[str]:
    """The rows written again, with separators that need no quotation marks."""
    reader = _records((line[0] for line in _LINE.finditer(text)), delimiter)
    lines_read = rows = cells = 0
    try:
        for record in reader:
            if reader.line_num > lines_read + 1 and _swallows_data(record, delimiter):
                raise csv.Error
            lines_read, rows, cells = reader.line_num, rows + 1, cells + len(record)
            limits.check_cell_count(cells)
            yield _CELL_END.join(map(str.strip, record)) + _ROW_END
    except csv.Error:
        raise InputError(
            f"Row {rows + 1} has a quotation mark that is not closed where its cell ends, or a cell "
            "of enormous length. Correct the row, or choose another delimiter.",
            Remedy("delimiter"),
        ) from None


def _swallows_data(record: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines is no note, but rows of data behind a stray quotation mark."""
    for cell in record:
        rows = [line.split(delimiter) for line in cell.split("\n") if "\n" in cell and delimiter in line]
        if sum(is_number(part.strip()) for row in rows for part in row) > 1:
            return True
    return False


def _likeliest_delimiter(text: str) -> str:
    """The delimiter that leaves the most text in whole numbers, or failing that splits the most rows."""
    # The middle too, since settings may fill the start.
    middle = text[(half := max(len(text) // 2, SNIFFED_CHARACTERS)) : half + SNIFFED_CHARACTERS].partition(
        "\n"
    )[2]
    sniffed = text[:SNIFFED_CHARACTERS].split("\n") + middle.split("\n")

    def score(delimiter: str) -> tuple[int, int]:
        rows = [
            row
            for row in _records((line for line in sniffed if delimiter in line), delimiter)
            if len(row) > 1
        ]
        cells = (cell.strip() for row in rows for cell in row)
        return sum(len(cell) for cell in cells if is_number(cell) or is_quantity(cell)), len(rows)

    scores = {delimiter: score(delimiter) for delimiter in DELIMITERS}
    best = max(scores, key=scores.__getitem__)
    # Spaces also stand inside names and dates, so they must win by a wide margin.
    if score(" ")[0] > 2 * scores[best][0] and (scores[best][0] == 0 or best == ","):
        return " "
    return best if any(scores[best]) else ","
