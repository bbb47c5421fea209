"""Outlying curves in a baseline. Up to an eighth may be bad, and they cannot hide each other."""

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.outliers import beyond_a_gap
from profmon_core.families.free.measures import MOST_TRAINED, POWERS, held_out, originals
from profmon_core.families.free.whitener import Whitener, rounding_of

_FOLDS = 5


def outlier_chances(curves: Floats) -> Floats:
    """Each curve's p-value."""
    distinct, back = np.unique(originals(curves), return_inverse=True)
    count, curves = len(distinct), curves[distinct]

    def against(core: Ints) -> Floats:
        statistics = held_out(curves, core, _FOLDS)[2].statistics ** (1 / POWERS)
        chances = [beyond_a_gap(column, 0.05 / count) for column in statistics.T]
        return np.minimum(1, len(chances) * np.min(chances, axis=0))

    some = np.random.default_rng(0).permutation(count)[:MOST_TRAINED]
    chances = against(some[np.argsort(_oddness(curves[some]))[: len(some) * 4 // 5]])
    # That core is too tidy, so the suspects are judged again, against all the other curves.
    cleared = np.flatnonzero(chances > 0.5 / count)
    return (against(cleared) if count / 2 < len(cleared) < count else chances)[back]


def _oddness(curves: Floats) -> Floats:
    """Along its own whitened direction a bad curve lies far from the majority, whatever company it has."""
    whitener = Whitener.of(curves, rounding_of(curves))
    whitened, oddness = (
        whitener.whitened(whitener.scaled(curves)).reshape(len(curves), -1),
        np.zeros(len(curves)),
    )
    for part in [whitened @ whitener.modes[:count].T for count in (1, 2, 4, 8, 16)] + [whitened]:
        centred = part - np.median(part, axis=0)
        along = centred @ centred.T
        along = np.abs(along - np.median(along, axis=0))
        ratios = along.diagonal() / (np.median(along, axis=0) + 1e-12)
        ratios -= np.median(ratios)
        oddness = np.maximum(oddness, ratios / (np.median(np.abs(ratios)) + 1e-12))
    return oddness
