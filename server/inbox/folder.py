"""One monitor's folder: what has appeared in it, and what could not be read."""

import math
import time
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from profmon_core.problems import InputError, counted, listing
from profmon_core.reading.limits import MAX_BYTES, check_size
from profmon_core.store import NoSuchMonitor, StorageError, Store
from profmon_core.store.earlier_files import Answer, Survey
from profmon_core.store.file_records import FileRecord
from profmon_core.store.intake.file_ids import format_2_stem, printable
from profmon_core.store.texts import natural_order
from server.inbox.adding import Adding
from server.inbox.listing import Stamp, as_earlier, in_order, listed, older_than
from server.inbox.watched_file import (
    COARSEST_CLOCK,
    SETTLING,
    WatchedFile,
    digest_of,
    stamp_of,
)
from server.jobs import explained

_FILES_A_TURN = 50  # so that one folder's backlog does not hold up the others
_RETRY = 5  # seconds
_LONGEST_REST = 30  # seconds


class FolderStatus(NamedTuple):
    path: Path
    trouble: str = ""  # with the folder itself
    files: int = 0
    problems: tuple[tuple[str, str], ...] = ()  # names, with their causes
    waiting: tuple[str, ...] = ()  # the names of those that seem unfinished
    earlier: tuple[str, ...] = ()  # of those that were there before the monitor, and wait for a yes


class Folder:
    """Only the watcher's thread looks into it. Others read its `status`, or pass on what a person decides."""

    def __init__(self, path: Path, store: Store, monitor_id: int) -> None:
        self.status = FolderStatus(path)
        self._path, self._store, self._monitor_id = path, store, monitor_id
        self._files: dict[str, WatchedFile] = {}
        self._records: dict[str, FileRecord] = {}  # also of files that are gone
        self._finished: dict[tuple[str, int], tuple[str, FileRecord]] = {}  # by digest and time
        self._survey: Survey | None = None
        self._edition: int | None = None
        self._resting_until = 0.0

    def look(self, now: float, edition: int) -> None:
        """A monitor's new `edition` may accept what it refused before."""
        if now < self._resting_until:
            return
        if edition != self._edition:
            self._reconsider(now, edition)
        spent = time.thread_time()
        try:
            stamps = self._listed()
        except OSError as error:
            fix = "Check that the share is connected, and that profmon may read it."
            self.status = FolderStatus(self._path, f"The folder cannot be read: {error.strerror}. {fix}")
            return
        if self._survey is not None and self._survey.folder != printable(str(self._path)):
            found = as_earlier(self._path, older_than(stamps, self._survey.made))
            self._store.keep_earlier_files(self._monitor_id, found)
            self._reconsider(now, edition)
        self._notice(stamps, now)
        if self._survey is not None and self._survey.answer == "taken":
            for file in self._files.values():
                file.welcome(now)
        rest = min(10 * (time.thread_time() - spent), _LONGEST_REST)  # a crowded folder is listed less often
        due = in_order({name: file.stamp for name, file in self._files.items() if file.due <= now})
        due.sort(key=lambda name: self._files[name].is_unread_earlier)  # they hold up no new file
        for name in due[:_FILES_A_TURN]:
            self._take(self._files[name], now)
        self._resting_until = now + rest
        self._publish()

    def set_aside(self, by: str, shown: Collection[str] | None) -> None:
        """Their problems are no longer shown, until they have another. Give the names that were `shown`."""
        seen = {
            name: record.model_copy(update={"set_aside": problem, "done": not file.waiting})
            for name, file in self._files.copy().items()
            if (problem := file.problem)
            and (record := file.record)
            and (shown is None or printable(name) in shown)
        }
        if not seen:
            raise InputError("There is no file to set aside. One that cannot be opened is tried again.")
        names = listing([f"“{printable(name)}”" for name in seen], 20)
        self._store.set_aside(
            self._monitor_id, seen, f"{counted(len(seen), 'file')} not read whole: {names}.", by
        )
        self._edition = None

    def answer_earlier(self, answer: Answer, by: str) -> None:
        if not (names := self.status.earlier):
            raise InputError("No earlier file is waiting. The log says who has dealt with any.")
        listed_names = listing([f"“{name}”" for name in names], 20)
        note = f"{counted(len(names), 'file')} from before this monitor was made: {listed_names}."
        self._store.answer_earlier_files(self._monitor_id, answer, note, by)
        self._edition, self._resting_until = None, 0

    def _listed(self) -> dict[str, Stamp]:
        try:
            return listed(self._path)
        except FileNotFoundError:
            self._path.mkdir()
            return {}

    def _reconsider(self, now: float, edition: int) -> None:
        self._edition = edition
        try:
            records, self._survey = self._store.files(self._monitor_id), self._store.survey(self._monitor_id)
        except StorageError:
            self._edition = None
            raise
        for name, record in records.items():
            self._remember(name, record)
        for name, file in self._files.items():
            if file.problem:
                file.record, file.due = records.get(name), now
                file.adding.refused.clear()

    def _remember(self, name: str, record: FileRecord) -> None:
        self._records[name] = record
        if record.done:
            self._finished[record.digest, record.modified] = name, record

    def _notice(self, stamps: dict[str, Stamp], now: float) -> None:
        self._files = {name: file for name, file in self._files.items() if name in stamps}
        for name, file in self._files.items():
            if file.stamp != stamps[name]:
                file.changed(stamps[name], now)
        found = {name: stamp for name, stamp in stamps.items() if name not in self._files}
        newest = max((stamp.modified for stamp in found.values()), default=0)
        for name, stamp in found.items():
            record, overtaken = self._records.get(name), (newest - stamp.modified) / 1e9
            # The newest are read again after a restart, since a coarse clock may hide their last change.
            known = record and record.done and stamp_of(record) == stamp and overtaken > COARSEST_CLOCK
            due, adding = math.inf if known else now + SETTLING, Adding(self._store, self._monitor_id)
            self._files[name] = WatchedFile(name, stamp, adding, record, now, due, overtaken)

    def _take(self, file: WatchedFile, now: float) -> None:
        try:
            check_size(file.stamp.size)
            with (self._path / file.name).open("rb") as opened:
                content = opened.read(MAX_BYTES + 1)
            if len(content) != file.stamp.size:
                file.since = now
            self._inherit(file, content)
            file.take(content, now)
        except (StorageError, NoSuchMonitor):
            raise
        except FileNotFoundError:
            return
        except OSError as error:
            # Windows keeps a file from others while its program writes it.
            file.problem = f"It cannot be opened: {error.strerror}. It is tried again."
            file.due = now + _RETRY
        except Exception as error:
            file.problem, file.due = explained(error), math.inf
        if file.record is not None:
            self._remember(file.name, file.record)

    def _inherit(self, file: WatchedFile, content: bytes) -> None:
        """A renamed file has the content and the time of one that is gone. It is no new sample."""
        old, record = self._finished.get((digest_of(content), file.stamp.modified), (file.name, None))
        still_there = old in self._files and self._files[old].stamp[:2] == file.stamp[:2]
        if record is not None and not still_there and not file.is_unread_earlier:
            file.record = record.model_copy(
                update={"alias": record.alias or format_2_stem(old), "changed": 0}
            )

    def _publish(self) -> None:
        files = self._files.values()
        own = [file for file in files if not file.is_unread_earlier]
        problems = tuple(sorted((printable(file.name), file.problem) for file in own if file.problem))
        waiting = tuple(sorted(printable(file.name) for file in own if file.waiting and not file.problem))
        asking = self._survey is not None and self._survey.answer == "waiting"
        earlier = (printable(file.name) for file in files if asking and file.record and file.record.earlier)
        self.status = FolderStatus(
            self._path, "", len(files), problems, waiting, tuple(sorted(earlier, key=natural_order))
        )
