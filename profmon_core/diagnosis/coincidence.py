"""Which labels changed together with the process, where chance would seldom give that.

A label's chance is the share of all dates at which it would have matched the change as closely. So a label
that changes often, or a change whose date is vague, proves nothing.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.jumps import jumps_in
from profmon_core.diagnosis.changes import Change
from profmon_core.labels import Label, LabelTable, label_text
from profmon_core.problems import listing, name_and_unit, named, told_apart
from profmon_core.quotes import shortened

RISK = 0.08  # of naming any label, when none has to do with the change
_REACH = 2000  # samples on each side of the change, from which a label's habits are learnt
_MOST_DATES = 200
_RESTLESS = 0.2  # a number that changes in a larger share of the samples is a measurement
_END_STAKE = 0.2  # the share of the risk that is kept for a label that also changes at the change's end
_LEVEL_SAMPLES = 6
_MOST_TOLD = 3


class Coincidence(NamedTuple):
    label: str
    words: str  # such as "lot L3"


class _Switches(NamedTuple):
    """Where a label takes another value."""

    at: Flags  # for each sample
    levels: Floats | None = None  # of a measurement, whose switches are its jumps


def coincidences(labels: LabelTable, change: Change, offset: int, last: int) -> list[Coincidence]:
    """The likeliest first. The change's position 0 is the labels' `offset`, and none after `last` is used."""
    best = change.start.split + 1 + offset
    first, stop = max(best - _REACH, 0), min(best + _REACH, last + 1)
    plausible = change.start.plausible + 1 + offset
    dates = plausible[np.argsort(np.abs(plausible - best), kind="stable")][:_MOST_DATES] - first
    dates = dates[(dates > 0) & (dates < stop - first)]
    end = change.last + 1 + offset - first if change.came_back else None
    tables, matches = [], []
    for name, column in labels.items() if len(dates) else ():
        values = column[first:stop]
        if not (switches := _switches(values)).at.any():
            continue
        tables.append(chances := _chances(switches.at[1:], dates))
        if switches.at[dates].any():
            rank = int(switches.at[dates].argmax())
            words = _words(name, values, switches.levels, int(dates[rank]))
            matches.append((chances[rank] / _weight(switches.at, end), Coincidence(name, words)))

    def among_all(chance: float) -> float:
        """That some label matches so well. One that never could, such as an id, costs the others nothing."""
        return 1 - float(np.prod([1 - table[table <= chance].max(initial=0) for table in tables]))

    return [one for chance, one in sorted(matches) if max(chance, among_all(chance)) <= RISK]


def coincidence_wordings(found: Sequence[Coincidence], subject: str = "The change") -> tuple[str, ...]:
    """The fullest first."""
    words = [one.words for one in found]
    drafts = (listing(words, _MOST_TOLD), words[0]) if words else ()
    return tuple(f"{subject} coincides with {one}." for one in dict.fromkeys(drafts))


def _chances(switches: Flags, dates: Ints) -> Floats:
    """That a switch falls on the likeliest date, on one of the likeliest two, and so on."""
    shifted = switches[(dates[:, None] + np.arange(len(switches))) % len(switches)]
    return np.asarray(np.logical_or.accumulate(shifted).mean(axis=1))


def _weight(switches: Flags, end: int | None) -> float:
    """It is 1 on average for a label that has nothing to do with the change's end."""
    if end is None or end >= len(switches):
        return 1.0
    return 1 - _END_STAKE + _END_STAKE * bool(switches[end]) / float(switches[1:].mean())


def _switches(values: Sequence[Label]) -> _Switches:
    known = np.flatnonzero([one is not None for one in values])
    at, own = np.zeros(len(values), dtype=bool), np.array([values[i] for i in known.tolist()], dtype=object)
    if len(known):
        at[known[1:]] = own[1:] != own[:-1]
    if 2 * len(known) < len(values):  # a remark, such as "tool changed", that is written only when it applies
        at[known[np.diff(known, prepend=-1) > 1]] = True
        return _Switches(at)
    if isinstance(own[0], str) or at.mean() <= _RESTLESS:
        return _Switches(at)
    numbers, at = own.astype(np.float64), np.zeros_like(at)
    scaled = numbers / np.abs(numbers).max()
    if (np.diff(scaled) > 0).any() and (np.diff(scaled) < 0).any():  # or else it is a counter or a clock
        at[known[jumps_in(scaled)]] = True
    return _Switches(at, np.interp(np.arange(len(values)), known, numbers))


def _words(label: str, values: Sequence[Label], levels: Floats | None, at: int) -> str:
    name, unit = name_and_unit(label)
    if levels is None:
        unit = "" if isinstance(values[at], str) else unit
        return named(shortened(name if unit else label), [shortened(label_text(values[at]))]) + unit
    sides = levels[max(at - _LEVEL_SAMPLES, 0) : at], levels[at : at + _LEVEL_SAMPLES]
    before, after = told_apart(*(float(np.median(side)) for side in sides))
    return f"a step in {shortened(name)} from about {before} to {after}{unit}"
