"""Finding the header among titles and notes."""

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
    r"|in|psi|pp[mb]|rpm|min|h|K|[uU]nits?|\w{1,4}/\w{1,4}"
)


def find_header(cells: Texts) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row after it and any titles."""
    top = cells[:SEARCHED_ROWS, :SEARCHED_COLUMNS]
    filled = top != ""
    numbers = np.vectorize(is_number, otypes=[bool])(top)
    words = ~numbers & ~np.vectorize(is_missing, otypes=[bool])(top)
    # The lower half decides what a column holds, so that a long preamble does not.
    lower = slice(len(top) // 2, None)
    numeric = numbers[lower].sum(axis=0) >= np.maximum(words[lower].sum(axis=0), len(top) // 10 + 1)
    if not numeric.any():
        widest = int(np.argmax(filled.sum(axis=1)))
        return widest, widest + 1

    # A title may stand to the left of the table, whose corner is then not in the first column.
    margin = int(np.argmax(filled[np.argmax(numbers[:, numeric].any(axis=1)) :].any(axis=0)))
    return _choose_header(top[:, margin:], numbers[:, margin:], words[:, margin:], numeric[margin:])


def _choose_header(top: Texts, numbers: Flags, words: Flags, numeric: Flags) -> tuple[int | None, int]:
    """`numbers` and `words` mark cells, and `numeric` marks the columns that hold numbers."""
    filled = top != ""
    clean: Flags = words[:, numeric].sum(axis=1) == 0
    # Words beside numbers make a row of data with a slip in it, except in the corner of "lot, 2, 4, 6".
    slipped = np.asarray(words[:, 1:][:, numeric[1:]].any(axis=1) & numbers[:, numeric].any(axis=1))
    wide_enough = (2 * filled[:, numeric].sum(axis=1) > numeric.sum()) & (
        filled.sum(axis=1) >= min(2, top.shape[1])
    )
    first_complete = int(np.argmax(numbers[:, numeric].sum(axis=1) * clean)) if clean.any() else len(top)
    candidates = np.flatnonzero((wide_enough & ~clean & ~(slipped & numbers[:, 0]))[:first_complete]).tolist()

    def rank(row: int) -> tuple[bool, bool, bool, int, int]:
        known = any(map(_is_known, top[row])) and not top[row, 0].endswith(":")
        substance = int(np.count_nonzero(words[row] | numbers[row]))
        return (
            not slipped[row],
            not is_unit_row(top[row]),
            known and filled[row, numeric].all(),
            substance,
            row,
        )

    start = int(np.argmax(clean & wide_enough))
    if _heads_with_numbers(top[start:], numeric) and all(slipped[row] or row > start for row in candidates):
        return start, start + 1
    if candidates:
        header = max(candidates, key=rank)
        return header, header + 1
    # Without a header, only rows with no readings at all are titles.
    return None, int(np.argmax(numbers[:, numeric].any(axis=1) & (clean | numbers[:, 0])))


def _is_known(name: str) -> bool:
    return names.bare(name) in (*names.SAMPLE_WORDS, "x", "y") and not UNIT.fullmatch(name)


def _heads_with_numbers(rows: Texts, numeric: Flags) -> bool:
    """Whether a first row of numbers, such as "lot, 2, 4, 6", is a header: its corner is not an id."""
    corner, below = rows[0, 0], rows[1:, 0]
    if len(below) == 0:
        return _is_known(corner)
    all_named = bool((below != "").all())
    if corner == "":
        return all_named
    if numeric[0] or corner in below:
        return False
    shapes = {names.shape(cell) for cell in below}
    return _is_known(corner) or (all_named and len(shapes) == 1 and names.shape(corner) not in shapes)


def is_unit_row(row: Texts) -> bool:
    cells = [cell for cell in row if not is_missing(cell)]
    return bool(cells) and all(UNIT.fullmatch(cell) for cell in cells)
