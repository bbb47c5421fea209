"""Naming the parameters that moved.

The largest part of the likelihood ratio is not always the cause, because more noise inflates the
coefficients' parts. So the scatter is tested first, and the coefficients against the scatter then found.
"""

import math
from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.families.change_search import (
    KNOWN,
    RANGE_REACH,
    SIGNIFICANCE,
    critical_f,
    rate_of,
    select_moved,
)
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.parameters import effects_per_chart_unit
from profmon_core.families.parameters import Movement, Parameter
from profmon_core.families.validation import correlation_of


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


def _changed_scatter(
    usual: Floats, observed: Floats, freedom: float, usual_freedom: float
) -> tuple[Floats, list[tuple[int, ...]]]:
    """The covariance now, and which σ (k,) and correlations (j, k) changed."""
    p = len(usual)
    if p == 1:
        below = special.fdtr(freedom, usual_freedom, observed[0, 0] / usual[0, 0])
        return (observed, [(0,)]) if 2 * min(below, 1 - below) < SIGNIFICANCE else (usual, [])
    critical = critical_f(p * (p + 1), KNOWN) * (1 / freedom + 1 / usual_freedom)
    current, changed = usual, []
    for _ in range(p + 1):
        candidates = _one_step_changes(current, observed)
        index, best = min(candidates, key=lambda candidate: _misfit(candidate[1], observed))
        if _misfit(current, observed) - _misfit(best, observed) <= critical or np.linalg.cond(best) > 1e12:
            break
        current = best
        changed.append(index)
    return current, changed


def linear_movements(
    model: LinearModel,
    change: Floats,
    *,
    shares: Floats,
    inverse_gram: Floats,
    other_error: Floats,
    scatter: Floats,
    freedom: float,
    usual_freedom: float,
    other_freedom: float = KNOWN,
) -> list[Movement]:
    """What moved, from an estimated change and residual `scatter` in the model's standard units.

    The change's covariance is `inverse_gram` times the scatter, plus `other_error`. `shares` say how much
    of it is in each sample.
    """
    factor, parameters = model.scatter_factor / model.sigmas[:, None], model.parameters
    usual = factor @ factor.T
    now, changed = _changed_scatter(usual, factor @ scatter @ factor.T / freedom, freedom, usual_freedom)
    standard = np.linalg.solve(factor, np.linalg.solve(factor, now).T)
    rose = bool(changed) and np.linalg.eigvalsh(standard)[-1] > 1.001
    error = np.kron(inverse_gram, standard if rose else np.eye(len(usual))) + other_error
    to_effects = effects_per_chart_unit(model) @ np.linalg.inv(model.spread_factor)
    tested_on = min(freedom if rose else usual_freedom, other_freedom)
    sizes = select_moved(to_effects @ change.ravel(), to_effects @ error @ to_effects.T, tested_on)

    departures = model.orthonormal(model.x) @ change @ model.scatter_factor.T
    reach, found = float(special.stdtrit(min(tested_on, 1e6), 0.95)), []
    for i, (size, size_error) in sizes.items():
        one, after = parameters[i], parameters[i].value + size
        bends = len(model.x_names) == 1 < one.index[0]
        found.append(
            Movement(
                one,
                one.value,
                after,
                range=(after - reach * size_error, after + reach * size_error),
                rate=rate_of(size, shares) if shares[0] < 1 else None,
                curve=_extremes(model.x[:, 0], departures[:, one.index[1]]) if bends else (),
            )
        )
    drift = shares if shares[0] < 1 and not found else None
    spread = (one for one in parameters[change.size :] if one.index in changed)
    return found + [_spread_movement(one, now, freedom, drift) for one in spread]


def _extremes(x: Floats, departures: Floats) -> tuple[tuple[float, float], ...]:
    """The highest and the lowest point of a departure, the larger first."""
    ends = sorted([departures.argmax(), departures.argmin()], key=lambda i: -abs(departures[i]))
    return tuple((float(x[i]), float(departures[i])) for i in ends)


def _spread_movement(parameter: Parameter, now: Floats, freedom: float, drift: Floats | None) -> Movement:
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
    first, second = shares.mean(), (shares**2).mean()
    growth = (math.sqrt(max(first**2 + second * (ratio - 1), 0)) - first) / second
    return max(1 + growth, 0.1 * math.sqrt(ratio))
