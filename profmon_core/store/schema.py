"""The database's tables, and the steps from each format to the next."""

from collections.abc import Callable
from pathlib import Path
from sqlite3 import Connection

from profmon_core.store.errors import StorageError
from profmon_core.store.records import FORMAT_VERSION
from profmon_core.store.sample_rows import move_earlier_samples

_APPLICATION_ID = int.from_bytes(b"PMON")

_MONITOR = "monitor INTEGER NOT NULL REFERENCES monitors ON DELETE CASCADE"
# Such rows are only ever added to a monitor, each numbered from 0, so a reader can ask for those it lacks.
_NUMBERED = f"{_MONITOR}, position INTEGER NOT NULL"
_RECORDS = f"({_NUMBERED}, content TEXT NOT NULL, PRIMARY KEY (monitor, position))"

_STEPS: tuple[tuple[str | Callable[[Connection], None], ...], ...] = (
    (
        # AUTOINCREMENT never reuses an id, so a script that outlives its monitor cannot feed another.
        "CREATE TABLE monitors (id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, "
        "revision INTEGER NOT NULL, columns TEXT NOT NULL)",
        f"CREATE TABLE samples ({_NUMBERED}, id TEXT NOT NULL, time TEXT, points BLOB NOT NULL, "
        "received TEXT NOT NULL, PRIMARY KEY (monitor, position), UNIQUE (monitor, id))",
        f"CREATE TABLE periods {_RECORDS}",
        f"CREATE TABLE log {_RECORDS}",
        f"PRAGMA application_id = {_APPLICATION_ID}",
    ),
    (
        f"CREATE TABLE corrections {_RECORDS}",
        f"CREATE TABLE specifications {_RECORDS}",
        f"CREATE TABLE files ({_MONITOR}, name BLOB NOT NULL, content TEXT NOT NULL, "
        "PRIMARY KEY (monitor, name))",
        f"CREATE TABLE alerts (id INTEGER PRIMARY KEY AUTOINCREMENT, {_MONITOR}, position INTEGER NOT NULL, "
        "sample TEXT NOT NULL, kind TEXT NOT NULL, time TEXT NOT NULL, done INTEGER NOT NULL DEFAULT 0)",
        "CREATE INDEX alerts_by_sample ON alerts (monitor, position)",
        "CREATE INDEX alerts_waiting ON alerts (id) WHERE NOT done",
        "CREATE TABLE deliveries (alert INTEGER NOT NULL REFERENCES alerts ON DELETE CASCADE, "
        "address TEXT NOT NULL, PRIMARY KEY (alert, address))",
    ),
    (
        f"CREATE TABLE gaps {_RECORDS}",
        f"CREATE TABLE rules {_RECORDS}",
        "ALTER TABLE alerts ADD COLUMN last_bad INTEGER",  # the latest position in the spell that it tells of
        "CREATE INDEX alerts_of_bad_parts ON alerts (monitor, last_bad) WHERE last_bad IS NOT NULL",
        f"CREATE TABLE surveys ({_MONITOR}, made INTEGER NOT NULL, folder TEXT, answer TEXT NOT NULL, "
        "PRIMARY KEY (monitor))",
        "ALTER TABLE samples RENAME TO earlier_samples",
        f"CREATE TABLE samples ({_NUMBERED}, id TEXT NOT NULL, time TEXT, received TEXT NOT NULL, "
        "labels TEXT, checksum INTEGER NOT NULL, PRIMARY KEY (monitor, position), UNIQUE (monitor, id)) "
        "WITHOUT ROWID",
        f"CREATE TABLE readings ({_NUMBERED}, grid INTEGER, content BLOB NOT NULL, "
        "PRIMARY KEY (monitor, position))",
        f"CREATE TABLE grids (id INTEGER PRIMARY KEY, {_MONITOR}, digest BLOB NOT NULL, "
        "content BLOB NOT NULL, UNIQUE (monitor, digest))",
        move_earlier_samples,
        "DROP TABLE earlier_samples",
    ),
)


def pragma(database: Connection, name: str) -> int:
    return database.execute(f"PRAGMA {name}").fetchone()[0]


def is_current(database: Connection, path: Path) -> bool:
    return _format(database, path) == FORMAT_VERSION


def migrate(database: Connection, path: Path) -> None:
    """Within the caller's transaction, so that a kill leaves the earlier format whole.

    An empty file has format 0.
    """
    for step in _STEPS[_format(database, path) :]:  # asked again, since another process may have come first
        for statement in step:
            if isinstance(statement, str):
                database.execute(statement)
            else:
                statement(database)
    database.execute(f"PRAGMA user_version = {FORMAT_VERSION}")


def _format(database: Connection, path: Path) -> int:
    """Refuses a file that this profmon must not touch."""
    version, application = pragma(database, "user_version"), pragma(database, "application_id")
    if version == 0:  # asked again in one statement, since another process may be making the tables
        version, application, tables = database.execute(
            "SELECT *, (SELECT count(*) FROM sqlite_master) FROM pragma_user_version, pragma_application_id"
        ).fetchone()
        if not (version or tables):
            return 0
    if version > FORMAT_VERSION:
        raise StorageError(
            f"“{path}” has format {version}, from a newer profmon, and was left as it is. Upgrade to open it."
        )
    if application != _APPLICATION_ID or version < 1:
        raise StorageError(f"“{path}” is not a profmon database. Move it away, or choose another --data-dir.")
    return version
