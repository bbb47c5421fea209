"""Each group against a reference, in many columns at once, with a limit from shuffling the samples."""

import math
from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints

_LEAST_SHUFFLES = 2000
_BEYOND = 8  # shuffles that pass the limit, at least
_MOST_LISTED = 5000  # splits; up to so many, every one is tried
_BATCH = 125  # shuffles
_CHUNK = 30_000  # values worked on at once, so that they stay in the processor's cache
_MOST_DENSE = 8  # groups; with more, sparse sums are faster
_PRIOR_SAMPLES = 3
_TINY = 1e-12  # of a column's variance
_TIE = 1e-4  # single precision must not break a tie


class GroupMoments(NamedTuple):
    """Each is groups × … × columns."""

    number: Floats  # of values
    mean: Floats
    variance: Floats


class Contrast(NamedTuple):
    """Each group less the reference, as groups × … × columns. NaN where either has under two values."""

    difference: Floats
    error: Floats
    freedom: Floats

    @property
    def score(self) -> Floats:
        """Student's t as a normal score (Wallace, 1959), so that columns with few values compete fairly."""
        t, freedom = self.difference / self.error, self.freedom
        return np.copysign(np.sqrt(freedom * np.log1p(t * t / freedom)) * _wallace(freedom), t)

    def margin(self, limit: float) -> Floats:
        """The difference whose score is `limit`."""
        with np.errstate(over="ignore"):
            grown = np.expm1((limit / _wallace(self.freedom)) ** 2 / self.freedom)
        return self.error * np.sqrt(self.freedom * grown)


def _wallace(freedom: Floats) -> Floats:
    return 1 - 2 / (8 * freedom + 3)


def moments_of(columns: Floats, codes: Ints) -> GroupMoments:
    found = []
    for group in range(codes.max() + 1):
        own = columns[codes == group]
        count = np.count_nonzero(~np.isnan(own), axis=0)
        mean = np.nansum(own, axis=0) / np.where(count > 1, count, np.nan)
        found.append(
            (count, mean, np.nansum((own - mean) ** 2, axis=0) / np.where(count > 1, count - 1, np.nan))
        )
    return GroupMoments(*np.array(found).swapaxes(0, 1))


def pooled_variance(moments: GroupMoments) -> Floats:
    """Within the groups. It is 0 where no group has two values."""
    freedom = np.maximum(moments.number - 1, 0)
    return np.nansum(freedom * moments.variance, axis=0) / np.maximum(freedom.sum(axis=0), 1)


def least_chance(sizes: Ints) -> float:
    """The p-value when one group lies far from all the others. No difference can give less."""
    total, own = int(sizes.sum()), sizes.tolist()
    return min(own.count(size) / math.comb(total, min(size, total - size, 50)) for size in set(own))


class Shuffling:
    """With `pooled`, two groups share one variance. Otherwise each has its own, as in Welch's test."""

    def __init__(self, columns: Floats, codes: Ints, reference: int, *, pooled: bool = False) -> None:
        self._codes, self._reference, self._pooled = codes, reference, pooled
        self._others = np.delete(np.arange(codes.max() + 1), reference)
        whole = moments_of(columns, np.zeros_like(codes))
        size = np.nan_to_num(np.abs(whole.mean[0]))
        self._unit = np.maximum(np.sqrt(pooled_variance(whole)), 1e-6 * size + 1e-150)
        self._columns = (columns - whole.mean) / self._unit
        self._moments = moments_of(self._columns, codes)
        own = self._contrast(self._moments)
        self.observed = Contrast(own.difference * self._unit, own.error * self._unit, own.freedom)

    def _contrast(self, moments: GroupMoments) -> Contrast:
        (n, mean, variance), (m, centre, usual) = (
            [one[which] for one in moments] for which in (self._others, self._reference)
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            both = ((n - 1) * variance + (m - 1) * usual) / (n + m - 2) + _TINY
            if self._pooled:
                return Contrast(mean - centre, np.sqrt(both * (1 / n + 1 / m)), n + m - 2)
            # A few samples may agree by chance, as rounded or rare values do, so a small variance is raised.
            a, b = (
                np.maximum(own, own + (both - own) * (_PRIOR_SAMPLES / (count - 1 + _PRIOR_SAMPLES))) / count
                for own, count in ((variance, n), (usual, m))
            )
            total = a + b
            share = a / total
            return Contrast(
                mean - centre, np.sqrt(total), 1 / (share**2 / (n - 1) + (1 - share) ** 2 / (m - 1))
            )

    def limit(self, risk: float) -> float:
        """The score that groups from one process pass anywhere with this risk at most. It is exact."""
        return self._limit(self._columns, None, risk)

    def limit_despite_differences(self, risk: float, blocks: Ints) -> float:
        """The same for groups that differ elsewhere, or in spread: each keeps its own scatter.

        Columns with the same number in `blocks` share one ratio of scatters.
        """
        count, mean, variance = self._moments
        ratios = variance / (pooled_variance(self._moments) + _TINY)
        scales = np.ones_like(ratios)
        for block in np.unique(blocks):
            own = ratios[:, blocks == block]
            typical = np.nansum(own, axis=1) / np.maximum(np.count_nonzero(own >= 0, axis=1), 1)
            scales[:, blocks == block] = np.sqrt(np.maximum(typical, 1e-4))[:, None]
        widening = np.sqrt(count / np.maximum(count - 1, 1) / (pooled_variance(self._moments) + _TINY))
        residuals = (self._columns - mean[self._codes]) * (widening / scales)[self._codes]
        return self._limit(residuals, scales.astype(np.float32)[:, None], risk)

    def _limit(self, columns: Floats, scales: Floats | None, risk: float) -> float:
        sizes = np.bincount(self._codes)
        present, values = ~np.isnan(columns), np.nan_to_num(columns).astype(np.float32)
        parts = [values, values**2] if present.all() else [values, values**2, present.astype(np.float32)]
        table, width, largest = np.hstack(parts), columns.shape[1], []
        every = _every_split(self._codes)
        rounds = max(_LEAST_SHUFFLES, round(_BEYOND / risk))
        # Random shuffles lack the real split, which counts as one more.
        beyond = int(risk * rounds) - 1 if every is None else int(risk * len(every))
        shuffles = _shuffles(self._codes, rounds - 1) if every is None else [every]
        for sums in _group_sums(table, shuffles, len(sizes)):
            count = sums[..., 2 * width :] if len(parts) > 2 else sizes.astype(np.float32)[:, None, None]
            count = np.where(count > 1, count, np.nan)
            mean = sums[..., :width] / count
            variance = np.maximum(sums[..., width : 2 * width] - count * mean**2, 0) / (count - 1)
            if scales is not None:
                mean, variance = mean * scales, variance * scales**2
            scores = np.abs(self._contrast(GroupMoments(count, mean, variance)).score)
            largest.append(np.fmax.reduce(scores, axis=(0, 2), initial=0))
        return float(np.sort(np.concatenate(largest))[-1 - beyond]) + _TIE


def _every_split(codes: Ints) -> Ints | None:
    """Where there are few. Each row gives every sample a group."""
    total, second = len(codes), int(np.count_nonzero(codes))
    if codes.max() > 1 or math.comb(total, min(second, total - second, 50)) > _MOST_LISTED:
        return None
    chosen = np.array(list(combinations(range(total), second)))
    rows = np.zeros((len(chosen), total), dtype=np.int64)
    np.put_along_axis(rows, chosen, 1, axis=1)
    return rows


def _shuffles(codes: Ints, count: int) -> Iterator[Ints]:
    rng = np.random.default_rng(0)
    for start in range(0, count, _BATCH):
        yield rng.permuted(np.tile(codes, (min(_BATCH, count - start), 1)), axis=1)


def _group_sums(table: Floats, shuffles: Iterable[Ints], groups: int) -> Iterator[Floats]:
    """Groups × shuffles × columns, for a few shuffles at a time."""
    from scipy.sparse import csr_array

    total, few = table.sum(axis=0), max(_CHUNK // (table.shape[1] * (groups - 1)), 1)
    step = few if groups > _MOST_DENSE else max(few, _BATCH)
    for rows in (batch[start : start + step] for batch in shuffles for start in range(0, len(batch), step)):
        members = (rows == np.arange(1, groups)[:, None, None]).reshape(-1, len(table)).astype(np.float32)
        sums = (csr_array(members) if groups > _MOST_DENSE else members) @ table
        sums = sums.reshape(groups - 1, len(rows), -1)
        sums = np.concatenate([(total - sums.sum(axis=0))[None], sums])
        yield from (sums[:, first : first + few] for first in range(0, len(rows), few))
