"""The files that were in an inbox folder before its monitor existed. They may be another monitor's."""

import time
from collections.abc import Callable, Mapping
from sqlite3 import Connection
from typing import Literal, NamedTuple

from profmon_core.store.file_records import FileRecord, file_records, keep_file_record

Answer = Literal["waiting", "taken", "declined"]


class Found(NamedTuple):
    folder: str
    files: Mapping[str, FileRecord]


FolderLister = Callable[[int], Found | None]  # by a monitor's id; None where its folder cannot be listed


class Survey(NamedTuple):
    """A monitor from before format 3 has none, so all of its files are its own."""

    made: int  # when the monitor was, in nanoseconds by this computer's clock
    folder: str | None  # the one that has been searched for earlier files
    answer: Answer


def begin_survey(database: Connection, monitor_id: int, lister: FolderLister | None) -> None:
    """A listing at this moment needs no clock. Without one, the inbox has to go by the files' times."""
    database.execute("INSERT INTO surveys VALUES (?, ?, NULL, 'waiting')", (monitor_id, time.time_ns()))
    if lister is not None and (found := lister(monitor_id)) is not None:
        keep_found(database, monitor_id, found)


def keep_found(database: Connection, monitor_id: int, found: Found) -> None:
    database.execute("UPDATE surveys SET folder = ? WHERE monitor = ?", (found.folder, monitor_id))
    for name in found.files.keys() - file_records(database, monitor_id).keys():
        keep_file_record(database, monitor_id, name, found.files[name])
        keep_answer(database, monitor_id, "waiting")


def keep_answer(database: Connection, monitor_id: int, answer: Answer) -> None:
    database.execute("UPDATE surveys SET answer = ? WHERE monitor = ?", (answer, monitor_id))


def survey_of(database: Connection, monitor_id: int) -> Survey | None:
    query = "SELECT made, folder, answer FROM surveys WHERE monitor = ?"
    row = database.execute(query, (monitor_id,)).fetchone()
    return Survey(*row) if row else None
