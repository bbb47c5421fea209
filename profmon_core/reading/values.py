"""Columns of cells to columns of numbers, with NaN where a reading is missing."""

import re
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import pandas as pd

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.reading import numbers
from profmon_core.reading.grid import Texts
from profmon_core.reading.options import DecimalMark
from profmon_core.reading.table import Column
from profmon_core.reading.wording import quoted, row_listing

MARK_NAMES = {".": "point", ",": "comma"}
USUAL_DELIMITERS = {".": ",", ",": ";"}
PLAIN_CHARACTERS = {mark: re.compile(rf"[0-9eE+\-{mark}]*") for mark in numbers.MARKS}
COMMON_MISSING_WORDS = [*numbers.MISSING_WORDS, *map(str.upper, numbers.MISSING_WORDS), "NaN"]
MARK_REMEDIES = {
    ".": Remedy("decimal", ".", "Point, as in 1.5"),
    ",": Remedy("decimal", ",", "Comma, as in 1,5"),
}


def settle_mark(columns: Sequence[Column]) -> DecimalMark | None:
    """The decimal mark that most of the columns prove, if any does."""
    marks = [mark for column in columns if (mark := _proven_mark(column))]
    return max(numbers.MARKS, key=marks.count) if marks else None


def _proven_mark(column: Column) -> DecimalMark | None:
    return numbers.proven_mark(_marked_cells(column))


def _marked_cells(column: Column) -> list[str]:
    written = column.cells[~column.stored].tolist()
    joined = "".join(written)
    return written if "." in joined or "," in joined else []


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
    found = _first_ambiguous([column for column in used if _proven_mark(column) is None], separator)
    if found is None:
        return []
    text, place = found
    message = (
        f"{place}, which was read as {text.replace(separator, '')}, because other columns have a decimal "
        f"{MARK_NAMES[mark]}. If it is a decimal, write all numbers with the same mark."
    )
    return [Notice("ambiguous-number", message)]


def _first_ambiguous(columns: Sequence[Column], sign: str) -> tuple[str, str] | None:
    for column in columns:
        written = _marked_cells(column)
        for place, text in enumerate(written if sign in "".join(written) else ()):
            if sign in text and numbers.is_ambiguous(text):
                return text, cell_phrase(column, int(np.flatnonzero(~column.stored)[place]))
    return None


def cell_phrase(column: Column, place: int) -> str:
    return f"Row {column.rows[place]} has {quoted(column.cells[place])} in column {quoted(column.name)}"


def refuse_cells(column: Column, faulty: Flags, fault: str, fix: str, *remedies: Remedy) -> None:
    """Raise an error that names the first faulty cell and the rows of the others, if there is one."""
    places = np.flatnonzero(faulty)
    if len(places):
        others = f" (see also {row_listing(column.rows[places[1:]])})" if len(places) > 1 else ""
        raise InputError(f"{cell_phrase(column, int(places[0]))}, which {fault}{others}. {fix}", *remedies)


def read_numbers(column: Column, mark: DecimalMark, missing: Sequence[str]) -> Floats:
    values, unreadable = _convert(column, mark, missing)
    if unreadable.any():
        first = column.cells[unreadable][0]
        if numbers.is_number(first):
            fault = f"is not a number when the decimal mark is a {MARK_NAMES[mark]}"
            fix = "Write all numbers in the same way, or choose the other mark."
            remedy = Remedy("decimal")
        elif np.isnan(values).all() and len(set(column.cells[unreadable])) == 2:
            fault = "is not a number"
            fix = "If the column holds pass/fail outcomes, name the event; if not, choose another."
            remedy = Remedy("event")
        else:
            fault = f"is not a {'finite ' if numbers.INFINITY.fullmatch(first) else ''}number"
            fix = "Correct the cell, choose another column, or treat the value as missing."
            remedy = Remedy("missing")
        refuse_cells(column, unreadable, fault, fix, remedy)
    refuse_cells(column, np.isinf(values), "is not a finite number", "Correct the cell, or empty it.")
    return values


def _convert(column: Column, mark: DecimalMark, missing: Sequence[str] = ()) -> tuple[Floats, Flags]:
    """The column's numbers, and the cells that are neither numbers nor missing."""
    values = np.full(len(column.cells), np.nan)
    present = ~pd.Index(column.cells, dtype=object).isin([*COMMON_MISSING_WORDS, *missing])
    stored, written = present & column.stored, present & ~column.stored
    values[stored] = column.cells[stored].astype(np.float64)
    values[written] = _written_numbers(column.cells[written], mark)
    unreadable = present & np.isnan(values)
    codes = {code.strip().casefold() for code in missing} | numbers.MISSING_WORDS
    unreadable[unreadable] = [cell.casefold() not in codes for cell in column.cells[unreadable]]
    values[np.isin(values, _code_values(missing, mark))] = np.nan
    return values, unreadable


def _written_numbers(cells: Texts, mark: DecimalMark) -> Floats:
    # Most columns need nothing but float(), which alone would also take "1_0" and "infinity".
    if PLAIN_CHARACTERS[mark].fullmatch("".join(cells.tolist())):
        with suppress(ValueError):
            plain = cells.tolist() if mark == "." else [cell.replace(",", ".") for cell in cells.tolist()]
            return np.fromiter(map(float, plain), np.float64, len(plain))
    positions, distinct = pd.factorize(cells)
    return np.array([numbers.to_number(cell, mark) for cell in distinct], dtype=np.float64)[positions]


def _code_values(codes: Sequence[str], mark: DecimalMark) -> list[float]:
    """Codes match by value, so that -999 finds "-999.00". A typed code may use either mark."""
    values = []
    for code in map(str.strip, codes):
        readings = (numbers.to_number(code, candidate) for candidate in (".", mark, ","))
        values += [value for value in readings if value is not None][:1]
    return values
