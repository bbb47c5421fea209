"""Where episodes may begin and end: anywhere in a short series, and near what stands out in a long one."""

from collections.abc import Iterable

import numpy as np

from profmon_core.arrays import Floats, Ints

SHORT_SERIES = 70
_NEAR = np.r_[0:9, 10, 12, 15, 19, 24, 32, 45, 64, 100, 160, 256, 500, 1000, 2000, 5000, 10_000]
_EVEN_KNOTS, _WINDOWS, _ODD_SAMPLES = 20, 4, 10


def knots_of(count: int, landmarks: Iterable[int], centres: Iterable[int]) -> Ints:
    """Close together around the `centres`, and further apart with distance."""
    if count <= SHORT_SERIES:
        return np.arange(count + 1)
    near = [centre + side * _NEAR for centre in centres for side in (1, -1)]
    even = np.linspace(0, count, _EVEN_KNOTS).round()
    knots = np.concatenate([even, count - np.arange(6), list(landmarks), *near])
    return np.unique(knots.clip(0, count)).astype(np.int64)


def landmarks_of(scores: Floats) -> list[int]:
    """The ends of the oddest samples, and of the oddest windows of any length."""
    count, totals = len(scores), np.insert(np.cumsum(scores, axis=0), 0, 0, axis=0)
    lengths = [2**power for power in range(1, count.bit_length())]
    starts = [np.arange(0, count - length + 1, max(length // 4, 1)) for length in lengths]
    first = np.concatenate([np.arange(count), *starts])
    last = np.concatenate([np.full(count, count), *map(np.add, starts, lengths)])
    sizes = ((totals[last] - totals[first]) ** 2).sum(axis=1) / (last - first)
    odd = np.argsort(-(scores**2).sum(axis=1))[:_ODD_SAMPLES]
    found = [*odd.tolist(), *(odd + 1).tolist()]
    for _ in range(_WINDOWS):
        best = sizes.argmax()
        found += [int(first[best]), int(last[best])]
        sizes[(first < last[best]) & (last > first[best])] = 0
    return found
