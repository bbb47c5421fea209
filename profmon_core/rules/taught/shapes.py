"""Whole curves against the examples: how far one leans towards a fault, and which fault it resembles."""

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.rules.taught.cases import Cases

FULL_SCORE = 100  # of a curve that is like the examples. A good one scores about 0
_NAMED_SHARE = 0.3  # the weight of all the named measures, against the copy of the curve
_STEADY = 0.01  # times its value: the scale of a measure on which all good samples agree
_SOFT = 3.0  # standard deviations, beyond which a value counts by its logarithm
_SHRINKAGE = 2.0  # a way of varying is damped if it has more than this many times the mean variance
_WIDTH, _RIDGE = 8.0, 0.03
_ANGLES = (
    35.0,
    57.0,
)  # degrees: the least and the most by which a sample may differ from its nearest example
_ROOM = 1.5  # times the angle by which a fault's examples differ among themselves
_LONE_ANGLE = 45.0
_PLAIN = 5.0  # standard deviations, from which a measure shows a fault beyond doubt
_MOST_LACKING = 1 / 3  # of such measures, since some follow from others, as a peak does from an early end
_STRONGEST = 4.0  # times the size of a fault's largest example
_FLAT = 0.1  # of the least height, from lowest to peak, that a good sample or an example has


class _Discriminant(NamedTuple):
    """Kernel ridge regression of one fault's examples against the good samples."""

    rows: Floats
    weights: Floats
    held_out: Floats  # each row's score, had it been left out


@dataclass(frozen=True, eq=False)
class Shapes:
    """It works on curves in standard units, in which the ways that good curves vary count for little."""

    cases: Cases

    @cached_property
    def _scales(self) -> Floats:
        good, named = self.cases.good, len(self.cases.gauge.measures)
        off, spread = np.abs(good[:, :named] - self.cases.usual[:named]), good.std(axis=0)
        robust = np.maximum(1.48 * np.median(off, axis=0), 0.3 * np.quantile(off, 0.9, axis=0))
        copies = spread[named:].reshape(len(self.cases.gauge.y_names), -1)
        copies = np.hypot(copies, 0.3 * copies.mean(axis=1, keepdims=True))  # no quiet point may rule
        scales = np.append(np.where(robust > 0, robust, spread[:named]), copies)
        size = np.abs(self.cases.usual)
        jumpy = np.zeros(len(scales), dtype=bool)  # a peak may move far for a slight cause
        jumpy[:named] = [one.kind == "x_at_peak" for one in self.cases.gauge.measures]
        scales = np.where(scales > 1e-12 * size, scales, np.where(jumpy, 0, _STEADY * size))
        return np.where(scales > 0, scales, np.inf)

    def _standard(self, values: Floats) -> Floats:
        named = len(self.cases.gauge.measures)
        standard = np.arcsinh((values - self.cases.usual) / self._scales / _SOFT)
        standard[:, :named] *= np.sqrt(_NAMED_SHARE * (values.shape[1] - named) / named)
        return standard

    @cached_property
    def _damping(self) -> tuple[Floats, Floats]:
        good = self._standard(self.cases.good)
        centre = good.mean(axis=0)
        variances, ways = np.linalg.eigh((good - centre).T @ (good - centre))
        floor = _SHRINKAGE * variances.mean() or 1.0
        return centre, ways / np.sqrt(variances + floor) @ ways.T

    def _placed(self, values: Floats) -> Floats:
        centre, damping = self._damping
        return (self._standard(values) - centre) @ damping

    @cached_property
    def _good(self) -> Floats:
        return self._placed(self.cases.good)

    @cached_property
    def _examples(self) -> dict[str, Floats]:
        placed = self._placed(self.cases.examples)
        return {fault: placed[self.cases.of_fault(fault)] for fault in self.cases.counts}

    @cached_property
    def _width(self) -> float:
        return _WIDTH * float(np.median(_squared_distances(self._good, self._good))) or 1.0

    @cached_property
    def _discriminants(self) -> dict[str, _Discriminant]:
        found = {}
        for fault, examples in self._examples.items():
            rows = np.vstack([self._good, examples])
            aims = np.repeat([0.0, FULL_SCORE], [len(self._good), len(examples)])
            inverse = np.linalg.inv(self._kernel(rows, rows) + _RIDGE * np.eye(len(rows)))
            found[fault] = _Discriminant(rows, weights := inverse @ aims, aims - weights / np.diag(inverse))
        return found

    def _kernel(self, placed: Floats, rows: Floats) -> Floats:
        return np.exp(-_squared_distances(placed, rows) / self._width)

    def held_out_scores(self, fault: str) -> Floats:
        """Of the good samples, and then of this fault's examples."""
        return self._discriminants[fault].held_out

    def scores(self, values: Floats) -> dict[str, Floats]:
        """By fault. NaN for a sample without readings."""
        placed = self._placed(self.cases.filled(values))
        placed[np.isnan(values).all(axis=1)] = np.nan
        return {
            name: self._kernel(placed, one.rows) @ one.weights for name, one in self._discriminants.items()
        }

    def plainest(self, values: Floats) -> int:
        """The column of the curve's copy in which these samples differ most plainly from good ones."""
        named, filled = len(self.cases.gauge.measures), self.cases.filled(values)
        agreed = np.median(self._placed(filled), axis=0) * np.median(self._standard(filled), axis=0)
        return named + int(agreed[named:].argmax())

    @cached_property
    def _directions(self) -> dict[str, tuple[Floats, float]]:
        """In which each fault's examples, and their mean, leave the good curves; and the angle allowed."""
        found = {}
        for fault, examples in self._examples.items():
            own, allowed = _unit(examples), _LONE_ANGLE
            if len(own) > 1:
                nearest = _degrees((own @ own.T - 2 * np.eye(len(own))).max(axis=1))
                allowed = float(np.clip(_ROOM * np.median(nearest), *_ANGLES))
            found[fault] = (np.vstack([own, _unit(own.sum(axis=0))]), allowed)
        return found

    def resembled(self, values: Floats, faults: Collection[str]) -> str | None:
        """Which of these faults one sample's values point to. A mild and a bad case point the same way.

        A faint fault's direction is mostly noise. There, a sample must score as the examples do, and lie no
        further from the good ones.
        """
        filled = self.cases.filled(values[None])
        placed = self._placed(filled)[0]
        near = [
            (angle, fault)
            for fault, (known, allowed) in self._directions.items()
            if fault in faults and (angle := float(_degrees((known @ _unit(placed)).max()))) <= allowed
        ]
        near = near or [
            (-float(score[0]), fault)
            for fault, score in self.scores(values[None]).items()
            if fault in faults and score[0] > FULL_SCORE / 2
            if np.linalg.norm(placed) <= np.linalg.norm(self._examples[fault], axis=1).max()
        ]
        return next((fault for _, fault in sorted(near) if self._could_be(fault, filled)), None)

    def _could_be(self, fault: str, values: Floats) -> bool:
        """Whether one sample shows what all of a fault's examples show, at a size not far beyond theirs."""
        examples, measures = self.cases.examples[self.cases.of_fault(fault)], self.cases.gauge.measures
        kinds, named = np.array([one.kind for one in measures]), len(measures)

        def least_heights(rows: Floats) -> Floats:
            return np.asarray(
                (rows[:, :named][:, kinds == "peak"] - rows[:, :named][:, kinds == "lowest"]).min(0)
            )

        if (least_heights(values) < _FLAT * least_heights(np.vstack([self.cases.good, examples]))).any():
            return False  # a dead sensor is no strong case of a low curve
        [own], theirs = ((rows - self.cases.usual) / self._scales for rows in (values, examples))
        sides = np.sign(theirs[0])
        shown, least, most = sides * own, (sides * theirs).min(axis=0), (sides * theirs).max(axis=0)
        marks = least > _PLAIN
        marks[:named] &= kinds != "x_at_peak"
        if not marks.any():
            return True
        # A mild case need show only the marks that stand out at its size, but an early end has no mild form.
        size = min(float(np.median(shown[marks] / least[marks])), 1)
        lacking, due = (marks & (shown <= 1))[:named], (marks & (size * least > _PLAIN))[:named]
        if lacking[kinds == "length"].any() or lacking[due].sum() > _MOST_LACKING * due.sum():
            return False
        return bool(np.median(shown[marks] / most[marks]) <= _STRONGEST)


def _squared_distances(some: Floats, others: Floats) -> Floats:
    return np.maximum((some**2).sum(axis=1)[:, None] + (others**2).sum(axis=1) - 2 * some @ others.T, 0)


def _unit(rows: Floats) -> Floats:
    return np.asarray(rows / np.maximum(np.linalg.norm(rows, axis=-1, keepdims=True), 1e-300))


def _degrees(cosines: Floats) -> Floats:
    return np.degrees(np.arccos(np.clip(cosines, -1, 1)))
