"""Whether each sample resembles the one before it, which makes groups seem to differ."""

import numpy as np
from scipy.special import ndtri

from profmon_core.arrays import Floats, Ints
from profmon_core.comparing.permutation import moments_of

_RISK = 0.01
_MATTERS = 0.12  # a correlation below this less than triples the risk
_SHARED = 0.8
_CLIPPED = 3.0


def serial_correlation(curves: Floats, codes: Ints) -> float | None:
    """That of successive samples of one group, in the whole curve or in its level, if it does harm."""
    departures = _standardised(curves, codes)
    present = np.maximum((~np.isnan(curves)).sum(axis=2), 1)
    levels = _standardised(departures.sum(axis=2) / present, codes)
    views = [departures.reshape(len(codes), -1), *levels.T[:, :, None]]
    found = [_harmful(view, codes, -ndtri(_RISK / len(views))) for view in views]
    return max(found) or None


def _standardised(values: Floats, codes: Ints) -> Floats:
    """Within each group, and with outliers drawn in."""
    moments = moments_of(values, codes)
    scatter = np.sqrt(np.where(moments.variance > (1e-12 * moments.mean) ** 2, moments.variance, np.nan))
    own = ((values - moments.mean[codes]) / scatter[codes]).clip(-_CLIPPED, _CLIPPED)
    return np.nan_to_num(own - moments_of(own, codes).mean[codes])


def _harmful(rows: Floats, codes: Ints, limit: float) -> float:
    """The correlation, or 0."""
    order, squares = np.argsort(codes, kind="stable"), (rows**2).sum(axis=1)
    if not squares.any():
        return 0.0
    follows = np.flatnonzero(np.diff(codes[order]) == 0)
    products = (rows[order[follows]] * rows[order[follows + 1]]).sum()
    products += (squares / np.bincount(codes)[codes]).sum()  # what taking away the means has cost
    gram = rows.T @ rows if rows.shape[1] < len(rows) else rows @ rows.T
    chance = ((gram**2).sum() - (squares**2).sum()) / (len(rows) * (len(rows) - 1))
    correlation = float(products / len(follows) / squares.mean())
    if correlation < _MATTERS or products <= limit * np.sqrt(max(chance, 0) * len(follows)):
        return 0.0
    # Groups that take turns and wander together are compared fairly.
    turns = np.flatnonzero(np.diff(codes))
    if len(turns) > len(rows) / 4:
        across = (rows[turns] * rows[turns + 1]).sum(axis=1).mean() / squares.mean()
        if across > _SHARED * correlation:
            return 0.0
    return min(correlation, 0.99)
