"""In-control run lengths of EWMA statistics without simulation, and the limits that follow from them."""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import special

from profmon_core.arrays import Floats

_STATES = 200


class Chain(NamedTuple):
    """A statistic as a finite chain: `first` and `moves` hold the chances of moving without a signal."""

    first: Floats
    moves: Floats

    def arl(self) -> float:
        try:
            onward = np.linalg.solve(np.eye(len(self.moves)) - self.moves, np.ones(len(self.moves)))
        except np.linalg.LinAlgError:
            return 1e13
        arl = float(1 + self.first @ onward)
        return arl if 1 <= arl < 1e13 else 1e13  # past this, rounding decides the answer


@lru_cache(maxsize=128)
def _legendre(count: int) -> tuple[Floats, Floats]:
    nodes, weights = special.roots_legendre(count)
    return (nodes + 1) / 2, weights / 2


def radial_chain(dimensions: int, smoothing: float, radius: float) -> Chain:
    """The length of an EWMA of N(0, I) vectors, stopped at λ·radius, by Gauss–Legendre quadrature."""
    nodes, weights = _legendre(min(int(1.5 * radius) + 10, 400))
    to, weights, order = nodes * radius, weights * radius, dimensions / 2 - 1
    first = weights * np.exp(
        (dimensions - 1) * np.log(to) - to**2 / 2 - order * math.log(2) - special.gammaln(order + 1)
    )
    if smoothing > 1 - 1e-4:
        return Chain(first, np.tile(first, (len(to), 1)))
    start = (1 - smoothing) * to[:, None]
    bessel = special.ive(order, start * to)
    return Chain(first, weights * to * (to / start) ** order * np.exp(-((to - start) ** 2) / 2) * bessel)


def floored_chain(cdf: Callable[[Floats], Floats], smoothing: float, limit: float) -> Chain:
    """max(0, λ·value + (1 − λ)·previous) from 0, stopped at the limit, as a Markov chain."""
    width = limit / (_STATES - 0.5)
    centres = np.arange(_STATES) * width
    edges = (centres + width / 2 - (1 - smoothing) * centres[:, None]) / smoothing
    grid = np.linspace(
        edges.min(), edges.max(), 16 * _STATES
    )  # the cdf at every edge would be most of the work
    moves = np.diff(np.interp(edges, grid, cdf(grid)), axis=1, prepend=0)
    return Chain(moves[0], moves)


def joint_arl(chains: Sequence[Chain], smoothing: float) -> float:
    """The ARL of independent statistics run together, whose chances of no signal yet multiply."""
    steps = min(int(25 / smoothing) + 2, 20_000)
    survival = np.ones(steps)
    for chain in chains:
        mass = chain.first
        for t in range(steps):
            survival[t] *= mass.sum()
            mass = mass @ chain.moves
    ratio = survival[-1] / survival[-2] if survival[-2] > 1e-200 else 0.0  # geometric from here on
    return float(1 + survival.sum() + survival[-1] * ratio / max(1 - ratio, 1e-13))


def limit_for(arl_at: Callable[[float], float], arl: float, guess: float) -> float:
    """The limit at which an increasing ARL function reaches `arl`."""

    @lru_cache
    def miss(limit: float) -> float:
        return math.log(arl_at(limit) / arl)

    factor = 0.85 if miss(guess) > 0 else 1 / 0.85
    for _ in range(100):
        if miss(guess) * miss(guess * factor) <= 0:
            return _root(miss, guess, guess * factor)
        guess *= factor
    raise ArithmeticError(f"no limit gives an ARL of {arl}")


def _root(miss: Callable[[float], float], older: float, newer: float) -> float:
    """The root between two points, by the Illinois method. scipy.optimize is too slow to import."""
    older_miss, newer_miss = miss(older), miss(newer)
    while abs(newer_miss) > 1e-7 and abs(newer - older) > 1e-9 * newer:
        middle = newer - newer_miss * (newer - older) / (newer_miss - older_miss)
        if miss(middle) * newer_miss < 0:
            older, older_miss = newer, newer_miss
        else:
            older_miss /= 2
        newer, newer_miss = middle, miss(middle)
    return newer


def radius_for(dimensions: int, smoothing: float, arl: float) -> float:
    """The radius of `radial_chain` with this ARL."""
    unsmoothed = special.chdtri(dimensions, 1 / arl) / (smoothing * (2 - smoothing))
    guess = math.sqrt(min(unsmoothed, dimensions * arl))
    return limit_for(lambda radius: radial_chain(dimensions, smoothing, radius).arl(), arl, guess)


def paired_limits(
    cdf: Callable[[Floats], Floats], smoothing: float, arl: float, *, two_sided: int, ratio: float
) -> tuple[float, float]:
    """Limits of `two_sided` EWMAs of N(0, 1) values and one floored EWMA, with a joint ARL of `arl`.

    Alone, each two-sided chart has `ratio` times the floored chart's ARL.
    """

    @lru_cache
    def chains(limit: float) -> tuple[float, Chain]:
        floored = floored_chain(cdf, smoothing, limit)
        return radius_for(1, smoothing, max(ratio * min(floored.arl(), 1e8), 1.01)), floored

    def together(limit: float) -> float:
        radius, floored = chains(limit)
        return joint_arl([floored, *[radial_chain(1, smoothing, radius)] * two_sided], smoothing)

    alone = arl * (1 + two_sided / ratio)
    guess = limit_for(lambda limit: floored_chain(cdf, smoothing, limit).arl(), alone, math.sqrt(smoothing))
    limit = limit_for(together, arl, guess)
    return smoothing * chains(limit)[0], limit
