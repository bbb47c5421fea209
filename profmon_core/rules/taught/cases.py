"""The measured samples that rules are learnt from. They are kept, so that no curve is needed to learn again."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.rules.taught.gauge import Gauge

FEWEST_GOOD = 10
MOST_GOOD = 300
MOST_FAULTS = 20
LONGEST_NAME = 80


def checked_fault_name(name: str) -> str:
    name = " ".join(name.encode(errors="replace").decode().replace("\0", " ").split())
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"Give the fault a name of 1 to {LONGEST_NAME} characters.")
    return name


@dataclass(frozen=True, eq=False)
class Cases:
    gauge: Gauge
    good: Floats  # samples × the gauge's values
    examples: Floats
    ids: tuple[str, ...] = ()  # of the examples
    names: tuple[str, ...] = ()  # each example's fault

    @classmethod
    def of_good(cls, good: Profiles) -> Self:
        read = np.flatnonzero(good.sizes)
        if len(read) < FEWEST_GOOD:
            raise InputError(
                f"Teaching needs at least {FEWEST_GOOD} good samples to compare the faults with, and the "
                f"baseline has {counted(len(read), 'good one')}. Choose a longer baseline."
            )
        good = good.take(read[np.linspace(0, len(read) - 1, min(len(read), MOST_GOOD)).astype(int)])
        gauge = Gauge.of(good)
        return cls(gauge, gauge.values(good), np.empty((0, gauge.width)))

    @property
    def faults(self) -> list[str]:
        return list(dict.fromkeys(self.names))

    def of_fault(self, fault: str) -> Flags:
        return np.array([name == fault for name in self.names], dtype=bool)

    def keeping(self, kept: Sequence[bool] | Flags) -> Self:
        places = np.flatnonzero(kept)
        return replace(
            self,
            examples=self.examples[places],
            ids=tuple(self.ids[i] for i in places),
            names=tuple(self.names[i] for i in places),
        )

    def adding(self, examples: Profiles, names: Sequence[str]) -> Self:
        if len(names) != len(examples):
            raise InputError(f"Give one fault's name for each of the {counted(len(examples), 'example')}.")
        if empty := [examples.ids[i] for i in np.flatnonzero(examples.sizes == 0)]:
            raise InputError(f"There are no readings to learn from in {examples.named(*empty)}.")
        rest = self.keeping([sample not in examples.ids for sample in self.ids])
        cases = replace(
            rest,
            examples=np.vstack([rest.examples, self.gauge.values(examples)]),
            ids=rest.ids + examples.ids,
            names=rest.names + tuple(map(checked_fault_name, names)),
        )
        if len(cases.faults) > MOST_FAULTS:
            raise InputError(
                f"That makes {len(cases.faults):,} kinds of fault, and profmon can learn {MOST_FAULTS}. "
                "Give faults that are alike one name."
            )
        return cases
