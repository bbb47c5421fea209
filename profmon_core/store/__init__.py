"""Monitors that last: their frozen charts, their samples and their log, in SQLite."""

from profmon_core.store.errors import Conflict, NoSuchMonitor, StorageError
from profmon_core.store.history import History, Summary
from profmon_core.store.monitors import Receipt, Store

__all__ = ["Conflict", "History", "NoSuchMonitor", "Receipt", "StorageError", "Store", "Summary"]
