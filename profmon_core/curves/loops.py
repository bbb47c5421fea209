"""Loops: curves whose x runs back over much of its range, and the path along which they are compared."""

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles

# How far x must run back, as a share of its range. The first on which the samples agree is taken.
_LEAST_RETURNS = (0.2, 0.15, 0.25, 0.1, 0.3)
_LEAST_STEPS = 3  # of a branch; with fewer, x jumps back
_MOST_STANDARDS = 12  # with no more values of x on a branch, the way back may only repeat the readings
_SAMPLES_COMPARED = 60
_TURNS_AGREE = 0.15  # of the range
_MOST_JITTER = 0.03  # of the range
_LONGEST_TIP = 0.45  # of a branch


class Leg(NamedTuple):
    """A part of one branch, in the user's x."""

    branch: str
    low: float
    high: float


def turning_points(x: Floats, least: float) -> Ints:
    """The readings at which x starts, turns back by more than `least`, and ends."""
    moved = np.maximum.accumulate(x) - np.minimum.accumulate(x) > least
    found = [0]
    if moved.any():
        start = int(moved.argmax())
        sign = 1 if x[start] > x[0] else -1
        while (back := np.maximum.accumulate(rest := sign * x[start:]) - rest > least).any():
            start, sign = start + int(rest[: back.argmax()].argmax()), -sign
            found.append(start)
    return np.array([*found, len(x) - 1])


def _own_turns(x: Floats) -> Ints:
    return turning_points(x, _LEAST_RETURNS[0] * float(np.ptp(x)))


def _branches(x: Floats, turns: Ints) -> list[Floats]:
    return [x[first : last + 1] for first, last in pairwise(turns)]


def _walks_both_ways(x: Floats, turns: Ints) -> bool:
    """Step by step, unlike rows in a random order or a second sweep that starts afresh."""
    if len(turns) < 3 or np.median(np.diff(turns)) < _LEAST_STEPS:
        return False
    walked = {
        bool(own[-1] > own[0])
        for own in _branches(x, turns)
        if len(own) > _LEAST_STEPS and np.abs(np.diff(own)).max() < 0.6 * np.ptp(own)
    }
    return len(walked) == 2


def _is_sweep(x: Floats, turns: Ints) -> bool:
    return max(len(np.unique(own)) for own in _branches(x, turns)) > _MOST_STANDARDS


def runs_back(x: Floats) -> bool:
    """Whether one sample's x, in the recorded order, is plainly that of a loop."""
    if len(x) <= _MOST_STANDARDS:
        return False
    turns = _own_turns(x)
    return _walks_both_ways(x, turns) and _is_sweep(x, turns)


def looping(data: Profiles) -> Flags:
    """The samples that `runs_back` holds for."""
    found = np.zeros(len(data), dtype=bool)
    if len(data.x_names) > 1 or data.counts_events:
        return found
    steps, owners = np.diff(data.x[:, 0]), data.owners
    ups, downs = (
        np.bincount(owners[1:], (sign * steps).clip(0) * (np.diff(owners) == 0), len(data))
        for sign in (1, -1)
    )
    for i in np.flatnonzero(np.minimum(ups, downs) > _LEAST_RETURNS[0] * np.abs(ups - downs)).tolist():
        found[i] = runs_back(data.x[data.offsets[i] : data.offsets[i + 1], 0])
    return found


def goes_both_ways(x: Floats) -> bool:
    """As `runs_back`, but however few its readings are."""
    return len(x) > 0 and _walks_both_ways(x, _own_turns(x))


def cycle_starts(x: Floats) -> Ints:
    """In an unbroken log of loops, the readings at which x sets out again as it first did."""
    if not goes_both_ways(x):
        return np.zeros(0, dtype=np.int64)
    turns = _own_turns(x)
    onward = np.sign(x[turns[1]] - x[0]) * (x - x[0])
    past = (np.flatnonzero(onward[a:b] <= max(onward[a], 0)) + a for a, b in pairwise(turns[2:]))
    starts = np.array([own[-1] for own in list(past)[::2]], dtype=np.int64)
    return starts[starts < len(x) - 1 - _LEAST_STEPS]


def drawing_order(x: Floats) -> Ints:
    """How to join one sample's readings: as recorded where they make a loop, and otherwise along x."""
    return np.arange(len(x)) if goes_both_ways(x) else np.argsort(x, kind="stable")


def _each_x(data: Profiles) -> Iterator[Floats]:
    return (data.x[first:last, 0] for first, last in pairwise(data.offsets.tolist()))


def branch_numbers(data: Profiles) -> Ints:
    """For each point, its sample's own branch: odd where x falls and even where it rises, from 0 or 1 on."""

    def numbers(x: Floats) -> Ints:
        turns = _own_turns(x)
        return int(x[turns[1]] < x[0]) + np.searchsorted(turns[1:-1], np.arange(len(x)))

    return np.concatenate([np.zeros(0, dtype=np.int64), *(numbers(x) for x in _each_x(data) if len(x))])


def branch_name(x: Floats, reading: int) -> str:
    """Of the branch of one sample that a reading lies on."""
    turns = _own_turns(x)
    return _names(np.diff(x[turns]))[int(np.searchsorted(turns[1:-1], reading))]


def _gap(x: Floats, y: Floats, turns: Ints) -> Floats:
    """For each response, the mean of the second branch less the first, where both have readings."""
    ways = [first + np.argsort(x[first : last + 1]) for first, last in pairwise(turns[:3])]
    at = np.linspace(max(x[way[0]] for way in ways), min(x[way[-1]] for way in ways), 50)
    there, back = (np.array([np.interp(at, x[way], own) for own in y[way].T]) for way in ways)
    return (back - there).mean(axis=1)


@dataclass(frozen=True)
class Loop:
    """The usual course of x. It turns samples into samples whose x is the distance along that course.

    A reading keeps its x on its branch. Only the tips are stretched, so that the turns of good samples meet.
    """

    turns: tuple[FiniteFloat, ...]  # the x of the start, of each turn and of the end
    tips: tuple[FiniteFloat, ...]  # how far from each of those a sample is stretched
    least_return: FiniteFloat
    jitter: FiniteFloat  # readings this near a turn are a dwell, and count as taken at the turn

    def __post_init__(self) -> None:
        steps = np.diff(self.turns)
        if len(steps) < 2 or (steps[1:] * steps[:-1] >= 0).any() or len(self.tips) != len(self.turns):
            raise ValueError("a loop needs turns that go up and down, and a tip for each")

    @classmethod
    def of(cls, data: Profiles) -> Self | None:
        """The loop that most of these samples make, if they make one."""
        if len(data.x_names) > 1 or data.counts_events:
            return None
        long_enough = np.flatnonzero(data.sizes > 2 * _LEAST_STEPS)
        some = data.take(long_enough[:: 1 + len(long_enough) // _SAMPLES_COMPARED])
        xs = list(_each_x(some))
        if 2 * len(long_enough) <= np.count_nonzero(data.sizes):
            return None
        span = float(np.median([np.ptp(x) for x in xs]))
        found = [turning_points(x, _LEAST_RETURNS[0] * span) for x in xs]
        if np.mean([_walks_both_ways(x, turns) for x, turns in zip(xs, found, strict=True)]) <= 0.5:
            return None
        least, alike = max(
            ((share * span, _alike(xs, share * span)) for share in _LEAST_RETURNS),
            key=lambda pair: len(pair[1]),
        )
        if len(alike) < len(xs) / 3:
            return None
        if np.mean([_is_sweep(xs[i], turns) for i, turns in alike.items()]) <= 0.5:
            gaps = np.array([_gap(xs[i], some[i].y, turns) for i, turns in alike.items()])
            if len(gaps) < 5 or not (np.abs(gaps.mean(axis=0)) > 2 * gaps.std(axis=0)).any():
                return None
        return cls._through([(xs[i], turns) for i, turns in alike.items()], least, span)

    @classmethod
    def _through(cls, samples: list[tuple[Floats, Ints]], least: float, span: float) -> Self | None:
        jitter = min(float(np.median([_jitter(x, turns) for x, turns in samples])), _MOST_JITTER * span)
        reached = np.array([_Travel.of(x, turns, jitter).reached for x, turns in samples])
        usual = np.median(reached, axis=0)
        off, steps = np.abs(reached - usual), np.diff(usual)
        if np.median(off[:, 1:-1]) > _TURNS_AGREE * span or (steps[1:] * steps[:-1] >= 0).any():
            return None
        room = _LONGEST_TIP * np.minimum(np.abs(np.r_[steps[0], steps]), np.abs(np.r_[steps, steps[-1]]))
        tips = np.minimum(4 * np.quantile(off, 0.9, axis=0) + jitter, room)
        return cls(tuple(usual.tolist()), tuple(tips.tolist()), least, jitter)

    @cached_property
    def distances(self) -> Floats:
        """Along the path, of each of `turns`."""
        return np.r_[0, np.cumsum(np.abs(np.diff(self.turns)))]

    @cached_property
    def _signs(self) -> Floats:
        return np.sign(np.diff(self.turns))

    @cached_property
    def branches(self) -> tuple[str, ...]:
        """Their names, such as "way back"."""
        return _names(self._signs)

    def course(self, x_name: str) -> str:
        """As in "travel runs from 0 to 10 and back to 0 mm"."""
        (name, unit), said = name_and_unit(x_name), [self.said(x) for x in self.turns]
        if len(said) > 4:
            low, high = self.said(min(self.turns)), self.said(max(self.turns))
            return f"{name} runs up and down between {low} and {high}{unit}, in {len(said) - 1} branches"
        return f"{name} runs from {' to '.join(said[:-1])} and back to {said[-1]}{unit}"

    def said(self, x: float) -> str:
        """An x, to about a hundredth of the loop's range."""
        decimals = 2 - math.floor(math.log10(2 * np.ptp(self.turns)))
        return f"{round(x, decimals) + 0.0:,.15g}".replace("-", "−")

    def _branch_at(self, distance: Floats) -> Ints:
        return np.searchsorted(self.distances[1:-1], distance)

    def x_at(self, distance: Floats) -> Floats:
        """The user's x at these distances along the path."""
        branch = self._branch_at(distance)
        x = np.array(self.turns)[branch] + self._signs[branch] * (distance - self.distances[branch])
        return x.round(12 - math.ceil(math.log10(self.distances[-1]))) + 0.0  # less the sums' rounding errors

    def legs(self, start: float, end: float) -> list[Leg]:
        """A stretch of the path, branch by branch. A slight overlap with a further branch is left out."""
        cuts = np.r_[start, [one for one in self.distances[1:-1] if start < one < end], end]
        x, lengths = self.x_at(cuts).tolist(), np.diff(cuts)
        return [
            Leg(self.branches[branch], *sorted(x[i : i + 2]))
            for i, branch in enumerate(self._branch_at((cuts[1:] + cuts[:-1]) / 2).tolist())
            if lengths[i] >= 0.15 * lengths.max()
        ]

    def _route(self, x: Floats) -> "_Travel":
        turns = turning_points(x, self.least_return)
        sign = np.sign(x[turns[1]] - x[0]) if np.ptp(x) > self.least_return else self._signs[0]
        first = int(sign != self._signs[0])
        if first + len(turns) < len(self.turns):  # it may have stopped soon after a turn
            last = turns[-2] + int((sign * (-1) ** len(turns) * x[turns[-2] :]).argmax())
            if abs(x[-1] - x[last]) > 2 * self.jitter and last > turns[-2]:
                turns = np.insert(turns, -1, last)
        return _Travel.of(x, turns, self.jitter, first)

    def along(self, x: Floats) -> Floats:
        """One sample's distances along the path. They are NaN beyond a turn, where the path does not go."""
        found = np.full(len(x), np.nan)
        if not len(x):
            return found
        route, count = self._route(x), len(self._signs)
        reached = dict(enumerate(route.reached.tolist(), route.first))
        near = {
            k for k, at in reached.items() if k <= count and abs(at - self.turns[k]) <= 0.8 * self.tips[k]
        }
        for k, (first, last) in enumerate(pairwise(route.turns.tolist()), route.first):
            if k >= count:
                break
            sign, length = self._signs[k], self.distances[k + 1] - self.distances[k]
            gone, tip, far_tip = sign * (route.x[first : last + 1] - self.turns[k]), *self.tips[k : k + 2]
            if k in near and tip:
                start = sign * (reached[k] - self.turns[k])
                gone = np.where(gone < tip, np.interp(gone, [start, tip], [0, tip]), gone)
            if k + 1 in near and far_tip:
                knee, end = length - far_tip, sign * (reached[k + 1] - self.turns[k])
                gone = np.where(gone > knee, np.interp(gone, [knee, end], [knee, length]), gone)
            beyond = ((gone < 0) & (k > 0)) | ((gone > length) & (k + 1 < count))
            found[first : last + 1] = np.where(beyond, np.nan, self.distances[k] + gone)
        return found

    def nearest(self, x: Floats) -> Floats:
        """As `along`, but a reading off the path takes the distance of its neighbours."""
        distances = self.along(x)
        on = np.flatnonzero(~np.isnan(distances))
        return np.interp(np.arange(len(x)), on, distances[on]) if len(on) else np.zeros(len(x))

    def unrolled(self, data: Profiles, known: Mapping[bytes, Floats] | None = None) -> Profiles:
        """The same samples against the distance along the path, without the readings that lie off it.

        `known` gives the distances for some x, by its bytes.
        """
        known = dict(known or {})  # most machines take every sample at the same x
        for x in _each_x(data):
            if (key := x.tobytes()) not in known:
                known[key] = self.along(x)
        distances = np.concatenate([np.zeros(0), *(known[x.tobytes()] for x in _each_x(data))])
        return replace(data, x=distances[:, None]).with_points(~np.isnan(distances))

    def reached(self, x: Floats) -> dict[int, float]:
        """Where one sample started, turned and ended, each under its place in `turns`."""
        route = self._route(x)
        return dict(enumerate(route.reached.tolist(), route.first))


class _Travel(NamedTuple):
    """The course of one sample's x."""

    x: Floats  # with each dwell at one value
    turns: Ints
    first: int  # the usual branch on which it starts

    @classmethod
    def of(cls, x: Floats, turns: Ints, jitter: float, first: int = 0) -> Self:
        steady = x.copy()
        for turn in turns.tolist() if jitter else ():
            away = np.r_[-1, np.flatnonzero(np.abs(x - x[turn]) > jitter), len(x)]
            after = int(np.searchsorted(away, turn))
            dwell = slice(away[after - 1] + 1, away[after])
            steady[dwell] = x[dwell].mean()
        return cls(steady, turns, first)

    @property
    def reached(self) -> Floats:
        return self.x[self.turns]


def _alike(xs: list[Floats], least: float) -> dict[int, Ints]:
    """The turning points of the samples that have the commonest number and order of branches."""
    found = {i: turns for i, x in enumerate(xs) if len(turns := turning_points(x, least)) > 2}
    kinds = {i: (len(turns), xs[i][turns[1]] > xs[i][0]) for i, turns in found.items()}
    commonest = [kind for kind, _ in Counter(kinds.values()).most_common(1)]
    return {i: turns for i, turns in found.items() if kinds[i] in commonest}


def _jitter(x: Floats, turns: Ints) -> float:
    """The furthest that x slips back within a branch."""
    onward = (np.sign(own[-1] - own[0]) * own for own in _branches(x, turns))
    return max(float((np.maximum.accumulate(own) - own).max()) for own in onward)


def _names(steps: Floats) -> tuple[str, ...]:
    if len(steps) == 2:
        return ("way out", "way back")
    ways = ["way up" if step > 0 else "way down" for step in steps]
    return tuple(
        f"{_ordinal(i // 2 + 1)} {way}" if ways.count(way) > 1 else way for i, way in enumerate(ways)
    )


def _ordinal(number: int) -> str:
    if number <= 3:
        return ("first", "second", "third")[number - 1]
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number}{endings.get(number % 10, 'th')}"
