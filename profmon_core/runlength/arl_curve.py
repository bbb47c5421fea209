"""The in-control ARL at every limit at once, from the records of one set of paths."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.runlength.paths import Records


@dataclass(frozen=True, eq=False)
class ArlCurve:
    """Raising the limit to `values[i]` lengthens run `owners[i]` by `gains[i]` samples.

    Where `cut[i]`, it also leaves that run with no signal before its path ended. The ARL is the time
    watched over the signals seen, which allows for such runs because run lengths have a geometric tail.
    """

    runs: int
    owners: Ints
    values: Floats
    gains: Ints
    cut: Flags

    @classmethod
    def of(cls, records: Records, runs: int, length: int, floor: float, stop: float) -> Self:
        owners = np.concatenate([np.arange(runs), records.runs])
        order = np.argsort(owners, kind="stable")
        owners = owners[order]
        times = np.concatenate([np.zeros(runs, dtype=np.int64), records.times])[order]
        values = np.concatenate([np.full(runs, floor), records.values])[order]
        last = np.append(owners[1:] != owners[:-1], True)
        gains = np.where(last, length, np.roll(times, -1)) - times
        known = values <= stop
        return cls(runs, owners[known], values[known], gains[known], last[known])

    @classmethod
    def joined(cls, curves: list[Self]) -> Self:
        firsts = np.cumsum([0] + [curve.runs for curve in curves])
        owners = np.concatenate([curve.owners + first for curve, first in zip(curves, firsts, strict=False)])
        rest = (
            np.concatenate([getattr(curve, name) for curve in curves]) for name in ("values", "gains", "cut")
        )
        return cls(int(firsts[-1]), owners, *rest)

    def groups(self, size: int) -> list[Self]:
        """One curve for each `size` consecutive runs."""
        edges = np.searchsorted(self.owners, np.arange(0, self.runs + 1, size))
        parts = map(slice, edges[:-1], edges[1:])
        return [
            type(self)(size, self.owners[s] % size, self.values[s], self.gains[s], self.cut[s]) for s in parts
        ]

    @cached_property
    def _steps(self) -> tuple[Floats, Floats]:
        order = np.argsort(self.values)
        signals = self.runs - np.cumsum(self.cut[order])
        return self.values[order], np.cumsum(self.gains[order]) / np.maximum(signals, 0.5)

    def limit_for(self, arl: float) -> float:
        """The lowest limit with at least this ARL, or the highest that the paths can speak for."""
        values, arls = self._steps
        lowest = float(values[min(int(np.searchsorted(arls, arl)), len(values) - 1)])
        return lowest * (1 + 1e-9)  # clear of a value that recurs, whichever way it is rounded

    def arl_at(self, limit: float) -> float:
        values, arls = self._steps
        return float(arls[max(int(np.searchsorted(values, limit, side="right")) - 1, 0)])

    def runs_at(self, limit: float) -> tuple[Floats, Floats]:
        """Each run's length, and 1 if that ended in a signal or else 0."""
        passed = self.values <= limit
        lengths, cut = (
            np.bincount(self.owners[passed], own[passed], self.runs) for own in (self.gains, self.cut)
        )
        return lengths.astype(np.float64), 1.0 - cut

    def standard_error_at(self, limit: float) -> float:
        return float(self.runs_at(limit)[0].std(ddof=1) / np.sqrt(self.runs))
