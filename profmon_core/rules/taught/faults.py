"""The taught faults of one process, as a rule. Every change gives a new object."""

import math
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import InputError, counted, sentence_case, told_apart
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.rules.protocol import Assessment, Resemblance, Rule
from profmon_core.rules.taught.cases import Cases, checked_fault_name
from profmon_core.rules.taught.held_out import HeldOutCounts, expectations, usual_step
from profmon_core.rules.taught.learning import SHAPE, STEPS, Bound, learn, learners_of
from profmon_core.rules.taught.shapes import FULL_SCORE, Shapes
from profmon_core.rules.taught.stored_form import TaughtFile

_FEW_CASES = 5


class FaultRule(NamedTuple):
    """One rule, to show. It reads: `subject` is `side` `limit` `unit`."""

    key: str  # names it to `TaughtFaults.edited`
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
        return f"{self.subject} is {self.side} {_written(self.limit)}{self.unit}."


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
    steps: tuple[HeldOutCounts, ...]  # what each strictness would give, from fewest rejects to most caught

    @classmethod
    def learnt(cls, cases: Cases, strictness: int | None = None, bounds: Iterable[Bound] = ()) -> Self:
        """Those of `bounds` that the user has changed are kept."""
        edits = [one for one in bounds if one.changed and one.fault in cases.counts]
        learners = learners_of(Shapes(cases))
        each = [learn(learners, step, edits) for step in STEPS]
        steps = expectations(cases, each)
        strictness = usual_step(steps) if strictness is None else strictness
        return cls(cases, strictness, each[strictness], steps)

    def __repr__(self) -> str:
        return (
            f"<TaughtFaults: {', '.join(f'{name} ({count})' for name, count in self.cases.counts.items())}>"
        )

    @cached_property
    def _shapes(self) -> Shapes:
        return Shapes(self.cases)

    @property
    def expected(self) -> HeldOutCounts:
        return self.steps[self.strictness]

    @property
    def examples(self) -> dict[str, str]:
        """Each example's id, with its fault."""
        return dict(self.cases.names)

    @cached_property
    def known(self) -> tuple[KnownFault, ...]:
        return tuple(map(self._known, self.cases.counts))

    def _known(self, fault: str) -> KnownFault:
        ids = tuple(sample for sample, name in self.cases.names.items() if name == fault)
        rules = tuple(self._shown(bound) for bound in self.bounds if bound.fault == fault)
        return KnownFault(fault, ids, len(ids), rules, _caution(len(ids), rules))

    def _shown(self, bound: Bound) -> FaultRule:
        gauge, own = self.cases.gauge, self.cases.examples[self.cases.of_fault(bound.fault)]
        if bound.measure == SHAPE:
            plainest = gauge.words(self._shapes.plainest(own))
            subject, unit = f"Shape score (good 0, this fault {FULL_SCORE}; plainest in {plainest})", ""
        else:
            subject, unit = sentence_case(gauge.words(bound.measure)), gauge.unit(bound.measure)
        catches = int(bound.broken(own, self._shapes.scores(own)).sum())
        return FaultRule(
            bound.key, bound.fault, subject, _side(bound), bound.limit, unit, bound.on, bound.edited, catches
        )

    def faults(self, samples: Profiles) -> Sequence[tuple[int, str]]:
        return self.assess(samples).faults

    def assess(self, samples: Profiles) -> Assessment:
        values = self.cases.gauge.values(samples)
        scores = self._shapes.scores(values)
        broken: dict[int, list[Bound]] = {}
        for bound in sorted((one for one in self.bounds if one.on), key=self._obscurity):
            for place in np.flatnonzero(bound.broken(values, scores)).tolist():
                broken.setdefault(place, []).append(bound)

        @cache
        def resembles(position: int) -> Resemblance | None:
            # A fault that no rule tells from good curves points nowhere.
            fault = self._shapes.resembled(values[position], {one.fault for one in self.bounds})
            return None if fault is None else Resemblance(fault, self.cases.counts[fault])

        faults = []
        for place, bounds in broken.items():
            if len({one.fault for one in bounds}) > 1 and (likeness := resembles(place)):
                bounds = [one for one in bounds if one.fault == likeness.name] or bounds
            told: dict[tuple[int, int], Bound] = {}  # one for a measure, though several faults limit it
            for bound in bounds:
                told.setdefault((bound.measure, bound.side), bound)
            faults += [
                (place, self._reason(bound, float(bound.measured(values, scores)[place]), values[place]))
                for bound in told.values()
            ]
        return Assessment(faults, resembles=resembles)

    def _obscurity(self, bound: Bound) -> int:
        """The length is the plainest reason, and the shape score the least plain."""
        return 2 if bound.measure == SHAPE else int(self.cases.gauge.measures[bound.measure].kind != "length")

    def _reason(self, bound: Bound, value: float, values: Floats) -> str:
        """It says whose rule is broken, which a fault of another kind may do too."""
        gauge, shown, fault = self.cases.gauge, told_apart(bound.limit, value)[1], quoted(bound.fault)
        broken = f"{_side(bound)} the taught limit of {_written(bound.limit)}"
        if bound.measure != SHAPE:
            unit = gauge.unit(bound.measure)
            return f"The {gauge.words(bound.measure)} is {shown}{unit}, {broken}{unit} for {fault}."
        column = self._shapes.plainest(values[None])
        (usual, own), unit = told_apart(self.cases.usual[column], values[column]), gauge.unit(column)
        return (
            f"The {gauge.words(column)} is {own}{unit}, and is usually {usual}{unit}: from good (0) to "
            f"{fault} ({FULL_SCORE}), its shape scores {shown}, {broken}."
        )

    def adding(self, examples: Profiles, names: Sequence[str]) -> Self:
        """With further examples. One whose id is known replaces the earlier one."""
        return self.learnt(self.cases.adding(examples, names), self.strictness, self.bounds)

    def without(self, ids: Collection[str]) -> Self | None:
        """Without these examples. None if no other is left."""
        cases = self.cases.without(set(ids))
        return self.learnt(cases, self.strictness, self.bounds) if cases.ids else None

    def forgetting(self, fault: str) -> Self | None:
        """None if it was the only fault."""
        self._check_known(fault)
        return self.without({sample for sample, name in self.examples.items() if name == fault})

    def renamed(self, fault: str, name: str) -> Self:
        """The name of another fault makes one of the two."""
        self._check_known(fault)
        name = checked_fault_name(name)
        others = {other.casefold(): other for other in self.cases.counts if other != fault}
        name = others.get(name.casefold(), name)
        if name == fault:
            return self
        names = {sample: name if own == fault else own for sample, own in self.cases.names.items()}
        cases = replace(self.cases, names=names)
        bounds = (one._replace(fault=name) if one.fault == fault else one for one in self.bounds)
        return self.learnt(cases, self.strictness, bounds)

    def with_strictness(self, step: int) -> Self:
        if step not in range(len(STEPS)):
            raise InputError(f"The strictness is a whole number from 0 to {len(STEPS) - 1}.")
        edits = [one for one in self.bounds if one.changed]
        return replace(
            self, strictness=int(step), bounds=learn(learners_of(self._shapes), STEPS[int(step)], edits)
        )

    def edited(self, changes: Mapping[str, tuple[bool, float | None]]) -> Self:
        """By a rule's key: whether it is on, and the user's limit, or None for the one that is learnt."""
        bounds = {one.key: one for one in self.bounds}
        for key, (on, limit) in changes.items():
            bound = self._bound(key)._replace(on=bool(on), edited=limit is not None)
            if limit is not None and not math.isfinite(limit):
                raise InputError("A rule's limit must be a finite number.")
            bounds[key] = bound if limit is None else bound._replace(limit=float(limit))
        same = tuple(bounds.values()) == self.bounds
        return self if same else self.learnt(self.cases, self.strictness, bounds.values())

    def with_limit(self, key: str, limit: float | None) -> Self:
        return self.edited({key: (self._bound(key).on, limit)})

    def switched(self, key: str, on: bool) -> Self:
        bound = self._bound(key)
        return self.edited({key: (on, bound.limit if bound.edited else None)})

    def _bound(self, key: str) -> Bound:
        if (bound := next((one for one in self.bounds if one.key == key), None)) is None:
            raise InputError("That rule is gone, since the faults were taught again. Choose another.")
        return bound

    def _check_known(self, fault: str) -> None:
        if fault not in self.cases.counts:
            raise InputError(f"There is no taught fault {quoted(fault)}.")

    def file_form(self) -> dict[str, Any]:
        return TaughtFile.of(self.cases, self.strictness, self.bounds, self.steps).model_dump(mode="json")

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        stored = TaughtFile.model_validate(content)
        return cls(stored.cases, stored.strictness, stored.bounds, stored.steps)


def _side(bound: Bound) -> str:
    return "above" if bound.side > 0 else "below"


def _written(limit: float) -> str:
    return f"{limit + 0.0:,.12g}".replace("-", "−")


def _caution(cases: int, rules: Sequence[FaultRule]) -> str:
    if not rules:
        return "No rule tells it from good curves. Teach it more cases, or let the rules catch more."
    if cases == 1:
        return "One case says little: its rules are a guess, and may miss the next. Teach it more cases."
    if cases < _FEW_CASES:
        return f"Its rules rest on only {counted(cases, 'case')}. Five to ten make them much surer."
    return ""


def teach(
    good: Profiles, examples: Profiles, names: Sequence[str], *, earlier: TaughtFaults | None = None
) -> TaughtFaults:
    """Learns from good samples, and from examples with a fault's name for each.

    A good sample with an example's id is left out. The strictness and the edits of `earlier` are kept, but
    not its examples: `TaughtFaults.adding` keeps those.
    """
    if not len(examples):
        raise InputError("Teaching needs an example of a fault. Choose at least one bad sample.")
    taught = set(examples.ids)
    good = good.take([place for place, sample in enumerate(good.ids) if sample not in taught])
    cases = Cases.of_good(good).adding(examples, names)
    if earlier is None:
        return TaughtFaults.learnt(cases)
    same = earlier.cases.gauge.y_names == cases.gauge.y_names
    return TaughtFaults.learnt(cases, earlier.strictness, earlier.bounds if same else ())


def taught_among(rules: Iterable[Rule]) -> TaughtFaults | None:
    return next((rule for rule in rules if isinstance(rule, TaughtFaults)), None)
