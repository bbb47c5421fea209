"""Why samples are being kept out: by the database, by a monitor's size, or by a script's mistakes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from werkzeug.exceptions import HTTPException

from profmon_core.problems import InputError, Notice
from profmon_core.report.saved_monitor import local_time
from profmon_core.store import NoSuchMonitor, StorageError, Store, Summary
from profmon_core.store.errors import Cause, MonitorFull
from profmon_core.store.monitors import fullness
from profmon_core.store.records import now
from server.responses import message_of

_FRESH = 10  # seconds; each trial writes to the disk, and a wall asks every second
_LONGEST_CAUSE = 500  # characters

# They name no path, since /healthz tells them to anyone.
_CAUSES: dict[Cause, str] = {
    "full": "The disk is full or failing. Free some space.",
    "locked": "Another program is holding the database. Close it.",
    "damaged": "The database is damaged. Restore it from a backup.",
    "foreign": "The database is from a newer profmon, or from another program. Upgrade, or move it away.",
    "unwritable": "The data folder cannot be written. Check its permissions.",
}


def in_words(cause: Cause) -> str:
    return f"No sample can be stored. {_CAUSES[cause]}"


class _Refused(NamedTuple):
    notice: Notice
    stored: int  # the monitor's samples at that time


class Refusals:
    """A refused batch is remembered until a good one or a new sample arrives, or profmon stops."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._batches: dict[int, _Refused] = {}

    @contextmanager
    def watching(self, summary: Summary) -> Iterator[None]:
        """Around a script's batch for this monitor."""
        try:
            yield
        except (StorageError, NoSuchMonitor):
            raise
        except (InputError, HTTPException) as error:
            cause = message_of(error) if isinstance(error, HTTPException) else str(error)
            message = f"A script's batch was refused at {local_time(now())}. {cause[:_LONGEST_CAUSE]}"
            code = "monitor-full" if isinstance(error, MonitorFull) else "batch-refused"
            self._batches[summary.id] = _Refused(Notice(code, message), summary.stored)
            raise
        self._batches.pop(summary.id, None)

    def of_database(self) -> list[Notice]:
        if (fault := self._store.fault(_FRESH)) is None:
            return []
        return [Notice(f"database-{fault.cause}", in_words(fault.cause))]

    def of_monitor(self, summary: Summary) -> list[Notice]:
        if full := fullness(summary):
            return [Notice("monitor-full", f"This monitor is full. {full}")]
        refused = self._batches.get(summary.id)
        return [refused.notice] if refused and refused.stored >= summary.stored else []
