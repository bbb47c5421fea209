"""Tolerances as a table, with one row for each.

The search for a table of data cannot serve: it takes a row that begins with "mean" for a summary.
"""

import math
import re
from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple, Self

import numpy as np

from profmon_core.curves.features import FEATURES
from profmon_core.deferred import pd
from profmon_core.numerals import (
    INFINITY,
    DecimalMark,
    is_ambiguous,
    is_missing,
    is_number,
    proven_mark,
    to_number,
)
from profmon_core.problems import InputError, listing
from profmon_core.quotes import column_letters, quoted
from profmon_core.reading.formats.cells import Grid
from profmon_core.reading.names import COUNTER_WORDS, bare, folded
from profmon_core.specification.responses import side_and_response
from profmon_core.specification.tolerances import MOST_TOLERANCES, Tolerance

COLUMNS = ("feature", "lower", "upper", "from", "to", "level", "response", "name")
_NUMBERS = COLUMNS[1:6]
_OPEN_ENDS = {"lower": -math.inf, "from": -math.inf, "upper": math.inf, "to": math.inf}
_REMARKS = (*COUNTER_WORDS, "", "no.", "id", "nominal", "target", "ppk", "cpk", "note", "comment")
_TOP_ROWS, _MOST_COLUMNS = 30, 60


class ToleranceRow(NamedTuple):
    row: int  # in the file
    tolerance: Tolerance


class ToleranceTable(NamedTuple):
    grid: Grid
    top: int  # the header's position

    @classmethod
    def found_in(cls, grid: Grid) -> Self | None:
        """Limits along x may have a remark in a column “feature”, and are no such table."""
        rows = _top_rows(grid)
        for top, header in enumerate(rows):
            roles = [_role(cell, header) for cell in header]
            if "feature" not in roles or sum(map(bool, header)) < 2:
                continue
            named = any(_feature(row[roles.index("feature")]) in FEATURES for row in rows[top + 1 :])
            others = [place for place, role in enumerate(roles) if role not in COLUMNS]
            if named or not any(is_number(row[place]) for row in rows[top + 1 :] for place in others):
                return cls(grid, top)
        return None

    def read(self) -> list[ToleranceRow]:
        cells = self.grid.cells
        used = np.flatnonzero(cells.filled.any(axis=1))
        if len(used := used[used > self.top]) > MOST_TOLERANCES:
            raise InputError(f"It has more than {MOST_TOLERANCES} tolerances. Keep those that matter most.")
        header = cells[self.top].tolist()
        rows = {int(at) + 1: cells[int(at)].tolist() for at in used}
        rows = {number: row for number, row in rows.items() if row != header and not _is_comment(row)}
        if not rows:
            raise InputError("It has no row below its header. Add one for each tolerance, as in “peak,9,11”.")
        places = self._places(header, rows)
        # A workbook's numbers are written with a point, whatever its texts have.
        typed = [
            (number, place)
            for number in rows
            for role, place in places.items()
            if role in _NUMBERS and not cells.stored[number - 1, place]
        ]
        mark = proven_mark(rows[number][place] for number, place in typed)
        found = []
        for number, row in rows.items():
            try:
                fields: dict[str, object] = {
                    role: _number(role, row[place], mark if (number, place) in typed else ".")
                    if role in _NUMBERS
                    else row[place]
                    for role, place in places.items()
                    if row[place]
                }
                fields["feature"] = _known_feature(row[places["feature"]])
                found.append(ToleranceRow(number, Tolerance.checked(fields)))
            except InputError as error:
                raise InputError(f"Row {number}: {error}") from None
        if not any(one.tolerance.can_be_broken for one in found):
            raise InputError(f"Row {found[0].row} has no limit. Fill in “lower”, “upper” or both.")
        return found

    def _places(self, header: list[str], rows: dict[int, list[str]]) -> dict[str, int]:
        """Each role's column. A misspelt header is refused, since it would drop a limit or a window."""
        places: dict[str, int] = {}
        width = max(place for place, cell in enumerate(header) if cell) + 1
        for number, row in rows.items():
            if self.grid.widths is not None and any(row[width:]):
                raise InputError(f"Row {number} has more cells than the header. Check its decimal marks.")
        for place, cell in enumerate(header[:width]):
            if (role := _role(cell, header)) in places:
                letters = listing([column_letters(places[role]), column_letters(place)])
                raise InputError(f"The columns {letters} both give {quoted(role)}. Delete one of them.")
            if role in COLUMNS:
                places[role] = place
            elif role not in _REMARKS and any(is_number(row[place]) for row in rows.values()):
                raise InputError(
                    f"The column {quoted(cell)} holds numbers, and is none of {listing(_NUMBERS)}. "
                    "Rename it, or delete it."
                )
        return places


def has_limit_columns(grid: Grid) -> bool:
    return any(_role(cell, row) in ("lower", "upper") for row in _top_rows(grid) for cell in row)


def _top_rows(grid: Grid) -> list[list[str]]:
    return [grid.cells[row, :_MOST_COLUMNS].tolist() for row in range(min(len(grid.cells), _TOP_ROWS))]


def _role(cell: str, header: list[str]) -> str:
    side = side_and_response(cell, header)
    return side[0] if side and not side[1] else bare(cell)


def _is_comment(row: list[str]) -> bool:
    return row[0].startswith("#") and not any(row[1:])


def _feature(cell: str) -> str:
    return re.sub(r"[ -]", "_", folded(cell))


def _known_feature(cell: str) -> str:
    if (feature := _feature(cell)) in FEATURES:
        return feature
    usual = {"max": "peak", "maximum": "peak", "min": "lowest", "minimum": "lowest", "average": "mean"}
    meant = usual.get(feature) or next(iter(get_close_matches(feature, FEATURES, 1)), None)
    cause = f"There is no feature {quoted(cell)}." if cell else "The feature is missing."
    hint = f" Did you mean {quoted(meant)}?" if meant else ""
    raise InputError(f"{cause}{hint} Choose from {listing(list(FEATURES), most=len(FEATURES))}.")


def _number(role: str, cell: str, mark: DecimalMark | None) -> float | None:
    if is_missing(cell) and not cell.startswith("#"):  # a spreadsheet's error must not open a limit
        return None
    if INFINITY.fullmatch(cell) and _OPEN_ENDS.get(role) == (-math.inf if cell[0] == "-" else math.inf):
        return None
    has = f"The column {quoted(role)} has {quoted(cell)}"
    if mark is None and "," in cell and is_ambiguous(cell):
        raise InputError(f"{has}, which can be read in two ways. Use a point for decimals, and no comma.")
    if (number := to_number(cell, mark or ".")) is None and is_number(cell):
        raise InputError(f"{has}, and other cells have the other decimal mark. Write all in the same way.")
    if number is None or not math.isfinite(number):
        raise InputError(f"{has}, which is not a number. Write the number alone, or empty the cell.")
    return number


def tolerance_frame(tolerances: Iterable[Tolerance]) -> "pd.DataFrame":
    """The table that `ToleranceTable` reads."""
    return pd.DataFrame([one.model_dump() for one in tolerances], columns=list(COLUMNS))
