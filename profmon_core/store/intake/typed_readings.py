"""The numbers that a person types or pastes for one sample. A missing reading is NaN."""

import math
import re
from collections.abc import Iterator

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.numerals import (
    MARKS,
    DecimalMark,
    is_missing,
    is_number,
    list_items,
    proven_mark,
    to_number,
)
from profmon_core.problems import InputError
from profmon_core.quotes import quoted

_WORD = re.compile(r"[^\W\d_eE]")  # a letter that no number holds
_EMPTY_CELL = re.compile(r"(?:^|(?<=[;\t])) *(?=[;\t]|$)|(?:^|(?<=,)) *(?=,(?!\d+$)|$)|(?<=,)(?=,)")
_GAP = " NA "


def has_header(text: str) -> bool:
    first, _, rest = text.strip().partition("\n")
    return bool(rest) and any(
        _WORD.search(cell) and not is_missing(cell) for cell in re.split(r"[,;\s]", first)
    )


def tables_in(text: str, usual: Floats, set_points: Floats | None = None) -> Iterator[Floats]:
    """The ways to read it: first passing over empty cells and lines, and then with each as a gap.

    The sizes of the `usual` numbers settle whether "1,234" is in the thousands. Give the `set_points` where
    one column of readings is enough.
    """
    lines = re.split(r"\r?\n|\|", text.replace("−", "-").removesuffix("\n").removesuffix("\r"))
    is_column = set_points is not None and _is_column(lines, set_points)
    filled = [line for line in lines if line.strip()]
    gapped = [line.strip() or _GAP if is_column else _EMPTY_CELL.sub(_GAP, line) for line in lines]
    for own in (filled, gapped):
        rows = [
            [line.strip()] if is_column else list_items(line.strip().strip("[]()").strip()) for line in own
        ]
        if len({len(row) for row in rows}) == 1:
            yield _numbers([cell for row in rows for cell in row], usual).reshape(len(rows), -1)


def _is_column(lines: list[str], set_points: Floats) -> bool:
    """Whether "2,7" on a line is one number. Where 2 is that line's set point, it may as well be two."""
    cells = [line.strip() for line in lines]
    if len(cells) < 2 or not all(is_missing(cell) or (is_number(cell) and " " not in cell) for cell in cells):
        return False
    starts = [to_number(cell.partition(",")[0], ".") for cell in cells if "," in cell]
    if starts == set_points.ravel().tolist():
        raise InputError(
            f"{quoted(cells[0])} could be one reading, or a set point and its reading. For readings alone, "
            "put them on one line with semicolons between them. For points, put a space after "
            "each comma."
        )
    return True


def _numbers(cells: list[str], usual: Floats) -> Floats:
    mark = proven_mark(cells) or _likelier_mark(cells, usual)
    numbers = []
    for cell in cells:
        number = math.nan if is_missing(cell) else to_number(cell, mark)
        if number is None or math.isinf(number):
            like = " written like the others" if is_number(cell) else ""
            raise InputError(
                f"In the readings, {quoted(cell)} is not a number{like}. Write them as 2, 4.5, 6 or as "
                "2; 4,5; 6, with NA for one that is missing."
            )
        numbers.append(number)
    return np.array(numbers)


def _likelier_mark(cells: list[str], usual: Floats) -> DecimalMark:
    """The two readings of such a comma are a thousandfold apart."""
    if not any("," in cell for cell in cells):
        return "."
    size = math.log1p(float(np.abs(usual).max()))
    return min(
        MARKS, key=lambda mark: abs(math.log1p(max(abs(to_number(c, mark) or 0) for c in cells)) - size)
    )
