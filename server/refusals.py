"""Why samples are being kept out: by the database, by a monitor's size, or by a script's mistakes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from werkzeug.exceptions import HTTPException

from profmon_core.analysis.troubles import Obstacle, Trouble
from profmon_core.problems import InputError
from profmon_core.report.saved_monitor import local_time
from profmon_core.store import NoSuchMonitor, StorageError, Store, Summary
from profmon_core.store.additions import fullness
from profmon_core.store.errors import Cause, MonitorFull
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
_OBSTACLES: dict[Cause, Obstacle] = {
    "full": Obstacle.DISK_FULL,
    "locked": Obstacle.DATABASE_LOCKED,
    "damaged": Obstacle.DATABASE_DAMAGED,
    "foreign": Obstacle.DATABASE_FOREIGN,
    "unwritable": Obstacle.FOLDER_UNWRITABLE,
}


def in_words(cause: Cause) -> str:
    return f"No sample can be stored. {_CAUSES[cause]}"


class _Refused(NamedTuple):
    trouble: Trouble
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
            obstacle = Obstacle.MONITOR_FULL if isinstance(error, MonitorFull) else Obstacle.BATCH_REFUSED
            self._batches[summary.id] = _Refused(Trouble.of(obstacle, message), summary.stored)
            raise
        self._batches.pop(summary.id, None)

    def of_database(self) -> list[Trouble]:
        if (fault := self._store.fault(_FRESH)) is None:
            return []
        return [Trouble.of(_OBSTACLES[fault.cause], in_words(fault.cause))]

    def of_monitor(self, summary: Summary) -> list[Trouble]:
        if full := fullness(summary):
            return [Trouble.of(Obstacle.MONITOR_FULL, f"This monitor is full. {full}")]
        refused = self._batches.get(summary.id)
        return [refused.trouble] if refused and refused.stored >= summary.stored else []
