"""Columns of cells to columns of numbers, with NaN where a reading is missing."""

from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from profmon_core import numerals
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.numerals import DecimalMark
from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.quotes import quoted, row_listing
from profmon_core.reading.formats.notations import means_zero, numeral
from profmon_core.reading.tables.table import Column

MARK_NAMES = {".": "point", ",": "comma"}
USUAL_DELIMITERS = {".": ",", ",": ";"}
ENOUGH_COLUMNS = 25
CELLS_AT_ONCE = 100_000
MARK_REMEDIES = {
    ".": Remedy("decimal", ".", "Point, as in 1.5"),
    ",": Remedy("decimal", ",", "Comma, as in 1,5"),
}


def settle_mark(columns: Sequence[Column]) -> DecimalMark | None:
    """The decimal mark that most of the columns prove, if any does."""
    marks = list(islice(filter(None, map(_proven_mark, columns[:: len(columns) // 200 + 1])), ENOUGH_COLUMNS))
    return max(numerals.MARKS, key=marks.count) if marks else None


def _proven_mark(column: Column) -> DecimalMark | None:
    return next(filter(None, (numerals.proven_mark(texts) for _, texts in _marked_cells(column, ".,"))), None)


def _marked_cells(column: Column, signs: str, shortest: int = 2) -> Iterator[tuple[Ints, list[str]]]:
    """The places and numerals of the written cells with one of these signs, some at a time."""
    if column.holds_times or (column.notation and column.notation.kind == "dilution"):
        return
    start, count = 0, 100  # the first few mostly tell
    while len(cells := column.cells[start : start + count]):
        places = np.flatnonzero((cells.lengths >= shortest) & ~cells.stored)
        if len(places := places[cells[places].holding(signs)]):
            firsts = places[np.unique(cells[places].distinct()[0], return_index=True)[1]]
            texts = cells[firsts].tolist()
            yield start + firsts, list(map(numeral, texts)) if column.notation else texts
        start, count = start + count, min(30 * count, CELLS_AT_ONCE)


def assume_point(used: Sequence[Column], delimiter: str | None) -> list[Notice]:
    """Check that numbers which prove no decimal mark can be read with a point."""
    if found := _first_ambiguous(used, ","):
        text, place = found
        raise InputError(
            f"{place}, which could mean {text.replace(',', '.')} or {text.replace(',', '')}, and nothing "
            "else in the file tells which. Choose the decimal mark.",
            *MARK_REMEDIES.values(),
        )
    # Semicolons come from the countries that write a thousand as 1.000.
    if delimiter == ";" and (found := _first_ambiguous(used, ".")):
        text, place = found
        message = (
            f"{place}, which was read as a decimal. If it means {text.replace('.', '')}, "
            "choose the comma as the decimal mark."
        )
        return [Notice("ambiguous-number", message, (MARK_REMEDIES[","],))]
    return []


def doubt_thousands(used: Sequence[Column], mark: DecimalMark, delimiter: str | None) -> list[Notice]:
    """A notice when only other columns say that "1,234" is in the thousands, and the delimiter does not."""
    separator = "," if mark == "." else "."
    if delimiter == USUAL_DELIMITERS[mark]:
        return []
    found = _first_ambiguous(used, separator, unless_proven=True)
    if found is None:
        return []
    text, place = found
    message = (
        f"{place}, which was read as {text.replace(separator, '')}, because other columns have a decimal "
        f"{MARK_NAMES[mark]}. If it is a decimal, write all numbers with the same mark."
    )
    return [Notice("ambiguous-number", message)]


def _first_ambiguous(
    columns: Sequence[Column], sign: str, *, unless_proven: bool = False
) -> tuple[str, str] | None:
    for column in columns:
        if unless_proven and _proven_mark(column):
            continue
        for places, texts in _marked_cells(column, sign, len("1,234")):
            for place, text in zip(places.tolist(), texts, strict=True):
                if numerals.is_ambiguous(text):
                    return text, cell_phrase(column, place)
    return None


def cell_phrase(column: Column, place: int) -> str:
    return f"Row {column.rows[place]} has {quoted(column.cells.at(place))} in column {quoted(column.name)}"


def refuse_cells(column: Column, faulty: Flags, fault: str, fix: str, *remedies: Remedy) -> None:
    """Raise an error that names the first faulty cell and the rows of the others, if there is one."""
    places = np.flatnonzero(faulty)
    if len(places):
        others = f" (see also {row_listing(column.rows[places[1:]])})" if len(places) > 1 else ""
        raise InputError(f"{cell_phrase(column, int(places[0]))}, which {fault}{others}. {fix}", *remedies)


def read_numbers(column: Column, mark: DecimalMark, missing: Sequence[str], *, as_x: bool = False) -> Floats:
    values, unreadable = _convert(column, mark, missing, as_x)
    if unreadable.any():
        first = column.cells[unreadable].at(0)
        if (
            column.notation
            and numeral(first) != first
            and numerals.to_number(numeral(first), mark) is not None
        ):
            fault = f"is not in {column.notation.unit} as the others are"
            fix, remedy = "Correct the cell, or treat the value as missing.", Remedy("missing")
        elif numerals.is_number(numeral(first)) if column.notation else numerals.is_number(first):
            fault = f"is not a number when the decimal mark is a {MARK_NAMES[mark]}"
            fix = "Write all numbers in the same way, or choose the other mark."
            remedy = Remedy("decimal")
        elif np.isnan(values).all() and len(column.cells[unreadable].distinct()[1]) == 2:
            fault = "is not a number"
            fix = "If the column holds pass/fail outcomes, name the event; if not, choose another."
            remedy = Remedy("event")
        else:
            fault = f"is not a {'finite ' if numerals.INFINITY.fullmatch(first) else ''}number"
            fix = "Correct the cell, choose another column, or treat the value as missing."
            remedy = Remedy("missing")
        refuse_cells(column, unreadable, fault, fix, remedy)
    refuse_cells(column, np.isinf(values), "is not a finite number", "Correct the cell, or empty it.")
    return values


def _convert(column: Column, mark: DecimalMark, missing: Sequence[str], as_x: bool) -> tuple[Floats, Flags]:
    """The column's numbers, and the cells that are neither numbers nor missing."""
    values = column.numbers(mark)
    unreadable = np.isnan(values) & column.cells.filled
    if unreadable.any():
        codes = {code.strip().casefold() for code in missing} | numerals.MISSING_WORDS
        positions, distinct = column.cells[unreadable].distinct()
        absent = np.array([cell.casefold() in codes for cell in distinct.tolist()])[positions]
        zero = np.array([as_x and means_zero(cell) for cell in distinct.tolist()])[positions] & ~absent
        values[np.flatnonzero(unreadable)[zero]] = 0
        unreadable[unreadable] = ~absent & ~zero
    if missing:
        values[np.isin(values, code_values(missing, mark))] = np.nan
    return values, unreadable


def code_values(codes: Sequence[str], mark: DecimalMark) -> list[float]:
    """Codes match by value, so that -999 finds "-999.00". A typed code may use either mark."""
    values = []
    for code in map(str.strip, codes):
        readings = (numerals.to_number(code, candidate) for candidate in (".", mark, ","))
        values += [value for value in readings if value is not None][:1]
    return values
