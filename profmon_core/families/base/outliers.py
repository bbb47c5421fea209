"""The search for outlying baseline samples, which every family screens with.

Each sample is tested against the others that look sound. The sound set grows from a core of the most
ordinary samples, so that a wild one can neither inflate σ nor hide its like.
"""

import math
from collections.abc import Callable

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.base.rank_scores import tail_size


def oddness_of(values: Floats) -> Floats:
    apart = np.abs(values - np.median(values, axis=0))
    return ((apart / (np.median(apart, axis=0) + 1e-100)) ** 2).sum(axis=1)


def grow_sound_set(test: Callable[[Flags], Floats], oddness: Floats, threshold: float) -> Floats:
    """Each sample's p-value by `test`, which is told which samples are sound."""
    sound = np.zeros(len(oddness), dtype=bool)
    sound[np.argsort(oddness)[: max(math.ceil(0.7 * len(oddness)), 2)]] = True
    while True:
        p_values = test(sound)
        # A looser bar for joining keeps the trimming from shrinking σ on clean data.
        grown = sound | (p_values >= threshold / 10)
        if (grown == sound).all():
            return p_values
        sound = grown


def without_each(values: Floats, sound: Flags) -> Floats:
    """For each sample, the sum over the other sound ones."""
    counted = values * sound.reshape(-1, *[1] * (values.ndim - 1))
    return counted.sum(axis=0) - counted


def beyond_a_gap(values: Floats, threshold: float) -> Floats:
    """P-values from the tail that remains below the lowest gap that is too wide for chance."""
    count, size, top = len(values), tail_size(len(values)), np.sort(values)[::-1]
    excesses = (np.convolve(top, np.ones(size) / size, "valid")[:-1] - top[size:])[: count // 8 + 2]
    excesses = np.maximum(excesses, 0.02 * top[size : size + len(excesses)])

    def chance(value: Floats, cut: Ints | int) -> Floats:  # it allows for the error in the mean excess
        beyond = np.maximum(value - top[cut + size], 0) / excesses[cut]
        return (size + 1) / (count - cut + 1) * (1 + beyond / size) ** -size

    cuts = np.arange(1, len(excesses))
    cut = int(cuts[chance(top[cuts - 1], cuts) < threshold].max(initial=1))
    return np.where(
        values > top[cut + size], chance(values, cut), np.searchsorted(-top, -values, "right") / count
    )
