"""Outlying samples in a pass/fail baseline."""

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats
from profmon_core.families.glm.model import LogisticModel
from profmon_core.families.outliers import grow_sound_set, oddness_of
from profmon_core.kernels.logistic_fit import fit_points, log_likelihood, score_points
from profmon_core.profiles import Profiles


def _sample_points(model: LogisticModel, data: Profiles) -> list[Floats]:
    return np.split(model.standard_points(data).values[0], data.offsets[1:-1], axis=1)


def logistic_scores(model: LogisticModel, data: Profiles) -> Floats:
    """The coefficients' scores, the level first, and then those of any random predictors."""
    scores = (score_points(points, model.standard_coefficients) for points in _sample_points(model, data))
    ridge = 1e-12 * np.eye(len(model.coefficients))
    own = [np.linalg.solve(np.linalg.cholesky(information + ridge), score) for score, information in scores]
    sums = np.add.reduceat(model.standard_x(data.x), data.offsets[:-1])
    return np.hstack([own, sums[:, : 0 if model.fixed_predictors else None] / np.sqrt(data.sizes)[:, None]])


def screen_logistic(model: LogisticModel, data: Profiles, threshold: float) -> dict[str, Floats]:
    samples, q, scores = _sample_points(model, data), len(model.coefficients), logistic_scores(model, data)
    own = np.array([log_likelihood(points, fit_points(points).estimate) for points in samples])
    sizes = data.sizes.astype(np.float64)

    def allowance(sound: Flags) -> Floats:
        """The variance of a sample's distance from a pooled estimate that does, or does not, include it."""
        return 1 + np.where(sound, -1, 1) * sizes / sizes[sound].sum()

    def relationship(sound: Flags) -> Floats:
        pooled = fit_points(np.hstack([samples[i] for i in np.flatnonzero(sound)])).estimate
        ratios = 2 * (own - [log_likelihood(points, pooled) for points in samples])
        return special.chdtrc(q, np.maximum(ratios, 0) / allowance(sound))

    def predictors(sound: Flags) -> Floats:
        means = scores[:, q:] / np.sqrt(sizes)[:, None]
        apart = means - np.average(means[sound], axis=0, weights=sizes[sound])
        x = np.hstack([samples[i][: q - 1] for i in np.flatnonzero(sound)])
        distances = (apart @ np.linalg.pinv(np.atleast_2d(np.cov(x))) * apart).sum(axis=1)
        return special.chdtrc(q - 1, sizes * distances / allowance(sound))

    found = {"coefficients": grow_sound_set(relationship, oddness_of(scores[:, :q]), threshold)}
    if not model.fixed_predictors:
        found["predictors"] = grow_sound_set(predictors, oddness_of(scores[:, q:]), threshold)
    return found
