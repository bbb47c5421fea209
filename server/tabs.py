"""What the server keeps for each browser tab, under a random key that only that tab knows."""

import re
import threading
import time
from collections import OrderedDict
from typing import Any, NamedTuple, TypeVar

from profmon_core.problems import InputError
from server.jobs import Job

State = TypeVar("State")

MAX_TABS = 200
MAX_HELD_BYTES = 1_000_000_000
IDLE_SECONDS = 24 * 3600
_KEY = re.compile(r"[0-9a-f]{32}")


class Upload(NamedTuple):
    name: str
    content: bytes


class Tab:
    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.jobs: dict[str, Job[Any]] = {}
        self.upload: Upload | None = None  # the latest file, until a callback takes it
        self.used = time.monotonic()
        self._states: dict[type, Any] = {}

    def state(self, kind: type[State]) -> State:
        """This tab's one instance of a page's state. One that holds much says so in `held_bytes`."""
        with self.lock:
            if kind not in self._states:
                self._states[kind] = kind()
            return self._states[kind]

    def take_upload(self) -> Upload:
        upload, self.upload = self.upload, None
        if upload is None:
            raise InputError("The file is no longer on the server. Choose it again.")
        return upload

    @property
    def held_bytes(self) -> int:
        waiting = 0 if (upload := self.upload) is None else len(upload.content)
        return waiting + sum(getattr(state, "held_bytes", 0) for state in list(self._states.values()))


class Tabs:
    """Bounded in number, size and age: the tab unused for longest goes first."""

    def __init__(self) -> None:
        self._tabs: OrderedDict[str, Tab] = OrderedDict()
        self._lock = threading.Lock()

    def __len__(self) -> int:
        return len(self._tabs)

    def get(self, key: object) -> Tab:
        if not (isinstance(key, str) and _KEY.fullmatch(key)):
            raise InputError("The server does not know this page. Reload it.")
        with self._lock:
            new = key not in self._tabs
            tab = self._tabs[key] = Tab() if new else self._tabs[key]
            tab.used = time.monotonic()
            self._tabs.move_to_end(key)
        if new:
            self.trim()
        return tab

    def trim(self) -> None:
        with self._lock:
            held = sum(tab.held_bytes for tab in self._tabs.values())
            while len(self._tabs) > 1:
                oldest = next(iter(self._tabs.values()))
                fresh = time.monotonic() - oldest.used < IDLE_SECONDS
                if fresh and len(self._tabs) <= MAX_TABS and held <= MAX_HELD_BYTES:
                    break
                held -= self._tabs.popitem(last=False)[1].held_bytes
                for job in list(oldest.jobs.values()):
                    job.cancel()
