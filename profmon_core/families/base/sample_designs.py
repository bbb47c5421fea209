"""The x values of the samples: which allow a fit, and which are typical."""

from collections import Counter

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.polynomial import Basis
from profmon_core.families.base.validation import check_magnitude, check_size, check_x_varies
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles

_DENSE = 12  # distinct x, from which a free curve says more than a few coefficients do
_DESIGNS_COMPARED = 500
_MOST_STANDARDS = 25  # a row of a 384-well plate, and a blank


def fittable(data: Profiles, degree: int, spare: int, log_x: bool = False) -> Flags:
    """Which samples can be fitted on their own, with `spare` points left. Refuses data in which none can."""
    q = 1 + data.x.shape[1] * degree
    check_size(degree, q, data.y.shape[1])
    least = q + spare
    if (most := int(data.sizes.max(initial=0))) < least:
        raise InputError(
            f"Too few points: the largest {data.sample_name} has {most}, but a fit with {q} coefficients "
            f"needs at least {least}. Check which column names the sample, or use a lower degree or fewer x "
            "columns."
        )
    check_magnitude(data)
    check_x_varies(data.x, data.x_names)
    usable = SampleDesigns(Basis.spanning(data.x, degree, log_x).columns(data.x), data.offsets, least).usable
    if not usable.any():
        raise InputError(
            f"Within each {data.sample_name}, {listing(data.x_names)} is constant, repeats another x, or has "
            f"too few distinct values for {q} coefficients. Choose other x columns or a lower degree."
        )
    return usable


def typical_sample(data: Profiles) -> tuple[int, float]:
    """The position of the sample whose x stands for all, and the share of samples that have that same x."""
    xs = np.split(data.x, data.offsets[1 : _DESIGNS_COMPARED + 1])[:-1]
    keys = [x[np.lexsort(x.T)].tobytes() for x in xs]
    key, count = max(Counter(keys).items(), key=lambda item: (item[1], len(item[0])))
    if count >= max(2, 0.2 * len(xs)):
        return keys.index(key), count / len(xs)
    sizes = data.sizes[: len(xs)]
    candidates = np.flatnonzero(sizes == np.sort(sizes)[len(xs) // 2])
    shapes = np.array([[xs[i].mean(axis=0), xs[i].std(axis=0)] for i in candidates]) / data.x.std(axis=0)
    return int(candidates[np.abs(shapes - np.median(shapes, axis=0)).sum(axis=(1, 2)).argmin()]), 0.0


def is_trace(x: Floats) -> bool:
    """Whether one sample's points follow a curve closely, as an instrument that records a stroke does.

    Standards are made up one by one. So they are few, or a dilution series: evener in ratio than in step.
    """
    values = np.unique(x)
    if not is_dense(x):
        return False
    if len(values) > _MOST_STANDARDS or values[0] < 0:
        return True
    steps, ratios = np.diff(values[values > 0]), np.diff(np.log(values[values > 0]))
    return bool(steps.std() / steps.mean() <= ratios.std() / ratios.mean())


def is_dense(x: Floats) -> bool:
    """Of one sample's points. Replicates count once."""
    return x.shape[1] == 1 and len(np.unique(x)) >= _DENSE


def fixed_grid(data: Profiles) -> tuple[Floats, Ints] | None:
    """The x values that the samples share, and each point's place among them; None when x varies."""
    grid, places = np.unique(data.x, axis=0, return_inverse=True)
    visits = np.bincount(np.unique(data.owners * len(grid) + places) % len(grid))
    return (grid, places) if len(data) >= 2 and visits.mean() >= max(len(data) / 2, 1.5) else None
