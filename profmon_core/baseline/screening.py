"""Outlying baseline samples.

Each sample is tested against the others that look sound. The sound set grows from a core of the most
ordinary samples, so that a wild one can neither inflate σ nor hide its like.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats
from profmon_core.baseline.estimation import excess_covariance
from profmon_core.baseline.scores import all_scores, sample_points
from profmon_core.kernels.logistic_fit import fit_points, log_likelihood
from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import Model
from profmon_core.models.standardising import SampleFits, fit_samples
from profmon_core.profiles import Profiles

FEWEST_SAMPLES = 3
_WILDEST = 1e6  # in ranges of the ordinary readings


def screen(model: Model, data: Profiles, threshold: float) -> dict[str, Floats]:
    """Each sample's p-value on each test; one below `threshold` is an outlier."""
    if isinstance(model, LogisticModel):
        return _screen_logistic(model, data, threshold)
    fits = fit_samples(model, data)
    scatter = _screen_scatter(model, fits, threshold)
    calm = scatter >= threshold
    freedom = int(fits.freedoms[calm].sum())
    covariance = fits.s[calm].sum(axis=0) / freedom
    if freedom < len(covariance) or np.linalg.cond(covariance) > 1e14 or np.trace(covariance) < 1e-28:
        covariance, freedom = np.eye(len(covariance)), int(fits.freedoms.sum())
    test = _against_one_curve if model.between is None else _against_varying_curves
    oddness = _oddness(fits.estimates.reshape(len(data), -1))
    coefficients = _grow(lambda sound: test(fits, covariance, freedom, sound), oddness, threshold)
    return {"coefficients": coefficients, "scatter": scatter}


def tamed(data: Profiles) -> Profiles:
    """The data with readings such as 9.9e37 drawn in: still wild, but leaving the others their digits."""
    low, high = np.quantile(data.y, [0.1, 0.9], axis=0, method="nearest")
    reach = np.where(high > low, _WILDEST * (high - low), np.inf)
    y = data.y.clip(low - reach, high + reach)
    return data if np.array_equal(y, data.y) else replace(data, y=y)


def _oddness(values: Floats) -> Floats:
    apart = np.abs(values - np.median(values, axis=0))
    return ((apart / (np.median(apart, axis=0) + 1e-100)) ** 2).sum(axis=1)


def _grow(test: Callable[[Flags], Floats], oddness: Floats, threshold: float) -> Floats:
    sound = np.zeros(len(oddness), dtype=bool)
    sound[np.argsort(oddness)[: max(math.ceil(0.7 * len(oddness)), 2)]] = True
    while True:
        p_values = test(sound)
        # A looser bar for joining keeps the trimming from shrinking σ on clean data.
        grown = sound | (p_values >= threshold / 10)
        if (grown == sound).all():
            return p_values
        sound = grown


def _without_each(values: Floats, sound: Flags) -> Floats:
    """For each sample, the sum over the other sound ones."""
    counted = values * sound.reshape(-1, *[1] * (values.ndim - 1))
    return counted.sum(axis=0) - counted


def _screen_scatter(model: LinearModel, fits: SampleFits, threshold: float) -> Floats:
    squares = ((model.scatter_factor @ fits.s) * model.scatter_factor).sum(axis=2) / model.sigmas**2
    freedoms = fits.freedoms[:, None].astype(np.float64)

    def test(sound: Flags) -> Floats:
        others, pooled = _without_each(freedoms, sound), _without_each(squares, sound)
        # Coarse readings can fit exactly in most samples; those say nothing about the rest.
        ratios = np.where(pooled > 1e-24, squares / freedoms / np.maximum(pooled / others, 1e-300), 0)
        return np.minimum(special.fdtrc(freedoms, others, ratios).min(axis=1) * squares.shape[1], 1)

    variances = squares / freedoms
    return _grow(test, (variances / (np.median(variances, axis=0) + 1e-100)).max(axis=1), threshold)


def _against_one_curve(fits: SampleFits, covariance: Floats, freedom: int, sound: Flags) -> Floats:
    triangles, (_, q, p) = fits.designs.triangles, fits.u.shape
    inverse = np.linalg.inv(_without_each(triangles.mT @ triangles, sound))
    apart = fits.u - triangles @ inverse @ _without_each(triangles.mT @ fits.u, sound)
    squares = apart.mT @ np.linalg.solve(np.eye(q) + triangles @ inverse @ triangles.mT, apart)
    trace = np.trace(np.linalg.solve(covariance, squares), axis1=1, axis2=2) / freedom
    if freedom <= p + 3:
        return special.fdtrc(q * p, freedom - p + 1, trace * (freedom - p + 1) / (q * p))
    # McKeon's F for the Lawley–Hotelling trace, exact for one response.
    ratio = (freedom + q - p - 1) * (freedom - 1) / ((freedom - p - 3) * (freedom - p))
    lower = 4 + (q * p + 2) / (ratio - 1)
    return special.fdtrc(q * p, lower, trace * lower * (freedom - p - 1) / (q * p * (lower - 2)))


def _against_varying_curves(fits: SampleFits, covariance: Floats, freedom: int, sound: Flags) -> Floats:
    estimates, triangles = fits.estimates.reshape(len(sound), -1), fits.designs.triangles
    estimates = estimates - estimates[sound].mean(axis=0)
    others, size = _without_each(np.ones(len(sound)), sound), estimates.shape[1]
    if others.min() <= size:
        return np.ones(len(sound))
    means = _without_each(estimates, sound) / others[:, None]
    products = _without_each(estimates[:, :, None] * estimates[:, None, :], sound)
    total = (products - others[:, None, None] * means[:, :, None] * means[:, None, :]) / (others - 1)[
        :, None, None
    ]
    within = np.kron(np.linalg.inv(triangles.mT @ triangles), covariance)
    spread = within + excess_covariance(total, within[sound].mean(axis=0))
    apart = (estimates - means)[:, :, None]
    hotelling = (apart.mT @ np.linalg.solve(spread, apart))[:, 0, 0] / (1 + 1 / others)
    return special.fdtrc(size, others - size, hotelling * (others - size) / (size * (others - 1)))


def _screen_logistic(model: LogisticModel, data: Profiles, threshold: float) -> dict[str, Floats]:
    samples, q, scores = sample_points(model, data), len(model.coefficients), all_scores(model, data)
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

    found = {"coefficients": _grow(relationship, _oddness(scores[:, :q]), threshold)}
    if not model.fixed_predictors:
        found["predictors"] = _grow(predictors, _oddness(scores[:, q:]), threshold)
    return found
