"""Which monitors have no safe verdict. Finding out fits a baseline again, so it is done once, aside."""

import logging
import threading
from collections.abc import Sequence

from profmon_core.analysis.doubts import doubt_of
from profmon_core.problems import InputError
from profmon_core.store import NoSuchMonitor, StorageError, Store, Summary

_WAIT = 0.5  # seconds


class Doubts:
    def __init__(self, store: Store) -> None:
        self._store = store
        self._known: dict[int, tuple[int, bool]] = {}  # by monitor: its edition, and whether it is unsure
        self._lock = threading.Lock()
        self._worker: threading.Thread | None = None

    def unsure(self, summaries: Sequence[Summary]) -> dict[int, bool | None]:
        """By monitor; None where it is not known yet."""
        if missing := [one for one in summaries if self._answer(one) is None]:
            with self._lock:
                if started := not (self._worker and self._worker.is_alive()):
                    self._worker = threading.Thread(target=self._find, args=[missing], daemon=True)
                    self._worker.start()
            if started and self._worker:
                self._worker.join(_WAIT)
        return {summary.id: self._answer(summary) for summary in summaries}

    def _answer(self, summary: Summary) -> bool | None:
        if not summary.fitted:
            return False
        edition, unsure = self._known.get(summary.id, (None, None))
        return unsure if edition == summary.edition else None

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
            self._known[summary.id] = summary.edition, unsure
