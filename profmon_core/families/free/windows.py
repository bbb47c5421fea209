"""Means of a curve over windows of every width, in which a spike and a broad bulge both stand out."""

from functools import lru_cache

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.curve_grid import pooled

_ROUGHNESS_BLOCKS, _LEAST_BLOCK = 8, 12


@lru_cache(maxsize=16)
def windows(points: int) -> tuple[Ints, Ints]:
    """Starts and widths: 1, 3, 9, … points and the whole curve, each a third of its width after the last."""
    widths = [3**power for power in range(20) if 3**power < points] + [points]
    starts = [np.unique(np.r_[0 : points - width : max(1, width // 3), points - width]) for width in widths]
    return np.concatenate(starts), np.repeat(widths, [len(own) for own in starts])


def window_means(values: Floats) -> Floats:
    start, width = windows(values.shape[-1])
    totals = np.zeros((*values.shape[:-1], values.shape[-1] + 1))
    np.cumsum(values, axis=-1, out=totals[..., 1:])
    return (totals.take(start + width, axis=-1) - totals.take(start, axis=-1)) / width


def window_sigmas(variances: Floats, rounding: Floats) -> Floats:
    """Pooled among the windows of one width, and never below what `rounding`, a σ at each point, gives."""
    width = windows(rounding.shape[-1])[1]
    by_width = np.split(variances, np.flatnonzero(np.diff(width)) + 1, axis=-1)
    return np.sqrt(np.concatenate(list(map(pooled, by_width)), axis=-1) + window_means(rounding**2) / width)


def roughness(values: Floats, rounding: Floats) -> Floats:
    """The logarithm of the median second difference, in a few blocks. A dent hardly moves it."""
    bends = np.abs(np.diff(values, 2, axis=-1))
    blocks = np.array_split(bends, min(_ROUGHNESS_BLOCKS, max(1, bends.shape[-1] // _LEAST_BLOCK)), axis=-1)
    medians = np.stack([np.median(block, axis=-1) for block in blocks], axis=-1)
    return np.log(medians + rounding.mean(axis=1, keepdims=True))
