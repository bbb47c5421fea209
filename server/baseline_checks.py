"""Which monitors have no safe verdict. Finding out fits a baseline again, so it is done once, aside."""

import logging
import threading
from collections.abc import Sequence
from dataclasses import replace

from profmon_core.analysis.doubts import SAMPLES_WEIGHED, doubt_of
from profmon_core.analysis.status import Status
from profmon_core.problems import InputError
from profmon_core.store import NoSuchMonitor, StorageError, Store, Summary

_WAIT = 0.5  # seconds


def _grounds(summary: Summary) -> tuple[int, int]:
    """What a check rests on. It stands until that changes."""
    return summary.edition, min(summary.since_signal, SAMPLES_WEIGHED)


class BaselineChecks:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[
            int, tuple[tuple[int, int], bool]
        ] = {}  # by monitor: `_grounds`, and whether unsafe
        self._lock = threading.Lock()
        self._worker: threading.Thread | None = None

    def statuses(self, summaries: Sequence[Summary]) -> list[Status]:
        """Each one's, with what is known of its baseline so far."""
        if missing := [one for one in summaries if self._answer(one) is None]:
            with self._lock:
                if started := not (self._worker and self._worker.is_alive()):
                    self._worker = threading.Thread(target=self._find, args=[missing], daemon=True)
                    self._worker.start()
            if started and self._worker:
                self._worker.join(_WAIT)
        return [replace(summary.status, unsafe=self._answer(summary)) for summary in summaries]

    def _answer(self, summary: Summary) -> bool | None:
        if summary.status.unsafe is not None:
            return summary.status.unsafe
        grounds, unsure = self._known.get(summary.id, (None, None))
        return unsure if grounds == _grounds(summary) else None

    def _find(self, summaries: Sequence[Summary]) -> None:
        for summary in summaries:
            try:
                unsure = doubt_of(self._store.history(summary.id).periods[-1].analysis) is not None
            except (NoSuchMonitor, StorageError):
                continue
            except Exception as error:  # a baseline that cannot be checked gives no safe verdict either
                if not isinstance(error, InputError):
                    logging.getLogger(__name__).exception("Monitor %d cannot be checked", summary.id)
                unsure = True
            self._known[summary.id] = _grounds(summary), unsure
