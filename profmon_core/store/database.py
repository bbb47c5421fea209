"""The SQLite file: its transactions, and its faults in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from profmon_core.store.errors import StorageError
from profmon_core.store.schema import is_current, migrate


@contextmanager
def transaction(path: Path, patience: float, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk when the block ends. The file is made, or migrated, on first use.

    `patience` is the seconds to wait for another program that holds the file.
    """
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Closing a connection rolls back whatever it has not committed.
        with closing(sqlite3.connect(path, timeout=patience, isolation_level=None)) as database:
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA synchronous = EXTRA")  # FULL leaves the journal's removal unsynced
            if not is_current(database, path):
                migrate(database, path)
            # A transaction that begins by reading does not wait for the write lock, so ask for it first.
            database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise StorageError(_explained(error, path)) from error


def _explained(error: Exception, path: Path) -> str:
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:  # the low byte is the primary code
        case sqlite3.SQLITE_FULL | sqlite3.SQLITE_IOERR:
            return (
                f"The disk that holds “{path.parent}” is full or failing, so nothing was changed. "
                "Free some space, and try again."
            )
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED:
            return f"Another program is holding “{path}”, so nothing was changed. Close it, and try again."
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB | sqlite3.SQLITE_ERROR:
            return f"“{path}” is damaged ({error}). Restore it from a backup, or move it away to start anew."
    return (
        f"profmon cannot keep monitors in “{path.parent}” ({getattr(error, 'strerror', None) or error}). "
        "Make that folder writable, or start profmon with another --data-dir."
    )
