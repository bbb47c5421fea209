"""Taking turns at the database, without letting the queue use up a server's threads."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from profmon_core.store.errors import StorageError

MOST_WAITING = 16  # for a turn that has stalled
PATIENCE = 20  # seconds, for a file that another program holds

_STALL = 0.5  # seconds


class Turns:
    """Any number may queue while turns are short. Once one stalls, only `MOST_WAITING` may."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._seats = threading.BoundedSemaphore(MOST_WAITING)
        self._began: float | None = None

    @contextmanager
    def take(self) -> Iterator[float]:
        """Gives what is left of the caller's patience, so that a queue's waits do not add up."""
        asked = time.monotonic()
        self._wait()
        try:
            began = self._began = time.monotonic()
            yield max(PATIENCE - (began - asked), _STALL / 5)
        finally:
            self._began = None
            self._lock.release()

    def _wait(self) -> None:
        while (began := self._began) is None or time.monotonic() - began < _STALL:
            if self._lock.acquire(timeout=_STALL / 5):
                return
        if not self._seats.acquire(blocking=False):
            raise StorageError(
                "The database is busy, or another program is holding it, so nothing was changed. "
                "Try again in a moment."
            )
        try:
            self._lock.acquire()
        finally:
            self._seats.release()
