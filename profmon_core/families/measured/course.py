"""Fitted samples as scores over time."""

import numpy as np

from profmon_core.arrays import Floats, block_diagonal
from profmon_core.families.base.change_search import Course
from profmon_core.families.base.parameters import Parameter
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.standard_units import SampleFits, fit_samples
from profmon_core.kernels.scores import chi_square_score
from profmon_core.profiles import Profiles

_LEAST_SCORE = -3.5  # one exact fit is no proof that the scatter has gone
_SLIGHT = 0.3


def fits_course(model: MeasuredModel, data: Profiles) -> Course:
    """The coefficients' scores, then those of the scatter within each sample, which no level can move."""
    fits, (_, q, p) = fit_samples(model, data), model.shape
    freedoms, (j, k) = fits.freedoms[:, None], np.triu_indices(p, 1)
    squares = np.diagonal(fits.s, axis1=1, axis2=2)
    scatter = np.maximum(chi_square_score(freedoms, squares), _LEAST_SCORE)
    together = fits.s[:, j, k] / np.sqrt(squares[:, j] * squares[:, k] + 1e-300) * np.sqrt(freedoms)
    changes = np.array([_covariance_change(model, one) for one in model.parameters[q * p :]])
    spreads = np.hstack([np.diagonal(changes, axis1=1, axis2=2) / 2**0.5, changes[:, j, k]])
    directions = block_diagonal(np.linalg.inv(model.effects_per_chart_unit).T, spreads)
    scores = np.hstack([fits.whitened(), scatter, together])
    return Course.along(scores, directions, model.parameters, _squares(fits, changes) if p > 1 else None)


def _squares(fits: SampleFits, changes: Floats) -> Floats:
    """Along the two axes that each change of covariance stretches. A slight stretch is left out."""
    (count, q, p), (values, axes) = fits.u.shape, np.linalg.eigh(changes)
    u, ends = fits.whitened().reshape(count, q, p), np.abs(values[:, [0, -1]])
    axes = axes[:, :, [0, -1]]
    sums = np.einsum("dia,sij,dja->sda", axes, u.mT @ u + fits.s, axes, optimize=True)
    pairs = np.stack(np.broadcast_arrays(sums, fits.freedoms[:, None, None] + q), axis=-1)
    pairs = pairs * (ends > _SLIGHT * ends.max(axis=1, keepdims=True))[:, :, None]
    return np.concatenate([np.zeros((count, q * p, 2, 2)), pairs], axis=1)


def _covariance_change(model: MeasuredModel, parameter: Parameter) -> Floats:
    """In standard units, for a small rise."""
    back = np.linalg.inv(model.scatter_factor)
    if parameter.role == "sigma":
        first, second = back[:, parameter.index[0]], model.scatter_factor[parameter.index[0]]
    else:
        first, second = back.T[list(parameter.index)]
    return np.outer(first, second) + np.outer(second, first)
