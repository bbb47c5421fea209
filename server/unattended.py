"""What runs with nobody at the screen: the inbox and the alerts. Only the server's own settings name them."""

import os
import threading
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from profmon_core.analysis.troubles import Obstacle, Trouble
from profmon_core.problems import InputError, counted, listing
from profmon_core.report.saved_monitor import local_time
from profmon_core.store import Store, Summary
from profmon_core.store.records import now
from profmon_core.store.replay.arrivals import gap_in_words
from server.alerts import Courier, addresses_of
from server.inbox import Inbox
from server.refusals import Refusals


class Unattended:
    def __init__(self, store: Store) -> None:
        self._store = store
        self.inbox: Inbox | None = None
        self.couriers: list[Courier] = []
        self.refusals = Refusals(store)
        self.root = ""  # of the links in alerts

    def start(self, root: str, notify: Sequence[str] = (), inbox: Path | None = None) -> None:
        """`root` is where links lead, unless PROFMON_URL says. The environment fills in the others."""
        addresses = addresses_of(notify or os.environ.get("PROFMON_NOTIFY", "").split())
        self.root = _given_root() or root
        self.couriers = [Courier(address, self._store, self.root) for address in addresses]
        self._store.outbox.open([address.key for address in addresses], self._wake_couriers)
        for courier in self.couriers:
            _in_background(courier.run, "alerts")
        if folder := inbox or os.environ.get("PROFMON_INBOX"):
            self.inbox = Inbox(Path(folder).expanduser().absolute(), self._store)
            _in_background(self.inbox.run, "inbox")

    def stop(self, seconds: float) -> None:
        """An alert that is on its way gets `seconds` to arrive, or the next start sends it again."""
        deadline = time.monotonic() + seconds
        for courier in self.couriers:
            courier.stop(max(deadline - time.monotonic(), 0))
        self._store.close()

    def _wake_couriers(self) -> None:
        for courier in self.couriers:
            courier.wake()

    def troubles(self, summary: Summary) -> list[Trouble]:
        """What keeps samples from reaching this monitor."""
        found = [*self.refusals.of_database(), *self.refusals.of_monitor(summary)]
        if summary.silent_from and now() > summary.silent_from:
            found.append(Trouble.of(Obstacle.SILENCE, _silence(summary)))
        if self.inbox is not None:
            status = self.inbox.status(summary.id)
            found += [Trouble.of(Obstacle.INBOX_DOWN, status.trouble)] if status.trouble else []
            found += [
                Trouble.of(Obstacle.FILE_UNREAD, f"“{name}”: {cause}") for name, cause in status.problems
            ]
            found += [_earlier_files(status.earlier)] if status.earlier else []
        return found

    def failing_alerts(self) -> list[Trouble]:
        failing = [status for courier in self.couriers if (status := courier.status).failing_since]
        return [
            Trouble.of(Obstacle.ALERTS_FAILING, f"Alerts to {one.label} are failing. {one.describe()}")
            for one in failing
        ]


def _silence(summary: Summary) -> str:
    gap, since = summary.expected_gap, f"since {local_time(summary.received)}" if summary.received else "yet"
    longer = (
        f"longer than the {gap_in_words(gap)} expected" if isinstance(gap, int) else "much longer than usual"
    )
    return f"No sample has come {since}, which is {longer}. Check the instrument and its connection."


def _earlier_files(names: Sequence[str]) -> Trouble:
    files = listing([f"“{name}”" for name in names], 3)
    message = (
        f"The inbox folder has {counted(len(names), 'file')} from before this monitor was made, perhaps from "
        f"another monitor: {files}. Nothing from before is added until somebody says yes."
    )
    return Trouble.of(Obstacle.FILES_WAITING, message)


def _given_root() -> str:
    if not (given := os.environ.get("PROFMON_URL", "").strip()):
        return ""
    scheme, _, rest = given.partition("://")
    if scheme not in ("http", "https") or not rest or set(rest) & set("?#@ "):
        raise InputError("PROFMON_URL must be an address such as https://quality.example.com, with no token.")
    return f"{given.rstrip('/')}/"


def _in_background(work: Callable[[], None], name: str) -> None:
    threading.Thread(target=work, name=name, daemon=True).start()
