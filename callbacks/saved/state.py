"""What one tab's Saved page has in hand. The monitors themselves are in the store."""

import threading
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from dash import Output, State

from profmon_core.problems import InputError
from profmon_core.store import History
from profmon_core.store.samples import Sample
from server.services import saved_monitors
from server.tabs import Tab

MONITOR = State("saved-monitor", "data")
BUSY = [(Output("saved-busy", "hidden"), False, True)]  # for the `running` of a callback that may be slow


@dataclass
class SavedState:
    looked_at: str | None = None
    pending: tuple[int, list[Sample]] | None = None  # a monitor's id, and samples that await confirmation
    drawn: dict[str, Any] = field(default_factory=dict)  # for each place on the page, what it was drawn from
    drawing: threading.Lock = field(default_factory=threading.Lock)

    @property
    def held_bytes(self) -> int:
        return sum(len(sample.points) for sample in self.pending[1]) if self.pending else 0


class Visit(NamedTuple):
    """A tab, and the monitor that its page shows."""

    tab: Tab
    shown: object  # as the browser sent it

    @property
    def state(self) -> SavedState:
        return self.tab.state(SavedState)

    @property
    def monitor_id(self) -> int:
        if not isinstance(self.shown, int):
            raise InputError("Choose a monitor first.")
        return self.shown

    def history(self) -> History:
        return saved_monitors().history(self.monitor_id)
