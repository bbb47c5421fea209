"""Where a reading lies along its curve, so that a function of x serves samples with any x of their own."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.loops import Loop
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.profiles import Profiles

_MOST_KNOTS = 1000
_READINGS_A_KNOT = 25
_ENOUGH_KNOTS = 24  # for a curve of which each sample has only a few readings
_SMOOTHING = 1e-6  # only bridges knots that have no reading


class Stencil(NamedTuple):
    """Takes values at the knots to one sample's readings."""

    knots: Ints  # readings × the knots that each rests on
    shares: Floats  # the same shape
    inside: Flags  # the reading lies among the knots, or nearly

    def of(self, table: Floats) -> Floats:
        """From … × knots to … × readings."""
        return (table[..., self.knots] * self.shares).sum(axis=-1)


@dataclass(frozen=True, eq=False)
class Knots:
    """The places at which a function of x is held. With one x, it is linear between them."""

    at: Packed  # knots × predictors. For a loop, the distance along its path
    loop: Loop | None = None
    stretched: bool = False  # each sample's own first and last x become the knots'

    def __post_init__(self) -> None:
        if self.at.ndim != 2 or not self.at.size or (self.is_line and (np.diff(self.at[:, 0]) <= 0).any()):
            raise ValueError("its knots should be a table in rising order")

    @classmethod
    def of(cls, data: Profiles) -> Self:
        """Of samples that all have readings. They are stretched where that makes them more alike."""
        if len(data.x_names) > 1:
            points = np.unique(data.x, axis=0)
            return cls(points[:: 1 + len(points) // _MOST_KNOTS])
        loop = Loop.of(data)
        plain = cls(np.array([[0.0], [1.0]]), loop)._through(data)
        ends = np.array([(x.min(), x.max()) for x in np.split(data.x[:, 0], data.offsets[1:-1])])
        usual = np.median(ends, axis=0)
        if loop or usual[0] == usual[1] or (ends == usual).all(axis=1).mean() > 0.75:
            return plain
        stretched = cls(usual[:, None], stretched=True)._through(data)
        return stretched if stretched._misfit(data) < plain._misfit(data) else plain

    def _through(self, data: Profiles) -> Self:
        places = np.concatenate([self._places(x) for x in np.split(data.x, data.offsets[1:-1])])
        distinct, size = np.unique(places), int(np.median(data.sizes))
        count = min(max(size, min(len(places) // _READINGS_A_KNOT, _ENOUGH_KNOTS)), _MOST_KNOTS)
        if len(distinct) > min(1.5 * count, _MOST_KNOTS):
            distinct = np.unique(np.quantile(places, np.linspace(0, 1, max(count, 2))))
        return replace(self, at=distinct[:, None])

    def _misfit(self, data: Profiles) -> float:
        stencils = self.stencils(data)
        mean = self.mean_of(stencils, data.y)
        off = data.y - np.hstack([one.of(mean) for one in stencils]).T
        return float(np.log(np.abs(off).mean(axis=0) + 1e-300).sum())

    def __len__(self) -> int:
        return len(self.at)

    @property
    def is_line(self) -> bool:
        """Whether they lie along one x. With several, a function is a quadratic in each."""
        return bool(self.at.shape[1] == 1)

    @property
    def x(self) -> Floats:
        """The user's first x at each knot."""
        return self.loop.x_at(self.at[:, 0]) if self.loop else self.at[:, 0]

    def _places(self, x: Floats) -> Floats:
        own = x[:, 0]
        if self.loop:
            return self.loop.nearest(own)
        if self.stretched and np.ptp(own):
            return np.interp(own, (own.min(), own.max()), self.at[[0, -1], 0])
        return own

    def _quadratic(self, x: Floats) -> Floats:
        scaled = (x - self.at.mean(axis=0)) / np.where(np.ptp(self.at, axis=0), np.ptp(self.at, axis=0), 1)
        return np.column_stack([np.ones(len(x)), scaled, scaled**2])

    def shapes(self, count: int) -> Floats:
        """Functions at the knots, the smoothest first, beside the constant."""
        if not self.is_line:
            return self._quadratic(self.at).T[1:]
        waves = np.arange(1, min(count + 1, len(self)))
        return np.cos(np.pi * np.outer(waves, (np.arange(len(self)) + 0.5) / len(self)))

    def stencil(self, x: Floats) -> Stencil:
        everywhere = np.ones(len(x), dtype=bool)
        if not self.is_line or len(self) == 1:
            shares = self._quadratic(x) @ np.linalg.pinv(self._quadratic(self.at))
            return Stencil(np.broadcast_to(np.arange(len(self)), shares.shape), shares, everywhere)
        at, places = self.at[:, 0], self._places(x)
        left = (np.searchsorted(at, places, side="right") - 1).clip(0, len(at) - 2)
        share = (places - at[left]) / (at[left + 1] - at[left])
        held = share.clip(-1, 2)  # a line goes on for one more step
        return Stencil(np.column_stack([left, left + 1]), np.column_stack([1 - held, held]), share == held)

    def stencils(self, data: Profiles) -> list[Stencil]:
        """One for each sample. Those with the same x share theirs."""
        known: dict[bytes, Stencil] = {}
        found = []
        for x in np.split(data.x, data.offsets[1:])[:-1]:
            if (key := x.tobytes()) not in known:
                known[key] = self.stencil(x)
            found.append(known[key])
        return found

    def mean_of(self, stencils: list[Stencil], values: Floats) -> Floats:
        """From all the samples' readings × columns to columns × knots, by least squares."""
        knots = np.concatenate([one.knots for one in stencils])
        shares = np.concatenate([one.shares for one in stencils])
        count, level = len(self), values.mean(axis=0)
        if not self.is_line or count == 1:
            span = self._quadratic(self.at)
            return (span @ np.linalg.lstsq(shares @ span, values - level)[0] + level).T
        gram = np.diag(np.bincount(knots.ravel(), (shares**2).ravel(), count))
        beside = np.bincount(knots[:, 0], shares.prod(axis=1), count - 1) - _SMOOTHING
        gram += np.diag(beside, 1) + np.diag(beside, -1)
        gram += _SMOOTHING * np.diag(np.r_[1, np.full(count - 2, 2), 1])
        sums = [
            np.bincount(knots.ravel(), (shares * own[:, None]).ravel(), count) for own in (values - level).T
        ]
        return (np.linalg.solve(gram, np.transpose(sums)) + level).T

    def gridded(self, stencil: Stencil, values: Floats) -> Floats:
        """One sample's departures at the knots, roughly. They are 0 where it does not reach."""
        if not self.is_line or len(self) == 1:
            span = self._quadratic(self.at)
            return span @ np.linalg.lstsq(stencil.shares @ span, values)[0]
        places, owners = np.unique(stencil.knots[:, 0] + stencil.shares[:, 1], return_inverse=True)
        means = np.bincount(owners, values) / np.bincount(owners)
        knots, reach = np.arange(len(self)), len(self) / len(places)
        reached = (knots >= places[0] - reach) & (knots <= places[-1] + reach)
        return np.interp(knots, places, means) * reached
