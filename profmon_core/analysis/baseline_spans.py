"""Which samples form the baseline: by their dates, by a column that marks them, or by default."""

import re

import numpy as np

from profmon_core.deferred import pd
from profmon_core.families.base.rank_scores import LEAST_RANKED
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles

NOT_MARKED = "not marked as baseline"

_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
_LOCAL_DATE = re.compile(r"(\d\d?)([./-])(\d\d?)\2(\d{4})")
_LONGEST_DEFAULT, _LONGEST_DENSE_DEFAULT, _DENSE = 25, 100, 20
_FEWEST_UNASKED = 8  # samples of a baseline that takes the place of the one that the user named


def default_span(data: Profiles) -> range:
    """The first half, within bounds. Curves of many points need more, since they may have no formula."""
    if np.median(data.sizes) >= _DENSE and len(data) >= LEAST_RANKED + 5:
        return range(int(np.clip(len(data) // 2, LEAST_RANKED, _LONGEST_DENSE_DEFAULT)))
    return range(int(np.clip(len(data) // 2, 1, _LONGEST_DEFAULT)))


def span_that_fits(data: Profiles, span: range, *, monitored: bool) -> range:
    """A shorter span for a group that is too short for this one. Where that would be too few, the same."""
    rest = data[span.start :]
    if span.start < 0 or not len(rest) or span.stop + monitored <= len(data):
        return span
    length = len(default_span(rest)) if monitored else len(rest)
    return range(span.start, span.start + length) if length >= _FEWEST_UNASKED else span


def marked_span(data: Profiles) -> tuple[range, dict[str, str]]:
    """From the first marked sample to the last, with those between them that must be excluded."""
    marked = set(data.marked)
    places = [i for i, sample in enumerate(data.ids) if sample in marked]
    span = range(places[0], places[-1] + 1)
    return span, {data.ids[i]: NOT_MARKED for i in span if data.ids[i] not in marked}


def sample_days(data: Profiles) -> list[str] | None:
    """Each sample's day as YYYY-MM-DD, from its time or its id. None unless every one is certain."""
    labels = data.times or data.ids
    if all(iso := [_ISO_DATE.match(label) for label in labels]):
        return [found[0] for found in iso if found]
    if not all(local := [_LOCAL_DATE.match(label) for label in labels]):
        return None
    parts = [(int(one[1]), int(one[3]), one[4], one[2]) for one in local if one]
    orders = [
        [f"{year}-{second:02}-{first:02}" for first, second, year, _ in parts],
        [f"{year}-{first:02}-{second:02}" for first, second, year, mark in parts if mark != "."],
    ]
    possible = [days for days in orders if days and all(day[5:7] <= "12" for day in days)]
    return possible[0] if len({tuple(days) for days in possible}) == 1 else None


def _days_for(data: Profiles, *typed: str) -> list[str]:
    """Refuses samples that have no days, and typed days that are none."""
    if (days := sample_days(data)) is None:
        raise InputError(
            "The samples have no dates, or their day and month cannot be told apart. Choose a column of "
            "times written as 2026-03-31, or give the baseline by sample numbers."
        )
    for text in typed:
        if not _ISO_DATE.fullmatch(text) or pd.isna(pd.to_datetime(text, format="%Y-%m-%d", errors="coerce")):
            raise InputError(f"“{text}” is no date. Write it as 2026-03-31.")
    return days


def position_of_day(data: Profiles, day: str, *, last: bool) -> int:
    """Of the first sample from that day on, or of the last one up to it."""
    days = _days_for(data, day)
    if not (day >= min(days) if last else day <= max(days)):
        raise InputError(f"The samples run from {min(days)} to {max(days)}.")
    span = span_between(data, min(days), day) if last else span_between(data, day, max(days))
    return span[-1] if last else span[0]


def span_between(data: Profiles, first: str, last: str) -> range:
    """Both days count."""
    days = _days_for(data, first, last)
    places = [i for i, day in enumerate(days) if first <= day <= last]
    if not places:
        raise InputError(f"No sample is from {first} to {last}. They run from {min(days)} to {max(days)}.")
    if len(places) <= places[-1] - places[0]:
        raise InputError("The samples are not in order of time, so dates give no one stretch. Sort the file.")
    return range(places[0], places[-1] + 1)
