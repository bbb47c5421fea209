"""Finding the header among titles and notes, and the rows below it that hold no data."""

import re

import numpy as np

from profmon_core.arrays import Flags
from profmon_core.reading import names
from profmon_core.reading.grid import Texts
from profmon_core.reading.numbers import is_missing, is_number

SEARCHED_ROWS = 300
SEARCHED_COLUMNS = 60
UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-–%#]|°.?|deg ?[CF]?|[pnµμumckM]?(m|g|s|V|A|N|Nm|N[·.-]m|Pa|Hz|W|F|[lL]|Ω|[oO]hm|bar)"
    r"|in|psi|pp[mb]|rpm|min|h|K|units?|\w{1,4}/\w{1,4}"
)


def find_header(cells: Texts) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row after it and any titles."""
    top = cells[:SEARCHED_ROWS, :SEARCHED_COLUMNS]
    filled = top != ""
    numbers = np.vectorize(is_number, otypes=[bool])(top)
    words = ~numbers & ~np.vectorize(is_missing, otypes=[bool])(top)
    # The lower half decides what a column holds, so that a long preamble does not.
    lower = slice(len(top) // 2, None)
    numeric = numbers[lower].sum(axis=0) > np.maximum(words[lower].sum(axis=0), len(top) // 10)
    if not numeric.any():
        return int(np.argmax(filled.sum(axis=1))), int(np.argmax(filled.sum(axis=1))) + 1
    clean = ~words[:, numeric].any(axis=1)
    first_data = int(np.argmax(numbers[:, numeric].sum(axis=1) * clean)) if clean.any() else len(top)

    def rank(row: int) -> tuple[bool, bool, int, bool, int]:
        # Words beside numbers make a row of data with a slip in it; a header's first cell is exempt.
        slipped = words[row, 1:][numeric[1:]].any() and numbers[row, numeric].any()
        known = any(_is_known(cell) for cell in top[row])
        return not slipped, not is_unit_row(top[row]), int(filled[row].sum()), known, row

    wide_enough = 2 * filled[:, numeric].sum(axis=1) > numeric.sum()
    wide_enough &= filled.sum(axis=1) >= min(2, top.shape[1])
    candidates = np.flatnonzero((wide_enough & ~clean)[:first_data]).tolist()
    if candidates:
        header = max(candidates, key=rank)
        return header, header + 1
    start = int(np.argmax(clean & wide_enough))
    if _heads_with_numbers(top[start:], numeric):
        return start, start + 1
    # Without a header, only rows with no readings at all are titles.
    return None, int(np.argmax(numbers[:, numeric].any(axis=1) & clean))


def _is_known(name: str) -> bool:
    return names.bare(name) in (*names.SAMPLE_WORDS, "x", "y")


def _heads_with_numbers(rows: Texts, numeric: Flags) -> bool:
    """Whether a first row of numbers, such as "lot, 2, 4, 6", is a header: its corner is not an id."""
    corner, below = rows[0, 0], rows[1:, 0]
    if len(below) == 0 or corner == "":
        return corner == "" and bool((below != "").all())
    if numeric[0] or corner in below:
        return False
    shapes = {names.shape(cell) for cell in below if cell}
    unlike_ids = len(shapes) == 1 and names.shape(corner) not in shapes
    return _is_known(corner) or (unlike_ids and (below != "").all())


def is_unit_row(row: Texts) -> bool:
    cells = [cell for cell in row if cell]
    return not all(map(is_missing, cells)) and all(UNIT.fullmatch(cell) for cell in cells)


def rows_without_data(body: Texts, header: Texts | None) -> dict[str, Flags]:
    """The rows of the body that hold no data, by what they hold instead."""
    units, repeats, footer = np.zeros((3, len(body)), dtype=bool)
    if header is not None and len(body):
        units[0] = is_unit_row(body[0]) and np.count_nonzero(body[0] != "") > (body[0, 0] != "")
        repeats = (body == header).all(axis=1)
    comments = np.array([cell[:2] == "# " for cell in body[:, 0]], dtype=bool)
    for row in range(len(body) - 1, max(len(body) - SEARCHED_ROWS, 0), -1):
        if not _is_footer(body[row], body[max(row - SEARCHED_ROWS, 0) : row, 0]):
            break
        footer[row] = True
    return {
        "units": units,
        "the header again": repeats,
        "comments": comments & ~repeats & ~footer,
        "notes or totals below the data": footer & ~repeats,
    }


def _is_footer(row: Texts, ids_above: Texts) -> bool:
    label, *others = (cell for cell in row if cell)
    if is_number(label) or is_missing(label) or label in ids_above:
        return False
    if names.is_summary(label):
        return True
    # A lone id is a sample with no readings; any other text at the left edge is a note.
    like_an_id = names.shape(label) == names.shape(next((cell for cell in ids_above if cell), ""))
    return row[0] != "" and not like_an_id and (not others or label.endswith(":") or label.startswith("#"))
