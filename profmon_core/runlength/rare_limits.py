"""Limits for false alarms that are too rare to simulate while somebody waits."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart

EXTRAPOLATED = "extrapolation"

_NEAR, _FAR, _FAR_IF_DEAR = 100.0, 2000.0, 500.0  # the ARLs that are simulated
_DEAR = 400  # nanoseconds a sample
_MOST_EXACT = 100_000
_FREEDOMS = np.geomspace(0.1, 10_000, 400)


def rarely_signalling(calibrated_at: Callable[[float], CalibratedChart], arl0: float) -> CalibratedChart:
    """The chart that `calibrated_at(arl0)` would give, at a cost that does not grow with `arl0`."""
    if arl0 <= _FAR_IF_DEAR:
        return calibrated_at(arl0)
    near = calibrated_at(_NEAR)
    chart, furthest = near.chart, _FAR_IF_DEAR if near.chart.cost > _DEAR else _FAR
    furthest = furthest if near.limits.runs else _MOST_EXACT
    if arl0 <= furthest:
        return calibrated_at(arl0)
    far = calibrated_at(furthest).limits
    values = [_extended(*pair, furthest, arl0) for pair in zip(near.limits.values, far.values, strict=True)]
    if chart.formula_share:
        values[1:] = chart.formula_limits(chart.formula_share / arl0, far.guarantee)
    limits = Limits(tuple(values), EXTRAPOLATED, arl0, guarantee=far.guarantee, intervals=far.intervals)
    return replace(near, limits=limits)


def _extended(near: float, far: float, furthest: float, arl0: float) -> float:
    """Along the scaled χ² tail through both limits. A line in log ARL would miss a normal tail's bend."""
    low, high, wanted = (special.chdtri(_FREEDOMS, 1 / arl) for arl in (_NEAR, furthest, arl0))
    best = np.abs(np.log(high / low) - math.log(far / near)).argmin()
    return float(far * wanted[best] / high[best])
