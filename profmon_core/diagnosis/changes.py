"""One change of the process: when it was there, in what pattern, and what moved."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.diagnosis.patterns import Pattern
from profmon_core.families.parameters import Movement

SURE = 0.9  # below this chance, a sentence says "probably"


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

    def overlaps(self, other: "Change") -> bool:
        return bool(np.isin(self.positions, other.positions).any())


def seen_from(earlier: Change, movements: tuple[Movement, ...]) -> tuple[Movement, ...]:
    """Movements from the in-control model, restated from where a change just before had left things."""
    left = {one.parameter.key: one for one in earlier.movements if one.where is None}
    restated = []
    for one in movements:
        if (before := left.pop(one.parameter.key, None)) is None or one.where is not None:
            restated.append(one)
        elif abs(one.after - before.after) > np.hypot(one.reach, before.reach):
            rate = one.rate and one.rate * (one.after - before.after) / (one.after - one.before)
            restated.append(one._replace(before=before.after, rate=rate))
    back = [Movement(one.parameter, one.after, one.before) for one in left.values()]
    return (*restated, *back) or movements
