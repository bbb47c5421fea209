"""Alerts that are still to be sent. Each is stored in the transaction that caused it, so none is lost."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from sqlite3 import Connection
from typing import Literal, NamedTuple

from profmon_core.store.mirror import Mirror
from profmon_core.store.records import now
from profmon_core.store.replay.running_monitor import RunningMonitor

Kind = Literal["signal", "withdrawn"]


class Alert(NamedTuple):
    id: int
    monitor: int
    name: str  # the monitor's
    sample: str
    kind: Kind
    time: datetime


class Outbox:
    """An alert waits until each of the present addresses has it, so a mistyped address can be mended."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror = mirror
        self._addresses: Collection[str] = ()
        self._stored: Callable[[], None] = lambda: None

    def open(self, addresses: Collection[str], stored: Callable[[], None]) -> None:
        """Until then no alert is stored. `addresses` are keys, and `stored` is called for each new alert."""
        self._addresses, self._stored = addresses, stored

    def waiting(self, address: str) -> list[Alert]:
        """The oldest first. One whose row is damaged is sent as well as it can be, and holds up no other."""
        with self._mirror.database() as database:
            database.text_factory = lambda text: text.decode(errors="replace")
            rows = database.execute(
                "SELECT alerts.id, monitor, name, sample, kind, time FROM alerts JOIN monitors "
                "ON monitors.id = monitor WHERE NOT done AND NOT EXISTS "
                "(SELECT 1 FROM deliveries WHERE alert = alerts.id AND address = ?) ORDER BY alerts.id",
                (address,),
            ).fetchall()
        return [Alert._make([*row[:-1], _time(row[-1])]) for row in rows]

    def delivered(self, alert: Alert, address: str) -> None:
        with self._mirror.database(writing=True) as database:
            # The alert is gone if its monitor has been deleted meanwhile.
            query = "INSERT OR IGNORE INTO deliveries SELECT id, ? FROM alerts WHERE id = ?"
            database.execute(query, (address, alert.id))
            database.execute(
                "UPDATE alerts SET done = 1 WHERE NOT done AND ? = (SELECT count(*) FROM deliveries "
                f"WHERE alert = alerts.id AND address IN ({', '.join('?' * len(self._addresses))}))",
                (len(self._addresses), *self._addresses),
            )

    def tell_signals(self, database: Connection, monitor: RunningMonitor, signals: Sequence[int]) -> None:
        """One alert for each spell that has any of these new signals, unless people know of it already."""
        if not (self._addresses and signals):
            return
        spells = [spell for spell in monitor.spells if spell.stop > signals[0]]
        for spell in spells:
            first = next((signal for signal in signals if signal in spell), None)
            if first is not None and not _told(database, monitor, _stored_span(monitor, spell)):
                self._store(database, monitor, monitor.ledger.numbering.stored(first), "signal")

    @contextmanager
    def telling_changes(self, database: Connection, monitor: RunningMonitor) -> Iterator[None]:
        """Around a correction, which may bring about new spells, and remove some that people were told of."""
        spells, before = [_stored_span(monitor, spell) for spell in monitor.spells], _stored_signals(monitor)
        yield
        after = _stored_signals(monitor)
        for spell in spells if self._addresses else ():
            for place in _told(database, monitor, spell) if after.isdisjoint(spell) else ():
                self._store(database, monitor, place, "withdrawn")
        new = sorted(map(monitor.ledger.numbering.shown, after - before))
        self.tell_signals(database, monitor, [one for one in new if one >= monitor.periods[-1].record.start])

    def _store(self, database: Connection, monitor: RunningMonitor, place: int, kind: Kind) -> None:
        row = monitor.id, place, monitor.ledger.samples[place].id, kind, now().isoformat()
        database.execute("INSERT INTO alerts (monitor, position, sample, kind, time) VALUES (?,?,?,?,?)", row)
        self._stored()  # whoever wakes up has to wait for its turn, so it sees the commit


def _time(text: str) -> datetime:
    try:
        return datetime.fromisoformat(text)
    except (TypeError, ValueError):
        return now()


def _stored_span(monitor: RunningMonitor, spell: range) -> range:
    numbering = monitor.ledger.numbering
    return range(numbering.stored(spell[0]), numbering.stored(spell[-1]) + 1)


def _stored_signals(monitor: RunningMonitor) -> set[int]:
    return set(map(monitor.ledger.numbering.stored, monitor.signalled))


def _told(database: Connection, monitor: RunningMonitor, span: range) -> list[int]:
    """The stored positions whose alert stands."""
    query = "SELECT position, kind = 'signal' FROM alerts WHERE monitor = ? AND position BETWEEN ? AND ?"
    latest = dict(database.execute(f"{query} ORDER BY id", (monitor.id, span[0], span[-1])).fetchall())
    return [place for place, stands in latest.items() if stands]
