"""Everything that can be done to saved monitors. `by` is the name that the log keeps."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from sqlite3 import Connection
from typing import NamedTuple

from profmon_core.analysis import Analysis, ChartSettings, verdict_of
from profmon_core.families import Model
from profmon_core.problems import InputError, named, sentence_case
from profmon_core.quotes import quoted
from profmon_core.reading import ReadOptions
from profmon_core.runlength.engine import Engine
from profmon_core.specification import Specification
from profmon_core.store import corrections, earlier_files
from profmon_core.store.earlier_files import Answer, FolderLister, Found, Survey
from profmon_core.store.errors import DAMAGE, Conflict, FileFault, MonitorFull
from profmon_core.store.exports import Contents, export_bytes, parse_export
from profmon_core.store.file_records import FileRecord, file_records, keep_file_record
from profmon_core.store.history import History, Summary
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.mirror import Mirror, add_rows
from profmon_core.store.outbox import Outbox
from profmon_core.store.pages import SamplePage, SamplesQuery, page_of
from profmon_core.store.periods import period_of
from profmon_core.store.records import Act, Columns, Entry, Gap, GapChange, Period, SpecificationChange, now
from profmon_core.store.replay.arrivals import silence_rule
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.samples import Sample, joined, split
from profmon_core.store.texts import checked_author, checked_name, checked_note, storable

MAX_MONITORS = 200
MAX_NUMBERS = 5_000_000  # in one monitor: about what an export can hold
MAX_SAMPLES = 250_000
MAX_LABEL_NAMES = 200  # in one monitor, since each name makes a column over all of its samples

_RECENT_SIZES = 30


class Receipt(NamedTuple):
    """What became of a batch, by sample id."""

    added: list[str]
    repeated: list[str]  # stored already, with the same values
    signals: list[str]
    skipped: list[str]  # stored, but with too few points to chart
    next_interval: float | None
    monitor: Summary


class Store:
    """The monitors of one database file. Threads may share it, and other processes the file."""

    def __init__(self, path: Path) -> None:
        self._mirror = Mirror(path)
        self.outbox = Outbox(self._mirror)
        self.folder_lister: FolderLister | None = None  # an inbox sets it

    def fault(self, fresh: float = 0) -> FileFault | None:
        """Why no sample can be stored at present. It is quick, and good news may be `fresh` seconds old."""
        return self._mirror.health.fault(fresh)

    def close(self, seconds: float = 2) -> None:
        """Refuses all further use, and leaves the database in one file. The act in hand gets `seconds`."""
        self._mirror.close(seconds)

    def summaries(self) -> list[Summary]:
        return self._mirror.summaries()

    def summary(self, monitor_id: int) -> Summary:
        with self._mirror.open(monitor_id) as (_, monitor):
            return monitor.summary()

    def history(self, monitor_id: int) -> History:
        with self._mirror.open(monitor_id) as (_, monitor):
            return monitor.history()

    def design(self, monitor_id: int) -> tuple[Columns, Model]:
        """What new samples must match. Unlike `history`, it costs the same however many are stored."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return monitor.columns, monitor.periods[-1].model

    def recent_sizes(self, monitor_id: int) -> list[int]:
        """How many points each of the latest samples has."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return [sample.size(monitor.columns) for sample in monitor.samples[-_RECENT_SIZES:]]

    def sample(self, monitor_id: int, sample_id: str) -> tuple[Sample, bool]:
        """Its present values, and whether it is void. A void one is given as it arrived."""
        with self._mirror.open(monitor_id) as (_, monitor):
            original = corrections.stored_sample(monitor.ledger, sample_id)
            current = monitor.ledger.current(sample_id)
            return current or original, current is None

    def page(self, monitor_id: int, query: SamplesQuery) -> SamplePage:
        with self._mirror.open(monitor_id) as (_, monitor):
            return page_of(monitor, query)

    def save(
        self,
        name: str,
        analysis: Analysis,
        settings: ChartSettings,
        *,
        origin: str = "",
        reading: ReadOptions | None = None,
        empty: bool = False,
        specification: Specification | None = None,
        by: str | None = None,
    ) -> int:
        """A new monitor's id. `origin` opens its log, and `empty` leaves out the charted samples.

        `reading` is how its data were read. Without it, later files are guessed from the model.
        """
        columns, period = Columns.of(analysis.data, reading), period_of(analysis, settings)
        samples = split(analysis.data[: period.start] if empty else analysis.data, columns)
        entry = _entry(len(samples), "saved", storable(origin), by)
        limits = [_checked_change(specification, columns)] if specification else []
        return self._create(Contents(name, columns, Rows(samples, [period], [entry], (), limits)))

    def export(self, monitor_id: int) -> bytes:
        with self._mirror.open(monitor_id) as (_, monitor):
            contents = Contents(monitor.name, monitor.columns, monitor.ledger.rows())
        return export_bytes(contents)

    def import_(self, content: bytes, *, by: str | None = None) -> int:
        """An export becomes a new monitor, whose id is returned."""
        name, columns, rows = parse_export(content)
        try:  # nothing is stored that could not be shown
            trial = RunningMonitor(0, columns)
            trial.extend(rows)
            _checked_change(trial.ledger.specification, columns)
            for period in trial.history().periods:
                verdict_of(period.analysis)
        except DAMAGE as error:
            raise InputError(f"This export is damaged ({error}). Export the monitor again.") from None
        entry = _entry(len(rows.samples), "imported", "", by)
        return self._create(Contents(name, columns, rows._replace(log=[*rows.log, entry])))

    def rename(self, monitor_id: int, name: str, *, by: str | None = None) -> None:
        name = checked_name(name)
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            if name != monitor.name:
                database.execute("UPDATE monitors SET name = ? WHERE id = ?", (name, monitor_id))
                _log(database, monitor, "renamed", f"It was “{monitor.name}”.", by)

    def delete(self, monitor_id: int) -> None:
        with self._mirror.database(writing=True) as database:
            database.execute("DELETE FROM monitors WHERE id = ?", (monitor_id,))

    def sort_out(
        self, monitor_id: int, samples: Sequence[Sample], *, same_labels: bool = False
    ) -> tuple[list[Sample], list[Sample]]:
        """Those of the samples that are new, and those whose id came earlier with other values."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return _sorted_out(monitor.ledger, samples, same_labels)

    def unseen(self, monitor_id: int, samples: Sequence[Sample]) -> list[Sample]:
        """Those of the samples that `append` would add."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return _unseen(monitor.ledger, samples)

    def append(
        self,
        monitor_id: int,
        samples: Sequence[Sample],
        files: Mapping[str, FileRecord] | None = None,
        *,
        same_labels: bool = False,
    ) -> Receipt:
        """Stores all of the batch or none of it. Once this returns, the samples are on the disk.

        So are their alerts, and the records of the inbox `files` that they came from. A repeat is known by
        its id and its points, since a file's other columns may change. With `same_labels`, it must not
        contradict a stored label either.
        """
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            ledger, known = monitor.ledger, len(monitor.samples)
            if new := _unseen(ledger, samples, same_labels):
                _add(database, monitor, Rows(new))
                signals = [
                    place for place in range(known, len(monitor.samples)) if place in monitor.signalled
                ]
                self.outbox.tell_signals(database, monitor, signals)
            for name, record in (files or {}).items():
                keep_file_record(database, monitor_id, name, record)
            sent, added = dict.fromkeys(one.id for one in samples), dict.fromkeys(one.id for one in new)
            places = {
                one: ledger.numbering.shown(ledger.positions[one]) for one in sent if ledger.current(one)
            }
            return Receipt(
                [*added],
                [sample for sample in sent if sample not in added],
                [sample for sample, place in places.items() if place in monitor.signalled],
                [sample for sample, place in places.items() if place in monitor.skipped],
                monitor.periods[-1].next_interval,
                monitor.summary(),
            )

    def files(self, monitor_id: int) -> dict[str, FileRecord]:
        with self._mirror.database() as database:
            return file_records(database, monitor_id)

    def set_aside(self, monitor_id: int, files: Mapping[str, FileRecord], note: str, by: str) -> None:
        """Records that somebody has seen why these inbox files were not read."""
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            for name, record in files.items():
                keep_file_record(database, monitor_id, name, record)
            _log(database, monitor, "set-aside", storable(note), by)

    def survey(self, monitor_id: int) -> Survey | None:
        with self._mirror.database() as database:
            return earlier_files.survey_of(database, monitor_id)

    def keep_earlier_files(self, monitor_id: int, found: Found) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, _):
            earlier_files.keep_found(database, monitor_id, found)

    def answer_earlier_files(self, monitor_id: int, answer: Answer, note: str, by: str) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            survey = earlier_files.survey_of(database, monitor_id)
            if survey is None or survey.answer != "waiting":
                raise InputError("No earlier file is waiting. The log says who has dealt with them.")
            earlier_files.keep_answer(database, monitor_id, answer)
            _log(database, monitor, "taken-in" if answer == "taken" else "set-aside", storable(note), by)

    def expect_gap(self, monitor_id: int, gap: Gap, by: str) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            rows = Rows(gaps=[GapChange(time=now(), gap=gap)])
            _log(database, monitor, "expected-gap", silence_rule(gap), by, rows)

    def correct(
        self,
        monitor_id: int,
        sample_id: str,
        replacement: Sample | None,
        reason: str,
        by: str,
        engine: Engine | None = None,
    ) -> Summary:
        """Replaces a sample, or with None voids it. A baseline that holds it is fitted again."""
        reason, by = checked_note(reason, "the reason"), checked_author(by)
        while True:
            with self._mirror.open(monitor_id) as (_, monitor):
                ledger, seen = monitor.ledger, monitor.summary()
                correction = corrections.correction_of(ledger, sample_id, replacement, reason, by)
                if correction is None:
                    return seen
                copy = Ledger(ledger.columns)
                if refits := corrections.needs_refits(ledger, sample_id, replacement):
                    copy.add(ledger.rows())
            correction = corrections.with_refits(correction, copy, engine) if refits else correction
            with self._mirror.open(monitor_id, writing=True) as (database, monitor):
                if monitor.summary().edition == seen.edition:  # or else it was worked out on other data
                    with self.outbox.telling_changes(database, monitor):
                        _add(database, monitor, corrections.correction_rows(correction, monitor.ledger))
                    return monitor.summary()

    def specify(self, monitor_id: int, specification: Specification | None, note: str, by: str) -> None:
        """Sets the specification, or with None removes it."""
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            change = _checked_change(specification, monitor.columns)
            _log(database, monitor, "specified", storable(note), by, Rows(specifications=[change]))

    def note(self, monitor_id: int, note: str, *, by: str | None = None) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            _log(database, monitor, "noted", checked_note(note, "the note"), by)

    def acknowledge(
        self, monitor_id: int, note: str, seen: int, *, edition: int | None = None, by: str | None = None
    ) -> None:
        """Covers the first `seen` stored samples, so that a signal that nobody has seen stays open.

        `edition` is that of the chart that was looked at.
        """
        note = checked_note(note, "what you found, or what you did")
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            if edition not in (None, monitor.summary().edition):
                raise InputError(
                    "The chart has been corrected or restarted meanwhile. Cancel, and look again."
                )
            seen = min(seen, len(monitor.ledger.samples))
            covered = range(monitor.acknowledged, monitor.ledger.numbering.shown(seen))
            if not (monitor.uncovered or any(place in covered for place in monitor.periods[-1].signals)):
                raise InputError("There is no signal left to acknowledge. Add a note instead.")
            _add(database, monitor, Rows(log=[_entry(seen, "acknowledged", note, by)]))

    def restart(
        self, monitor_id: int, reason: str, new_baseline: Period | None = None, *, by: str | None = None
    ) -> None:
        """Start afresh with the next sample: the same charts, or those of `period_from_baseline`."""
        reason = checked_note(reason, "the reason")
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            if new_baseline is None and monitor.periods[-1].record.start == len(monitor.samples):
                raise InputError("The chart has had no sample since it started, so it needs no restart.")
            period = new_baseline or monitor.ledger.period(len(monitor.periods) - 1)
            rows = Rows(periods=[period.model_copy(update={"start": len(monitor.ledger.samples)})])
            _log(database, monitor, "restarted" if new_baseline is None else "new-baseline", reason, by, rows)

    def _create(self, contents: Contents) -> int:
        name = checked_name(contents.name)
        with self._mirror.database(writing=True) as database:
            if database.execute("SELECT count(*) FROM monitors").fetchone()[0] >= MAX_MONITORS:
                raise InputError(f"There are {MAX_MONITORS} monitors already. Export and delete an old one.")
            row = name, contents.columns.model_dump_json()
            added = database.execute("INSERT INTO monitors (name, revision, columns) VALUES (?, 0, ?)", row)
            monitor = RunningMonitor(added.lastrowid or 0, contents.columns)
            earlier_files.begin_survey(database, monitor.id, self.folder_lister)
            _add(database, monitor, contents.rows)
        return monitor.id


def fullness(summary: Summary) -> MonitorFull | None:
    """The refusal that its next sample would get."""
    is_full = summary.stored >= MAX_SAMPLES or summary.numbers > MAX_NUMBERS
    return MonitorFull(MAX_SAMPLES, MAX_NUMBERS) if is_full else None


def _add(database: Connection, monitor: RunningMonitor, rows: Rows) -> None:
    numbers = (monitor.ledger.size + sum(len(sample.points) for sample in rows.samples)) // 8
    if rows.samples and (
        numbers > MAX_NUMBERS or len(monitor.ledger.samples) + len(rows.samples) > MAX_SAMPLES
    ):
        raise MonitorFull(MAX_SAMPLES, MAX_NUMBERS)
    _check_label_names(monitor.ledger, rows)
    add_rows(database, monitor, rows)


def _check_label_names(ledger: Ledger, rows: Rows) -> None:
    labels = [sample.labels for sample in rows.samples]
    labels += [one.replacement.labels for one in rows.corrections if one.replacement]
    new = dict.fromkeys(name for own in labels for name in own if name not in ledger.label_names)
    if len(ledger.label_names) + len(new) > MAX_LABEL_NAMES:
        raise InputError(
            f"A monitor's labels can have at most {MAX_LABEL_NAMES} different names, and "
            f"{quoted([*new][-1])} is beyond that. Use the same names in every sample, and put what changes "
            "in their values."
        )


def _entry(samples: int, act: Act, note: str, by: str | None) -> Entry:
    return Entry(
        time=now(), act=act, samples=samples, note=note, by=None if by is None else checked_author(by)
    )


def _log(
    database: Connection,
    monitor: RunningMonitor,
    act: Act,
    note: str,
    by: str | None,
    rows: Rows | None = None,
) -> None:
    entry = _entry(len(monitor.ledger.samples), act, note, by)
    _add(database, monitor, (rows or Rows())._replace(log=[entry]))


def _checked_change(specification: Specification | None, columns: Columns) -> SpecificationChange:
    if specification is not None:
        specification.by_response(joined([], columns))
    return SpecificationChange(specification=specification)


def _sorted_out(
    ledger: Ledger, samples: Sequence[Sample], same_labels: bool = False
) -> tuple[list[Sample], list[Sample]]:
    new: dict[str, Sample] = {}
    changed = []
    for sample in samples:
        if sample.id in ledger.positions:
            if not ledger.has_held(sample, in_labels=same_labels):
                changed.append(sample)
        elif not sample.repeats(new.setdefault(sample.id, sample), in_labels=same_labels):
            changed.append(sample)
    return list(new.values()), changed


def _unseen(ledger: Ledger, samples: Sequence[Sample], same_labels: bool = False) -> list[Sample]:
    new, changed = _sorted_out(ledger, samples, same_labels)
    if changed:
        names = sentence_case(named(ledger.columns.sample, [f"“{sample.id}”" for sample in changed]))
        raise Conflict(
            f"{names} came earlier with other values, so nothing was added. Give the new readings an id of "
            "their own, or correct the stored sample."
        )
    return new
