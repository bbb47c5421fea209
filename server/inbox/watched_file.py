"""One file of an inbox: when to read it, and how much of it to believe."""

import hashlib
import math
from contextlib import suppress
from dataclasses import dataclass

from profmon_core.problems import InputError
from profmon_core.store import NoSuchMonitor, StorageError
from profmon_core.store.file_records import FileRecord
from profmon_core.store.intake.file_ids import format_2_stem, printable, stem_in_use, stem_of, with_ids
from profmon_core.store.intake.growing_files import Doubt, Harvest, Harvester
from profmon_core.store.intake.later_files import without_options
from profmon_core.store.samples import Sample
from server.inbox.adding import Adding
from server.inbox.listing import Stamp

# Seconds for which a file must stay as it is.
SETTLING = 1.0  # before its last sample is taken
COARSEST_CLOCK = 3.0  # before a change is sure to show in its times
_PATIENCE: dict[Doubt, float] = {"unended": 10, "short": 60, "empty": math.inf}
_LONGEST_PATIENCE = 3600

_BYTES_A_SECOND = 1e6  # a file is read whole, so a large one that keeps growing is read less often


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _fingerprint(sample: Sample) -> str:
    return digest_of(sample.id.encode(errors="replace") + sample.points)[:16]


def stamp_of(record: FileRecord) -> Stamp:
    return Stamp(record.size, record.modified, record.changed)


def _later(named: list[Sample], harvest: Harvest, record: FileRecord) -> list[Sample]:
    """Those that the file did not hold before the monitor was made."""
    if not (earlier := set(record.earlier_samples)):
        return named
    return [
        own for own, read in zip(named, harvest.samples, strict=False) if _fingerprint(read) not in earlier
    ]


@dataclass
class WatchedFile:
    """Its times are this computer's monotonic seconds."""

    name: str
    stamp: Stamp
    adding: Adding
    record: FileRecord | None
    since: float  # when it last changed
    due: float  # when to read it next
    overtaken: float = 0  # by a later file that was found together with it, so it has been quiet that long
    problem: str = ""
    waiting: bool = False  # for the rest of a sample
    _longest_pause: float = 0
    _resting_until: float = 0

    def changed(self, stamp: Stamp, now: float) -> None:
        self._longest_pause = max(self._longest_pause, now - self.since)
        self.stamp, self.since, self.overtaken = stamp, now, 0
        self.due = max(min(self.due, now + SETTLING), self._resting_until)

    @property
    def is_unread_earlier(self) -> bool:
        return self.record is not None and self.record.earlier and not self.record.digest

    def welcome(self, now: float) -> None:
        """Somebody has said yes to what it held before the monitor was made."""
        if self.record is not None and self.record.earlier:
            self.record = self.record.model_copy(
                update={"earlier": False, "earlier_samples": (), "done": False}
            )
            self.due = now + SETTLING

    def take(self, content: bytes, now: float) -> None:
        """Adds what is finished."""
        if self.record is not None and self.is_unread_earlier:
            self._note_earlier_samples(self.record, content)
        record = self._record_of(content)
        if (earlier := self.record) and earlier.digest != record.digest and stamp_of(earlier) == self.stamp:
            self.since = now  # rewritten within one tick of a coarse clock
        self._resting_until = now + len(content) / _BYTES_A_SECOND
        if record.done:
            self.problem, self.waiting, wait = "", False, math.inf
            self._finish(record, [])
        else:
            wait = self._read(content, record, now - self.since)
        self.due = self.since + (min(wait, COARSEST_CLOCK) if now - self.since < COARSEST_CLOCK else wait)

    def _note_earlier_samples(self, listed: FileRecord, content: bytes) -> None:
        """They stay out however the file is renamed or rewritten, while what it gains comes in."""
        if listed.modified != self.stamp.modified and len(content) < listed.size:
            content = b""  # it has been replaced since
        content, samples = content[: listed.size], []
        harvester = self._harvester(lenient=True)
        with suppress(InputError):
            samples = harvester.all_of(content).samples
        known = {"size": len(content), "digest": digest_of(content)}
        self.problem, self.waiting = "", False
        self._finish(
            listed.model_copy(update=known | {"earlier_samples": tuple(map(_fingerprint, samples))}), []
        )

    def _harvester(self, *, lenient: bool) -> Harvester:
        store, monitor_id = self.adding.store, self.adding.monitor_id
        return Harvester(
            printable(self.name), *store.design(monitor_id), store.recent_sizes(monitor_id), lenient
        )

    def _record_of(self, content: bytes) -> FileRecord:
        """What was known of the file holds for as long as it only grows."""
        found = self.stamp._asdict() | {"size": len(content), "digest": digest_of(content)}
        if (earlier := self.record) is None or digest_of(content[: earlier.size]) != earlier.digest:
            own = earlier is None or earlier.alias == stem_of(self.name)
            found |= earlier.model_dump(include={"earlier", "earlier_samples"}) if earlier else {}
            return FileRecord.model_validate(found | {"alias": stem_of(self.name) if own else None})
        if len(content) > earlier.size:
            found |= {"grown": earlier.size > 0, "done": False}
        return earlier.model_copy(update=found)

    def _read(self, content: bytes, record: FileRecord, quiet: float) -> float:
        """Returns how long the file must stay quiet before the rest of it is taken."""
        harvester = self._harvester(lenient=record.grown)
        self.waiting, wait = quiet < SETTLING, SETTLING
        try:
            harvest = harvester.so_far(content)
            sure = count = harvest.open_from if self.waiting else harvest.sure
            if not self.waiting and harvest.doubt != "none":
                wait = self._patience(harvest.doubt, record.grown)
                self.waiting = max(quiet, self.overtaken) < wait
                if not self.waiting:
                    harvest = harvester.all_of(content)
                    count = len(harvest.samples)
            record = record.model_copy(update={"alias": record.alias or self._stem_in_use(harvest, record)})
            named = with_ids(harvest.samples, harvest.naming, record.alias or "", self.adding.is_stored)
            samples = named[:count]
            later = _later(samples, harvest, record)
            if len(later) == len(samples) > 0 and not self.waiting:  # nothing of its earlier content is left
                record = record.model_copy(update={"earlier": False, "earlier_samples": ()})
            new, problems = self.adding.sorted_out(later, record.unfinished, printable(self.name))
            unfinished = {*record.unfinished, *(one.id for one in new)} - {one.id for one in samples[:sure]}
            record = record.model_copy(update={"unfinished": tuple(sorted(unfinished))})
            self.problem = " ".join(filter(None, [without_options(harvest.problem), *problems]))
            self._finish(record, new)
        except (StorageError, NoSuchMonitor):
            raise
        except InputError as error:
            self.problem = self.problem if self.waiting else without_options(str(error))
            self._finish(record, [])
        return wait if self.waiting else math.inf

    def _stem_in_use(self, harvest: Harvest, record: FileRecord) -> str | None:
        """A record of format 2 does not say what named the file's samples."""
        if record.grown or record.unfinished:
            return format_2_stem(self.name)
        if not harvest.samples:
            return None
        return stem_in_use(harvest.samples, harvest.naming, self.name, self.adding.is_stored)

    def _patience(self, doubt: Doubt, grown: bool) -> float:
        """A program that writes now and then may stop in the middle of a line each time."""
        pace = min(3 * self._longest_pause or _PATIENCE["short"], _LONGEST_PATIENCE)
        return max(_PATIENCE[doubt], pace * grown)

    def _finish(self, record: FileRecord, new: list[Sample]) -> None:
        """Stores the samples and the record together."""
        self.problem = (
            "" if without_options(self.problem) == without_options(record.set_aside) else self.problem
        )
        record = record.model_copy(update={"done": not (self.problem or self.waiting)})
        if not new and record == self.record:
            return
        try:
            self.adding.store.append(self.adding.monitor_id, new, {self.name: record})
        except (StorageError, NoSuchMonitor):
            raise
        except InputError:
            self.adding.add_around_refusals(new)
            self.problem = " ".join(filter(None, [self.problem, *self.adding.refusals(new)]))
            self._finish(record, [])
        else:
            self.record = record
