"""Outlying samples in a baseline of fitted curves."""

from dataclasses import replace

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.between_samples import against_varying_samples
from profmon_core.families.base.outliers import grow_sound_set, oddness_of, without_each
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.standard_units import SampleFits, fit_samples
from profmon_core.kernels.scores import chi_square_score
from profmon_core.profiles import Profiles

_WILDEST = 1e6  # in ranges of the ordinary readings


def screen_fits(model: MeasuredModel, data: Profiles, threshold: float) -> dict[str, Floats]:
    fits = fit_samples(model, data)
    scatter = _screen_scatter(model, fits, threshold)
    calm = scatter >= threshold
    freedom = int(fits.freedoms[calm].sum())
    covariance = fits.s[calm].sum(axis=0) / freedom
    if freedom < len(covariance) or np.linalg.cond(covariance) > 1e14 or np.trace(covariance) < 1e-28:
        covariance, freedom = np.eye(len(covariance)), int(fits.freedoms.sum())
    test = _against_one_curve if model.between is None else _against_varying_curves
    oddness = oddness_of(fits.estimates.reshape(len(data), -1))
    coefficients = grow_sound_set(lambda sound: test(fits, covariance, freedom, sound), oddness, threshold)
    return {"coefficients": coefficients, "scatter": scatter}


def tamed(data: Profiles, wildest: float = _WILDEST) -> Profiles:
    """The data with readings such as 9.9e37 drawn in: still wild, but leaving the others their digits."""
    low, high = np.quantile(data.y, [0.1, 0.9], axis=0, method="nearest")
    reach = np.where(high > low, wildest * (high - low), np.inf)
    y = data.y.clip(low - reach, high + reach)
    return data if np.array_equal(y, data.y) else replace(data, y=y)


def _screen_scatter(model: MeasuredModel, fits: SampleFits, threshold: float) -> Floats:
    squares = ((model.scatter_factor @ fits.s) * model.scatter_factor).sum(axis=2) / model.sigmas**2
    freedoms = fits.freedoms[:, None].astype(np.float64)

    def test(sound: Flags) -> Floats:
        others, pooled = without_each(freedoms, sound), without_each(squares, sound)
        # Coarse readings can fit exactly in most samples; those say nothing about the rest.
        ratios = np.where(pooled > 1e-24, squares / freedoms / np.maximum(pooled / others, 1e-300), 0)
        return np.minimum(special.fdtrc(freedoms, others, ratios).min(axis=1) * squares.shape[1], 1)

    variances = squares / freedoms
    return grow_sound_set(test, (variances / (np.median(variances, axis=0) + 1e-100)).max(axis=1), threshold)


def _against_one_curve(fits: SampleFits, covariance: Floats, freedom: int, sound: Flags) -> Floats:
    triangles, (_, q, p) = fits.designs.triangles, fits.u.shape
    inverse = np.linalg.inv(without_each(triangles.mT @ triangles, sound))
    apart = fits.u - triangles @ inverse @ without_each(triangles.mT @ fits.u, sound)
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
    within = np.kron(np.linalg.inv(triangles.mT @ triangles), covariance)
    return against_varying_samples(estimates, within, sound)


def fit_scores(model: MeasuredModel, data: Profiles) -> Floats:
    """The coefficients' scores, then the scatter's."""
    fits = fit_samples(model, data)
    variances, freedoms = np.diagonal(fits.s, axis1=1, axis2=2), fits.freedoms[:, None]
    # One wild reading inflates the model's σ, but not the median.
    typical = np.median(variances / special.chdtri(freedoms, 0.5), axis=0)
    variances = variances / np.where(typical > 1e-26, typical, 1)
    scatter = chi_square_score(freedoms, variances).clip(-5, 5)  # an exact fit is no outlier
    return np.hstack([fits.u.reshape(len(data), -1), scatter])
