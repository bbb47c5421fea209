"""Everything that can be done to saved monitors. `by` is the name that the log keeps."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from profmon_core.analysis import Analysis, ChartSettings, verdict_of
from profmon_core.families import Model
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions
from profmon_core.rules import (
    Judgement,
    SpecificationRule,
    findings_of,
)
from profmon_core.rules.judgement import Ruling
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.line_time import LineAim
from profmon_core.specification import Specification
from profmon_core.store import corrections, earlier_files, teaching
from profmon_core.store.additions import add_within_limits, entry_of, log_act, sorted_out, unseen_of
from profmon_core.store.earlier_files import Answer, FolderLister, Found, Survey
from profmon_core.store.errors import DAMAGE, FileFault
from profmon_core.store.exports import Contents, export_bytes, parse_export
from profmon_core.store.file_records import FileRecord, file_records, keep_file_record
from profmon_core.store.history import History, Summary
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.mirror import Mirror
from profmon_core.store.outbox import Outbox
from profmon_core.store.pages import SamplePage, SamplesQuery, page_of
from profmon_core.store.periods import period_of
from profmon_core.store.records import Columns, Gap, GapChange, Period, now
from profmon_core.store.replay.arrivals import silence_rule
from profmon_core.store.replay.editions import rules_in
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.rule_keeper import RuleKeeper, checked_change
from profmon_core.store.samples import Sample, joined, split
from profmon_core.store.texts import checked_author, checked_name, checked_note, storable

MAX_MONITORS = 200

_RECENT_SIZES = 30


class Receipt(NamedTuple):
    """What became of a batch, by sample id."""

    added: list[str]
    repeated: list[str]  # stored already, with the same values
    signals: list[str]
    skipped: list[str]  # stored, but not charted
    next_interval: float | None
    monitor: Summary
    rulings: dict[str, Ruling]  # of the monitored ones, new or repeated

    @property
    def judgements(self) -> dict[str, Judgement]:
        """They are put into words only here, so that no other monitor waits for that."""
        return {sample: ruling.judgement for sample, ruling in self.rulings.items()}

    def as_json(self) -> dict[str, object]:
        """The answer to a posted batch."""
        keys = ("added", "repeated", "signals", "skipped", "next_interval")
        judgements = {sample: one.as_json() for sample, one in self.judgements.items()}
        own = {"monitor": self.monitor.as_json(), "judgements": judgements}
        return {key: getattr(self, key) for key in keys} | own


class Store(RuleKeeper):
    """The monitors of one database file. Threads may share it, and other processes the file."""

    def __init__(self, path: Path) -> None:
        super().__init__(Mirror(path))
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
        return self.summary_and_design(monitor_id)[1:]

    def summary_and_design(self, monitor_id: int) -> tuple[Summary, Columns, Model]:
        """In one transaction, since each adds to the time of a posted sample."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return monitor.summary(), monitor.columns, monitor.periods[-1].model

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
        line: LineAim | None = None,
        by: str | None = None,
    ) -> int:
        """A new monitor's id. `origin` opens its log, and `empty` leaves out the charted samples.

        `reading` is how its data were read. Without it, later files are guessed from the model.
        The analysis's rules are kept, and `specification` replaces its own. Its limits must be `aimed`
        at `line` already.
        """
        columns, period = Columns.of(analysis.data, reading), period_of(analysis, settings, line)
        samples = split(analysis.data[: period.start] if empty else analysis.data, columns)
        entry = entry_of(len(samples), "saved", storable(origin), by)
        own = (rule.specification for rule in analysis.rules if isinstance(rule, SpecificationRule))
        specification = specification or next(own, None)
        limits = [checked_change(specification, columns)] if specification else []
        rows = teaching.first_rows(analysis, len(samples), by)
        rows = rows._replace(samples=samples, periods=[period], log=[entry, *rows.log], specifications=limits)
        return self._create(Contents(name, columns, rows))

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
            checked_change(trial.ledger.specification, columns)
            for edition in rows.rules:
                findings_of(rules_in(edition), joined(trial.samples[-1:], columns))
            for period in trial.history().periods:
                verdict_of(period.analysis)
        except DAMAGE as error:
            raise InputError(f"This export is damaged ({error}). Export the monitor again.") from None
        entry = entry_of(len(rows.samples), "imported", "", by)
        return self._create(Contents(name, columns, rows._replace(log=[*rows.log, entry])))

    def rename(self, monitor_id: int, name: str, *, by: str | None = None) -> None:
        name = checked_name(name)
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            if name != monitor.name:
                database.execute("UPDATE monitors SET name = ? WHERE id = ?", (name, monitor_id))
                log_act(database, monitor, "renamed", f"It was “{monitor.name}”.", by)

    def delete(self, monitor_id: int) -> None:
        with self._mirror.database(writing=True) as database:
            database.execute("DELETE FROM monitors WHERE id = ?", (monitor_id,))

    def sort_out(
        self, monitor_id: int, samples: Sequence[Sample], *, same_labels: bool = False
    ) -> tuple[list[Sample], list[Sample]]:
        """Those of the samples that are new, and those whose id came earlier with other values."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return sorted_out(monitor.ledger, samples, same_labels)

    def unseen(self, monitor_id: int, samples: Sequence[Sample]) -> list[Sample]:
        """Those of the samples that `append` would add."""
        with self._mirror.open(monitor_id) as (_, monitor):
            return unseen_of(monitor.ledger, samples)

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
            if new := unseen_of(ledger, samples, same_labels):
                add_within_limits(database, monitor, Rows(new))
                self.outbox.tell(database, monitor, range(known, len(monitor.samples)))
            for name, record in (files or {}).items():
                keep_file_record(database, monitor_id, name, record)
            sent, added = dict.fromkeys(one.id for one in samples), dict.fromkeys(one.id for one in new)
            places = {
                one: ledger.numbering.shown(ledger.positions[one]) for one in sent if ledger.current(one)
            }
            judged = monitor.rulings(places.values())
            return Receipt(
                [*added],
                [sample for sample in sent if sample not in added],
                [sample for sample, place in places.items() if place in monitor.signalled],
                [sample for sample, place in places.items() if place in monitor.skipped],
                monitor.periods[-1].next_interval,
                monitor.summary(),
                {sample: judged[place] for sample, place in places.items() if place in judged},
            )

    def files(self, monitor_id: int) -> dict[str, FileRecord]:
        with self._mirror.database() as database:
            return file_records(database, monitor_id)

    def set_aside(self, monitor_id: int, files: Mapping[str, FileRecord], note: str, by: str) -> None:
        """Records that somebody has seen why these inbox files were not read."""
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            for name, record in files.items():
                keep_file_record(database, monitor_id, name, record)
            log_act(database, monitor, "set-aside", storable(note), by)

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
            log_act(database, monitor, "taken-in" if answer == "taken" else "set-aside", storable(note), by)

    def expect_gap(self, monitor_id: int, gap: Gap, by: str) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            rows = Rows(gaps=[GapChange(time=now(), gap=gap)])
            log_act(database, monitor, "expected-gap", silence_rule(gap), by, rows)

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
                    with self.outbox.telling_changes(database, monitor, sample_id):
                        add_within_limits(
                            database, monitor, corrections.correction_rows(correction, monitor.ledger)
                        )
                    return monitor.summary()

    def note(self, monitor_id: int, note: str, *, by: str | None = None) -> None:
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            log_act(database, monitor, "noted", checked_note(note, "the note"), by)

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
            log_act(
                database, monitor, "restarted" if new_baseline is None else "new-baseline", reason, by, rows
            )

    def _create(self, contents: Contents) -> int:
        name = checked_name(contents.name)
        with self._mirror.database(writing=True) as database:
            if database.execute("SELECT count(*) FROM monitors").fetchone()[0] >= MAX_MONITORS:
                raise InputError(f"There are {MAX_MONITORS} monitors already. Export and delete an old one.")
            row = name, contents.columns.model_dump_json()
            added = database.execute("INSERT INTO monitors (name, revision, columns) VALUES (?, 0, ?)", row)
            monitor = RunningMonitor(added.lastrowid or 0, contents.columns)
            earlier_files.begin_survey(database, monitor.id, self.folder_lister)
            add_within_limits(database, monitor, contents.rows)
        return monitor.id
