"""Sending one address its alerts, on a thread of its own, so that a dead service holds up no other."""

import logging
import threading
from datetime import datetime
from typing import NamedTuple

from profmon_core.problems import counted
from profmon_core.report.alerts import Message, alert_message, bare_message, trial_message
from profmon_core.report.saved_monitor import local_time
from profmon_core.store import NoSuchMonitor, StorageError, Store
from profmon_core.store.outbox import Alert
from profmon_core.store.records import now
from server.alerts.addresses import Address

_LOG = logging.getLogger(__name__)
_SHORTEST_WAIT, _LONGEST_WAIT = 1, 300  # seconds


class CourierStatus(NamedTuple):
    label: str
    waiting: int = 0  # alerts
    delivered: datetime | None = None  # the latest message since profmon started
    failure: str = ""
    failing_since: datetime | None = None
    testing: bool = False

    def describe(self) -> str:
        if self.testing:
            return "Sending a test…"
        if self.failing_since:
            waiting = f" {counted(self.waiting, 'alert')} will be sent again." * bool(self.waiting)
            return f"Not reached since {local_time(self.failing_since)}, because {self.failure}.{waiting}"
        if self.delivered:
            return f"Its latest message was delivered at {self.delivered.astimezone():%Y-%m-%d %H:%M:%S %Z}."
        return "Nothing has been sent since profmon started."


class Courier:
    """An alert is marked only once it has gone, so a crash can repeat one but cannot lose it."""

    def __init__(self, address: Address, store: Store, root: str) -> None:
        self._address, self._store, self._root = address, store, root
        self._status = CourierStatus(address.label)
        self._tester: str | None = None
        self._woken = threading.Event()
        self._unmarked: list[Alert] = []  # sent while the database could not be written
        self._sending, self._stopped = threading.Lock(), False

    @property
    def status(self) -> CourierStatus:
        return self._status._replace(testing=self._tester is not None)

    def wake(self) -> None:
        self._woken.set()

    def test(self, by: str) -> None:
        self._tester = by
        self.wake()

    def stop(self, seconds: float) -> None:
        """Waits for the alert that is on its way to be marked."""
        self._stopped = True
        if self._sending.acquire(timeout=seconds):
            self._sending.release()

    def run(self) -> None:
        while not self._stopped:
            self._woken.clear()
            try:
                with self._sending:
                    wait = self.deliver()
            except StorageError:
                wait = 5 * _SHORTEST_WAIT
            except Exception as error:  # whose text may hold the address
                self._failed(f"of an internal error ({type(error).__name__})")
                wait = _LONGEST_WAIT
            self._woken.wait(wait)

    def deliver(self) -> float:
        """One attempt at all that waits. Returns the seconds until the next."""
        if (by := self._tester) is not None:
            try:
                self._send(trial_message(by, self._root))
            finally:
                self._tester = None
        self._mark()
        alerts = self._store.outbox.waiting(self._address.key)
        self._status = self._status._replace(waiting=len(alerts))
        while alerts and not self._stopped:
            # If the oldest fails, the newest is tried too: a service may refuse just one message.
            sent = next(
                (one for one in dict.fromkeys([alerts[0], alerts[-1]]) if self._send_alert(one)), None
            )
            if sent is None:
                failing = (now() - (self._status.failing_since or now())).total_seconds()
                return min(max(failing / 4, _SHORTEST_WAIT), _LONGEST_WAIT)
            alerts.remove(sent)
            self._status = self._status._replace(waiting=len(alerts))
            self._unmarked.append(sent)
            self._mark()
        return _LONGEST_WAIT

    def _mark(self) -> None:
        while self._unmarked:
            self._store.outbox.delivered(self._unmarked[-1], self._address.key)
            self._unmarked.pop()

    def _send_alert(self, alert: Alert) -> bool:
        link = f"{self._root}saved?monitor={alert.monitor}"
        try:
            message = alert_message(alert, self._store.history(alert.monitor), link)
        except (NoSuchMonitor, StorageError):
            message = bare_message(alert, link)
        except Exception:  # people must hear of the signal even if it cannot be explained
            _LOG.exception("The alert for monitor %d has no diagnosis", alert.monitor)
            message = bare_message(alert, link)
        return self._send(message)

    def _send(self, message: Message) -> bool:
        if failure := self._address.send(message):
            self._failed(failure)
            return False
        if self._status.failure:
            _LOG.warning("Alerts to %s are delivered again.", self._address.label)
        self._status = self._status._replace(delivered=now(), failure="", failing_since=None)
        return True

    def _failed(self, failure: str) -> None:
        if failure != self._status.failure:
            _LOG.warning("Alerts to %s are failing, because %s.", self._address.label, failure)
        self._status = self._status._replace(
            failure=failure, failing_since=self._status.failing_since or now()
        )
