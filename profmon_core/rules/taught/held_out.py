"""What the rules would do to samples that they were not learnt from."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from typing import NamedTuple

import numpy as np
from pydantic import NonNegativeInt, PositiveInt
from scipy.special import betaincinv

from profmon_core.problems import sample_word
from profmon_core.rules.taught.cases import Cases
from profmon_core.rules.taught.learning import STEPS, USUAL_STEP, Bound, learn, learners_of
from profmon_core.rules.taught.shapes import Shapes

_FOLDS = 10
_MOST_REJECTED = 0.02


class HeldOutCounts(NamedTuple):
    """What the rules of one strictness did to held-out samples."""

    label: str  # the strictness's name
    caught: NonNegativeInt
    examples: NonNegativeInt  # that could be held out; a fault's only example cannot
    rejected: NonNegativeInt
    good: PositiveInt

    @property
    def catch_rate(self) -> float | None:
        return self.caught / self.examples if self.examples else None

    @property
    def reject_rate(self) -> float:
        return self.rejected / self.good

    @property
    def catch_range(self) -> tuple[float, float] | None:
        return _likely_range(self.caught, self.examples) if self.examples else None

    @property
    def reject_range(self) -> tuple[float, float]:
        return _likely_range(self.rejected, self.good)

    def sentence(self, column: str = "sample") -> str:
        """`column` is the name of the samples' ids."""
        rejects = f"{self.rejected} of {self.good} good ones"
        expected = f"to reject {_percent_range(self.reject_range)} of good ones"
        if self.catch_range is None:
            tried, expected = f"rejected {rejects}", f"{expected}. One case cannot show how many they catch"
        else:
            tried = f"caught {self.caught} of {self.examples} bad ones and rejected {rejects}"
            expected = f"to catch {_percent_range(self.catch_range)} of such faults, and {expected}"
        things = sample_word(column, several=True)
        return f"On held-out {things}, the taught rules {tried}. Expect them {expected}."


def _likely_range(count: int, among: int) -> tuple[float, float]:
    """Jeffreys' 90% interval."""
    low, high = betaincinv(count + 0.5, among - count + 0.5, [0.05, 0.95]).tolist()
    return low if count else 0.0, high if count < among else 1.0


def _percent_range(shares: tuple[float, float]) -> str:
    low, high = (f"{round(100 * share, 1 if share < 0.01 else 0):g}" for share in shares)
    return f"{low} to {high}%"


def expectations(cases: Cases, learnt: Sequence[Sequence[Bound]]) -> tuple[HeldOutCounts, ...]:
    """All the learning is repeated without each tenth of the samples. `learnt` has each step's bounds.

    A fault whose rules the user has changed keeps to their measures, or another would stand in for one
    that is switched off.
    """
    edits = [bound for bound in learnt[0] if bound.changed]
    among = [{edit.fault: {one.key for one in bounds if one.on} for edit in edits} for bounds in learnt]
    good_folds = np.arange(len(cases.good)) * _FOLDS // len(cases.good)  # whole runs, as neighbours are alike
    example_folds, dealt = np.full(len(cases.ids), -1), 0
    for own in map(cases.of_fault, cases.counts):
        if (count := int(own.sum())) > 1:
            example_folds[own], dealt = (dealt + np.arange(count)) % _FOLDS, dealt + count

    counts = np.zeros((len(STEPS), 2), dtype=int)
    for fold in range(_FOLDS):
        good, bad = good_folds == fold, example_folds == fold
        shapes = Shapes(replace(cases.without(set(compress(cases.ids, bad))), good=cases.good[~good]))
        values = np.vstack([cases.examples[bad], cases.good[good]])
        learners, scores = learners_of(shapes), shapes.scores(values)
        for tally, step, keys in zip(counts, STEPS, among, strict=True):
            broken = np.zeros(len(values), dtype=bool)
            for bound in learn(learners, step, edits, keys):
                broken |= bound.broken(values, scores) & bound.on
            tally += [part.sum() for part in np.split(broken, [bad.sum()])]
    return tuple(
        HeldOutCounts(step.label, caught, dealt, rejected, len(cases.good))
        for step, (caught, rejected) in zip(STEPS, counts.tolist(), strict=True)
    )


def usual_step(steps: Sequence[HeldOutCounts]) -> int:
    """The middle one, or a stricter one where that rejects too many. One reject may be bad luck."""
    fitting = (
        at for at in range(USUAL_STEP, 0, -1) if steps[at].rejected <= max(_MOST_REJECTED * steps[at].good, 1)
    )
    return next(fitting, 0)
