"""The measured samples that rules are learnt from. They are kept, so that learning again needs no curve."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.rules.taught.gauge import CurveGauge

FEWEST_GOOD = 10
MOST_GOOD = 300
MOST_FAULTS = 20
LONGEST_NAME = 80
_MOST_EXAMPLES = 200  # shared among the faults


def checked_fault_name(name: str) -> str:
    name = " ".join(name.encode(errors="replace").decode().replace("\0", " ").split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the fault a name of 1 to {LONGEST_NAME} characters.")
    return name


@dataclass(frozen=True, eq=False)
class Cases:
    """A value that a sample does not show is kept as the good samples' usual one, which teaches nothing."""

    gauge: CurveGauge
    good: Floats  # samples × the gauge's values
    examples: Floats
    ids: tuple[str, ...] = ()  # of the rows of `examples`
    names: Mapping[str, str] = field(default_factory=dict)  # each example's fault, also if it has no row

    @classmethod
    def of_good(cls, good: Profiles, gauge: CurveGauge | None = None) -> Self:
        read = np.flatnonzero(good.sizes)
        if len(read) < FEWEST_GOOD:
            raise InputError(
                f"Teaching needs at least {FEWEST_GOOD} good samples to compare the faults with, and the "
                f"baseline has {counted(len(read), 'good one')}. Choose a longer baseline."
            )
        good = good.take(read[np.linspace(0, len(read) - 1, min(len(read), MOST_GOOD)).astype(int)])
        gauge = gauge or CurveGauge.of(good)
        values = gauge.values(good)
        values[:, np.isnan(values).all(axis=0)] = 0
        values = np.where(np.isnan(values), np.nanmedian(values, axis=0), values)
        return cls(gauge, values, values[:0])

    @cached_property
    def usual(self) -> Floats:
        return np.asarray(np.median(self.good, axis=0))

    @cached_property
    def counts(self) -> Counter[str]:
        """Each fault's number of cases, in the order in which they were first taught."""
        return Counter(self.names.values())

    def of_fault(self, fault: str) -> Flags:
        return np.array([self.names[sample] == fault for sample in self.ids], dtype=bool)

    def filled(self, values: Floats) -> Floats:
        return np.where(np.isnan(values), self.usual, values)

    def without(self, ids: Collection[str]) -> Self:
        """A fault goes with the last of its rows."""
        cases = self._with_rows([sample not in ids for sample in self.ids])
        left = {self.names[sample] for sample in cases.ids}
        names = {sample: name for sample, name in self.names.items() if sample not in ids and name in left}
        return replace(cases, names=names)

    def _with_rows(self, kept: Sequence[bool]) -> Self:
        places = np.flatnonzero(kept)
        return replace(self, examples=self.examples[places], ids=tuple(self.ids[i] for i in places))

    def adding(self, examples: Profiles, names: Sequence[str]) -> Self:
        """Of a fault with very many examples, only the latest keep their rows."""
        if len(names) != len(examples):
            raise InputError(f"Give one fault's name for each of the {counted(len(examples), 'example')}.")
        if empty := [examples.ids[i] for i in np.flatnonzero(examples.sizes == 0)]:
            raise InputError(f"There are no readings to learn from in {examples.named(*empty)}.")
        rest = self.without(set(examples.ids))
        spelt = {name.casefold(): name for name in rest.counts}
        names = [spelt.setdefault(name.casefold(), name) for name in map(checked_fault_name, names)]
        if len(spelt) > MOST_FAULTS:
            raise InputError(
                f"That makes {len(spelt):,} kinds of fault, and profmon can learn {MOST_FAULTS}. Give faults "
                "that are alike one name."
            )
        cases = replace(
            rest,
            examples=np.vstack([rest.examples, self.filled(self.gauge.values(examples))]),
            ids=rest.ids + examples.ids,
            names={**rest.names, **dict(zip(examples.ids, names, strict=True))},
        )
        kept = np.zeros(len(cases.ids), dtype=bool)
        for fault in cases.counts:
            kept[np.flatnonzero(cases.of_fault(fault))[-(_MOST_EXAMPLES // max(len(spelt), 2)) :]] = True
        return cases._with_rows(kept.tolist())
