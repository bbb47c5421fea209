"""Limits for a feature that good samples will pass, proposed from a baseline's values."""

import math

import numpy as np
from scipy.special import stdtrit

from profmon_core.curves.features import FEATURES
from profmon_core.specification.tolerances import FeatureValues

FEWEST_VALUES = 5
_RISK = 1e-4  # on each side, were it half of a normal distribution. Longer tails use up the rest of 1%


def proposed_limits(good: FeatureValues) -> tuple[float, float] | None:
    """Each side has its own spread about the median, since a skewed feature needs more room on one.

    With 100 values, a limit lies four such spreads out, and further with fewer. It is beyond every value.
    """
    values = good.known
    if len(values) < FEWEST_VALUES:
        return None
    median, reach = float(np.median(values)), -float(stdtrit(len(values) / 2, _RISK))
    step, rooms = _step(good), []
    for side in (median - values, values - median):
        spread = math.sqrt(2 * np.mean(side.clip(0) ** 2))
        rooms.append(max(reach * spread, float(side.max()) + max(spread, 1.5 * step)))
    if not 0 < sum(rooms) < math.inf:
        return None
    # The narrow side of a skewed feature is the less certain, and room there costs little.
    below, above = (max(room, max(rooms) / 3) for room in rooms)
    digits = 1 - math.floor(math.log10(min(below, above)))
    lower, upper = math.floor((median - below) * 10.0**digits), math.ceil((median + above) * 10.0**digits)
    least, most = _possible(good)
    return max(round(lower / 10.0**digits, digits), least), min(round(upper / 10.0**digits, digits), most)


def _possible(good: FeatureValues) -> tuple[float, float]:
    """A rate has bounds of its own."""
    if not good.data.counts_events or FEATURES[good.tolerance.feature].unit != "{y}":
        return -math.inf, math.inf
    return 0.0, math.inf if good.data.trials is None else 1.0


def _step(good: FeatureValues) -> float:
    """The least by which values differ. Where all are the same, the next good one may be one step away."""
    distinct = np.unique(good.known)
    if len(gaps := (gaps := np.diff(distinct))[gaps > 1e-9 * np.abs(distinct).max()]):
        return float(gaps.min())
    if FEATURES[good.tolerance.feature].unit == "{x}" and len(moves := np.diff(good.data.x[:, 0])):
        return float(np.median(np.abs(moves[moves != 0]))) if moves.any() else 1.0
    return float(abs(distinct[0])) / 100 or 0.01
