"""Every stretch of samples in which the process may have been off, weighed by a Bayes factor.

docs/methods.md gives the priors.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.base.change_search import Course

# Of all changes, before any data are seen.
_STEP, _ISOLATED, _ENDED, _DRIFT, _LEVELLED_DRIFT, _ENDED_DRIFT = 0.3, 0.28, 0.17, 0.18, 0.05, 0.02
_ALL_AT_ONCE = 0.2  # the chance that no one parameter explains it
_NOISIER, _NOISIER_WITH_SCATTER = 0.05, 0.8  # the chance that the scores also vary more, or less
_USUAL_SQUARE = 2.5  # of a small shift, in a sample's standard errors
_CHANGES = 0.1  # expected in a series, however long
_SEQUEL = 20  # times as likely, where a change is already under way
_SHORTEST_DRIFT, _SHORTEST_FINISHED_DRIFT = 3, 10
SHORTEST_STEP = 3
_MOST_DIRECTIONS = 16


class Episode(NamedTuple):
    """A departure that begins at `start`, grows evenly until `full`, and is gone at `stop`.

    Each is a count of samples, or an array of them. With `full` at `start`, it comes all at once.
    """

    start: Ints
    full: Ints
    stop: Ints

    def at(self, index: int | Flags) -> "Episode":
        return Episode(*(part[index] for part in self))

    def shares(self) -> Floats:
        """How much of the departure is in each of its samples."""
        length, rise = int(self.stop - self.start), int(self.full - self.start)
        return np.minimum(np.arange(1, length + 1) / max(rise, 1), 1)


class Candidates:
    """The episodes whose ends lie on `knots`, which rise from 0 to the number of samples."""

    def __init__(self, course: Course, knots: Ints) -> None:
        self.knots, self.count = knots, len(course.scores)
        first, last = (knots[side] for side in np.triu_indices(len(knots), 1))
        ends, lasts = np.full(len(first), self.count), last == self.count
        ramps = last - first >= np.where(lasts, _SHORTEST_DRIFT, _SHORTEST_FINISHED_DRIFT)
        kinds = (
            Episode(first, first, last),
            Episode(first, last, last).at(ramps),
            Episode(first, last, ends).at(ramps & ~lasts),
        )
        self.episodes = Episode(*map(np.concatenate, zip(*kinds, strict=True)))
        self._course = _with_strongest_directions(course)
        self._factors = _log_factors(self._course, self.episodes)
        evidence = _log_sum(self._factors) + math.log(_CHANGES / max(self.count, 30))
        alone, followed = (evidence + np.log(prior) for prior in _priors(self.episodes, self.count))
        self._starts, self._stops = (np.searchsorted(knots, self.episodes[side]) for side in (0, 2))
        # Only a change that stands out by itself can be taken over, or take over.
        stands_out = alone > 0
        followed[~stands_out] = -np.inf
        best = np.full((2, len(knots), len(knots)), -np.inf)
        for table, weights in zip(best, (alone, followed), strict=True):
            np.maximum.at(table, (self._starts, self._stops), weights)
        (before, led), (after, sequel) = _best_before(*best), _best_after(*best)
        # Each episode's log odds, with the best account of the samples on each side of it.
        onwards = np.maximum(alone + after[self._stops], followed + sequel[self._stops])
        self._after_calm = before[self._starts] + onwards
        self.in_context = np.where(stands_out, led[self._starts] + onwards, self._after_calm)

    def best_account(self) -> list[int]:
        """The episodes, in order and apart, that together explain the samples best."""
        totals, found, reached = self.in_context, [], 0
        best = np.flatnonzero(totals >= max(totals.max() * (1 - 1e-12) - 1e-9, 0))
        for index in best[np.argsort(self._starts[best], kind="stable")].tolist():
            if self._starts[index] >= reached:
                found.append(index)
                reached = self._stops[index]
        return found

    def chances(self, allowed: Flags, *, takes_over: bool) -> Floats:
        """Of each episode, given that one of the allowed ones is true. A knot stands for its neighbours."""
        widths = np.append(np.diff(self.knots), 1)
        start, full, stop = self.episodes
        second = np.where((start < full) & (full < stop), np.searchsorted(self.knots, full), self._stops)
        odds = np.where(allowed, self.in_context if takes_over else self._after_calm, -np.inf)
        chances = np.exp(odds - odds.max()) * widths[self._starts] * widths[second]
        return chances / chances.sum()

    def causes(self, index: int) -> dict[str, float]:
        """For one episode, each parameter's chance, given that just one moved."""
        factors = self._factors[index, :-1]
        odds = np.exp(factors - factors.max())
        return dict(zip(self._course.keys, (odds / odds.sum()).tolist(), strict=False))


def _with_strongest_directions(course: Course) -> Course:
    along = course.scores @ course.directions.T
    sums = np.cumsum(along[::-1], axis=0) ** 2 / np.arange(1, len(along) + 1)[:, None]
    kept = np.sort(np.argsort(-(along**2).sum(axis=0) - sums.max(axis=0))[:_MOST_DIRECTIONS])
    keys = tuple(course.keys[i] for i in kept) if course.keys else ()
    squares = None if course.squares is None else course.squares[:, kept]
    return course._replace(
        directions=course.directions[kept], of_scatter=course.of_scatter[kept], keys=keys, squares=squares
    )


def _log_factors(course: Course, episodes: Episode) -> Floats:
    """Episodes × (each direction, then all at once), times the prior chance of that direction."""
    (start, full, stop), (count, size) = episodes, course.scores.shape

    def running(values: Floats) -> Floats:
        return np.insert(np.cumsum(values, axis=0), 0, 0, axis=0)

    totals, moments = running(course.scores), running(course.scores * np.arange(1, count + 1)[:, None])
    rise = np.maximum(full - start, 1)[:, None]
    sums = (moments[full] - moments[start] - start[:, None] * (totals[full] - totals[start])) / rise
    sums += totals[stop] - totals[full]
    mass = (full > start)[:, None] * (rise + 1) * (2 * rise + 1) / (6 * rise) + (stop - full)[:, None]
    squares = np.column_stack([(sums @ course.directions.T) ** 2, (sums**2).sum(axis=1)])
    free = np.append(np.ones(len(course.directions)), size)
    # A prior as wide as the estimate is large has heavy tails, so that no size is a surprise.
    spread = 1 + np.maximum(_USUAL_SQUARE * mass, squares / mass) / free
    explained, cost = squares / mass * (1 - 1 / spread), free / 2 * np.log(spread)
    energy = running((course.scores**2).sum(axis=1))
    energy, half = (energy[stop] - energy[start])[:, None], ((stop - start) * size / 2)[:, None]
    weight = course.tail_weight
    noisier = _log_factor_of_variance(energy / weight, half / weight, explained / weight)
    chance = np.append(np.where(course.of_scatter, _NOISIER_WITH_SCATTER, _NOISIER), 0.5)
    direction = np.append(np.full(len(free) - 1, (1 - _ALL_AT_ONCE) / (len(free) - 1)), _ALL_AT_ONCE)
    either = np.logaddexp(explained / 2 + np.log1p(-chance), noisier + np.log(chance))
    factors = either - cost
    if course.squares is not None:
        own = running(course.squares[:, course.of_scatter])
        own, places = own[stop] - own[start], np.flatnonzero(course.of_scatter)
        scaled = _log_factor_of_variance(own[..., 0], own[..., 1] / 2, 0.0).sum(axis=2)
        factors[:, places] = np.logaddexp(factors[:, places], scaled) - math.log(2)
    return factors / course.samples_for_one + np.log(direction)


def _log_factor_of_variance(squares: Floats, half: Floats, explained: Floats | float) -> Floats:
    """With an inverse gamma (1, 1) prior on the factor by which a variance changed. `half` the freedom."""
    return squares / 2 + gammaln(1 + half) - (1 + half) * np.log1p(np.maximum(squares - explained, 0) / 2)


def _priors(episodes: Episode, count: int) -> tuple[Floats, Floats]:
    """Where calm samples or none come next, and where another change takes over."""
    start, full, stop = episodes
    length, rise = stop - start, np.maximum(full - start, 1)
    sudden, lasts = full == start, stop == count
    that_rise = _SHORTEST_FINISHED_DRIFT / (rise * (rise + 1))
    priors = np.select(
        [sudden & lasts, sudden & (length == 1), sudden, full == count, lasts],
        [
            _STEP + _ISOLATED * (length == 1) + _ENDED * np.minimum(2 / length, 1),  # it may yet end
            _ISOLATED,
            _ENDED * 2 / (length * (length + 1)),
            _DRIFT,
            _LEVELLED_DRIFT * that_rise,
        ],
        _ENDED_DRIFT * that_rise,
    )
    return priors, np.where(length >= SHORTEST_STEP, _SEQUEL * np.where(sudden, _STEP, _DRIFT), priors)


def _log_sum(values: Floats) -> Floats:
    top = values.max(axis=1)
    return top + np.log(np.exp(values - top[:, None]).sum(axis=1))


def _best_before(alone: Floats, followed: Floats) -> tuple[Floats, Floats]:
    """For each knot, the largest weight of the episodes before it; and given that one takes over there."""
    totals, led = np.zeros((2, len(alone)))
    for knot in range(1, len(alone)):
        before = np.where(alone[:knot, knot] > 0, led[:knot], totals[:knot])
        totals[knot] = max(totals[knot - 1], (before + alone[:knot, knot]).max())
        led[knot] = max(totals[knot], (before + followed[:knot, knot]).max())
    return totals, led


def _best_after(alone: Floats, followed: Floats) -> tuple[Floats, Floats]:
    """For each knot, the largest weight of the episodes from it on; and given that one takes over there."""
    totals, sequels = np.zeros(len(alone)), np.full(len(alone), -np.inf)
    for knot in range(len(alone) - 2, -1, -1):
        starting = np.maximum(alone[knot] + totals, followed[knot] + sequels)
        sequels[knot] = starting[alone[knot] > 0].max(initial=-np.inf)
        totals[knot] = max(totals[knot + 1], starting.max())
    return totals, sequels
