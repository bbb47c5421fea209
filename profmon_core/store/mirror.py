"""The database's monitors, kept in memory and in step with the file."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from sqlite3 import Connection
from typing import Any

from profmon_core.analysis.status import Status
from profmon_core.store.database import Database
from profmon_core.store.errors import DAMAGE, NoSuchMonitor, StorageError
from profmon_core.store.health import StoreHealth
from profmon_core.store.history import Summary
from profmon_core.store.ledger import Rows
from profmon_core.store.records import (
    Columns,
    Correction,
    Edition,
    Entry,
    GapChange,
    Period,
    Record,
    SpecificationChange,
    now,
)
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.replay.soundness import check_baselines, check_rows
from profmon_core.store.sample_rows import read_samples, write_samples
from profmon_core.store.turns import Turns

_HEAD = "id, CAST(name AS BLOB), CAST(revision AS INTEGER)"
_RECORDS: dict[str, type[Record]] = {
    "periods": Period,
    "log": Entry,
    "corrections": Correction,
    "specifications": SpecificationChange,
    "gaps": GapChange,
    "rules": Edition,
}


class _Damaged(StorageError):
    pass


class Mirror:
    """Threads may share it, and other processes the file."""

    def __init__(self, path: Path) -> None:
        self._file, self._turns = Database(path), Turns()
        self.health = StoreHealth(self._file, self._turns)
        self._running: dict[int, RunningMonitor] = {}

    def database(self, *, writing: bool = False) -> AbstractContextManager[Connection]:
        return self._turns.take(lambda: self.health.transaction(writing=writing), writing=writing)

    def open(
        self, monitor_id: int, *, writing: bool = False
    ) -> AbstractContextManager[tuple[Connection, RunningMonitor]]:
        return self._turns.take(lambda: self._opened(monitor_id, writing), writing=writing)

    def close(self, seconds: float) -> None:
        with self._turns.closing(seconds) as idle:
            if idle:
                self.health.wait(seconds / 4)
                self._file.fold()

    @contextmanager
    def _opened(self, monitor_id: int, writing: bool) -> Iterator[tuple[Connection, RunningMonitor]]:
        monitor, revision = None, 0
        try:
            with self.health.transaction(writing=writing) as database:
                monitor = self._current(database, monitor_id)
                revision = monitor.revision
                yield database, monitor
        except BaseException:
            if monitor is not None and monitor.revision != revision:  # it is ahead of the file
                del self._running[monitor_id]
            raise

    def summaries(self) -> list[Summary]:
        with self.database() as database:
            heads = [*map(_head, database.execute(f"SELECT {_HEAD} FROM monitors ORDER BY id"))]
            self._running = {head[0]: self._running[head[0]] for head in heads if head[0] in self._running}
            known = {(own.id, own.revision): own.summary() for own in self._running.values()}
        summaries = []
        for monitor_id, name, revision in heads:  # each replay takes its own turn, so that appends go on
            with suppress(NoSuchMonitor):
                summaries.append(
                    known.get((monitor_id, revision)) or self._replayed(monitor_id, name, revision)
                )
        return summaries

    def _replayed(self, monitor_id: int, name: str, revision: int) -> Summary:
        try:
            with self.open(monitor_id) as (_, monitor):
                return monitor.summary()
        except _Damaged:
            return Summary(monitor_id, name, revision, Status(damaged=True))

    def _current(self, database: Connection, monitor_id: int) -> RunningMonitor:
        """The monitor, with whatever the file has gained since it was last read."""
        query = f"SELECT {_HEAD}, CAST(columns AS BLOB) FROM monitors WHERE id = ?"
        row = database.execute(query, (monitor_id,)).fetchone() if 0 < monitor_id < 2**63 else None
        monitor = self._running.pop(monitor_id, None)  # and kept only if it catches up
        if row is None:
            raise NoSuchMonitor(f"There is no monitor number {monitor_id}. It may have been deleted.")
        _, name, revision = _head(row)
        try:
            if monitor is None or monitor.revision > revision:
                monitor = RunningMonitor(monitor_id, Columns.model_validate_json(row[-1]))
            if monitor.revision < revision or not monitor.periods:
                _catch_up(database, monitor)
        except DAMAGE as error:
            logging.getLogger(__name__).debug("Monitor %d cannot be replayed", monitor_id, exc_info=True)
            raise _Damaged(
                f"The records of “{name}” are damaged. Delete it and import its export, or restore the "
                "database from a backup."
            ) from error
        self._running[monitor_id] = monitor
        return monitor


def _head(row: tuple[Any, ...]) -> tuple[int, str, int]:
    """Readable whatever has happened to the row, so that a damaged monitor can be listed."""
    return row[0], (row[1] or b"").decode(errors="replace"), row[2] or 0


def add_rows(database: Connection, monitor: RunningMonitor, rows: Rows) -> None:
    """The charts take the new rows before they are committed, so a sample they refuse is not stored."""
    arrival, counts = now().isoformat(), monitor.ledger.counts()
    samples = [sample._replace(received=sample.received or arrival) for sample in rows.samples]
    write_samples(database, monitor.id, monitor.columns, counts["samples"], samples)
    for table in _RECORDS:
        for i, record in enumerate(getattr(rows, table), counts[table]):
            database.execute(
                f"INSERT INTO {table} VALUES (?, ?, ?)", (monitor.id, i, record.model_dump_json())
            )
    database.execute("UPDATE monitors SET revision = revision + 1 WHERE id = ?", (monitor.id,))
    # Records are read back, so that the charts get just what a replay would give them.
    records = _later_records(database, monitor, [table for table in _RECORDS if getattr(rows, table)])
    _extend(database, monitor, Rows(samples, **records))


def _catch_up(database: Connection, monitor: RunningMonitor) -> None:
    samples = read_samples(database, monitor.id, monitor.columns, len(monitor.ledger.samples))
    rows, whole = Rows(samples, **_later_records(database, monitor, _RECORDS)), not monitor.periods
    check_rows(rows, monitor.ledger)
    _extend(database, monitor, rows)
    if whole:
        check_baselines(monitor)


def _later_records(database: Connection, monitor: RunningMonitor, tables: Iterable[str]) -> dict[str, Any]:
    counts, records = monitor.ledger.counts(), {}
    for table in tables:
        query = f"SELECT position, content FROM {table} WHERE monitor = ? AND position >= ? ORDER BY position"
        rows = database.execute(query, (monitor.id, counts[table])).fetchall()
        if any(row[0] != position for position, row in enumerate(rows, counts[table])):
            raise ValueError(f"a row of {table} is missing")
        records[table] = [_RECORDS[table].model_validate_json(text) for _, text in rows]
    return records


def _extend(database: Connection, monitor: RunningMonitor, rows: Rows) -> None:
    head = database.execute(f"SELECT {_HEAD} FROM monitors WHERE id = ?", (monitor.id,))
    _, monitor.name, monitor.revision = _head(head.fetchone())
    monitor.extend(rows)
    monitor.summary()  # so that a fault in it shows now, as this monitor's damage
