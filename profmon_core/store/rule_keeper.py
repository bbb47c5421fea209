"""The acts that change what judges a saved monitor's samples."""

from collections.abc import Callable, Collection, Iterable, Mapping
from sqlite3 import Connection
from typing import TypeVar

from profmon_core.problems import InputError
from profmon_core.rules import (
    Rule,
    Tolerance,
    ToleranceRule,
)
from profmon_core.rules.taught import checked_fault_name
from profmon_core.specification import Specification
from profmon_core.store import teaching
from profmon_core.store.additions import add_within_limits, entry_of, log_act
from profmon_core.store.history import History
from profmon_core.store.ledger import Rows
from profmon_core.store.mirror import Mirror
from profmon_core.store.records import Columns, SpecificationChange
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.samples import joined
from profmon_core.store.texts import checked_note, storable

AnyRule = TypeVar("AnyRule", bound=Rule)


class RuleKeeper:
    """A part of `Store`. An acknowledgement is among its acts, since naming the cause teaches a fault."""

    def __init__(self, mirror: Mirror) -> None:
        self._mirror = mirror

    def specify(self, monitor_id: int, specification: Specification | None, note: str, by: str) -> None:
        """Sets the specification, or with None removes it."""
        with self._mirror.open(monitor_id, writing=True) as (database, monitor):
            change = checked_change(specification, monitor.columns, len(monitor.ledger.samples))
            log_act(database, monitor, "specified", storable(note), by, Rows(specifications=[change]))

    def change_rule(
        self,
        monitor_id: int,
        kind: type[AnyRule],
        change: Callable[[AnyRule | None], AnyRule | None],
        by: str | None = None,
    ) -> None:
        """From the next sample on, `change(the present rule)` holds in its place. None stands for no rule.

        For example `lambda faults: faults.forgetting("burr")`. The log says what differs.
        """
        self._revise(monitor_id, lambda history: teaching.revision(history, kind, change), by)

    def set_tolerances(self, monitor_id: int, tolerances: Iterable[Tolerance], by: str | None = None) -> None:
        """In place of all that it has."""
        rule = ToleranceRule(tolerances)
        self.change_rule(monitor_id, ToleranceRule, lambda _: rule if rule.tolerances else None, by)

    def teach(self, monitor_id: int, examples: Mapping[str, str], by: str | None = None) -> None:
        """`examples` are samples' ids, each with its fault's name."""
        self._revise(monitor_id, lambda history: teaching.lesson(history, examples), by)

    def _revise(
        self,
        monitor_id: int,
        work: Callable[[History], teaching.Revision | None],
        by: str | None,
        first: Callable[[Connection, RunningMonitor], None] = lambda *_: None,
    ) -> teaching.Revision | None:
        """The work is done outside any turn, so that appends go on. `first` shares its transaction."""
        while True:
            with self._mirror.open(monitor_id) as (_, monitor):
                history, editions = monitor.history(), len(monitor.ledger.rules)
            revision = work(history)
            with self._mirror.open(monitor_id, writing=True) as (database, monitor):
                if (monitor.summary().edition, len(monitor.ledger.rules)) == (
                    history.summary.edition,
                    editions,
                ):
                    first(database, monitor)
                    if revision is not None:
                        count = len(monitor.ledger.samples)
                        add_within_limits(database, monitor, revision.rows(count, count, by))
                    return revision

    def acknowledge(
        self,
        monitor_id: int,
        note: str,
        seen: int,
        *,
        edition: int | None = None,
        by: str | None = None,
        cause: str | None = None,
        only: Collection[str] | None = None,
    ) -> list[str]:
        """Covers the first `seen` stored samples, so that a signal that nobody has seen stays open.

        `edition` is that of the chart that was looked at. A `cause` is the name of a fault: it is taught with
        `teaching.samples_of_signal`, or with `only` some of those, and their ids are returned.
        """
        fault = checked_fault_name(cause) if cause and cause.strip() else None
        note = checked_note(f"Cause: {fault}. {note}" if fault else note, "what you found, or what you did")

        def cover(database: Connection, monitor: RunningMonitor) -> None:
            if edition not in (None, monitor.summary().edition):
                raise InputError(
                    "The chart has been corrected or restarted meanwhile. Cancel, and look again."
                )
            count = min(seen, len(monitor.ledger.samples))
            covered = range(monitor.acknowledged, monitor.ledger.numbering.shown(count))
            if not (monitor.uncovered or any(place in covered for place in monitor.periods[-1].signals)):
                raise InputError("There is no signal left to acknowledge. Add a note instead.")
            add_within_limits(database, monitor, Rows(log=[entry_of(count, "acknowledged", note, by)]))

        if fault is None:
            with self._mirror.open(monitor_id, writing=True) as opened:
                cover(*opened)
            return []
        revision = self._revise(
            monitor_id, lambda now: teaching.lesson_of_cause(now, fault, seen, only), by, cover
        )
        return [*revision.examples] if revision else []


def checked_change(
    specification: Specification | None, columns: Columns, start: int = 0
) -> SpecificationChange:
    if specification is not None:
        specification.by_response(joined([], columns))
    return SpecificationChange(specification=specification, start=start)
