"""Naming the parameters that moved.

The largest part of the likelihood ratio is not always the cause, because more noise inflates the
coefficients' parts. So the scatter is tested first, and the coefficients against the scatter then found.
"""

import numpy as np
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.families.change_search import (
    KNOWN,
    rate_of,
    select_moved,
)
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.measured.scatter_changes import changed_scatter, spread_movement
from profmon_core.families.parameters import Movement


def linear_movements(
    model: LinearModel,
    change: Floats,
    level: float | None,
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
    of it is in each sample. `level` is that of each test, in place of the usual one.
    """
    factor, parameters = model.scatter_factor / model.sigmas[:, None], model.parameters
    usual = factor @ factor.T
    now, changed = changed_scatter(
        usual, factor @ scatter @ factor.T / freedom, freedom, usual_freedom, level
    )
    standard = np.linalg.solve(factor, np.linalg.solve(factor, now).T)
    rose = bool(changed) and np.linalg.eigvalsh(standard)[-1] > 1.001
    error = np.kron(inverse_gram, standard if rose else np.eye(len(usual))) + other_error
    to_effects = model.effects_per_chart_unit @ np.linalg.inv(model.spread_factor)
    tested_on = min(freedom if rose else usual_freedom, other_freedom)
    sizes = select_moved(to_effects @ change.ravel(), to_effects @ error @ to_effects.T, tested_on, level)

    departures = model.orthonormal(model.columns(model.x)) @ change @ model.scatter_factor.T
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
    return found + [spread_movement(one, now, freedom, drift) for one in spread]


def _extremes(x: Floats, departures: Floats) -> tuple[tuple[float, float], ...]:
    """The highest and the lowest point of a departure, the larger first."""
    ends = sorted([departures.argmax(), departures.argmin()], key=lambda i: -abs(departures[i]))
    return tuple((float(x[i]), float(departures[i])) for i in ends)
