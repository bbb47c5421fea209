"""Where a curve starts, turns and ends, beside where good ones do. A miss is a share of the range of x."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.loops import Loop
from profmon_core.families.base.parameters import Parameter
from profmon_core.families.base.rank_scores import Tails

_LEAST_SLACK, _MOST_SLACK = 0.025, 0.07
_RARE = math.log(4000)  # no more than the chart's default limit, so that what signals is also put in words
_WORTH_SAYING = math.log(40)
_WILD = 3.0  # times the miss that all but an eighth of the baseline stay within


class EndMiss(NamedTuple):
    """In the user's x."""

    event: Literal["start", "turn", "end", "return", "repeat", "reverse"]  # all but two are of a loop
    share: float  # below 0 where it came early
    at: float
    usual: float
    branch: str = ""  # of a loop


@dataclass(frozen=True, kw_only=True)
class MissedEnd(Parameter):
    miss: EndMiss


@dataclass(frozen=True, eq=False)
class Ends:
    """By how much the baseline's curves miss the usual ends."""

    slack: FiniteFloat  # a miss that never counts, such as one lost reading
    tails: Tails

    @classmethod
    def of(cls, misses: Floats, x: Floats) -> tuple[Self, Flags]:
        """With the curves that miss so widely that they would hide the next such fault."""
        step = np.abs(x[[1, -1]] - x[[0, -2]]).max() / np.ptp(x)
        slack = float(np.clip(1.5 * step, _LEAST_SLACK, _MOST_SLACK))
        wild = misses > max(slack, _WILD * float(np.quantile(misses, 7 / 8, method="lower")))
        return cls(slack, Tails.of(misses[~wild, None] + slack)), wild

    def rarities(self, misses: Floats) -> Floats:
        return np.where(misses > self.slack, self.tails.rarities(misses + self.slack), 0)

    @cached_property
    def leeway(self) -> float:
        """The largest ordinary miss."""
        return self._miss_at(_RARE)

    @property
    def notable(self) -> float:
        """A curve that is short by more than this is said to be, if it is unusual for any cause."""
        return self._miss_at(_WORTH_SAYING)

    def _miss_at(self, rarity: float) -> float:
        return max(self.slack, float(self.tails.values_at(rarity)[0]) - self.slack)


def misses_along(x: Floats, usual: Floats) -> list[EndMiss]:
    """Of one sample's x, in the recorded order."""
    falls = x[-1] < x[0] and np.mean(np.diff(x) <= 0) > 0.9
    if np.ptp(x) == 0:
        falls = x[0] > (usual[0] + usual[-1]) / 2
    order = slice(None, None, -1 if falls else 1)
    (start, end), (first, last) = np.array([x.min(), x.max()])[order], usual[[0, -1]][order]
    return [
        EndMiss("end", (end - last) / (last - first), end, last),
        EndMiss("start", (start - first) / (last - first), start, first),
    ]


def misses_around(x: Floats, loop: Loop) -> Iterator[EndMiss]:
    """The same for a loop."""
    reached, turns, span = loop.reached(x), loop.turns, float(np.ptp(loop.turns))
    signs, last = np.sign(np.diff(turns)), len(turns) - 1
    if list(reached) == [0, 1] and abs(reached[1] - turns[1]) < loop.least_return:
        yield EndMiss("return", -loop.distances[-1] / span, reached[1], turns[-1])
        return
    if further := [at for k, at in reached.items() if k >= last][1:]:
        travel = np.abs(np.diff([reached[last], *further])).sum()
        yield EndMiss("repeat" if 0 in reached else "reverse", travel / span, further[-1], turns[-1])
        if 0 not in reached:
            return
    for k, at in reached.items():
        if k == min(reached):
            gone = loop.distances[k] + signs[k] * (at - turns[k])
            yield EndMiss("start", gone / span, at, turns[0], loop.branches[k])
        elif k <= last:
            beyond, ends = signs[k - 1] * (at - turns[k]), k == max(reached)
            left = loop.distances[-1] - loop.distances[k] if ends else 0
            event: Literal["end", "turn"] = "end" if ends else "turn"
            yield EndMiss(event, (beyond - left) / span, at, turns[k], loop.branches[k - 1])
