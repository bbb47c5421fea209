"""Dates and times of day, as seconds."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.deferred import pd
from profmon_core.reading.table import DATE_OR_TIME, Column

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
