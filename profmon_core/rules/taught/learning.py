"""Choosing limits that the examples break and the good samples keep."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.rules.taught.shapes import Shapes

SHAPE = -1  # in place of a named measure: the whole curve's score
_LEAST_SCORE = 20  # times `place`. Good samples may score so alike that a limit near them would be noise
_WORDED_RISK = 3  # times `shape_risk`, for a limit that is there to be read
_MOST_LIMITS = 3  # for one fault, beside that on its shape


class Strictness(NamedTuple):
    """Each risk is a share of the good samples. Several faults divide it among them."""

    label: str
    price: float  # the share of a fault's examples that a rule must catch, for each share of good ones lost
    place: float  # where a limit lies, from the nearest good sample (0) to the nearest example (1)
    least_risk: float  # a limit lies no further out than this needs, so that milder cases break it too
    shape_risk: float


STEPS = (
    Strictness("Fewest rejects", 200, 0.8, 1e-5, 1e-4),
    Strictness("Few rejects", 80, 0.65, 1e-4, 5e-4),
    Strictness("Balanced", 30, 0.5, 5e-4, 2e-3),
    Strictness("More caught", 10, 0.35, 3e-3, 8e-3),
    Strictness("Most caught", 4, 0.2, 1e-2, 2.5e-2),
)
USUAL_STEP = 2


class Bound(NamedTuple):
    """A limit on one side of one measure."""

    fault: str
    measure: int
    side: Literal[1, -1]  # 1 where values above the limit are bad
    limit: FiniteFloat
    on: bool = True
    edited: bool = False  # the user set the limit

    @property
    def key(self) -> str:
        return f"{self.measure}:{self.side}:{self.fault}"

    @property
    def changed(self) -> bool:
        return self.edited or not self.on

    def measured(self, values: Floats, scores: Mapping[str, Floats]) -> Floats:
        return scores[self.fault] if self.measure == SHAPE else values[:, self.measure]

    def broken(self, values: Floats, scores: Mapping[str, Floats]) -> Flags:
        return np.asarray(self.side * (self.measured(values, scores) - self.limit) > 0)


class _Tails:
    """How far good samples may reach in each column, if its highest tenth falls off exponentially."""

    def __init__(self, good: Floats) -> None:
        self._size, self._count = len(good), max(5, len(good) // 10)
        falling = -np.sort(-good, axis=0)
        gaps = -np.diff(falling, axis=0)
        finest = np.nan_to_num(np.where(gaps > 0, gaps, np.inf).min(axis=0), posinf=0)  # of rounded readings
        self._start = falling[self._count]
        self._excess = np.maximum((falling[: self._count] - self._start).sum(axis=0), finest)

    def limits(self, risk: float) -> Floats:
        """Infinite where the good samples do not vary, which says nothing of how far they might."""
        factor = (self._count / ((self._size + 1) * risk)) ** (1 / self._count) - 1
        return np.where(self._excess > 0, self._start + self._excess * factor, np.inf)

    def risks(self, limits: Floats) -> Floats:
        with np.errstate(all="ignore"):
            beyond = (
                self._count / (self._size + 1) * (1 + (limits - self._start) / self._excess) ** -self._count
            )
        return np.where(limits > self._start, beyond, 1.0)


class Learner:
    """One fault's candidates: both sides of each named measure, and last its shape."""

    def __init__(self, shapes: Shapes, fault: str) -> None:
        cases, named = shapes.cases, len(shapes.cases.gauge.measures)
        values = np.vstack([cases.good, cases.examples[cases.of_fault(fault)]])[:, :named]
        table = np.column_stack([values, -values, shapes.held_out_scores(fault)])
        self._good, self._examples = np.split(table, [len(cases.good)])
        self._share = math.sqrt(cases.counts[fault]) / sum(
            map(math.sqrt, cases.counts.values())
        )  # of the risks
        self._tails = _Tails(self._good)
        # They settle ties: for the column that parts the samples most clearly, and can be said in words.
        self._doubts = 1e-3 * self._tails.risks(np.median(self._examples, axis=0)) ** 0.1
        self._doubts[SHAPE] += 0.01
        self._usual = np.median(self._good, axis=0)
        sides: tuple[Literal[1, -1], ...] = (1, -1)
        self._bounds = [Bound(fault, measure, side, 0) for side in sides for measure in range(named)]
        self._bounds.append(Bound(fault, SHAPE, 1, 0))
        self._ordered = np.sort(self._good, axis=0)
        apart = self._examples - 1e-9 * np.abs(self._examples)  # by more than the errors of arithmetic
        lower = self._count_below(apart, "left")
        self._nearest_good = np.where(lower > 0, np.take_along_axis(self._ordered, lower - 1, 0), np.nan)

    def _count_below(self, values: Floats, side: Literal["left", "right"]) -> Ints:
        pairs = zip(self._ordered.T, values.T, strict=True)
        return np.column_stack([good.searchsorted(own, side) for good, own in pairs])

    def bounds(self, step: Strictness, among: Collection[str] | None = None) -> list[Bound]:
        """`among` has the keys of the only bounds allowed."""
        examples, shape = self._examples, len(self._bounds) - 1
        allowed = np.array([among is None or one.key in among for one in self._bounds])
        # Each example proposes a limit in each column.
        safe, least_score = self._tails.limits(step.least_risk * self._share), _LEAST_SCORE * step.place
        limits = np.minimum(self._nearest_good + step.place * (examples - self._nearest_good), safe)
        limits[:, shape] = np.maximum(limits[:, shape], least_score)
        limits[:, ~allowed] = np.nan
        chosen = self._most_gainful(limits, step.price / self._share)

        # The shape catches cases that differ a little from the examples. A lone one has no held-out score.
        limit = max(self._tails.limits(step.shape_risk * self._share)[shape], least_score)
        if allowed[shape] and np.isfinite(limit) and (len(examples) == 1 or examples[:, shape].max() > limit):
            chosen[shape] = min(chosen.pop(shape, limit), limit)
        if chosen.keys() == {shape}:  # it does all the work, so a limit in words goes beside it
            limits = np.vstack([limits, np.where(allowed, safe, np.nan)])
            chosen = self._harmless(limits, _WORDED_RISK * step.shape_risk * self._share) | chosen
        return [self._bound(column, float(limit)) for column, limit in chosen.items()]

    def _harmless(self, limits: Floats, risk: float) -> dict[int, float]:
        """The best named limit that at least half of the examples break and no good sample, if any."""
        caught, risks = (self._examples[None] > limits[:, None]).sum(axis=1), self._tails.risks(limits)
        fit = (2 * caught >= len(self._examples)) & (limits > self._ordered[-1]) & (risks <= risk)
        fit[:, SHAPE] = False
        costs = np.where(fit, risks / risk - caught / len(self._examples) + self._doubts, np.inf)
        row, column = divmod(int(costs.argmin()), costs.shape[1])
        return {column: limits[row, column]} if fit.any() else {}

    def _most_gainful(self, limits: Floats, price: float) -> dict[int, float]:
        """By column: the best of these limits, then the best for the examples that are left, and so on."""
        examples, size = self._examples, len(self._good)
        lost = size - self._count_below(limits, "right")
        risks = np.clip(self._tails.risks(limits), lost / (size + 1), (lost + 0.7) / (size + 1))
        # Among so many columns, some catch an example by luck.
        luck = np.minimum(np.maximum(limits.shape[1] * risks, (len(examples) - 1) / 4), 1)
        costs = np.where(np.isnan(limits), np.inf, price * risks + luck / len(examples) + self._doubts)
        breaks, left = examples[None] > limits[:, None], np.ones(len(examples), dtype=bool)
        chosen: dict[int, float] = {}
        for _ in range(_MOST_LIMITS):
            gains = breaks[:, left].sum(axis=1) / len(examples) - costs
            row, column = divmod(int(gains.argmax()), gains.shape[1])
            if gains[row, column] <= 0:
                break
            chosen[column] = limits[row, column]
            left &= ~breaks[row, :, column]
        return chosen

    def _bound(self, column: int, limit: float) -> Bound:
        """With a round limit that parts the known samples in the same way."""
        room = min(np.abs(own[:, column] - limit).min() for own in (self._good, self._examples))
        room = min(room, abs(limit - self._usual[column]) / 20)
        bound, limit = self._bounds[column], round(limit, -math.floor(math.log10(room))) if room else limit
        return bound._replace(limit=bound.side * limit)


def learn(
    learners: Mapping[str, Learner],
    step: Strictness,
    edits: Sequence[Bound],
    among: Mapping[str, Collection[str]] | None = None,
) -> tuple[Bound, ...]:
    """The user's `edits` come on top of what is learnt, so that changing one rule changes no other."""
    found: list[Bound] = []
    for fault, learner in learners.items():
        own = {bound.key: bound for bound in learner.bounds(step, (among or {}).get(fault))}
        for edit in (one for one in edits if one.fault == fault):
            own[edit.key] = edit if edit.edited else own.get(edit.key, edit)._replace(on=edit.on)
        found += own.values()
    return tuple(found)


def learners_of(shapes: Shapes) -> dict[str, Learner]:
    return {fault: Learner(shapes, fault) for fault in shapes.cases.counts}
