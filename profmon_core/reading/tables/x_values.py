"""x from its cells, which may hold dates, times of day, dilutions and blanks as well as numbers."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.deferred import pd
from profmon_core.numerals import is_missing
from profmon_core.problems import Notice, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading.formats.notations import means_zero
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.table import DATE_OR_TIME, Column
from profmon_core.reading.tables.values import read_numbers, refuse_cells

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_LOCAL = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4}|\d\d)(?!\d),?(.*)")
_DAY = 86_400


def readings_as_dates(texts: Sequence[str]) -> list[Floats]:
    """Seconds since 1970, with NaN for other text. Where day and month could be swapped, there are two."""
    dated = next((text for text in texts[:50] if DATE_OR_TIME.fullmatch(text[:40])), None)
    if dated is None or re.match(r"\d\d?:", dated):
        return []
    spellings = [list(texts)]
    if local := _LOCAL.fullmatch(dated):
        parts = list(map(_LOCAL.fullmatch, texts))
        spellings = [
            [_iso(one, *places) for one in parts] for places in [(1, 3), (3, 1)][: 2 - (local[2] == ".")]
        ]
    found = list(map(_seconds, spellings))
    fewest = min(np.isnan(own).sum() for own in found)
    return [own for own in found if np.isnan(own).sum() == fewest < len(own)]


def _iso(date: re.Match[str] | None, day: int, month: int) -> str:
    if date is None or int(date[month]) > 12:
        return ""
    return f"{'20' * (len(date[4]) == 2)}{date[4]}-{int(date[month]):02}-{int(date[day]):02}{date[5]}"


def _seconds(texts: list[str]) -> Floats:
    if all(map(_PLAIN_ISO.fullmatch, texts)):
        with suppress(ValueError):  # the usual case, which needs no pandas
            return np.array(texts, dtype="datetime64[s]").astype(np.float64)
    seconds = np.full(len(texts), np.nan)
    for form in ("ISO8601", "mixed"):  # the second is slow, and takes "3:15 PM" and "07-Feb-26"
        rest = [
            place for place in np.flatnonzero(np.isnan(seconds)) if DATE_OR_TIME.fullmatch(texts[place][:40])
        ]
        with warnings.catch_warnings(action="ignore"), suppress(ValueError, OverflowError):
            stamps = pd.to_datetime([texts[place] for place in rest], format=form, errors="coerce", utc=True)
            seconds[rest] = (stamps - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(seconds=1)
    return seconds


def seconds_in(column: Column) -> Floats:
    """Of a column of times. Of two readings, it takes the one whose rows lie closer together."""
    if column.holds_clock:
        return column.rough
    positions, distinct = column.cells.distinct()
    readings = readings_as_dates(distinct.tolist()) or [np.full(len(distinct), np.nan)]
    return min(readings, key=lambda own: np.nansum(np.abs(np.diff(own))))[positions]


def past_midnight(seconds: Floats, owners: Ints) -> Floats:
    """Times of day that go on counting when the clock starts again within a sample."""
    wraps = (np.diff(seconds, prepend=np.nan) < -_DAY / 2) & (np.diff(owners, prepend=-1) == 0)
    return seconds + _DAY * pd.Series(wraps).groupby(owners).cumsum().to_numpy() if wraps.any() else seconds


def read_x(columns: list[Column], options: ReadOptions, owners: Ints) -> tuple[Floats, tuple[Notice, ...]]:
    found = [_one_x(column, options, owners) for column in columns]
    return np.column_stack([x for x, _ in found]), tuple(
        Notice("notation", told) for _, told in found if told
    )


def _start_together(seconds: Floats, owners: Ints) -> bool:
    """As times that have elapsed do, and times of day do not."""
    spans = pd.Series(seconds).groupby(owners).agg(["first", "min", "max"]).dropna()
    if len(spans) < 2:
        return bool((seconds < 3600).any())
    apart = (spans["first"] - spans["first"].median()).abs()
    return bool((apart <= 0.1 * (spans["max"] - spans["min"]).median()).mean() > 0.5)


def _one_x(column: Column, options: ReadOptions, owners: Ints) -> tuple[Floats, str]:
    """Its values, and what the user should know of how they were read."""
    if column.holds_times and not column.holds_clock:
        x = seconds_in(column)
        faulty = np.isnan(x) & column.cells.filled
        faulty[faulty] = [not is_missing(cell) for cell in column.cells[faulty].tolist()]
        refuse_cells(
            column,
            faulty,
            "is not a date like the others",
            "Correct the cell, or choose another x.",
            Remedy("x"),
        )
    else:
        x = read_numbers(column, options.decimal or ".", options.missing, as_x=True)
    if column.holds_times:
        if column.holds_clock and _start_together(x, owners):
            short = column.examples[0].count(":") == 1
            return (
                x,
                f"{quoted(max(column.examples, key=lambda cell: ':' in cell))} and the like were read as "
                "minutes and seconds." * short,
            )
        x = past_midnight(x, owners) if column.holds_clock else x
        elapsed = (x - pd.Series(x).groupby(owners).transform("min").to_numpy()).round(6)
        return elapsed, f"{quoted(column.name)} was read as the seconds since each sample's start."
    if column.notation and column.notation.kind == "dilution":
        first = int(np.argmax(x < 1))
        return x, f"Dilutions were read as fractions: {quoted(column.cells.at(first))} is x = {x[first]:g}."
    zeros = column.cells[x == 0].distinct()[1].tolist()
    return x, next((f"{quoted(cell)} was read as x = 0." for cell in zeros if means_zero(cell)), "")
