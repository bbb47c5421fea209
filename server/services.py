"""What one server shares among its requests."""

import threading
import time
from pathlib import Path

from flask import Flask, current_app

from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine
from profmon_core.store import Store, Summary
from profmon_core.store.data_folder import database_in
from profmon_core.store.errors import Cause
from server.access import Access, is_owner
from server.baseline_checks import BaselineChecks
from server.cache import open_cache
from server.jobs import Jobs
from server.pace import Pace
from server.tabs import Tabs
from server.tokens import given_tokens
from server.unattended import Unattended


class OwnersOnly(InputError):
    pass


class Services:
    def __init__(self, server: Flask, data_dir: Path) -> None:
        self.data_dir = data_dir
        self.access = Access(server, given_tokens())
        cache = open_cache(server, data_dir / "cache")
        self.engine = Engine(cache=cache)  # for quick work within a request; a job has its own
        self.jobs = Jobs(cache)
        self.tabs = Tabs()
        self._store = Store(database_in(data_dir))
        self.unattended = Unattended(self._store)
        self.baseline_checks = BaselineChecks(self._store)
        self.page_shown = threading.Event()
        self.pace = Pace()
        server.extensions["profmon"] = self

    def storage_fault(self) -> Cause | None:
        """For anyone, so it gives no more than the kind."""
        fault = self._store.fault(fresh=0.5)
        return None if fault is None else fault.cause

    def give_way(self) -> None:
        """Holds up work that can wait, since it would slow a page that is just opening, or a class."""
        self.page_shown.wait()
        while self.pace.is_crowded:
            time.sleep(1)


def services() -> Services:
    return current_app.extensions["profmon"]


def saved_monitors() -> Store:
    """The only way to the store, so that no route or callback can forget to check who is asking."""
    if not is_owner():
        raise OwnersOnly("The learners' link does not open saved monitors. Ask for the owner's link.")
    return services()._store


def unattended() -> Unattended:
    """For the owner alone, as the store is."""
    saved_monitors()
    return services().unattended


def standings() -> list[Summary]:
    """Every saved monitor in the order of their ids, with all that the server knows in its status."""
    summaries, own = saved_monitors().summaries(), services()
    return [
        summary._replace(status=status.with_troubles(own.unattended.troubles(summary)))
        for summary, status in zip(summaries, own.baseline_checks.statuses(summaries), strict=True)
    ]
