"""When samples usually arrive, and so when a monitor has gone silent."""

import statistics
from collections import deque
from collections.abc import Sequence
from datetime import datetime, timedelta
from itertools import pairwise

from profmon_core.store.samples import Sample

_REMEMBERED = 100
_FEWEST_GAPS = 3
_SHORTEST_SILENCE = 60  # seconds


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

    @property
    def silent_from(self) -> datetime | None:
        """Five usual gaps after the latest arrival. A long pause that has come twice is usual too."""
        gaps = sorted((later - earlier).total_seconds() for earlier, later in pairwise(self._times))
        if len(gaps) < _FEWEST_GAPS:
            return None
        seconds = max(5 * statistics.median(gaps), 2 * gaps[-2], _SHORTEST_SILENCE)
        return self._times[-1] + timedelta(seconds=seconds)
