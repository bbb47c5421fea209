"""Plain measures of a curve's height, each in its own σ, so that a peak that moves cannot set their scale."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.named_measures import BLOCKS
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.families.base.rank_scores import Tails
from profmon_core.families.free.location import OddStretch, mean_where_seen

_NEIGHBOURS = 3
_LEAST_VALUES = 10
_TOO_WIDE = 1.5  # in σ, the root mean square of a simulated median
_UNKNOWN = 1e150  # the σ of a measure that too few curves have
_LEAST_EXTREME = 5.0  # in σ
_EXTREME_POWER = 0.5  # the largest of many noisy readings has a long tail


@dataclass(frozen=True, eq=False)
class UsualSpread:
    """The mean and σ of some measures. A curve that lacks one has NaN, which counts as usual."""

    centre: Packed
    sigma: Packed

    @classmethod
    def of(cls, values: Floats, least: Floats) -> tuple[Self, Floats]:
        """With each curve's z among the others. `least` is a σ that is added to each."""
        counts, centre = (~np.isnan(values)).sum(axis=0), np.nan_to_num(mean_where_seen(values))
        known, counts = counts >= _LEAST_VALUES, np.maximum(counts, _LEAST_VALUES)
        off = np.nan_to_num(values - centre)
        total, apart = (off**2).sum(axis=0), off * counts / (counts - 1)
        without_own = np.sqrt(np.maximum(total - off * apart, 0) / (counts - 2) + least**2)
        sigma = np.where(known, np.sqrt(total / (counts - 1) + least**2), _UNKNOWN)
        return cls(centre, sigma), known * apart / without_own

    def z(self, values: Floats) -> Floats:
        return np.nan_to_num((values - self.centre) / self.sigma)


@dataclass(frozen=True, eq=False)
class Levels:
    """The medians of a curve's departures in blocks of x. A fault must hold for two of three neighbours."""

    spread: UsualSpread  # responses × blocks
    tails: Tails

    @classmethod
    def of(cls, departures: Floats, rounding: Floats) -> Self:
        spread, z = UsualSpread.of(_block_medians(departures), rounding * 3**0.5)  # half a step of the gauge
        return cls(spread, Tails.of(_largest(z)[:, None]))

    def rarities(self, departures: Floats) -> Floats:
        return self.tails.rarities(_largest(self.spread.z(_block_medians(departures))))

    def matching(self, trial: Floats) -> Callable[[Floats], Floats] | None:
        """What to add to simulated departures, if the `trial`'s medians stray more than real ones."""
        tried, spread = _block_medians(trial), self.spread
        wide, middle = (spread.z(tried) ** 2).mean(axis=0) > _TOO_WIDE**2, tried.mean(axis=0)
        kept, sizes = (
            spread.sigma / np.maximum(tried.std(axis=0), spread.sigma),
            np.diff(_edges(trial.shape[2])),
        )

        def moves(departures: Floats) -> Floats:
            own = _block_medians(departures)
            return np.repeat(wide * (spread.centre + kept * (own - middle) - own), sizes, axis=2)

        return moves if wide.any() else None

    def stretch(self, departures: Floats) -> OddStretch:
        """The blocks around the furthest, for as long as they lie off to the same side."""
        mean = mean_where_seen(departures)
        z = self.spread.z(_block_medians(mean[None]))
        middles = _middles(z)[0]
        response, at = np.unravel_index(np.abs(middles).argmax(), middles.shape)
        strength = abs(middles[response, at])
        off = z[0, response] * np.sign(middles[response, at]) >= strength / 2
        first, last = (at + np.flatnonzero(off[at : at + _NEIGHBOURS])[[0, -1]]).tolist()
        while first and off[first - 1]:
            first -= 1
        while last + 1 < len(off) and off[last + 1]:
            last += 1
        edges = _edges(mean.shape[1])
        seen = edges[first] + np.flatnonzero(~np.isnan(mean[response, edges[first] : edges[last + 1]]))
        size = float(mean[response, seen].mean())
        strength /= np.sqrt(1 / len(departures) + 1 / self.tails.samples)
        direction = "higher" if size > 0 else "lower"
        return OddStretch(int(response), int(seen[0]), int(seen[-1]), direction, float(strength), size)


def _edges(points: int) -> Ints:
    blocks = min(BLOCKS, points)
    return np.arange(blocks + 1) * points // blocks


def _block_medians(departures: Floats) -> Floats:
    """NaN where most of a block has no readings."""
    edges = _edges(departures.shape[2])
    sizes = np.diff(edges)
    steps = np.arange(sizes.max())  # a shorter block is padded with NaN, which sorts last
    blocks = np.where(
        steps < sizes[:, None], departures.take(edges[:-1, None] + steps, 2, mode="clip"), np.nan
    )
    seen = (~np.isnan(blocks)).sum(axis=3)
    middle = np.take_along_axis(np.sort(blocks), np.stack([(seen - 1) // 2, seen // 2], axis=3), axis=3)
    return np.where(2 * seen >= sizes, middle.mean(axis=3), np.nan)


def _middles(z: Floats) -> Floats:
    return np.sort(sliding_window_view(z, _NEIGHBOURS, axis=2), axis=3)[..., _NEIGHBOURS // 2]


def _largest(z: Floats) -> Floats:
    return np.maximum(np.abs(_middles(z)).max(axis=(1, 2)), 1)


@dataclass(frozen=True, eq=False)
class Extremes:
    """Each response's highest and lowest reading, wherever it lies. Arrays end in responses × those two."""

    spread: UsualSpread
    tails: Tails

    @classmethod
    def of(cls, extremes: Floats, least: Floats) -> Self:
        spread, z = UsualSpread.of(extremes, least)
        return cls(spread, Tails.of(np.maximum(np.abs(z).max(axis=(1, 2)), 1)[:, None] ** _EXTREME_POWER))

    @cached_property
    def limit(self) -> float:
        """In σ."""
        rarity = self.tails.limit(0.001, 0.5)
        return max(float(self.tails.values_at(rarity)[0]) ** (1 / _EXTREME_POWER), _LEAST_EXTREME)
