"""Linear samples as scores over time."""

import numpy as np
from scipy.linalg import block_diag

from profmon_core.arrays import Floats
from profmon_core.families.change_search import Course
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.parameters import effects_per_chart_unit
from profmon_core.families.linear.standardising import fit_samples
from profmon_core.families.parameters import Parameter
from profmon_core.kernels.scores import chi_square_score
from profmon_core.profiles import Profiles

_LEAST_SCORE = -3.5  # one exact fit is no proof that the scatter has gone


def linear_course(model: LinearModel, data: Profiles) -> Course:
    """The coefficients' scores, then those of the scatter within each sample, which no level can move."""
    fits, (_, q, p) = fit_samples(model, data), model.shape
    freedoms, (j, k) = fits.freedoms[:, None], np.triu_indices(p, 1)
    squares = np.diagonal(fits.s, axis1=1, axis2=2)
    scatter = np.maximum(chi_square_score(freedoms, squares), _LEAST_SCORE)
    together = fits.s[:, j, k] / np.sqrt(squares[:, j] * squares[:, k] + 1e-300) * np.sqrt(freedoms)
    spreads = np.array([_spread_direction(model, one) for one in model.parameters[q * p :]])
    directions = block_diag(np.linalg.inv(effects_per_chart_unit(model)).T, spreads)
    return Course.along(np.hstack([fits.whitened(), scatter, together]), directions, model.parameters)


def _spread_direction(model: LinearModel, parameter: Parameter) -> Floats:
    back = np.linalg.inv(model.scatter_factor)
    if parameter.role == "sigma":
        first, second = back[:, parameter.index[0]], model.scatter_factor[parameter.index[0]]
    else:
        first, second = back.T[list(parameter.index)]
    change = np.outer(first, second) + np.outer(second, first)
    return np.r_[np.diag(change) / 2**0.5, change[np.triu_indices(len(back), 1)]]
