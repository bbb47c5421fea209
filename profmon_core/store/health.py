"""Whether samples can be stored. A thread finds out by trying, so that whoever asks never waits for it."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from sqlite3 import Connection

from profmon_core.store.database import Database, size_of
from profmon_core.store.errors import FileFault, StorageError, damaged_file
from profmon_core.store.ledger import Rows
from profmon_core.store.turns import Turns

LASTING_LOCK = 5  # seconds, after which another program's hold on the file is a fault

_GLANCE = 0.3  # seconds that an asker gives a trial that it started
_RETRY = 0.1  # seconds between trials while there is a fault
_ROOM, _MOST_ROOM = 2**16, 2**25  # bytes that a trial writes
_STEPS_A_LOOK = 100_000  # of SQLite's, between looks at whether profmon is stopping
_REST = 20  # times as long as it took to read the file through


class StoreHealth:
    """Any transaction may find a fault, and only a trial clears it."""

    def __init__(self, database: Database, turns: Turns) -> None:
        self._database, self._turns = database, turns
        self._trial, self._starting, self._tried = threading.Thread(), threading.Lock(), -math.inf
        self._fault: FileFault | None = None
        self._room = _ROOM  # more, after a larger write found none
        self._locked = (-math.inf, -math.inf)  # the first and the latest attempt that found the file held
        self._damage: FileFault | None = None  # it stands until the file has been read through again
        self._stamp: tuple[int, ...] = ()  # of the file as profmon left it
        self._suspect, self._next_reading = True, -math.inf

    def fault(self, fresh: float) -> FileFault | None:
        """Good news may be `fresh` seconds old."""
        with self._starting:
            due = time.monotonic() - self._tried > (_RETRY if self._fault or self._damage else fresh)
            if started := due and not self._trial.is_alive():
                self._trial = threading.Thread(target=self._try, name="health", daemon=True)
                self._trial.start()
        if started:
            self.wait(_GLANCE)
        return self._fault or self._damage

    def wait(self, seconds: float) -> None:
        """For the trial that is under way."""
        if (trial := self._trial).is_alive():
            trial.join(seconds)

    @contextmanager
    def transaction(self, *, writing: bool = False) -> Iterator[Connection]:
        """The database's, watched for faults and for changes that another program has made."""
        if self._database.stamp() != self._stamp:
            self._suspect = True
        room, changed = _ROOM, False
        try:
            with self._database.transaction(writing=writing) as database:
                if not writing:
                    yield database
                    return
                self._locked, size, room = (-math.inf, -math.inf), size_of(database), _MOST_ROOM
                yield database
                room, changed = _ROOM + max(size_of(database) - size, 0), database.total_changes > 0
            if changed:
                self._room = _ROOM
        except FileFault as fault:
            self._note(fault, room)
            raise
        finally:
            self._stamp = self._database.stamp()

    def _note(self, fault: FileFault, room: int) -> None:
        now, (first, latest) = time.monotonic(), self._locked
        if fault.cause == "damaged":
            self._damage, self._suspect = fault, True
        elif fault.cause == "locked":
            self._locked = (first if now - latest < LASTING_LOCK else now), now
            if now - self._locked[0] >= LASTING_LOCK:
                self._fault = fault
        else:
            self._fault = fault
            if fault.cause == "full" and threading.current_thread() is not self._trial:
                self._room = min(max(room, self._room), _MOST_ROOM)

    def _try(self) -> None:
        with suppress(StorageError):  # a fault of the file has been noted
            self._write()
            if self._suspect and time.monotonic() >= self._next_reading:
                self._read_through()
        self._tried = time.monotonic()

    def _write(self) -> None:
        """Writes as a batch would, and takes it back. It goes on until a lock ends or has lasted."""
        while True:
            try:
                with self._turns.aside(), self.transaction(writing=True) as database:
                    size = size_of(database)
                    database.execute("PRAGMA cache_size = 1")  # so that the pages reach the disk
                    database.execute(f"CREATE TABLE trial AS SELECT zeroblob({self._room})")
                    self._database.check_room(database, size)
                    database.execute("ROLLBACK")
                    self._fault, self._room = None, _ROOM
                return
            except FileFault as fault:
                if fault.cause == "damaged":
                    self._fault = None  # an earlier fault must not hide this one
                if fault.cause != "locked" or self._fault is fault:
                    raise
            time.sleep(_RETRY)

    def _read_through(self) -> None:
        """Outside any turn, since a large file takes seconds."""
        began = time.thread_time()
        try:
            with self.transaction() as database:
                database.set_progress_handler(lambda: self._turns.closed, _STEPS_A_LOOK)
                for table in ("monitors", "readings", "grids", *Rows._fields):
                    database.execute(f"SELECT 1 FROM {table} LIMIT 0")
                sound = database.execute("PRAGMA integrity_check(1)").fetchall() == [("ok",)]
            self._damage = None if sound else damaged_file(self._database.path, "SQLite's own check fails")
            self._suspect = False
        finally:
            self._next_reading = time.monotonic() + _REST * (time.thread_time() - began)
