"""Looking into every monitor's folder, over and over. Network shares send no reliable events."""

import logging
import threading
import time
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path

from profmon_core.store import NoSuchMonitor, StorageError, Store
from profmon_core.store.earlier_files import Answer, Found
from server.inbox.folder import Folder, FolderStatus
from server.inbox.listing import as_earlier, listed

_PAUSE, _PAUSE_A_FOLDER = 0.5, 0.005  # seconds
_STUCK = 120  # seconds at one folder
_LONGEST_LISTING = 2  # seconds for which the making of a monitor waits for its folder


class Inbox:
    def __init__(self, root: Path, store: Store) -> None:
        self._root, self._store = root, store
        self._folders: dict[int, Folder] = {}
        self._trouble, self._moved = "", time.monotonic()
        with suppress(OSError):  # a share may be connected later, and until then the pages say so
            root.mkdir(exist_ok=True)
        store.folder_lister = self._found_now

    def run(self) -> None:
        while True:
            try:
                self.look(time.monotonic())
            except Exception:
                logging.getLogger(__name__).exception("Unexpected fault in the inbox")
                time.sleep(60)
            time.sleep(_PAUSE + _PAUSE_A_FOLDER * len(self._folders))

    def look(self, now: float) -> None:
        """One turn for each folder, starting at `now` on a monotonic clock."""
        began = time.monotonic()
        try:
            summaries = [one for one in self._store.summaries() if one.state != "damaged"]
            self._folders = {one.id: self._folders.get(one.id) or self._folder(one.id) for one in summaries}
            for summary in summaries:
                self._moved = time.monotonic()
                with suppress(NoSuchMonitor):
                    self._folders[summary.id].look(now + (self._moved - began), summary.edition)
        except StorageError as error:
            self._trouble = f"Files wait in the folder for now. {error}"
        else:
            self._trouble = ""
        self._moved = time.monotonic()

    def status(self, monitor_id: int) -> FolderStatus:
        folder = self._folders.get(monitor_id) or self._folder(monitor_id)
        if time.monotonic() - self._moved > _STUCK:
            return folder.status._replace(trouble="The inbox does not answer. Check its network share.")
        return folder.status._replace(trouble=self._trouble or folder.status.trouble)

    def set_aside(self, monitor_id: int, by: str, names: Collection[str] | None = None) -> None:
        (self._folders.get(monitor_id) or self._folder(monitor_id)).set_aside(by, names)

    def answer_earlier(self, monitor_id: int, answer: Answer, by: str) -> None:
        (self._folders.get(monitor_id) or self._folder(monitor_id)).answer_earlier(answer, by)

    def _found_now(self, monitor_id: int) -> Found | None:
        """On a thread of its own, since a share may never answer."""
        folder, found = self._root / str(monitor_id), list[Found]()

        def list_folder() -> None:
            with suppress(OSError):
                stamps = listed(folder) if folder in self._root.iterdir() else {}
                found.append(as_earlier(folder, stamps))

        thread = threading.Thread(target=list_folder, name="inbox listing", daemon=True)
        thread.start()
        thread.join(_LONGEST_LISTING)
        return next(iter(found), None)

    def _folder(self, monitor_id: int) -> Folder:
        return Folder(self._root / str(monitor_id), self._store, monitor_id)
