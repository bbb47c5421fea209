"""The taught faults of one process, as a rule. Every change gives a new object."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple, Self

import numpy as np

from profmon_core.problems import InputError, counted, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.rules.protocol import Assessment, Resemblance, Rule
from profmon_core.rules.taught.cases import Cases, checked_fault_name
from profmon_core.rules.taught.gauge import Gauge
from profmon_core.rules.taught.held_out import Expectation, expectations
from profmon_core.rules.taught.learning import STEPS, USUAL_STEP, Bound, learn


class FaultRule(NamedTuple):
    """One rule, to show. It reads: `subject` is `side` `limit` `unit`."""

    key: str  # names it to `with_limit`, `switched` and `as_learnt`
    fault: str
    subject: str  # such as "Peak of force"
    side: str  # "above" or "below"
    limit: float
    unit: str  # as it follows a number
    on: bool
    edited: bool  # the user set its limit, which no learning changes
    catches: int  # how many of its fault's cases break it

    @property
    def sentence(self) -> str:
        return f"{self.subject} is {self.side} {self.limit:.6g}{self.unit}."


class KnownFault(NamedTuple):
    name: str
    ids: tuple[str, ...]  # of its examples
    cases: int
    rules: tuple[FaultRule, ...]
    caution: str  # a sentence where little is known of it, or nothing tells it from good samples


@dataclass(frozen=True, eq=False, repr=False)
class TaughtFaults(Rule):
    """It holds all that it needs, so it serves any family and outlives the baseline that it came from."""

    name = "taught"
    flag = "Taught fault"

    cases: Cases
    strictness: int  # a position in `steps`
    bounds: tuple[Bound, ...]
    steps: tuple[Expectation, ...]  # what each strictness would give, from fewest rejects to most caught

    @classmethod
    def learnt(cls, cases: Cases, strictness: int = USUAL_STEP, bounds: Iterable[Bound] = ()) -> Self:
        """Those of `bounds` that the user has changed are kept."""
        edits = [one for one in bounds if (one.edited or not one.on) and one.fault in cases.names]
        return cls(cases, strictness, learn(cases, strictness, edits), expectations(cases, edits))

    def __repr__(self) -> str:
        return f"<TaughtFaults: {', '.join(f'{one.name} ({one.cases})' for one in self.known)}>"

    @property
    def expected(self) -> Expectation:
        return self.steps[self.strictness]

    @property
    def examples(self) -> dict[str, str]:
        """Each example's id, with its fault."""
        return dict(zip(self.cases.ids, self.cases.names, strict=True))

    @property
    def known(self) -> tuple[KnownFault, ...]:
        return tuple(map(self._known, self.cases.faults))

    def _known(self, fault: str) -> KnownFault:
        ids = tuple(sample for sample, name in self.examples.items() if name == fault)
        rules = tuple(self._shown(bound) for bound in self.bounds if bound.fault == fault)
        caution = "One case says little. Teach it more." if len(ids) == 1 else ""
        return KnownFault(fault, ids, len(ids), rules, caution)

    def _shown(self, bound: Bound) -> FaultRule:
        gauge, own = self.cases.gauge, self.cases.examples[self.cases.of_fault(bound.fault)]
        subject, side = sentence_case(gauge.words(bound.measure)), "above" if bound.side > 0 else "below"
        unit, catches = gauge.unit(bound.measure), int(bound.broken(own).sum())
        return FaultRule(
            bound.key, bound.fault, subject, side, bound.limit, unit, bound.on, bound.edited, catches
        )

    def faults(self, samples: Profiles) -> Sequence[tuple[int, str]]:
        return self.assess(samples).faults

    def assess(self, samples: Profiles) -> Assessment:
        values = self.cases.gauge.values(samples)

        def resembles(position: int) -> Resemblance | None:
            broken = (one.fault for one in self.bounds if one.on and one.broken(values[[position]])[0])
            return next((Resemblance(name, self.cases.names.count(name)) for name in broken), None)

        faults = [
            (int(place), self._shown(bound).sentence)
            for bound in self.bounds
            for place in np.flatnonzero(bound.broken(values) & bound.on)
        ]
        return Assessment(faults, resembles=resembles)

    def adding(self, examples: Profiles, names: Sequence[str]) -> Self:
        """With further examples. One whose id is known replaces the earlier one."""
        return self.learnt(self.cases.adding(examples, names), self.strictness, self.bounds)

    def without(self, ids: Collection[str]) -> Self | None:
        """Without these examples. None if no other is left."""
        cases = self.cases.keeping([sample not in ids for sample in self.cases.ids])
        return self.learnt(cases, self.strictness, self.bounds) if cases.ids else None

    def forgetting(self, fault: str) -> Self | None:
        """None if it was the only fault."""
        self._check_known(fault)
        return self.without({sample for sample, name in self.examples.items() if name == fault})

    def renamed(self, fault: str, name: str) -> Self:
        """The name of another fault makes one of the two."""
        self._check_known(fault)
        name = checked_fault_name(name)
        cases = replace(self.cases, names=tuple(name if own == fault else own for own in self.cases.names))
        bounds = (one._replace(fault=name) if one.fault == fault else one for one in self.bounds)
        return self.learnt(cases, self.strictness, bounds)

    def with_strictness(self, step: int) -> Self:
        if step not in range(len(STEPS)):
            raise InputError(f"The strictness is a whole number from 0 to {len(STEPS) - 1}.")
        return self.learnt(self.cases, int(step), self.bounds)

    def with_limit(self, key: str, limit: float) -> Self:
        if not math.isfinite(limit):
            raise InputError("A rule's limit must be a number.")
        return self._editing(key, limit=float(limit), edited=True)

    def switched(self, key: str, on: bool) -> Self:
        return self._editing(key, on=on)

    def as_learnt(self, key: str) -> Self:
        """Takes back the user's changes to one rule."""
        return self._editing(key, on=True, edited=False)

    def _editing(self, key: str, **changes: Any) -> Self:
        if all(one.key != key for one in self.bounds):
            raise InputError("That rule is gone, since the faults were taught again. Choose another.")
        bounds = (one._replace(**changes) if one.key == key else one for one in self.bounds)
        return self.learnt(self.cases, self.strictness, bounds)

    def _check_known(self, fault: str) -> None:
        if fault not in self.cases.names:
            raise InputError(f"There is no taught fault {quoted(fault)}.")

    def file_form(self) -> dict[str, Any]:
        cases = self.cases
        return {
            "gauge": [cases.gauge.x_name, list(cases.gauge.y_names), list(cases.gauge.edges)],
            "good": np.where(np.isnan(cases.good), None, cases.good).tolist(),
            "examples": np.where(np.isnan(cases.examples), None, cases.examples).tolist(),
            "ids": list(cases.ids),
            "names": list(cases.names),
            "strictness": self.strictness,
            "bounds": list(map(list, self.bounds)),
            "steps": list(map(list, self.steps)),
        }

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        x_name, y_names, edges = content["gauge"]
        good, examples = (np.array(content[key], dtype=float) for key in ("good", "examples"))
        gauge = Gauge(x_name, tuple(y_names), tuple(edges))
        return cls(
            Cases(gauge, good, examples, tuple(content["ids"]), tuple(content["names"])),
            content["strictness"],
            tuple(Bound(*one) for one in content["bounds"]),
            tuple(Expectation(*one) for one in content["steps"]),
        )


def teach(
    good: Profiles, examples: Profiles, names: Sequence[str], *, earlier: TaughtFaults | None = None
) -> TaughtFaults:
    """Learns from good samples, and from examples with a fault's name for each.

    A good sample with an example's id is left out. The strictness and the edits of `earlier` are kept, but
    not its examples: `TaughtFaults.adding` keeps those.
    """
    if not len(examples):
        raise InputError(f"Teaching needs an example of a fault, and there are {counted(0, 'example')}.")
    taught = set(examples.ids)
    good = good.take([place for place, sample in enumerate(good.ids) if sample not in taught])
    cases = Cases.of_good(good).adding(examples, names)
    if earlier is None:
        return TaughtFaults.learnt(cases)
    return TaughtFaults.learnt(cases, earlier.strictness, earlier.bounds)


def taught_among(rules: Iterable[Rule]) -> TaughtFaults | None:
    return next((rule for rule in rules if isinstance(rule, TaughtFaults)), None)
