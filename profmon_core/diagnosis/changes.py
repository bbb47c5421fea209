"""One change of the process: when it was there, in what pattern, and what moved."""

import math
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.diagnosis.episodes import SHORTEST_STEP
from profmon_core.diagnosis.patterns import Pattern
from profmon_core.families.base.parameters import Movement

SURE = 0.9  # below this chance, a sentence says "probably"

_SAME_SIZE = 0.15


class Start(NamedTuple):
    """Each split is the position of the last sample before a change; −1 is before the first."""

    split: int
    plausible: Ints  # the confidence set
    chance: float = 1.0  # that `split` is exactly right
    runner_up: int | None = None


@dataclass(frozen=True, eq=False)
class Change:
    start: Start
    positions: Ints  # of the samples affected
    shares: Floats  # how much of the change is in each; below 1 while it drifts
    movements: tuple[Movement, ...]
    pattern: Pattern | None = None
    odds: dict[Pattern, float] = field(default_factory=dict)  # each pattern's chance
    lasts: float = 1.0  # the chance that it is there in the sample diagnosed at
    came_back: bool = False  # the samples after it are as usual
    rival_cause: str | None = None  # a parameter's key, where the cause is in doubt
    is_clear: bool = True  # it would stand out without the chart's signal
    follows: bool = False  # it began while another was under way
    fair_movements: tuple[Movement, ...] = ()  # of other parameters, for which the evidence is only fair
    is_traced: bool = True  # or else it stands for a stretch of changes whose movements were not sought
    is_absorbed: bool = False  # it lasts, and `came_back` only in that a following centre has gone to it

    @property
    def last(self) -> int:
        return int(self.positions[-1])

    @property
    def drifts(self) -> bool:
        return bool(self.shares[0] < 1)

    @property
    def levelled_off(self) -> int | None:
        """The position at which a drift stopped growing, if it did."""
        full = int(self.shares.argmax())
        return int(self.positions[full]) if self.drifts and full < len(self.shares) - 1 else None

    @property
    def moved(self) -> list[str]:
        return list(dict.fromkeys(movement.parameter.key for movement in self.movements))

    @property
    def perhaps(self) -> list[str]:
        return list(dict.fromkeys(movement.parameter.key for movement in self.fair_movements))

    @property
    def is_doubtful(self) -> bool:
        """It did not last, and only the chart's signal speaks for it."""
        return self.came_back and not self.is_clear

    def is_like(self, later: "Change") -> bool:
        """Whether the next step, which is restated, would tell nothing new."""
        if self.drifts or later.drifts or not self.movements or self.last != later.start.split:
            return False
        if not later.movements:
            return True
        ours, theirs = self.movements[0], later.movements[0]
        if ours.where is None or theirs.where is None or ours.where[:4] != theirs.where[:4]:
            return False
        return math.isclose(ours.after - ours.before, theirs.after - theirs.before, rel_tol=_SAME_SIZE)

    def going_on_as(self, later: "Change") -> "Change":
        positions = np.append(self.positions, later.positions)
        kept = replace(later, start=self.start, movements=self.movements, follows=self.follows)
        shares = np.ones(len(positions))
        return replace(kept, positions=positions, shares=shares, fair_movements=self.fair_movements)

    def after(self, earlier: "Change") -> "Change":
        """Restated from where an earlier change had left things."""
        fair = tuple(one for one in self.fair_movements if one.parameter.key not in earlier.moved)
        return replace(self, movements=_seen_from(earlier.movements, self), fair_movements=fair, follows=True)

    def overlaps(self, other: "Change") -> bool:
        return bool(np.isin(self.positions, other.positions).any())


def _seen_from(earlier: tuple[Movement, ...], later: Change) -> tuple[Movement, ...]:
    """A change's movements from the model, restated from where `earlier` ones had left things."""
    left = {one.parameter.key: one for one in earlier if one.where is None}
    restated = []
    for one in later.movements:
        if (before := left.pop(one.parameter.key, None)) is None or one.where or one.curve:
            restated.append(one)
        elif abs(one.after - before.after) > np.hypot(one.reach, before.reach):
            rate = one.rate and one.rate * (one.after - before.after) / (one.after - one.before)
            restated.append(one._replace(before=before.after, rate=rate))
    back = [Movement(one.parameter, one.after, one.before) for one in left.values()]
    return (*restated, *back * (len(later.positions) >= SHORTEST_STEP))  # fewer prove no return
