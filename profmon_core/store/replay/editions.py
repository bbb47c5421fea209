"""Which rules judge which of a monitor's samples."""

from bisect import bisect_right, insort
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise
from typing import NamedTuple

from profmon_core.rules import Rule, SpecificationRule, rules_from_file, specification_rules
from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.records import Edition


class _Change(NamedTuple):
    start: int  # a shown position
    rules: Callable[[], tuple[Rule, ...]]  # one or none, read only when a sample needs it


def rules_in(edition: Edition) -> tuple[Rule, ...]:
    return () if edition.rule is None else rules_from_file([edition.rule | {"rule": edition.name}])


class Editions:
    """A change holds from the next sample on, so what this says of a stored sample never changes."""

    def __init__(self) -> None:
        self._changes: dict[str, list[_Change]] = {SpecificationRule.name: []}  # by the rule's name
        self._starts: list[int] = []

    def add(self, rows: Rows, ledger: Ledger) -> None:
        for change in rows.specifications:
            limits = change.specification and change.specification.as_accepted(ledger.columns.y)
            start = ledger.numbering.shown(change.start)
            self._add(SpecificationRule.name, start, partial(specification_rules, limits))
        for edition in rows.rules:
            self._add(edition.name, ledger.numbering.shown(edition.start), partial(rules_in, edition))

    def _add(self, name: str, start: int, rules: Callable[[], tuple[Rule, ...]]) -> None:
        self._changes.setdefault(name, []).append(_Change(start, cache(rules)))
        insort(self._starts, start)

    def at(self, position: int) -> tuple[Rule, ...]:
        rules: list[Rule] = []
        for changes in [*self._changes.values()]:  # a copy, since another thread may add to it
            if count := bisect_right(changes, position, key=lambda change: change.start):
                rules += changes[count - 1].rules()
        return tuple(rules)

    def stretches(self, span: range) -> Iterator[tuple[range, tuple[Rule, ...]]]:
        """Its parts that have one set of rules each."""
        within = self._starts[bisect_right(self._starts, span.start) : bisect_right(self._starts, span.stop)]
        for start, stop in pairwise(dict.fromkeys([span.start, *within, span.stop])):
            yield range(start, stop), self.at(start)
