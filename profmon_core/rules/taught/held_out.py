"""What the rules would do to samples that they were not learnt from."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from profmon_core.problems import counted
from profmon_core.rules.taught.cases import Cases
from profmon_core.rules.taught.learning import STEPS, Bound, learn, rejected

_FOLDS = 10


class Expectation(NamedTuple):
    """What one step of the strictness did to held-out samples."""

    label: str  # the step's name
    caught: int
    examples: int  # that could be held out; a fault's only example cannot
    rejected: int
    good: int

    @property
    def catch_rate(self) -> float | None:
        return self.caught / self.examples if self.examples else None

    @property
    def reject_rate(self) -> float:
        return self.rejected / self.good

    def sentence(self, noun: str = "sample") -> str:
        caught = f"caught {self.caught} of {counted(self.examples, f'bad {noun}')} and "
        return (
            f"Tried on {noun}s that they had not seen, the rules {caught if self.examples else ''}rejected "
            f"{self.rejected} of {self.good} good ones."
        )


def expectations(cases: Cases, edits: Sequence[Bound]) -> tuple[Expectation, ...]:
    tried = np.array([cases.names.count(name) > 1 for name in cases.names])
    counts = np.zeros((len(STEPS), 2), dtype=int)
    for fold in range(_FOLDS):
        good, bad = (np.arange(len(rows)) % _FOLDS == fold for rows in (cases.good, cases.examples))
        bad &= tried
        rest = replace(cases.keeping(~bad), good=cases.good[~good])
        for step in range(len(STEPS)):
            bounds = learn(rest, step, edits)
            counts[step] += [rejected(bounds, rows).sum() for rows in (cases.examples[bad], cases.good[good])]
    return tuple(
        Expectation(label, caught, int(tried.sum()), lost, len(cases.good))
        for label, (caught, lost) in zip(STEPS, counts.tolist(), strict=True)
    )
