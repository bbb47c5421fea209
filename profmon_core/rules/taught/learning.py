"""Choosing limits that the examples break and the good samples keep."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.rules.taught.cases import Cases

STEPS = {"Fewest rejects": 0.9, "Few rejects": 0.7, "Balanced": 0.5, "More caught": 0.25, "Most caught": 0.0}
USUAL_STEP = 2


class Bound(NamedTuple):
    """A limit on one side of one measure."""

    fault: str
    measure: int
    side: int  # 1 where values above the limit are bad, and -1 where those below are
    limit: float
    on: bool = True
    edited: bool = False

    @property
    def key(self) -> str:
        return f"{self.measure}:{self.side}:{self.fault}"

    def broken(self, values: Floats) -> Flags:
        return np.asarray(self.side * (values[:, self.measure] - self.limit) > 0)


def learn(cases: Cases, step: int, edits: Sequence[Bound]) -> tuple[Bound, ...]:
    found = {}
    for fault in cases.faults:
        own, good = cases.examples[cases.of_fault(fault)], cases.good
        own, edge = np.hstack([own, -own]), np.fmax.reduce(np.hstack([good, -good]))
        best = int((own > edge).sum(axis=0).argmax())
        if (beyond := own[own[:, best] > edge[best], best]).size:
            side = -1 if best >= good.shape[1] else 1
            limit = edge[best] + list(STEPS.values())[step] * (beyond.min() - edge[best])
            bound = Bound(fault, best % good.shape[1], side, float(side * limit))
            found[bound.key] = bound
    return tuple((found | {edit.key: edit for edit in edits}).values())


def rejected(bounds: Sequence[Bound], values: Floats) -> Flags:
    return np.asarray(sum((one.broken(values) for one in bounds if one.on), np.zeros(len(values))) > 0)
