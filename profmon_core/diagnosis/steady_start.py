"""How long a series of scores keeps the level and the spread that it began with."""

import math

import numpy as np

from profmon_core.arrays import Floats

_SHORTEST_SIDE = 50
_PLAIN = 4.5  # standard errors, which the best of all splits and scores seldom reaches by chance
_WILD = 4.0  # in σ


def steady_length(scores: Floats, samples_for_one: float = 1.0) -> int:
    """The samples before the first change. It compares them with each other, and so needs no true model."""
    while (count := len(scores)) >= 2 * _SHORTEST_SIDE:
        own = _standardised(scores)
        own = np.column_stack([own, _standardised((own**2).sum(axis=1))])
        before = np.arange(_SHORTEST_SIDE, count - _SHORTEST_SIDE + 1)
        totals = np.cumsum(own - own.mean(axis=0), axis=0)[before - 1]
        sizes = np.abs(totals).max(axis=1) / np.sqrt(before * (1 - before / count))
        if sizes.max() < _PLAIN * math.sqrt(samples_for_one):
            break
        scores = scores[: before[sizes.argmax()]]
    return len(scores)


def _standardised(values: Floats) -> Floats:
    return ((values - values.mean(axis=0)) / (values.std(axis=0) + 1e-12)).clip(-_WILD, _WILD)
