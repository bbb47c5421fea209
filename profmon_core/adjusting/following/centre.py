"""The centre that each sample is judged against, and what the sample then does to it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from profmon_core.adjusting.following.smoothing import Smoother
from profmon_core.arrays import Flags, Floats, Ints

RUN = 3  # unusual samples in a row, which make a lasting step
REACH = 4  # times the departure that makes a sample unusual. The centre follows no larger step
SETTLED = 10**6
REMEMBERED = 50  # good samples, for which the centre can return to where it was before a step

_LEAST_AHEAD, _MOST_AHEAD = 4, 256

Event = Literal["seeded", "seeded far", "jumped", "returned", "came home", "held"]
# Of the samples at these positions, each less its row: which are unusual, and which cannot be judged.
Judge = Callable[[Ints, Floats], tuple[Flags, Flags]]


@dataclass(frozen=True, eq=False)
class Centre:
    row: Floats
    count: int = SETTLED  # of the samples that it rests on. 0 at a fresh start
    run: tuple[Floats, ...] = ()  # the rows of the latest unusual samples since a good one
    is_held: bool = False  # that run is a step out of reach
    former: "Centre | None" = None  # as it was before a step
    age: int = 0  # good samples since then
    tool: str = ""
    has_stepped: bool = False  # since the baseline, to whose level it can then return at any time
    takes_any_level: bool = False  # the user has asked for this fresh start


class Outcome(NamedTuple):
    row: Floats  # to take from the sample
    event: Event | None = None


class CentreWalk:
    """The centre's way through some samples.

    What a sample does to the centre depends on its judgement, and a model judges many samples almost as fast
    as one. So it judges ahead, as if things stayed as they are, and drops what turns out otherwise.
    """

    def __init__(self, smoother: Smoother, rows: Floats, judge: Judge, first: Floats, last: Floats) -> None:
        """`first` and `last` are the centre at the baseline's ends. A new tool tends to begin at `first`."""
        self._smoother, self._rows, self._judge = smoother, rows, judge
        self._first, self._home = first, Centre(last)
        self._known: dict[tuple[bytes, int, float], dict[int, tuple[bool, bool]]] = {}

    def through(self, centre: Centre, positions: Ints) -> Iterator[tuple[int, Outcome, Centre]]:
        """Each sample's outcome, and the centre after it."""
        done, ahead = 0, _LEAST_AHEAD
        while done < len(positions):
            steps = [] if centre.run or not centre.count else self._calm(centre, positions[done:][:ahead])
            is_calm = len(steps) == len(positions[done:][:ahead])
            done, centre = done + len(steps), steps[-1][2] if steps else centre
            ahead = min(2 * ahead, _MOST_AHEAD) if is_calm else _LEAST_AHEAD
            yield from steps
            if not is_calm:
                outcome, centre = self._step(centre, at := int(positions[done]))
                done += 1
                yield at, outcome, centre

    def _calm(self, centre: Centre, positions: Ints) -> list[tuple[int, Outcome, Centre]]:
        """Up to the first sample that is not plainly good."""
        steps = []
        for at in positions.tolist():
            outcome, centre = Outcome(self._taken(centre, at)), self._after_good(centre, at)
            steps.append((at, outcome, centre))
        unusual, unjudged = self._judge(positions, np.array([outcome.row for _, outcome, _ in steps]))
        return steps[: np.append(unusual | unjudged, True).argmax()]

    def _step(self, centre: Centre, at: int) -> tuple[Outcome, Centre]:
        if not centre.count:
            return self._afresh(centre, at)
        taken, (unusual, unjudged) = self._taken(centre, at), self._judged(centre, at)
        if not unusual:
            return Outcome(taken), centre if unjudged else self._after_good(centre, at)
        if (former := centre.former) and self._fits(former, at):
            return Outcome(self._taken(former, at), "returned"), self._after_good(former, at)
        if centre.has_stepped and self._fits(self._home, at):
            return Outcome(self._taken(self._home, at), "came home"), self._after_good(self._home, at)
        after = replace(centre, run=(*centre.run, self._rows[at])[-RUN:])
        if len(after.run) < RUN:
            return Outcome(taken), after
        # A centre that rests on one sample may be that of a bad one.
        in_reach = centre.count == 1 or self._fits(centre, at, 1 / REACH)
        if centre.is_held and not in_reach:
            return Outcome(taken), after
        # The first of a run is often half way, so only the later ones must be alike.
        if np.isnan(after.run[1:]).all(axis=1).any() or not self._fits(
            self._among(centre, after.run[1:-1]), at
        ):
            return Outcome(taken), after
        if not in_reach:
            return Outcome(taken, "held"), replace(after, is_held=True)
        before = centre.former or replace(centre, run=(), is_held=False)
        jumped = replace(self._among(centre, after.run[1:]), former=before, has_stepped=True)
        return Outcome(taken, "jumped"), jumped

    def _afresh(self, centre: Centre, at: int) -> tuple[Outcome, Centre]:
        """The first sample is the new centre. It is judged if it is like a known one, or far from all."""
        levels = self._first, centre.row
        known = next((row for row in levels if self._fits(Centre(row), at)), None)
        if np.isnan(self._rows[at]).all():
            return Outcome(centre.row if known is None else known), centre
        seeded = self._among(centre, (self._rows[at],))
        if known is not None:
            return Outcome(known), seeded
        is_far = all(self._judged(Centre(row), at, 1 / REACH)[0] for row in (*levels, self._home.row))
        if is_far and not centre.takes_any_level:
            stepped = replace(seeded, former=Centre(centre.row), has_stepped=True)
            return Outcome(centre.row, "seeded far"), stepped
        return Outcome(seeded.row, "seeded"), seeded

    def _among(self, centre: Centre, rows: tuple[Floats, ...]) -> Centre:
        seen = np.maximum((~np.isnan(rows)).sum(axis=0), 1)
        mean = centre.row + np.nansum(np.array(rows) - centre.row, axis=0) / seen
        return Centre(mean, len(rows), tool=centre.tool)

    def _after_good(self, centre: Centre, at: int) -> Centre:
        row = self._smoother.moved(centre.row, self._rows[at], centre.count)
        former = centre.former if centre.age < REMEMBERED else None
        count, age = min(centre.count + 1, SETTLED), centre.age + 1
        return Centre(row, count, former=former, age=age, tool=centre.tool, has_stepped=centre.has_stepped)

    def _taken(self, centre: Centre, at: int | Ints, share: float = 1.0) -> Floats:
        """It leaves this share of the surprise, and less where the centre is still uncertain."""
        share *= self._smoother.certainty(centre.count)
        return centre.row + (1 - share) * np.nan_to_num(self._rows[at] - centre.row)

    def _fits(self, centre: Centre, at: int, share: float = 1.0) -> bool:
        return not any(self._judged(centre, at, share))

    def _judged(self, centre: Centre, at: int, share: float = 1.0) -> tuple[bool, bool]:
        """The longer a centre stands still, the further it looks ahead."""
        key = centre.row.tobytes(), centre.count, share
        known = self._known[key] = self._known.pop(key, {})
        if at not in known:
            positions = np.arange(at, min(at + int(np.clip(len(known), 1, _MOST_AHEAD)), len(self._rows)))
            unusual, unjudged = self._judge(positions, self._taken(centre, positions, share))
            known.update(zip(positions.tolist(), zip(unusual, unjudged, strict=True), strict=True))
        if len(self._known) > 2 * _LEAST_AHEAD:
            del self._known[next(iter(self._known))]
        return known[at]
