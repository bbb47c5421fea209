"""The array types used throughout, and a few jobs too small to import a library for."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from profmon_core.deferred import pd

Floats = NDArray[np.floating[Any]]  # always float64, but NumPy types its linear algebra this widely
Ints = NDArray[np.int64]
Flags = NDArray[np.bool_]

_FEW_VALUES = 20_000


def factorize(values: NDArray[Any]) -> tuple[Ints, NDArray[Any]]:
    """Each value's position among the distinct ones, and those, in order of first appearance."""
    if len(values) > _FEW_VALUES:
        return pd.factorize(values)
    _, firsts, positions = np.unique(values, return_index=True, return_inverse=True)
    return firsts.argsort().argsort()[positions], values[np.sort(firsts)]


def mid_ranks(values: Floats) -> Floats:
    """Counted from 1. Equal values share the mean of their ranks."""
    _, positions, counts = np.unique(values, return_inverse=True, return_counts=True)
    return (np.cumsum(counts) - (counts - 1) / 2)[positions]


def block_diagonal(first: Floats, second: Floats) -> Floats:
    joined = np.zeros(np.add(first.shape, second.shape))
    joined[: len(first), : first.shape[1]], joined[len(first) :, first.shape[1] :] = first, second
    return joined
