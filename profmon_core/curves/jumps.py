"""Sudden, lasting jumps in a series of numbers that may also be noisy, wander or drift."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.special import stdtrit

from profmon_core.arrays import Floats, Ints

_WIDTHS = (2, 6, 16, 40, 100)  # of the stretches that are compared on the two sides of a place
_LEAST_STRETCHES = 7  # in the series, for their scatter to be known
_RISK = 0.002  # of a false jump at each width
_ALONE = 0.6  # the stretches beside a jump differ by less than this share of it, and those of a ramp do not
_NEIGHBOURS, _OUTLYING = 5, 4.0
_SD_PER_MAD = 1.4826


def _scatter(deviations: Floats) -> float:
    return _SD_PER_MAD * float(np.median(np.abs(deviations)))


def without_outliers(values: Floats) -> Floats:
    """A value far from the median of its neighbours is replaced by that. A jump of four values stays."""
    windows = sliding_window_view(np.pad(values, _NEIGHBOURS, mode="reflect"), 2 * _NEIGHBOURS + 1)
    usual, steps = np.median(windows, axis=1), np.diff(values)
    # Readings that are coarsely rounded mostly equal their neighbours, and one digit is no outlier.
    digit = float(np.quantile(np.abs(steps), 0.9)) / 3 if len(steps) else 0.0
    scatter = max(_scatter(values - usual), digit if not _scatter(steps) else _scatter(steps) / 2**0.5)
    return np.where(np.abs(values - usual) > _OUTLYING * scatter, usual, values)


def jumps_in(values: Floats) -> Ints:
    """The index of the first value after each jump. A jump is held against the series' own restlessness."""
    found: list[int] = []
    for width in (one for one in _WIDTHS if one * _LEAST_STRETCHES <= len(values)):
        found += [at for at in _jumps_at(values, width) if all(abs(at - one) > width for one in found)]
    return np.array(sorted(found), dtype=np.int64)


def _jumps_at(values: Floats, width: int) -> list[int]:
    count, places = len(values), np.arange(1, len(values))
    slope = np.median(values[width:] - values[:-width]) / width
    sums = np.append(0, np.cumsum(values - np.median(values) - slope * np.arange(count)))
    before, after = np.minimum(places, width), np.minimum(count - places, width)
    gaps = (sums[places + after] - sums[places]) / after - (sums[places] - sums[places - before]) / before
    gaps /= np.sqrt(1 / before + 1 / after)
    # Where most gaps are 0, as in rounded readings, the median knows nothing of the scatter.
    scatter = max(_scatter(gaps), float(np.quantile(np.abs(gaps), 0.75)) / 1.15, 1e-9 * float(np.ptp(values)))
    limit = -stdtrit(count / width, _RISK * width / count / 2) * scatter
    sizes, beside = np.abs(gaps), np.pad(gaps, width)
    is_peak = sizes == sliding_window_view(np.abs(beside), 2 * width + 1).max(axis=1)
    ramp = np.maximum(np.sign(gaps) * beside[: -2 * width], np.sign(gaps) * beside[2 * width :])
    return list(places[is_peak & (sizes > limit) & (ramp < _ALONE * sizes)].tolist())
