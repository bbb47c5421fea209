"""Whether a series of numbers drifts, and when its mean will reach a level.

Many explanations are weighed by how well they fit: no change, one step, and wear of several shapes that
begins at several times, each with serially correlated noise and a random walk of several strengths. Futures
are drawn from those that are wear, so the range allows for not knowing which of them is right.
"""

from collections.abc import Mapping
from functools import cache
from itertools import combinations, product
from typing import NamedTuple, Self

import numpy as np
from scipy.special import logsumexp

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.jumps import jumps_in, without_outliers

FEWEST = 20  # values
_MOST_BLOCKS = 60
_ODDS_ON_NO_CHANGE, _ODDS_ON_A_STEP = 3, 5  # that wear must have against each, before it is believed
_ODDS_ON_A_STOP = 20  # that wear which has stopped must have against wear that goes on
_DRAWS = 2000
_HORIZON = 30  # in lengths of the series
_RATE_DOUBT = 0.12  # no data can show that the rate will stay as it is. This is the sd of its logarithm

# Each value with its prior weight. A correlation is between blocks, and a walk is the variance that it
# gains over the whole series, in variances of the noise.
_CORRELATIONS = {0.0: 4, 0.25: 2, 0.5: 2, 0.7: 1, 0.85: 1}
_WALKS = {0.0: 6, 0.3: 1, 1.0: 1, 3.0: 1, 10.0: 1, 30.0: 1, 100.0: 1, 1000.0: 1}
# By how much of itself the rate of wear grows from its onset until now. Below 0, its inverse grows.
_BENDS = {-6.0: 0.3, -2.0: 0.4, -0.7: 0.6, -0.25: 1, 0.0: 8, 0.15: 2, 0.35: 2, 0.6: 2, 1.0: 2, 1.6: 1.5}
_BENDS |= {2.5: 1, 4.0: 1, 8.0: 0.7, 50.0: 0.7}
_ONSETS = {0.0: 18.0} | dict.fromkeys(np.linspace(0.05, 0.9, 18).tolist(), 1.0)


class Passage(NamedTuple):
    """Samples after the latest, until the mean reaches a level."""

    samples: int
    low: int
    high: int
    is_open: bool  # `high` is only as far as was looked


def since_last_jump(values: Floats) -> Ints:
    """The positions of the known values since the series last jumped, as it does at a tool change."""
    known = np.flatnonzero(np.isfinite(values))
    if len(known) < FEWEST:
        return known
    return known[jumps_in(without_outliers(values[known])).max(initial=0) :]


def _worn(time: Floats, onset: Floats, bend: Floats) -> Floats:
    """From 0 at the onset to 1 at the time 1, which is now."""
    age, size = np.maximum(time - onset, 0) / (1 - onset), np.maximum(np.abs(bend), 1e-9)
    quickening = (age + size * age**2 / 2) / (1 + size / 2)
    return np.where(bend < 0, np.log1p(size * age) / np.log1p(size), quickening)


def _combined(first: Mapping[float, float], second: Mapping[float, float]) -> tuple[Floats, Floats, Floats]:
    """Every pair of values, with the logarithm of its prior chance."""
    pairs = np.array([(a, b, first[a] * second[b]) for a, b in product(first, second)])
    return pairs[:, 0], pairs[:, 1], np.log(pairs[:, 2] / pairs[:, 2].sum())


_CORRELATION, _WALK, _NOISE_PRIOR = _combined(_CORRELATIONS, _WALKS)
_ONSET, _BEND, _SHAPE_PRIOR = _combined(_ONSETS, _BENDS)
_BEGAN, _STOPPED = np.transpose(list(combinations(np.linspace(0, 0.88, 12), 2)))


@cache
def _noises(blocks: int) -> tuple[Floats, Floats]:
    """Each kind of noise's whitening matrix and log determinant. Its walk is measured back from now."""
    ago = (np.arange(blocks)[::-1] + 0.5) / blocks
    lags = np.abs(np.subtract.outer(np.arange(blocks), np.arange(blocks)))
    walked = np.minimum.outer(ago, ago) - np.eye(blocks) / (6 * blocks)  # a block averages over its walk
    roots = np.linalg.cholesky(_CORRELATION[:, None, None] ** lags + _WALK[:, None, None] * walked)
    return np.linalg.inv(roots), 2 * np.log(np.diagonal(roots, axis1=1, axis2=2)).sum(axis=1)


class Drift(NamedTuple):
    """Draws of what may be true of a series that wears. Its time runs from 0 to 1, which is now."""

    length: float  # of that time, in samples
    onset: Floats
    bend: Floats
    size: Floats  # of the wear so far
    level: Floats  # of the mean, now
    walk: Floats  # the sd that the random walk gains in a time of 1
    has_stopped: bool = False  # it has plainly levelled off, so only `level` holds

    @classmethod
    def of(cls, positions: Ints, values: Floats, now: int, looks: int = 1) -> Self | None:
        """None unless the values clearly wear, even as one of so many `looks` at a process."""
        if len(values) < FEWEST or not np.ptp(values := without_outliers(values)) > 0:
            return None
        each = -(-len(values) // _MOST_BLOCKS)
        kept, centre, unit = len(values) // each * each, values.mean(), np.ptp(values)
        length = float(now - positions[-kept] + 0.5)
        time = 1 - (now - positions[-kept:].reshape(-1, each).mean(axis=1)) / length
        y = ((values[-kept:] - centre) / unit).reshape(-1, each).mean(axis=1)
        if (found := _drawn(time, y, looks)) is None:
            return None
        (onset, bend, size, level, walk), has_stopped = found
        return cls(length, onset, bend, size * unit, centre + level * unit, walk * unit, has_stopped)

    @property
    def rises(self) -> bool:
        return bool(np.median(self.size) > 0)

    def means(self, ahead: Floats) -> Floats:
        """Draws × these rising numbers of samples after the latest."""
        rng, time = np.random.default_rng(1), ahead / self.length
        rate = self.size * np.exp(_RATE_DOUBT * rng.standard_normal(_DRAWS))
        steps = rng.standard_normal((_DRAWS, len(time))) * np.sqrt(np.diff(time, prepend=0))
        wear = _worn(1 + time, self.onset[:, None], self.bend[:, None]) - 1
        return np.asarray(
            self.level[:, None] + rate[:, None] * wear + self.walk[:, None] * steps.cumsum(axis=1)
        )

    def passage(self, limit: float) -> Passage | None:
        """Of a limit on the side that it drifts to. None if that is too far off, or it stopped short."""
        ahead = np.append(0, np.geomspace(0.5, _HORIZON * self.length, 160))
        room = (limit - self.means(ahead)) * (1 if self.rises else -1)
        after = (room <= 0).argmax(axis=1)
        before, draws = np.maximum(after - 1, 0), np.arange(_DRAWS)
        share = room[draws, before] / np.where(after, room[draws, before] - room[draws, after], 1)
        times = np.where(
            (room <= 0).any(axis=1), ahead[before] + share * (ahead[after] - ahead[before]), np.inf
        )
        low, middle, high = np.quantile(times, [0.05, 0.5, 0.95], method="nearest")
        if np.isinf(middle) or (self.has_stopped and middle > 0):
            return None
        return Passage(
            int(np.ceil(middle)), int(low), int(np.ceil(min(high, ahead[-1]))), bool(np.isinf(high))
        )


def _drawn(time: Floats, y: Floats, looks: int) -> tuple[tuple[Floats, ...], bool] | None:
    """Draws of `Drift`'s arrays, and whether it has stopped; None unless it is wear.

    All is by generalised least squares.
    """
    blocks, wears = len(y), len(_ONSET)
    steps = np.tri(blocks, blocks - 1, -1)
    steps = np.hstack([steps, (steps[:, 1:] + steps[:, :-1]) / 2])  # between two blocks, or within one
    stops = ((time[:, None] - _BEGAN) / (_STOPPED - _BEGAN)).clip(0, 1)
    # Each is 0 now, so the constant is the level.
    shapes = np.hstack([_worn(time[:, None], _ONSET, _BEND), steps, stops]) - 1
    whiteners, determinants = _noises(blocks)
    ones, white_y, white = whiteners.sum(axis=2), whiteners @ y, whiteners @ shapes
    count = (ones**2).sum(axis=1)
    mean_y, means = (
        (ones * white_y).sum(axis=1) / count,
        np.einsum("nb,nbs->ns", ones, white) / count[:, None],
    )
    white_y, white = white_y - ones * mean_y[:, None], white - ones[:, :, None] * means[:, None]
    squares, total = (white**2).sum(axis=1) + 1e-12, (white_y**2).sum(axis=1) + 1e-12
    sizes = np.einsum("nb,nbs->ns", white_y, white) / squares
    left = np.maximum(total[:, None] - sizes**2 * squares, 1e-9 * total[:, None])

    noise = _NOISE_PRIOR - (determinants + np.log(count)) / 2
    steady = noise - (blocks - 1) / 2 * np.log(total)
    # A shape pays for its size, which might have been anything up to a few times the series' scatter.
    price = np.log1p((4 * y.std()) ** 2 * squares * blocks / left) / 2
    shaped = noise[:, None] - (blocks - 1) / 2 * np.log(left) - price
    shaped, stopped = np.hsplit(shaped, [-len(_STOPPED)])
    wear, step = shaped[:, :wears] + _SHAPE_PRIOR, shaped[:, wears:] - np.log(steps.shape[1])
    weights, *others = (np.exp(one - max(shaped.max(), steady.max())) for one in (wear, step, steady))
    if weights.sum() <= max(_ODDS_ON_A_STEP * others[0].sum(), _ODDS_ON_NO_CHANGE * looks * others[1].sum()):
        return None
    has_stopped = bool(logsumexp(stopped) - logsumexp(wear) > np.log(_ODDS_ON_A_STOP * len(_STOPPED)))

    rng = np.random.default_rng(0)
    kind, shape = np.divmod(rng.choice(weights.size, _DRAWS, p=weights.ravel() / weights.sum()), wears)
    sd = np.sqrt(left[kind, shape] / rng.chisquare(blocks - 2, _DRAWS))
    size = sizes[kind, shape] + sd * rng.standard_normal(_DRAWS) / np.sqrt(squares[kind, shape])
    level = mean_y[kind] - size * means[kind, shape] + sd * rng.standard_normal(_DRAWS) / np.sqrt(count[kind])
    return (_ONSET[shape], _BEND[shape], size, level, sd * np.sqrt(_WALK[kind])), has_stopped
