"""Finding the header among titles and notes."""

import re
from collections.abc import Iterable

import numpy as np

from profmon_core.arrays import Flags
from profmon_core.numerals import is_missing, is_number
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Texts
from profmon_core.reading.formats.notations import is_quantity, means_zero
from profmon_core.reading.tables.blocks import SEARCHED_COLUMNS, Outline

SEARCHED_ROWS = 60  # on either side of the first row of data
FILE_OR_DATE = re.compile(r".*\.(csv|txt|dat|xlsx?)|\d{1,4}([-/.])\d\d?\2\d{1,4}\b.*", re.IGNORECASE)
UNIT = re.compile(
    r"\(.*\)|\[.*\]|[-–%#]|°.?|deg ?[CF]?|[pnµμumckM]?(m|g|s|V|A|N|Nm|N[·.-]m|Pa|Hz|W|F|[lL]|Ω|[oO]hm|bar)"
    r"|in|psi|pp[mb]|rpm|min|h|K|[uU]nits?|\w{1,4}/\w{1,4}"
)


def find_header(outline: Outline) -> tuple[int | None, int]:
    """The positions of the header, if there is one, and of the first row after it and any titles."""
    top, first, end = outline.main_block()
    end = max(first + 1, end - int(outline.like_data[first:end][::-1].argmax())) if end - first > 2 else end
    window = slice(top := max(top, first - SEARCHED_ROWS), min(end, first + SEARCHED_ROWS))
    header, start = _header_within(
        outline.cells[window, :SEARCHED_COLUMNS].texts(), first - top, outline.after_blank[window]
    )
    if header is None:
        return None, top + start
    cells = outline.texts(top + header)
    # The first of several blocks may be a short one.
    above = (row for gap in outline.gaps for row in gap.headings if row < top and outline.repeats(row, cells))
    header = next(above, top + header)
    return header, header + 1


def _header_within(top: Texts, first: int, after_blank: Flags) -> tuple[int | None, int]:
    """The data seem to start at `first`."""
    filled = top != ""
    numbers = np.vectorize(lambda cell: is_number(cell) or means_zero(cell), otypes=[bool])(top)
    lower = slice((first + len(top)) // 2, None)
    if not numbers[lower].any():
        numbers = np.vectorize(is_quantity, otypes=[bool])(top)
    words = ~numbers & ~np.vectorize(is_missing, otypes=[bool])(top)
    numeric = numbers[lower].sum(axis=0) >= np.maximum(words[lower].sum(axis=0), (len(top) - first) // 10 + 1)
    if not numeric.any():
        widest = int(np.argmax(filled.sum(axis=1)))
        return widest, widest + 1

    # A title may stand to the left of the table, whose corner is then not in the first column.
    margin = int(np.argmax(filled[first:].any(axis=0)))
    return _choose_header(
        top[:, margin:], numbers[:, margin:], words[:, margin:], numeric[margin:], after_blank
    )


def _choose_header(
    top: Texts, numbers: Flags, words: Flags, numeric: Flags, after_blank: Flags
) -> tuple[int | None, int]:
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

    # Over two columns, "Gain, 2" is a setting. Unless one is a slip, the names above are those of settings
    # too.
    settings = [
        row
        for row in candidates
        if numeric.sum() == 2 and numeric[0] and numbers[row].any() and top[row, 0] != "x"
    ]
    if len(settings) > 1 or settings == candidates:
        candidates = [row for row in candidates if row > max(settings, default=-1)]
    unused = ~filled[first_complete:].any(axis=0)
    named = [row for row in candidates if not slipped[row]] or candidates
    nearest = named[-1] if named else 0  # the first of the rows of names that stand together above the data
    while nearest - 1 in named and not after_blank[nearest]:
        nearest -= 1

    def is_title(row: int) -> bool:
        overhang = np.count_nonzero(filled[row, unused]) - np.count_nonzero(filled[named[-1], unused])
        return row < named[-1] and bool(overhang > 1 or any(map(FILE_OR_DATE.fullmatch, top[row, :1])))

    def rank(row: int) -> tuple[int, ...]:
        # Over two columns, "Specimen, P1" is a setting.
        known = any(_is_known(cell) and (len(cell) == 1 or filled[row].sum() > 2) for cell in top[row])
        known &= not top[row, 0].endswith(":")
        return (
            not slipped[row],
            row >= nearest and not is_title(row),
            not is_unit_row(top[row]),
            not numbers[row].any(),
            known and filled[row, numeric].all(),
            int(np.count_nonzero(words[row] | numbers[row])),
            row,
        )

    start = int(np.argmax(clean & wide_enough))
    if _heads_with_numbers(top[start:], numeric) and all(
        slipped[row] or row > start or not filled[row, numeric][-1] for row in candidates
    ):
        return start, start + 1
    if candidates:
        header = max(candidates, key=rank)
        return header, header + 1
    # Without a header, the data start with the first row that has readings and stands with them.
    has_readings = (
        numbers[:, numeric].any(axis=1)
        & (clean | numbers[:, 0])
        & (2 * filled.sum(axis=1) >= filled[start].sum())
    )
    while start and has_readings[start - 1] and not after_blank[start]:
        start -= 1
    return None, start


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


def is_unit_row(row: Iterable[str]) -> bool:
    cells = [cell for cell in row if not is_missing(cell)]
    return bool(cells) and all(UNIT.fullmatch(cell) for cell in cells)
