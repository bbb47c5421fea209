"""The SQLite file and its transactions.

It has a write-ahead log, so that a reader such as a backup holds up no write. Each transaction has its own
connection, and the last one to close folds the log in: at rest, the database is one file.
"""

import errno
import math
import os
import shutil
import sqlite3
import sys
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from urllib.parse import quote

from profmon_core.store.errors import FileFault, StorageError, file_fault
from profmon_core.store.schema import is_current, migrate, pragma

_KEPT_LOG = 8 * 2**20  # bytes, to which a log shrinks once a long reader has finished
_NO_SHARED_MEMORY = (sqlite3.SQLITE_IOERR_SHMOPEN, sqlite3.SQLITE_IOERR_SHMMAP, sqlite3.SQLITE_IOERR_SHMLOCK)


class Database:
    """The file is made, or migrated, on first use. Nothing here waits for another program."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._journal = "wal"

    @contextmanager
    def transaction(self, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
        """All or nothing, and on the disk when the block ends."""
        try:
            # Closing a connection rolls back whatever it has not committed.
            with closing(self._begun(writing)) as database:
                size = size_of(database) if writing else 0
                yield database
                if database.in_transaction:
                    if writing:
                        self.check_room(database, size)
                    database.execute("COMMIT")
        except (sqlite3.Error, OSError) as error:
            raise file_fault(error, self.path) from error

    def check_room(self, database: sqlite3.Connection, before: int) -> None:
        """The log may have room for what the file has not, and could then never be folded in."""
        if (size := size_of(database)) > before:
            disk, needed = (
                shutil.disk_usage(self.path.parent),
                (size - before) + (size - self.path.stat().st_size),
            )
            if size > _largest_file() or (disk.total and disk.free < needed):  # some file systems report none
                raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    def fold(self) -> None:
        """Empties the log into the file, even while another program is connected."""
        with suppress(StorageError, OSError):
            if self._beside("wal").exists() or self._beside("shm").exists():
                with self.transaction() as database:
                    database.execute("COMMIT")
                    database.execute("PRAGMA wal_checkpoint(TRUNCATE)")

    def log_size(self) -> int:
        try:
            return self._beside("wal").stat().st_size
        except OSError:
            return 0

    def stamp(self) -> tuple[int, ...]:
        """It changes when the file does. Opening the file to look would release SQLite's locks on it."""
        try:
            found = self.path.stat()
        except OSError:
            return ()
        return found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns

    def _begun(self, writing: bool) -> sqlite3.Connection:
        """A log needs a file for its index, so a full disk or a read-only folder calls for another way."""
        self.path.parent.mkdir(parents=True, exist_ok=True)
        try:
            return self._connected(writing)
        except sqlite3.OperationalError as error:
            if file_fault(error, self.path).cause not in ("full", "unwritable"):
                raise
            if error.sqlite_errorcode in _NO_SHARED_MEMORY:  # this file system cannot have a log
                self._journal = "delete"
            try:
                return self._connected(writing, alone=True)
            except sqlite3.OperationalError as second:
                if file_fault(second, self.path).cause == "locked":
                    raise
            if not (writing or self._has_journal()):
                with suppress(sqlite3.Error):
                    return self._connected(writing, options="?immutable=1")
            raise

    def _beside(self, ending: str) -> Path:
        return self.path.with_name(f"{self.path.name}-{ending}")

    def _has_journal(self) -> bool:
        return bool(self.log_size()) or self._beside("journal").exists()

    def _connected(self, writing: bool, *, alone: bool = False, options: str = "") -> sqlite3.Connection:
        """One that is `alone` keeps the log's index in its own memory, and so needs no room for a file."""
        if self.log_size() and not alone:  # closing would fold in the log of a newer or foreign database
            with closing(self._connection("?mode=ro")) as onlooker:
                self._is_current(onlooker)
        with ExitStack() as failed:
            database = failed.enter_context(closing(self._connection(options)))
            if alone:
                database.execute("PRAGMA locking_mode = EXCLUSIVE")
            database.execute("PRAGMA synchronous = EXTRA")  # FULL leaves a journal's removal unsynced
            database.execute("PRAGMA fullfsync = ON")  # or macOS leaves the data in the drive's cache
            database.execute(f"PRAGMA journal_size_limit = {_KEPT_LOG}")
            if not self._is_current(database):
                self._migrate(database)
            database.execute("PRAGMA foreign_keys = ON")  # only now, or a damaged row would stop a migration
            with suppress(
                sqlite3.OperationalError
            ):  # without a log it works too, and the next one tries again
                database.execute(f"PRAGMA journal_mode = {self._journal}")
            # Every lock is taken here, so that no later statement can find the file held.
            database.execute("BEGIN EXCLUSIVE" if writing else "BEGIN")
            database.execute("PRAGMA schema_version").fetchall()
            failed.pop_all()
        return database

    def _migrate(self, database: sqlite3.Connection) -> None:
        database.execute("BEGIN IMMEDIATE")
        size = size_of(database)
        migrate(database, self.path)
        self.check_room(database, size)
        database.execute("COMMIT")

    def _connection(self, options: str) -> sqlite3.Connection:
        # All of the path is quoted, since SQLite takes no server's name in an address.
        address = f"file:{quote(os.fsencode(self.path), safe='')}{options}"
        database = sqlite3.connect(address, timeout=0, isolation_level=None, uri=True)
        database.text_factory = bytes.decode  # so that broken text is a ValueError, as other damage is
        return database

    def _is_current(self, database: sqlite3.Connection) -> bool:
        try:
            return is_current(database, self.path)
        except StorageError as refusal:
            raise FileFault("foreign", str(refusal)) from None


def size_of(database: sqlite3.Connection) -> int:
    """In bytes, with what the transaction has added."""
    return pragma(database, "page_count") * pragma(database, "page_size")


def _largest_file() -> float:
    if sys.platform == "win32":
        return math.inf
    import resource

    limit, _ = resource.getrlimit(resource.RLIMIT_FSIZE)
    return math.inf if limit == resource.RLIM_INFINITY else limit
