"""Everything that can be done to saved monitors."""

import logging
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from sqlite3 import Connection
from typing import Any, NamedTuple

from profmon_core.analysis import Analysis, ChartSettings, verdict_of
from profmon_core.families import Model
from profmon_core.problems import InputError, named, sentence_case
from profmon_core.reading import ReadOptions
from profmon_core.store.database import transaction
from profmon_core.store.errors import Conflict, NoSuchMonitor, StorageError
from profmon_core.store.exports import Contents, export_bytes, parse_export
from profmon_core.store.history import History, Summary
from profmon_core.store.in_memory import RunningMonitor
from profmon_core.store.periods import period_of
from profmon_core.store.records import Act, Columns, Entry, Period, now
from profmon_core.store.samples import Sample, split

MAX_MONITORS = 200
MAX_NUMBERS = 5_000_000  # in one monitor: about what an export can hold
MAX_SAMPLES = 250_000
MAX_NAME, MAX_NOTE = 120, 2000

_DAMAGE = (ValueError, TypeError, LookupError, ArithmeticError)  # what unsound records raise in a replay


class Receipt(NamedTuple):
    """What became of a batch, by sample id."""

    added: list[str]
    repeated: list[str]  # stored already, with the same values
    signals: list[str]
    skipped: list[str]  # stored, but with too few points to chart
    next_interval: float | None
    monitor: Summary


class Store:
    """The monitors of one database file. Threads may share it, and other processes the file."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = threading.Lock()
        self._running: dict[int, RunningMonitor] = {}

    def summaries(self) -> list[Summary]:
        with self._lock, transaction(self._path) as database:
            summaries = []
            for row in database.execute("SELECT id, name, revision FROM monitors ORDER BY id").fetchall():
                try:
                    summaries.append(self._current(database, row[0]).summary())
                except StorageError:
                    summaries.append(Summary(row[0], row[1], row[2], "damaged"))
            return summaries

    def history(self, monitor_id: int) -> History:
        with self._open(monitor_id) as (_, monitor):
            return monitor.history()

    def design(self, monitor_id: int) -> tuple[Columns, Model]:
        """What new samples must match. Unlike `history`, it costs the same however many are stored."""
        with self._open(monitor_id) as (_, monitor):
            return monitor.columns, monitor.periods[-1].model

    def save(
        self,
        name: str,
        analysis: Analysis,
        settings: ChartSettings,
        *,
        origin: str = "",
        reading: ReadOptions | None = None,
        empty: bool = False,
    ) -> int:
        """A new monitor's id. `origin` opens its log, and `empty` leaves out the charted samples."""
        columns, period = Columns.of(analysis.data, reading), period_of(analysis, settings)
        samples = split(analysis.data[: period.start] if empty else analysis.data, columns)
        entry = Entry(time=now(), act="saved", samples=len(samples), note=_storable(origin))
        return self._create(Contents(name, columns, samples, [period], [entry]))

    def export(self, monitor_id: int) -> bytes:
        with self._open(monitor_id) as (_, monitor):
            periods = [period.record for period in monitor.periods]
            contents = Contents(monitor.name, monitor.columns, [*monitor.samples], periods, [*monitor.log])
        return export_bytes(contents)

    def import_(self, content: bytes) -> int:
        """An export becomes a new monitor, whose id is returned."""
        contents = parse_export(content)
        try:  # nothing is stored that could not be shown
            trial = RunningMonitor(0, contents.columns)
            trial.extend(contents.samples, contents.periods, contents.log)
            for period in trial.history().periods:
                verdict_of(period.analysis)
        except _DAMAGE as error:
            raise InputError(f"This export is damaged ({error}). Export the monitor again.") from None
        entry = Entry(time=now(), act="imported", samples=len(contents.samples), note="")
        return self._create(contents._replace(log=[*contents.log, entry]))

    def rename(self, monitor_id: int, name: str) -> None:
        name = _checked_name(name)
        with self._open(monitor_id, writing=True) as (database, monitor):
            if name != monitor.name:
                database.execute("UPDATE monitors SET name = ? WHERE id = ?", (name, monitor_id))
                self._add(database, monitor, log=[_entry(monitor, "renamed", f"It was “{monitor.name}”.")])

    def delete(self, monitor_id: int) -> None:
        with self._lock, transaction(self._path, writing=True) as database:
            database.execute("DELETE FROM monitors WHERE id = ?", (monitor_id,))
            self._running.pop(monitor_id, None)

    def unseen(self, monitor_id: int, samples: Sequence[Sample]) -> list[Sample]:
        """Those of the samples that `append` would add."""
        with self._open(monitor_id) as (_, monitor):
            return _unseen(monitor, samples)

    def append(self, monitor_id: int, samples: Sequence[Sample]) -> Receipt:
        """Stores all of the batch or none of it. Once this returns, the samples are on the disk."""
        with self._open(monitor_id, writing=True) as (database, monitor):
            known = len(monitor.samples)
            if new := _unseen(monitor, samples):
                self._add(database, monitor, samples=new)
            places = {sample.id: monitor.positions[sample.id] for sample in samples}
            return Receipt(
                [sample.id for sample in new],
                [sample for sample, place in places.items() if place < known],
                [sample for sample, place in places.items() if place in monitor.signalled],
                [sample for sample, place in places.items() if place in monitor.skipped],
                monitor.periods[-1].next_interval,
                monitor.summary(),
            )

    def note(self, monitor_id: int, note: str) -> None:
        with self._open(monitor_id, writing=True) as (database, monitor):
            self._add(database, monitor, log=[_entry(monitor, "noted", checked_note(note, "the note"))])

    def acknowledge(self, monitor_id: int, note: str, seen: int) -> None:
        """Covers the signals among the first `seen` samples, so that one that nobody has seen stays open."""
        note = checked_note(note, "what you found, or what you did")
        with self._open(monitor_id, writing=True) as (database, monitor):
            if not any(monitor.acknowledged <= place < seen for place in monitor.periods[-1].signals):
                raise InputError("There is no signal left to acknowledge. Add a note instead.")
            entry = Entry(time=now(), act="acknowledged", samples=min(seen, len(monitor.samples)), note=note)
            self._add(database, monitor, log=[entry])

    def restart(self, monitor_id: int, reason: str, new_baseline: Period | None = None) -> None:
        """Start afresh with the next sample: the same charts, or those of `period_from_baseline`."""
        reason = checked_note(reason, "the reason")
        with self._open(monitor_id, writing=True) as (database, monitor):
            latest, count = monitor.periods[-1].record, len(monitor.samples)
            if new_baseline is None and latest.start == count:
                raise InputError("The chart has had no sample since it started, so it needs no restart.")
            period = (new_baseline or latest).model_copy(update={"start": count})
            entry = _entry(monitor, "restarted" if new_baseline is None else "new-baseline", reason)
            self._add(database, monitor, periods=[period], log=[entry])

    @contextmanager
    def _open(self, monitor_id: int, *, writing: bool = False) -> Iterator[tuple[Connection, RunningMonitor]]:
        with self._lock:
            monitor, revision = None, 0
            try:
                with transaction(self._path, writing=writing) as database:
                    monitor = self._current(database, monitor_id)
                    revision = monitor.revision
                    yield database, monitor
            except BaseException:
                if monitor is not None and monitor.revision != revision:  # it is ahead of the file
                    del self._running[monitor_id]
                raise

    def _current(self, database: Connection, monitor_id: int) -> RunningMonitor:
        """The monitor, with whatever the file has gained since it was last read."""
        query = "SELECT name, revision, columns FROM monitors WHERE id = ?"
        row = database.execute(query, (monitor_id,)).fetchone() if 0 < monitor_id < 2**63 else None
        monitor = self._running.pop(monitor_id, None)  # and kept only if it catches up
        if row is None:
            raise NoSuchMonitor(f"There is no monitor number {monitor_id}. It may have been deleted.")
        name, revision, columns = row
        try:
            if monitor is None or monitor.revision > revision:
                monitor = RunningMonitor(monitor_id, Columns.model_validate_json(columns))
            if monitor.revision < revision:
                _catch_up(database, monitor)
        except _DAMAGE as error:
            logging.getLogger(__name__).debug("Monitor %d cannot be replayed", monitor_id, exc_info=True)
            raise StorageError(
                f"The records of “{name}” are damaged. Delete it and import its export, or restore the "
                "database from a backup."
            ) from error
        self._running[monitor_id] = monitor
        return monitor

    def _create(self, contents: Contents) -> int:
        name = _checked_name(contents.name)
        with self._lock, transaction(self._path, writing=True) as database:
            if database.execute("SELECT count(*) FROM monitors").fetchone()[0] >= MAX_MONITORS:
                raise InputError(f"There are {MAX_MONITORS} monitors already. Export and delete an old one.")
            row = name, contents.columns.model_dump_json()
            added = database.execute("INSERT INTO monitors (name, revision, columns) VALUES (?, 0, ?)", row)
            monitor = RunningMonitor(added.lastrowid or 0, contents.columns)
            self._add(database, monitor, contents.samples, contents.periods, contents.log)
        return monitor.id

    @staticmethod
    def _add(
        database: Connection,
        monitor: RunningMonitor,
        samples: Sequence[Sample] = (),
        periods: Sequence[Period] = (),
        log: Sequence[Entry] = (),
    ) -> None:
        """The charts take the new rows before they are committed, so a sample they refuse is not stored."""
        _check_room(monitor, samples)
        arrival = now().isoformat()
        rows = [
            (monitor.id, i, sample.id, sample.time, sample.points, sample.received or arrival)
            for i, sample in enumerate(samples, len(monitor.samples))
        ]
        database.executemany("INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?)", rows)
        for table, records, count in (
            ("periods", periods, len(monitor.periods)),
            ("log", log, len(monitor.log)),
        ):
            texts = [(monitor.id, i, record.model_dump_json()) for i, record in enumerate(records, count)]
            database.executemany(f"INSERT INTO {table} VALUES (?, ?, ?)", texts)
        database.execute("UPDATE monitors SET revision = revision + 1 WHERE id = ?", (monitor.id,))
        _catch_up(database, monitor)


def _catch_up(database: Connection, monitor: RunningMonitor) -> None:
    def later(fields: str, table: str, count: int) -> list[tuple[Any, ...]]:
        query = f"SELECT {fields} FROM {table} WHERE monitor = ? AND position >= ? ORDER BY position"
        return database.execute(query, (monitor.id, count)).fetchall()

    head = database.execute("SELECT name, revision FROM monitors WHERE id = ?", (monitor.id,))
    monitor.name, monitor.revision = head.fetchone()
    monitor.extend(
        [Sample(*row) for row in later("id, time, points, received", "samples", len(monitor.samples))],
        [Period.model_validate_json(text) for (text,) in later("content", "periods", len(monitor.periods))],
        [Entry.model_validate_json(text) for (text,) in later("content", "log", len(monitor.log))],
    )


def _unseen(monitor: RunningMonitor, samples: Sequence[Sample]) -> list[Sample]:
    new: dict[str, Sample] = {}
    changed = []
    for sample in samples:
        place = monitor.positions.get(sample.id)
        earlier = new.setdefault(sample.id, sample) if place is None else monitor.samples[place]
        if earlier.points != sample.points:
            changed.append(f"“{sample.id}”")
    if changed:
        raise Conflict(
            f"{sentence_case(named(monitor.columns.sample, changed))} came earlier with other values, so "
            "nothing was "
            "added. A stored sample never changes: give the new readings an id of their own."
        )
    return list(new.values())


def _check_room(monitor: RunningMonitor, samples: Sequence[Sample]) -> None:
    numbers = (monitor.size + sum(len(sample.points) for sample in samples)) // 8
    if numbers > MAX_NUMBERS or len(monitor.samples) + len(samples) > MAX_SAMPLES:
        raise InputError(
            f"A monitor holds at most {MAX_SAMPLES:,} samples and {MAX_NUMBERS:,} numbers. "
            "Save a new monitor with fewer samples, and carry on there."
        )


def _entry(monitor: RunningMonitor, act: Act, note: str) -> Entry:
    return Entry(time=now(), act=act, samples=len(monitor.samples), note=note)


def _storable(text: str) -> str:
    return text.encode(errors="replace").decode().strip()  # a browser can send half of a surrogate pair


def _checked_name(name: str) -> str:
    name = " ".join(_storable(name).split())
    if not 0 < len(name) <= MAX_NAME:
        raise InputError(f"Give the monitor a name of 1 to {MAX_NAME} characters.")
    return name


def checked_note(note: str, what: str) -> str:
    if not (note := _storable(note)):
        raise InputError(f"Type {what}. It is kept in the log.")
    if len(note) > MAX_NOTE:
        raise InputError(f"The text has {len(note):,} characters. Shorten it to {MAX_NOTE:,}.")
    return note
