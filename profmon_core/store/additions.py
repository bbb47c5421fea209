"""What a monitor may gain: rows within its limits, samples that it lacks, and lines of its log."""

from collections.abc import Sequence
from sqlite3 import Connection

from profmon_core.problems import InputError, named, sentence_case
from profmon_core.quotes import quoted
from profmon_core.store.errors import Conflict, MonitorFull
from profmon_core.store.history import Summary
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.mirror import add_rows
from profmon_core.store.records import Act, Entry, now
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.samples import Sample
from profmon_core.store.texts import checked_author

MAX_NUMBERS = 5_000_000  # in one monitor: about what an export can hold
MAX_SAMPLES = 250_000
MAX_LABEL_NAMES = 200  # in one monitor, since each name makes a column over all of its samples


def fullness(summary: Summary) -> MonitorFull | None:
    """The refusal that its next sample would get."""
    is_full = summary.stored >= MAX_SAMPLES or summary.numbers > MAX_NUMBERS
    return MonitorFull(MAX_SAMPLES, MAX_NUMBERS) if is_full else None


def add_within_limits(database: Connection, monitor: RunningMonitor, rows: Rows) -> None:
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


def entry_of(samples: int, act: Act, note: str, by: str | None) -> Entry:
    return Entry(
        time=now(), act=act, samples=samples, note=note, by=None if by is None else checked_author(by)
    )


def log_act(
    database: Connection,
    monitor: RunningMonitor,
    act: Act,
    note: str,
    by: str | None,
    rows: Rows | None = None,
) -> None:
    entry = entry_of(len(monitor.ledger.samples), act, note, by)
    add_within_limits(database, monitor, (rows or Rows())._replace(log=[entry]))


def sorted_out(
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


def unseen_of(ledger: Ledger, samples: Sequence[Sample], same_labels: bool = False) -> list[Sample]:
    new, changed = sorted_out(ledger, samples, same_labels)
    if changed:
        names = sentence_case(named(ledger.columns.sample, [f"“{sample.id}”" for sample in changed]))
        raise Conflict(
            f"{names} came earlier with other values, so nothing was added. Give the new readings an id of "
            "their own, or correct the stored sample."
        )
    return new
