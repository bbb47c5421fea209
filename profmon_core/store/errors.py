"""The refusals that a caller may want to tell apart."""

import errno
import sqlite3
from pathlib import Path
from typing import Literal

from pydantic import ValidationError

from profmon_core.problems import InputError

DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError)  # what unsound records raise in a replay

_NO_ROOM = (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)


class NoSuchMonitor(InputError):
    pass


class Conflict(InputError):
    """A stored sample's id, sent with other values."""


class MonitorFull(InputError):
    def __init__(self, samples: int, numbers: int) -> None:
        super().__init__(
            f"A monitor holds at most {samples:,} samples and {numbers:,} numbers. "
            "Save a new monitor with fewer samples, and carry on there."
        )


class StorageError(InputError):
    """The database cannot be read or written. The request was sound, and may be sent again."""


Cause = Literal["full", "locked", "damaged", "foreign", "unwritable"]


class FileFault(StorageError):
    """A fault of the database as a whole, and not of one monitor or one request."""

    def __init__(self, cause: Cause, message: str) -> None:
        super().__init__(message)
        self.cause = cause


def file_fault(error: Exception, path: Path) -> FileFault:
    """An error of SQLite's or of the system's, in plain words."""
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:  # the low byte is the primary code
        case sqlite3.SQLITE_BUSY | sqlite3.SQLITE_LOCKED | sqlite3.SQLITE_PROTOCOL:
            return FileFault(
                "locked",
                f"Another program is holding “{path}”, so nothing was changed. Close it, and try again.",
            )
        case sqlite3.SQLITE_CORRUPT | sqlite3.SQLITE_NOTADB | sqlite3.SQLITE_ERROR:
            return damaged_file(path, str(error))
        case code if code in _NO_ROOM or getattr(error, "errno", None) == errno.ENOSPC:
            return FileFault(
                "full",
                f"The disk that holds “{path.parent}” is full or failing, so nothing was changed. "
                "Free some space, and try again.",
            )
    return FileFault(
        "unwritable",
        f"profmon cannot keep monitors in “{path.parent}” ({getattr(error, 'strerror', None) or error}). "
        "Make that folder writable, or start profmon with another --data-dir.",
    )


def damaged_file(path: Path, detail: str) -> FileFault:
    return FileFault(
        "damaged", f"“{path}” is damaged ({detail}). Restore it from a backup, or move it away to start anew."
    )


def first_fault(error: ValidationError) -> str:
    """Where some JSON is wrong and how, as in "samples[0].y: field required"."""
    fault = error.errors(include_input=False)[0]
    place = "".join(f"[{step}]" if isinstance(step, int) else f".{step[:40]}" for step in fault["loc"])
    message = fault["msg"].removeprefix("Value error, ")
    return f"{place.lstrip('.')}{': ' if place else ''}{message[:1].lower()}{message[1:]}"
