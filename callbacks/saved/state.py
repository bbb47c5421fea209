"""What one tab's Saved page has in hand. The monitors themselves are in the store."""

import threading
from dataclasses import dataclass, field

from dash import Output, State, ctx

from callbacks.places import Places
from profmon_core.problems import InputError
from profmon_core.specification import Specification
from profmon_core.store import History
from profmon_core.store.samples import Sample
from server.services import saved_monitors

MONITOR = State("saved-monitor", "data")
BUSY = [(Output("saved-busy", "hidden"), False, True)]  # for the `running` of a callback that may be slow


@dataclass
class SavedState:
    looked_at: str | None = None
    pending: tuple[int, list[Sample]] | None = None  # a monitor's id, and samples that await confirmation
    limits: tuple[int, str, Specification] | None = None  # likewise a file's name, and its specification
    places: Places = field(default_factory=lambda: Places("saved"))
    drawing: threading.Lock = field(default_factory=threading.Lock)

    @property
    def held_bytes(self) -> int:
        return sum(len(sample.points) for sample in self.pending[1]) if self.pending else 0


def shown_monitor() -> int | None:
    """The browser remembers it, so that the page outlasts the server. The callback must list `MONITOR`."""
    shown = ctx.states["saved-monitor.data"]
    return shown if isinstance(shown, int) else None


def monitor_id() -> int:
    if (shown := shown_monitor()) is None:
        raise InputError("Choose a monitor first.")
    return shown


def shown_history() -> History:
    return saved_monitors().history(monitor_id())
