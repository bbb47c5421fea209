"""Readings that are rounded coarsely against σ can lie exactly on a line, which is then no miracle."""

import numpy as np

from profmon_core.arrays import Floats, Ints

_COARSEST, _FINEST = 1.0, 0.05  # steps, in σ. Coarser ones count as the first, and finer ones as none
_TOLERANCE = 1e-3  # in σ


def least_squares_sum(freedom: Ints | int, step: Floats | float = _COARSEST) -> Floats:
    """What an exact fit is taken to be: about the median of the sums of squares that round to it."""
    return np.asarray(np.minimum(np.square(freedom) / 96, np.divide(freedom, 12)) * np.square(step))


def gauge_steps(readings: Floats, offsets: Ints, chosen: Ints) -> Floats:
    """For each chosen sample, the largest step that all its readings are multiples of. Both are in σ."""
    sizes = offsets[chosen + 1] - offsets[chosen]
    places = offsets[chosen, None] + np.minimum(np.arange(sizes.max(initial=1)), sizes[:, None] - 1)
    own = readings[places]
    left = np.abs(np.column_stack([own[:, 1:] - own[:, :1], own[:, 0]]))
    fine = ((left > 1e-12 * np.abs(own[:, :1])) & (left <= _TOLERANCE)).any(axis=1)
    steps, going = np.where(fine, 0, np.inf), np.arange(len(chosen))
    while len(going):  # Euclid's algorithm, on all the samples at once
        smallest = np.where(left > _TOLERANCE, left, np.inf).min(axis=1, initial=np.inf)
        more = (smallest < np.inf) & (steps[going] >= _FINEST)
        going, left, smallest = going[more], left[more], smallest[more, None]
        earlier, steps[going] = np.nan_to_num(steps[going, None], posinf=0.0), smallest[:, 0]
        left = np.hstack([left, earlier])
        left = np.abs(left - np.round(left / smallest) * smallest)
        left = np.where(left < smallest, left, 0)  # beyond a float's digits
    return np.where(steps < _FINEST, 0, np.minimum(steps, _COARSEST))
