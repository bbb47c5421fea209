"""Dates and times of day, as seconds."""

import re
import warnings
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from profmon_core.arrays import Floats, pd
from profmon_core.reading.table import DATE_OR_TIME, Column

_PLAIN_ISO = re.compile(r"\d{4}-\d\d-\d\d([ T]\d\d:\d\d(:\d\d)?)?")
_SHORT_YEAR = re.compile(r"^(\d\d?([./-])\d\d?\2)(\d\d)(?!\d)")


def readings_as_dates(texts: Sequence[str]) -> list[Floats]:
    """Seconds since 1970, with NaN for other text.

    There are two readings where day and month could be swapped.
    """
    if texts and _SHORT_YEAR.match(texts[0]):
        texts = [_SHORT_YEAR.sub(r"\g<1>20\3", text) for text in texts]
    dated = next((text for text in texts[:50] if DATE_OR_TIME.fullmatch(text[:40])), None)
    if dated is None:
        return []
    if all(map(_PLAIN_ISO.fullmatch, texts)):
        with suppress(ValueError):  # the usual case, which needs no pandas
            return [np.array(texts, dtype="datetime64[s]").astype(np.float64)]
    with warnings.catch_warnings(action="ignore"):
        guessed = {pd.tseries.api.guess_datetime_format(dated, dayfirst=first) for first in (True, False)}
    formats = (
        ["ISO8601"]
        if re.match(r"\d{4}-\d\d-", dated)
        else sorted(one for one in guessed if one and not one.startswith(("%m.", "%Y/%d", "%Y.%d")))
    )
    stamps = (pd.to_datetime(pd.Index(texts), format=one, errors="coerce", utc=True) for one in formats)
    found = [((own - pd.Timestamp(0, tz="UTC")) / pd.Timedelta(seconds=1)).to_numpy() for own in stamps]
    fewest = min((np.isnan(own).sum() for own in found), default=0)
    return [own for own in found if np.isnan(own).sum() == fewest < len(own)]


def seconds_in(column: Column) -> Floats:
    """Of a column of times. Of two readings, it takes the one whose rows lie closer together."""
    if column.holds_clock:
        return column.rough
    positions, distinct = column.cells.distinct()
    readings = readings_as_dates(distinct.tolist()) or [np.full(len(distinct), np.nan)]
    return min(readings, key=lambda own: np.nansum(np.abs(np.diff(own))))[positions]
