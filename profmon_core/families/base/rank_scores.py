"""Features of any distribution as normal scores, from their ranks among a baseline's held-out values."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from numpy.random import Generator
from scipy.special import gammaincinv, ndtri

from profmon_core.arrays import Floats
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.standard_forms import Ranked

LEAST_RANKED = 20  # baseline samples

_LONGEST = 1.2  # the root mean square of one sample's scores; heavy tails would make them all large at once
_MOST_SHRINKAGE = 0.6
_SIMULATED_SLACK = 0.03
_LARGEST_SIMULATED_BASELINE = 500
_POOL, _KNOWN_POOL = 400, 20_000
_STRATUM = 100
_NORMAL_BASELINES, _GAIN_STEPS = 16, 6
_MOST_FOLDED = 150  # a free model measures any further curves by its full fit
# Up to there, folds spread held-out curves wider than new ones, and short tails leave their share of the
# false alarms unused. Both fade with more curves.
_FOLD_GAIN = 0.035
_FEWEST_FOR_EXTRA = 50  # a shorter baseline often lacks a good state, and so has no false alarms to spare
_MOST_GAIN = 1.3  # where most scores tie, the few that do not must not signal at once
_LIMIT_SIGMAS = 3.5  # about where a limit lies, above the statistic's mean
_OWN_SHARE = 0.22  # λ²(2 − λ)²/(1 − (1 − λ)⁴) at the usual λ: what an EWMA keeps of a fourth cumulant


@dataclass(frozen=True, eq=False)
class Ranking:
    """Turns rows of features into scores that are nearly independent and normal, times their weights."""

    held_out: Packed  # samples × features, each column sorted
    slack: Packed  # values closer than this tie, since cross-validation blurs equal samples a little
    mixing: Packed  # whitens the normal scores
    weights: Packed

    @classmethod
    def of(cls, held_out: Floats, slack: Floats, weights: Floats) -> Self:
        (count, size), ordered = held_out.shape, np.sort(held_out, axis=0)
        scores, shrinkage = _normal_scores(ordered, slack, held_out), min(_MOST_SHRINKAGE, size / count)
        values, axes = np.linalg.eigh((1 - shrinkage) * scores.T @ scores / count + shrinkage * np.eye(size))
        return cls(ordered, slack, axes / np.sqrt(values) @ axes.T, weights)

    def scores(self, features: Floats) -> Floats:
        return _capped(_normal_scores(self.held_out, self.slack, features) @ self.mixing) * self.weights

    def amplified(self, gain: float) -> Self:
        return replace(self, mixing=gain * self.mixing)

    def gain_for(self, held_out: Floats) -> float:
        """What makes a MEWMA of these rows, resampled, reach as far as one of normal features.

        Limits are simulated on normal features, which serves any false-alarm rate. Real scores are more
        often capped or tied, and so would signal too seldom. It is at least 1, so it never slows a chart.
        """
        count = min(len(held_out), _LARGEST_SIMULATED_BASELINE)
        wanted, gain = _normal_reach(count, tuple(self.weights.tolist())), 1.0
        scores = _normal_scores(self.held_out, self.slack, held_out) @ self.mixing
        for _ in range(_GAIN_STEPS):
            gain *= math.sqrt(wanted / max(_reach(_capped(gain * scores) * self.weights), wanted / 4))
        extra = _FOLD_GAIN * min(_MOST_FOLDED / len(held_out), 1) ** 2 if count >= _FEWEST_FOR_EXTRA else 0
        return float(np.clip(gain * (1 + extra), 1, _MOST_GAIN))


def _reach(scores: Floats) -> float:
    """How high a MEWMA goes on rows that are drawn from these at random, from its exact mean and variance."""
    centred = scores - scores.mean(axis=0)
    lengths, covariance = (centred**2).sum(axis=1), centred.T @ centred / len(scores)
    variance = (1 - _OWN_SHARE) * 2 * (covariance**2).sum() + _OWN_SHARE * lengths.var()
    return float(lengths.mean() + _LIMIT_SIGMAS * math.sqrt(variance))


@lru_cache(maxsize=64)
def _normal_reach(count: int, weights: tuple[float, ...]) -> float:
    baselines = np.random.default_rng(0).standard_normal((_NORMAL_BASELINES, count, len(weights)))
    slack = np.full(len(weights), _SIMULATED_SLACK)
    return float(
        np.mean([_reach(Ranking.of(own, slack, np.array(weights)).scores(own)) for own in baselines])
    )


def _normal_scores(ordered: Floats, slack: Floats, features: Floats) -> Floats:
    columns = zip(ordered.T, features.T, slack, strict=True)
    twice = [
        np.searchsorted(own, values - gap) + np.searchsorted(own, values + gap)
        for own, values, gap in columns
    ]
    places = 2 * len(ordered) + 1
    return ndtri(np.arange(1, places + 1) / (places + 1))[np.transpose(twice)]


def _capped(scores: Floats) -> Floats:
    return scores / np.sqrt(np.maximum(1, (scores**2).mean(axis=1, keepdims=True) / _LONGEST**2))


def tail_size(samples: int) -> int:
    """How many of the largest held-out values shape a tail."""
    return int(2 * samples**0.5)


@dataclass(frozen=True, eq=False)
class Tails:
    """Ranks end at the baseline's largest value. These exponential tails go on from there."""

    samples: int
    starts: Packed
    excesses: Packed

    @classmethod
    def of(cls, held_out: Floats) -> Self:
        size, top = tail_size(len(held_out)), np.sort(held_out, axis=0)[::-1]
        excess = top[:size] - top[size]
        # The second bound keeps a limit above the baseline's own largest value.
        bounds = [excess.mean(axis=0), excess[0] / np.log(4 * size), 0.02 * top[size]]
        return cls(len(held_out), top[size], np.max(bounds, axis=0))

    def rarities(self, values: Floats) -> Floats:
        """Minus the logarithm of each value's estimated chance in control."""
        return np.maximum((values - self.starts) / self.excesses + self._start_rarity, 0)

    def values_at(self, rarity: float) -> Floats:
        """The inverse of `rarities`."""
        return self.starts + (rarity - self._start_rarity) * self.excesses

    def limit(self, rate: float, guarantee: float) -> float:
        """For the largest rarity. The `guarantee` allows for the error in each tail's mean excess."""
        size, limit = tail_size(self.samples), math.log(len(self.starts) / rate)
        each = guarantee**0.75  # the tails' errors add up, so each needs a little more room than the whole
        widening = size / gammaincinv(size, 1 - each) if guarantee else 1
        return limit + float(widening - 1) * max(limit - self._start_rarity, 0)

    @property
    def _start_rarity(self) -> float:
        return math.log((self.samples + 1) / (tail_size(self.samples) + 1))


@dataclass(frozen=True, eq=False)
class RankProcess:
    """Draws `Ranked` samples from pools, one for each of several equal groups of runs."""

    scores: Floats  # groups × pool × features
    rarities: Floats | int  # pool × statistics; or their count, to draw them as they are in control

    @classmethod
    def known(cls, weights: Floats, statistics: int) -> Self:
        """In control, with an endless baseline."""
        half = np.random.default_rng(0).standard_normal((_KNOWN_POOL // 2, len(weights)))
        return cls((_capped(np.vstack([half, -half])) * weights)[None], statistics)

    @classmethod
    def misestimated(cls, ranking: Ranking, rng: Generator, baselines: int) -> Self:
        """In control, ranked among baselines of this size. Normal features stand for any. No rarities."""
        count, size = min(len(ranking.held_out), _LARGEST_SIMULATED_BASELINE), len(ranking.weights)
        pools, slack = np.empty((baselines, _POOL, size)), np.full(size, _SIMULATED_SLACK)
        for pool, error in zip(pools, _spread_evenly(rng, baselines, ranking.weights), strict=True):
            features = rng.standard_normal((count, size))
            own = Ranking.of(features - features.mean(axis=0) + error / count**0.5, slack, ranking.weights)
            half = rng.standard_normal((_POOL // 2, size))
            pool[:] = own.scores(np.vstack([half, -half]))
        return cls(pools, np.zeros((_POOL, 0)))

    def draw(self, rng: Generator, steps: int, runs: int) -> Ranked:
        groups, pool, size = self.scores.shape
        picks = rng.integers(pool, size=(steps, runs))
        scores = self.scores.reshape(-1, size).take(picks + np.arange(runs) * groups // runs * pool, axis=0)
        if isinstance(self.rarities, int):
            return Ranked(scores, rng.standard_exponential((steps, runs, self.rarities)))
        return Ranked(scores, self.rarities.take(picks, axis=0))


def _spread_evenly(rng: Generator, count: int, weights: Floats) -> Floats:
    """Normal rows, one from each stratum of length. Baselines differ most in the error of their mean."""
    rows = rng.standard_normal((count * _STRATUM, len(weights)))
    return rows[np.argsort(rows**2 @ weights**2)[rng.integers(_STRATUM) :: _STRATUM]]
