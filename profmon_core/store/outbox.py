"""Alerts that are still to be sent. Each is stored in the transaction that caused it, so none is lost."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime, timedelta
from sqlite3 import Connection
from typing import Literal, NamedTuple

from profmon_core.store.mirror import Mirror
from profmon_core.store.records import now
from profmon_core.store.replay.running_monitor import QUIET_SAMPLES, RunningMonitor
from profmon_core.store.samples import joined

Kind = Literal["signal", "withdrawn", "bad", "cleared"]  # each news, and its end by a correction

MOST_BAD_SPELLS = 4  # that one monitor tells of within an hour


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

    def tell(self, database: Connection, monitor: RunningMonitor, new: range) -> None:
        """Of the samples that have just been added at these positions."""
        if self._addresses:
            self._tell_signals(database, monitor, [place for place in new if place in monitor.signalled])
            self._tell_bad_parts(database, monitor, _bad_parts(monitor, new))

    def _tell_bad_parts(self, database: Connection, monitor: RunningMonitor, places: Sequence[int]) -> None:
        """One alert for each spell. Its row says how far the spell has come, so no earlier part is judged."""
        numbering, start = monitor.ledger.numbering, monitor.periods[-1].record.start
        for place in places:
            stored, latest = numbering.stored(place), _latest_bad_spells(database, monitor)
            if latest and max(start, place - QUIET_SAMPLES) <= numbering.shown(latest[0].last):
                alert = latest[0].alert
            elif own := _alert_at(database, monitor, stored):
                alert = own  # its signal's, which carries the judgement
            elif len(latest) < MOST_BAD_SPELLS or now() - latest[-1].time >= timedelta(hours=1):
                alert = self._store(database, monitor, stored, "bad")
            else:
                continue
            database.execute("UPDATE alerts SET last_bad = ? WHERE id = ?", (stored, alert))

    def _tell_signals(self, database: Connection, monitor: RunningMonitor, signals: Sequence[int]) -> None:
        """One alert for each spell that has any of these new signals, unless people know of it already."""
        if not (self._addresses and signals):
            return
        spells = [spell for spell in monitor.spells if spell.stop > signals[0]]
        for spell in spells:
            first = next((signal for signal in signals if signal in spell), None)
            if first is not None and not _told(database, monitor, _stored_span(monitor, spell)):
                self._store(database, monitor, monitor.ledger.numbering.stored(first), "signal")

    @contextmanager
    def telling_changes(self, database: Connection, monitor: RunningMonitor, sample: str) -> Iterator[None]:
        """Around a correction, which may bring about new spells, and remove some that people were told of."""
        spells, before = [_stored_span(monitor, spell) for spell in monitor.spells], _stored_signals(monitor)
        yield
        after = _stored_signals(monitor)
        for spell in spells if self._addresses else ():
            for place in _told(database, monitor, spell) if after.isdisjoint(spell) else ():
                self._store(database, monitor, place, "withdrawn")
        new = sorted(map(monitor.ledger.numbering.shown, after - before))
        self._tell_signals(database, monitor, [one for one in new if one >= monitor.periods[-1].record.start])
        self._clear(database, monitor, sample)

    def _clear(self, database: Connection, monitor: RunningMonitor, sample: str) -> None:
        """Takes back the alert for a spell of this one part, if it is now void or ok."""
        stored = monitor.ledger.positions[sample]
        query = (
            "SELECT id, kind = 'bad' FROM alerts WHERE monitor = ? AND position = ? AND last_bad = position"
        )
        if not (lone := database.execute(query, (monitor.id, stored)).fetchone()):
            return
        places = [monitor.ledger.numbering.shown(stored)] if monitor.ledger.current(sample) else []
        if all(one.result == "ok" for one in monitor.rulings(places).values()):
            database.execute("UPDATE alerts SET last_bad = NULL WHERE id = ?", (lone[0],))
            if lone[1] and self._addresses:
                self._store(database, monitor, stored, "cleared")

    def _store(self, database: Connection, monitor: RunningMonitor, place: int, kind: Kind) -> int:
        row = monitor.id, place, monitor.ledger.samples[place].id, kind, now().isoformat()
        query = "INSERT INTO alerts (monitor, position, sample, kind, time) VALUES (?,?,?,?,?)"
        alert = database.execute(query, row).lastrowid or 0
        self._stored()  # whoever wakes up has to wait for its turn, so it sees the commit
        return alert


class _BadSpell(NamedTuple):
    alert: int
    last: int  # the stored position of its latest bad part
    time: datetime  # of its alert


def _latest_bad_spells(database: Connection, monitor: RunningMonitor) -> list[_BadSpell]:
    """The newest first."""
    rows = database.execute(
        "SELECT id, CAST(last_bad AS INTEGER), CAST(time AS BLOB) FROM alerts "
        "WHERE monitor = ? AND last_bad IS NOT NULL ORDER BY last_bad DESC LIMIT ?",
        (monitor.id, MOST_BAD_SPELLS),
    )
    return [_BadSpell(alert, last, _time(time.decode(errors="replace"))) for alert, last, time in rows]


def _alert_at(database: Connection, monitor: RunningMonitor, stored: int) -> int | None:
    query = "SELECT max(id) FROM alerts WHERE monitor = ? AND position = ?"
    return database.execute(query, (monitor.id, stored)).fetchone()[0]


def _bad_parts(monitor: RunningMonitor, new: range) -> list[int]:
    """Those that people must hear of, whatever the charts say.

    Chance makes one good part in 200 unusual. So such a part counts only if it is gross, is cut short, or is
    the second in a row, and only where no signal tells of it.
    """
    period = monitor.periods[-1]
    judged = monitor.rulings(range(max(new.start - 1, period.record.start), new.stop))

    def is_beyond_chance(place: int) -> bool:
        if place in monitor.signalled:
            return False
        if judged[place].gross or period.unjudged(joined([monitor.samples[place]], monitor.columns)):
            return True
        is_second = place - 1 in judged and judged[place - 1].result == "unusual"
        return is_second and monitor.signalled.isdisjoint(range(place - QUIET_SAMPLES, place))

    return [
        place
        for place in new
        if judged[place].result == "bad" or (judged[place].result == "unusual" and is_beyond_chance(place))
    ]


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
    query = (
        "SELECT position, kind = 'signal' FROM alerts WHERE monitor = ? AND position BETWEEN ? AND ? "
        "AND kind NOT IN ('bad', 'cleared') ORDER BY id"
    )
    latest = dict(database.execute(query, (monitor.id, span[0], span[-1])).fetchall())
    return [place for place, stands in latest.items() if stands]
