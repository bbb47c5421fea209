"""Long work on threads, since Dash's background callbacks fork, which Numba cannot bear."""

import logging
import threading
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from profmon_core.problems import InputError
from profmon_core.runlength.engine import Cache, Engine

Outcome = TypeVar("Outcome")

MAX_JOBS = 64
_MOST_SHARED = 16
ABANDONED_AFTER = 150  # seconds unwatched; a hidden browser tab polls only once a minute


class Cancelled(Exception):
    pass


class Job(Generic[Outcome]):
    """Once `done`, it has an `outcome`, or a `problem` for the user, or was `cancelled`."""

    def __init__(self, label: str, cache: Cache | None) -> None:
        self.label = label
        self.progress = 0.0
        self.partial: Any = None  # what the work has to show so far
        self.outcome: Outcome | None = None
        self.problem: str | None = None
        self.cancelled = False
        self.engine = Engine(progress=self._report, cache=cache)
        self._watched = time.monotonic()
        self._finished = threading.Event()

    @property
    def done(self) -> bool:
        return self._finished.is_set()

    def wait(self, seconds: float) -> bool:
        self._watched = time.monotonic()
        return self._finished.wait(seconds)

    def cancel(self) -> None:
        self.cancelled = True

    def _report(self, share: float) -> None:
        if time.monotonic() - self._watched > ABANDONED_AFTER:
            self.cancel()
        if self.cancelled:
            raise Cancelled
        self.progress = share

    def run(self, work: Callable[["Job[Outcome]"], Outcome]) -> None:
        try:
            self.outcome = work(self)
        except Cancelled:
            pass
        except Exception as error:
            self.problem = explained(error)
        finally:
            self._finished.set()


def explained(error: Exception) -> str:
    """What to tell the user. Anything but bad input is a fault of profmon's, and is logged."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, MemoryError):
        return "There is not enough memory for this. Use fewer samples or runs."
    logging.getLogger(__name__).error("Unexpected fault", exc_info=error)
    return "profmon had an internal error. Your data are unchanged; the server's log has the details."


class Jobs:
    """A thread for each job. Their simulations share one pool chunk by chunk, so none freezes the others."""

    def __init__(self, cache: Cache | None) -> None:
        self._cache = cache
        self._room = threading.BoundedSemaphore(MAX_JOBS)
        self._shared: OrderedDict[str, Job[Any]] = OrderedDict()
        self._sharing = threading.Lock()

    def shared(self, key: str, label: str, work: Callable[[Job[Outcome]], Outcome]) -> Job[Outcome]:
        """One job for all who ask with this key. It outlives them, until many newer ones are running."""
        with self._sharing:
            self._shared = OrderedDict(pair for pair in self._shared.items() if not pair[1].done)
            if key not in self._shared or self._shared[key].cancelled:
                self._shared[key] = self.start(label, work)
            self._shared.move_to_end(key)
            if len(self._shared) > _MOST_SHARED:
                self._shared.popitem(last=False)[1].cancel()
            return self._shared[key]

    def start(self, label: str, work: Callable[[Job[Outcome]], Outcome]) -> Job[Outcome]:
        if not self._room.acquire(blocking=False):
            raise InputError(f"The server is already running {MAX_JOBS} jobs. Try again in a moment.")
        job: Job[Outcome] = Job(label, self._cache)

        def run() -> None:
            try:
                job.run(work)
            finally:
                self._room.release()

        threading.Thread(target=run, name="job", daemon=True).start()
        return job
