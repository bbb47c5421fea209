"""Each baseline sample as a few numbers that are independent N(0, 1) when all is well."""

import numpy as np
from scipy.special import chdtri

from profmon_core.arrays import Floats
from profmon_core.kernels.logistic_fit import score_points
from profmon_core.kernels.scores import chi_square_score
from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import Model
from profmon_core.models.standardising import fit_samples, logistic_points
from profmon_core.profiles import Profiles


def sample_points(model: LogisticModel, data: Profiles) -> list[Floats]:
    return np.split(logistic_points(model, data).values[0], data.offsets[1:-1], axis=1)


def coefficient_scores(model: Model, data: Profiles) -> Floats:
    """Samples × coefficients, the level first."""
    if isinstance(model, LinearModel):
        return fit_samples(model, data).u.reshape(len(data), -1)
    scores = (score_points(points, model.standard_coefficients) for points in sample_points(model, data))
    ridge = 1e-12 * np.eye(len(model.coefficients))
    return np.array(
        [np.linalg.solve(np.linalg.cholesky(information + ridge), score) for score, information in scores]
    )


def all_scores(model: Model, data: Profiles) -> Floats:
    """The coefficients' scores, then the scatter's or the random predictors'."""
    if isinstance(model, LinearModel):
        fits = fit_samples(model, data)
        variances = np.diagonal(fits.s, axis1=1, axis2=2)
        freedoms = fits.freedoms[:, None]
        # One wild reading inflates the model's σ, but not the median.
        typical = np.median(variances / chdtri(freedoms, 0.5), axis=0)
        variances = variances / np.where(typical > 1e-26, typical, 1)
        rest = chi_square_score(freedoms, variances).clip(-5, 5)  # an exact fit is no outlier
    else:
        sums = np.add.reduceat(model.standard_x(data.x), data.offsets[:-1])
        rest = sums[:, : 0 if model.fixed_predictors else None] / np.sqrt(data.sizes)[:, None]
    return np.hstack([coefficient_scores(model, data), rest])
