"""Taking turns at the database, in bounded time, and without letting the queue use up a server's threads.

Nobody waits for another program during a turn, so a write that waits holds up no read.
"""

import math
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from typing import TypeVar

from profmon_core.store.errors import FileFault, StorageError

MOST_WAITING = 16  # behind a write or a turn that has stalled
PATIENCE = 20  # seconds that a write waits, in all
READERS_PATIENCE = 5  # seconds, for a program that keeps out readers too

_STALL = 0.5  # seconds
_PAUSE = 0.05  # seconds between attempts, at most

_SHARED_DEADLINE: ContextVar[float | None] = ContextVar("deadline", default=None)

Held = TypeVar("Held")


@contextmanager
def one_wait() -> Iterator[None]:
    """The transactions of this block wait `PATIENCE` together, and not each."""
    token = _SHARED_DEADLINE.set(time.monotonic() + PATIENCE)
    try:
        yield
    finally:
        _SHARED_DEADLINE.reset(token)


class _Door:
    """A lock that knows when its holder came in."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.entered = math.inf

    def leave(self) -> None:
        self.entered = math.inf
        self.lock.release()


class Turns:
    """Any number may queue while turns are short. Once one stalls, only `MOST_WAITING` may."""

    def __init__(self) -> None:
        self._turn = _Door()
        self._writers = _Door()  # only the first in line asks for the file, which keeps their order
        self._seats = threading.BoundedSemaphore(MOST_WAITING)
        self.closed = False

    @contextmanager
    def take(self, begin: Callable[[], AbstractContextManager[Held]], *, writing: bool) -> Iterator[Held]:
        """Enters `begin()` in a turn, and tries again in later turns while another program holds the file."""
        asked = time.monotonic()
        # A read outlasts profmon's own work, such as the first replay of a long history.
        deadline = _SHARED_DEADLINE.get() or asked + (PATIENCE if writing else math.inf)
        last_attempt = asked + READERS_PATIENCE if deadline == math.inf else deadline
        with ExitStack() as holding:
            if writing:
                holding.enter_context(self._through(self._writers, deadline))
            while True:
                with ExitStack() as attempt:
                    attempt.enter_context(self._through(self._turn, deadline))
                    try:
                        held = attempt.enter_context(begin())
                    except FileFault as fault:
                        if fault.cause != "locked" or time.monotonic() + _PAUSE >= last_attempt:
                            raise
                    else:
                        holding.push(attempt.pop_all())
                        break
                waited = time.monotonic() - asked
                with self._seat(needed=not writing and waited > _STALL):
                    time.sleep(min(waited, _PAUSE))
            yield held

    def aside(self) -> AbstractContextManager[None]:
        """One turn, ahead of the writes that wait."""
        return self._through(self._turn, time.monotonic() + PATIENCE)

    @contextmanager
    def closing(self, seconds: float) -> Iterator[bool]:
        """Refuses all who wait or come later. Gives whether the last turn ended within `seconds`."""
        self.closed = True
        ended = self._turn.lock.acquire(timeout=seconds)
        try:
            yield ended
        finally:
            if ended:
                self._turn.leave()

    @contextmanager
    def _through(self, door: _Door, deadline: float) -> Iterator[None]:
        with ExitStack() as waiting:
            seated = False
            while not door.lock.acquire(timeout=_left(deadline) if seated else _PAUSE):
                if time.monotonic() >= deadline:
                    raise _busy()
                if not seated and time.monotonic() - door.entered > _STALL:
                    waiting.enter_context(self._seat(needed=True))
                    seated = True
        door.entered = time.monotonic()
        try:
            if self.closed:
                raise StorageError("profmon is stopping, so nothing was changed. Try again once it is back.")
            yield
        finally:
            door.leave()

    @contextmanager
    def _seat(self, *, needed: bool) -> Iterator[None]:
        if needed and not self._seats.acquire(blocking=False):
            raise _busy()
        try:
            yield
        finally:
            if needed:
                self._seats.release()


def _left(deadline: float) -> float:
    return min(max(deadline - time.monotonic(), 0), PATIENCE)


def _busy() -> StorageError:
    return StorageError(
        "The database is busy, or another program is holding it, so nothing was changed. "
        "Try again in a moment."
    )
