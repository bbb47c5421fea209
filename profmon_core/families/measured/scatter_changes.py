"""Which σ and correlations changed, and to what."""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.families.base.change_search import (
    KNOWN,
    RANGE_REACH,
    SIGNIFICANCE,
    critical_f,
    rate_of,
)
from profmon_core.families.base.parameters import Movement, Parameter
from profmon_core.families.base.validation import correlation_of


def _one_step_changes(current: Floats, observed: Floats) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """The best covariance within each one-parameter change of the current one."""
    p, inverse = len(current), np.linalg.inv(current)
    sandwich = inverse @ observed @ inverse
    for k in range(p):
        own = max(inverse[k, k] * observed[k, k], 1e-12)
        cross = inverse[k] @ observed[k] - own
        scale = np.ones(p)
        scale[k] = (cross + math.sqrt(cross**2 + 4 * own)) / 2
        yield (k,), current * np.outer(scale, scale)  # σ changes and the correlations stay
        noisier = current.copy()
        noisier[k, k] += max(sandwich[k, k] / inverse[k, k] - 1, -1 + 1e-6) / inverse[k, k]
        yield (k,), noisier  # its variance changes and the covariances stay
    for j, k in combinations(range(p), 2):
        root = math.sqrt(inverse[j, j] * inverse[k, k])
        steps = np.linspace(-1 / (root + inverse[j, k]), 1 / (root - inverse[j, k]), 401)[1:-1]
        lead = 1 + steps * inverse[j, k]
        ratio = lead**2 - (steps * root) ** 2
        both = inverse[k, k] * sandwich[j, j] + inverse[j, j] * sandwich[k, k]
        loss = np.log(ratio) - (2 * steps * lead * sandwich[j, k] - steps**2 * both) / ratio
        changed = current.copy()
        changed[j, k] = changed[k, j] = current[j, k] + steps[loss.argmin()]
        yield (j, k), changed


def _misfit(covariance: Floats, observed: Floats) -> float:
    return float(np.linalg.slogdet(covariance)[1] + np.trace(np.linalg.solve(covariance, observed)))


def changed_scatter(
    usual: Floats, observed: Floats, freedom: float, usual_freedom: float, level: float | None = None
) -> tuple[Floats, list[tuple[int, ...]]]:
    """The covariance now, and which σ (k,) and correlations (j, k) changed."""
    p = len(usual)
    if p == 1:
        below = special.fdtr(freedom, usual_freedom, observed[0, 0] / usual[0, 0])
        return (observed, [(0,)]) if 2 * min(below, 1 - below) < (level or SIGNIFICANCE) else (usual, [])
    critical = critical_f(p * (p + 1), KNOWN, level) * (1 / freedom + 1 / usual_freedom)
    current, changed = usual, []
    for _ in range(p + 1):
        candidates = _one_step_changes(current, observed)
        index, best = min(candidates, key=lambda candidate: _misfit(candidate[1], observed))
        if _misfit(current, observed) - _misfit(best, observed) <= critical or np.linalg.cond(best) > 1e12:
            break
        current = best
        changed.append(index)
    return current, changed


def spread_movement(parameter: Parameter, now: Floats, freedom: float, drift: Floats | None) -> Movement:
    """`now` is the mean covariance over the change. A drift ends further out."""
    before = parameter.value
    if parameter.role == "sigma":
        ratio = max(np.diag(now)[parameter.index], 0)
        after = before * (math.sqrt(ratio) if drift is None else _factor_at_end(ratio, drift))
        low, high = after * np.sqrt(freedom / special.chdtri(freedom, [0.05, 0.95]))
    else:
        after = float(correlation_of(now)[parameter.index])
        if drift is not None:
            after = float(np.clip(before + (after - before) / drift.mean(), -0.999, 0.999))
        error = RANGE_REACH / math.sqrt(max(freedom - 2, 1))
        low, high = np.tanh(np.arctanh(np.clip(after, -0.999999, 0.999999)) + np.array([-error, error]))
    rate = None if drift is None else rate_of(after - before, drift)
    return Movement(parameter, before, after, range=(float(low), float(high)), rate=rate)


def _factor_at_end(ratio: float, shares: Floats) -> float:
    """1 + growth, where the mean of (1 + growth × share)² is the variance `ratio`."""
    first, second = float(shares.mean()), float((shares**2).mean())
    growth = (math.sqrt(max(first**2 + second * (ratio - 1), 0)) - first) / second
    return max(1 + growth, 0.1 * math.sqrt(ratio))
