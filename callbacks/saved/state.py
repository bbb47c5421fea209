"""What one tab's Saved page has in hand. The monitors themselves are in the store."""

import secrets
from dataclasses import dataclass, field
from typing import Generic, TypeVar

from dash import Output, State, ctx

from callbacks.places import Places
from profmon_core.problems import InputError
from profmon_core.specification import Requirements
from profmon_core.store import History
from profmon_core.store.samples import Sample
from server.services import saved_monitors

Content = TypeVar("Content")

MONITOR = State("saved-monitor", "data", allow_optional=True)  # a dialog may outlast the page
BUSY = [(Output("saved-busy", "hidden"), False, True)]  # for the `running` of a callback that may be slow


@dataclass
class Held(Generic[Content]):
    """What a dialog offers, when that is too large for it to carry. It carries the ticket instead."""

    what: str
    content: Content | None = None
    _ticket: int = 0

    def keep(self, content: Content) -> int:
        self.content, self._ticket = content, secrets.randbits(48)
        return self._ticket

    def under(self, ticket: int) -> Content:
        if self.content is None or ticket != self._ticket:
            raise InputError(f"The server no longer has {self.what}. Cancel, and begin again.")
        return self.content

    def drop(self) -> None:
        self.content = None


@dataclass
class SavedState:
    looked_at: str | None = None
    samples: Held[list[Sample]] = field(default_factory=lambda: Held("these samples"))
    limits: Held[tuple[str, Requirements]] = field(default_factory=lambda: Held("this file"))
    unread: Held[list[str]] = field(default_factory=lambda: Held("this list of files"))
    places: Places = field(default_factory=lambda: Places("saved"))

    @property
    def held_bytes(self) -> int:
        return sum(len(sample.points) for sample in self.samples.content or ())


def shown_monitor() -> int | None:
    """The browser remembers it, so that the page outlasts the server. The callback must list `MONITOR`."""
    shown = ctx.states.get("saved-monitor.data")
    return shown if isinstance(shown, int) else None


def monitor_id() -> int:
    if (shown := shown_monitor()) is None:
        raise InputError("Choose a monitor first.")
    return shown


def shown_history() -> History:
    return saved_monitors().history(monitor_id())
