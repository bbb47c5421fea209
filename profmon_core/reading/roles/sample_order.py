"""Putting samples in the order in which they were taken."""

import re
from dataclasses import replace

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.profiles import Profiles
from profmon_core.reading import names
from profmon_core.reading.options import Order
from profmon_core.reading.tables.x_values import readings_as_dates

_FEWEST_TO_TURN = 5  # fewer samples may be in falling order by chance
_NUMBERED = re.compile(r"(\D*)(\d{1,15})")
_KEEP = Remedy("order", "file", "Keep the file's order")
_SORT = Remedy("order", "time", "Put them in order of time")


def _moments(data: Profiles) -> tuple[Floats, bool] | None:
    """When each sample was taken, and whether dates say so or only its number."""
    ids = [sample.partition(" (")[0].partition(" #")[0] for sample in data.ids]
    for texts in (data.times or (), ids):
        if dates := [own for own in readings_as_dates(texts) if not np.isnan(own).any()]:
            # Of day first and month first, the reading that turns least is meant.
            return min(
                dates,
                key=lambda own: (min((np.diff(own) < 0).sum(), (np.diff(own) > 0).sum()), own[0] > own[-1]),
            ), True
    numbered = [_NUMBERED.fullmatch(sample) for sample in ids]
    if all(numbered) and len({one[1] for one in numbered if one}) == 1:
        return np.array([float(one[2]) for one in numbered if one]), False
    return None


def in_order(data: Profiles, order: Order | None, *, by_name: bool) -> tuple[Profiles, Order | None]:
    """Unasked, only a table that plainly runs backwards is turned round.

    Samples that stand `by_name`, as files do, follow their dates instead, if they have any.
    """
    if order == "file" or len(data) < 2:
        return data, order
    backwards = np.arange(len(data))[::-1]
    if order == "reversed":
        return data.take(backwards), order
    if (found := _moments(data)) is None:
        if order == "time":
            raise InputError(
                "The samples have neither dates nor numbers to be put in order by. Choose a column of times.",
                Remedy("time"),
                _KEEP,
            )
        return data, order
    moments, dated = found
    steps = _steps(data, moments)
    falling = bool((steps <= 0).all() and (steps < 0).any())
    if order == "time" or (by_name and dated):
        places = backwards if falling else backwards[::-1]
        return data.take(places[np.argsort(moments[places], kind="stable")]), order
    counts_down = falling and (
        np.median(steps[steps < 0]) == -1 or names.has_word(data.sample_name, names.ID_WORDS[1:])
    )
    ends = f"from {data.named(data.ids[0])} back to {data.named(data.ids[-1])}"
    if (counts_down or (dated and falling)) and len(data) >= _FEWEST_TO_TURN:
        notice = Notice(
            "newest-first",
            f"The file runs {ends}, newest first. The samples were turned round, so that the oldest comes "
            "first. If that is wrong, keep the file's order.",
            (_KEEP,),
        )
        return replace(data.take(backwards), notices=(*data.notices, notice)), "time"
    if dated and (steps < 0).any():
        place = int(np.argmax(np.diff(moments) < 0))
        late = f"{data.named(data.ids[place + 1])} comes after {data.named(data.ids[place])}, but is older"
        message = (
            f"The samples are not in order of time: {late}. They were kept in the order of the file, but can "
            "be sorted."
        )
        return replace(data, notices=(*data.notices, Notice("out-of-order", message, (_SORT,)))), order
    return data, order


def _steps(data: Profiles, moments: Floats) -> Floats:
    """From each sample to the next of its group."""
    groups = np.array(data.group_values, dtype=object)
    places = np.argsort(groups, kind="stable")
    return np.diff(moments[places])[groups[places][1:] == groups[places][:-1]]
