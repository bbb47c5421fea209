"""What is remembered of each file in a monitor's inbox. Ids keep a sample from being added twice."""

import os
from contextlib import suppress
from sqlite3 import Connection

from profmon_core.store.records import Record


class FileRecord(Record):
    """The file as it was when it was last read."""

    size: int
    modified: int  # in nanoseconds, by the clock of the computer that holds it
    changed: int
    digest: str
    done: bool = False  # nothing in it is left to add or to report
    grown: bool = False  # it has gained rows since it was first read
    alias: str | None = None  # the stem that names its samples; format 2 kept it only after a renaming
    unfinished: tuple[str, ...] = ()  # the samples that were taken although more of them might follow
    set_aside: str = ""  # the problem that somebody has seen
    earlier: bool = False  # it was there before the monitor; until it is read, it has no digest
    earlier_samples: tuple[str, ...] = ()  # the fingerprints of those that it held then


def file_records(database: Connection, monitor_id: int) -> dict[str, FileRecord]:
    """A damaged record is passed over, so its file is read again."""
    query, records = "SELECT CAST(name AS BLOB), CAST(content AS BLOB) FROM files WHERE monitor = ?", {}
    for name, content in database.execute(query, (monitor_id,)):
        with suppress(ValueError):
            records[os.fsdecode(name)] = FileRecord.model_validate_json(content)
    return records


def keep_file_record(database: Connection, monitor_id: int, name: str, record: FileRecord) -> None:
    """The name is kept as bytes, since a file's name need not be valid text."""
    row = monitor_id, os.fsencode(name), record.model_dump_json()
    database.execute("INSERT OR REPLACE INTO files VALUES (?, ?, ?)", row)
