"""The SQLite file: its schema, its transactions, and its faults in plain words."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from profmon_core.store.errors import StorageError
from profmon_core.store.records import FORMAT_VERSION

_APPLICATION_ID = int.from_bytes(b"PMON")
_BUSY_SECONDS = 20

# Rows are only ever added to a monitor, each numbered from 0, so a reader can ask for those it lacks.
_OWNED = "monitor INTEGER NOT NULL REFERENCES monitors ON DELETE CASCADE, position INTEGER NOT NULL"
_SCHEMA = (
    # AUTOINCREMENT never reuses an id, so a script that outlives its monitor cannot feed another.
    "CREATE TABLE monitors (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, "
    "revision INTEGER NOT NULL, columns TEXT NOT NULL)",
    f"CREATE TABLE samples ({_OWNED}, id TEXT NOT NULL, time TEXT, points BLOB NOT NULL, "
    "received TEXT NOT NULL, PRIMARY KEY (monitor, position), UNIQUE (monitor, id))",
    f"CREATE TABLE periods ({_OWNED}, content TEXT NOT NULL, PRIMARY KEY (monitor, position))",
    f"CREATE TABLE log ({_OWNED}, content TEXT NOT NULL, PRIMARY KEY (monitor, position))",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {FORMAT_VERSION}",
)


@contextmanager
def transaction(path: Path, *, writing: bool = False) -> Iterator[sqlite3.Connection]:
    """All or nothing, and on the disk when the block ends. The file is made on first use."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        # Closing a connection rolls back whatever it has not committed.
        with closing(sqlite3.connect(path, timeout=_BUSY_SECONDS, isolation_level=None)) as database:
            database.execute("PRAGMA foreign_keys = ON")
            database.execute("PRAGMA synchronous = EXTRA")  # FULL leaves the journal's removal unsynced
            # A transaction that begins by reading does not wait for the write lock, so ask for it first.
            database.execute("BEGIN IMMEDIATE" if writing or _is_empty(database) else "BEGIN")
            if _is_empty(database):
                for statement in _SCHEMA:
                    database.execute(statement)
            _check_format(database, path)
            yield database
            database.execute("COMMIT")
    except (sqlite3.Error, OSError) as error:
        raise StorageError(_explained(error, path)) from error


def _is_empty(database: sqlite3.Connection) -> bool:
    return not database.execute("SELECT count(*) FROM sqlite_master").fetchone()[0] and not _version(database)


def _version(database: sqlite3.Connection) -> int:
    return database.execute("PRAGMA user_version").fetchone()[0]


def _check_format(database: sqlite3.Connection, path: Path) -> None:
    if (version := _version(database)) > FORMAT_VERSION:
        raise StorageError(
            f"“{path}” has format {version}, from a newer profmon, and was left as it is. Upgrade to open it."
        )
    if database.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
        raise StorageError(
            f"“{path}” is not a profmon database. Move it away, or choose another --data-dir.",
        )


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
