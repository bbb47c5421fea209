"""When samples usually arrive, and so when a monitor has gone silent."""

import re
import statistics
from collections import deque
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from profmon_core.problems import InputError, counted
from profmon_core.store.records import LONGEST_GAP, Gap, GapChange
from profmon_core.store.samples import Sample

_REMEMBERED = 100
_FEWEST_GAPS = 3
_SHORTEST_SILENCE = 60  # seconds
_DURATION = re.compile(r"([0-9]{1,9}(?:[.,][0-9]{1,2})?) *(s|sec|second|min|minute|h|hr|hour|d|day|w|week)s?")
_SECONDS = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}  # by a unit's first letter


class Arrivals:
    """The samples of one batch are one arrival."""

    def __init__(self) -> None:
        self._times: deque[datetime] = deque(maxlen=_REMEMBERED)

    def add(self, samples: Sequence[Sample]) -> None:
        for text in [*dict.fromkeys(sample.received for sample in samples)][-_REMEMBERED:]:
            if (time := datetime.fromisoformat(text)) != self.latest:
                self._times.append(time)

    @property
    def latest(self) -> datetime | None:
        return self._times[-1] if self._times else None

    def silent_from(self, expected: GapChange | None) -> datetime | None:
        if expected is None or expected.gap == "learned":
            return self._overdue_from()
        if expected.gap == "none":
            return None
        return (self.latest or expected.time) + timedelta(seconds=expected.gap)

    def _overdue_from(self) -> datetime | None:
        """Five usual gaps after the latest arrival. A long pause that has come twice is usual too."""
        gaps = sorted((later - earlier).total_seconds() for earlier, later in pairwise(self._times))
        if len(gaps) < _FEWEST_GAPS:
            return None
        seconds = max(5 * statistics.median(gaps), 2 * gaps[-2], _SHORTEST_SILENCE)
        return self._times[-1] + timedelta(seconds=seconds)


def gap_from_text(text: str) -> int:
    found = _DURATION.fullmatch(text.strip().lower())
    seconds = round(float(found[1].replace(",", ".")) * _SECONDS[found[2][0]]) if found else 0
    if not 1 <= seconds <= LONGEST_GAP:
        raise InputError("Type a time of up to a year, with its unit, such as 30 min, 8 h or 3 days.")
    return seconds


def gap_in_words(seconds: int) -> str:
    if seconds % _SECONDS["d"] == 0:
        return counted(seconds // _SECONDS["d"], "day")
    unit = next(unit for unit in ("h", "min", "s") if seconds % _SECONDS[unit[0]] == 0)
    return f"{seconds // _SECONDS[unit[0]]} {unit}"


def silence_rule(gap: Gap) -> str:
    if isinstance(gap, int):
        return f"Silent after {gap_in_words(gap)} without a sample."
    return "Never Silent." if gap == "none" else "Silent after a gap that is much longer than usual."
