"""The in-control model from baseline samples."""

from collections import Counter
from dataclasses import replace

import numpy as np
from scipy.linalg import solve_triangular

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.kernels.logistic_fit import fit_points
from profmon_core.models.basis import Basis, positive_qr
from profmon_core.models.linear import (
    WEIGHT_RULES,
    BaselineSize,
    Centred,
    LinearModel,
    MeanCurve,
    check_x_varies,
    root_weights,
)
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.sample_fits import SampleDesigns
from profmon_core.models.standardising import fit_samples, logistic_points
from profmon_core.models.validation import LARGEST_VALUE, check_size, correlation_of
from profmon_core.problems import InputError, counted, listing
from profmon_core.profiles import Profiles

_DESIGNS_COMPARED = 500


def fittable(data: Profiles, degree: int) -> Flags:
    """Which samples can be fitted on their own. Refuses data in which none can."""
    q = 1 + data.x.shape[1] * degree
    check_size(degree, q, data.y.shape[1])
    least = q + (data.kind == "linear")
    if (most := int(data.sizes.max(initial=0))) < least:
        raise InputError(
            f"Too few points: the largest {data.sample_name} has {most}, but a fit with {q} coefficients "
            f"needs at least {least}. Check which column names the sample, or use a lower degree or fewer x "
            "columns."
        )
    if max(np.abs(data.x).max(), np.abs(data.y).max()) >= LARGEST_VALUE:
        raise InputError(
            "Some values are 1e100 or more, too large to work with. Correct them or change the units."
        )
    check_x_varies(data.x, data.x_names)
    usable = SampleDesigns(Basis.spanning(data.x, degree).columns(data.x), data.offsets, least).usable
    if not usable.any():
        raise InputError(
            f"Within each {data.sample_name}, {listing(data.x_names)} is constant, repeats another x, or has "
            f"too few distinct values for {q} coefficients. Choose other x columns or a lower degree."
        )
    return usable


def typical_sample(data: Profiles) -> tuple[int, float]:
    """The position of the sample whose x stands for all, and the share of samples that have that same x."""
    xs = np.split(data.x, data.offsets[1 : _DESIGNS_COMPARED + 1])[:-1]
    keys = [x[np.lexsort(x.T)].tobytes() for x in xs]
    key, count = max(Counter(keys).items(), key=lambda item: (item[1], len(item[0])))
    if count >= max(2, 0.2 * len(xs)):
        return keys.index(key), count / len(xs)
    sizes = data.sizes[: len(xs)]
    candidates = np.flatnonzero(sizes == np.sort(sizes)[len(xs) // 2])
    shapes = np.array([[xs[i].mean(axis=0), xs[i].std(axis=0)] for i in candidates]) / data.x.std(axis=0)
    return int(candidates[np.abs(shapes - np.median(shapes, axis=0)).sum(axis=(1, 2)).argmin()]), 0.0


def fixed_grid(data: Profiles) -> tuple[Floats, Ints] | None:
    """The x values that the samples share, and each point's place among them; None when x varies."""
    grid, places = np.unique(data.x, axis=0, return_inverse=True)
    visits = np.bincount(np.unique(data.owners * len(grid) + places) % len(grid))
    return (grid, places) if len(data) >= 2 and visits.mean() >= max(len(data) / 2, 1.5) else None


def shared_pattern(designs: SampleDesigns, values: Floats, places: Ints, scales: Floats) -> Floats:
    """The offset at each grid place that best explains `values` beside each sample's own fit."""
    weights = np.bincount(places, scales**2)[:, None]
    offsets = np.zeros((len(weights), values.shape[1]))
    for _ in range(50):  # one round is exact unless readings are missing
        residuals = designs.project(values - offsets[places] * scales[:, None])[1] * scales[:, None]
        step = np.column_stack([np.bincount(places, column) for column in residuals.T]) / weights
        offsets += step
        if (np.abs(step) <= 1e-9 * np.abs(offsets).max(axis=0)).all():
            break
    return offsets


def excess_covariance(total: Floats, within: Floats) -> Floats:
    """total − within with its negative directions set to 0, judged in within's units. Takes stacks too."""
    factor = np.linalg.cholesky(within)
    inverse = np.linalg.inv(factor)
    values, vectors = np.linalg.eigh(inverse @ total @ inverse.T)
    root = factor @ vectors * np.sqrt(np.maximum(values - 1, 0))[..., None, :]
    return root @ root.mT


def estimate_linear(
    data: Profiles, degree: int, *, between_samples: bool, mean_curve: bool, weights: str | None
) -> LinearModel:
    """Coefficients from all points, and the scatter from the residuals about each sample's own fit."""
    if weights is not None and weights not in WEIGHT_RULES:
        raise InputError(
            f"Weights are “1/x”, “1/x2”, or a column chosen when reading the file; not “{weights}”."
        )
    weighting = weights or (None if data.weights is None else data.weights_name or "weight")
    typical = data[typical_sample(data)[0]]
    basis, scales = Basis.spanning(typical.x, degree), root_weights(weighting, data.x, data.weights)
    columns, level = basis.columns(data.x) * scales[:, None], np.median(data.y, axis=0)
    q, values = columns.shape[1], (data.y - level) * scales[:, None]
    designs, curve = SampleDesigns(columns, data.offsets, q + 1), None
    freedom = len(columns) - q * len(data)
    if mean_curve:
        if (shared := fixed_grid(data)) is None:
            raise InputError(
                "A mean curve needs the same x values in every sample, and at least two samples. "
                "Use a higher degree instead."
            )
        curve = MeanCurve(shared[0], shared_pattern(designs, values, shared[1], scales))
        values = values - curve.offsets[shared[1]] * scales[:, None]
        freedom -= len(curve.x) - q
    orthonormal, triangle = positive_qr(columns)
    coefficients = solve_triangular(triangle, orthonormal.T @ values)
    coefficients[0] += level
    residuals = designs.project(values)[1]
    model = LinearModel(
        typical.x,
        basis.to_raw(coefficients),
        _scatter(data, residuals, freedom, np.abs(data.y * scales[:, None]).max(axis=0)),
        degree,
        data.x_names,
        data.y_names,
        weighting=weighting,
        point_weights=None if weights else typical.weights,
        curve=curve,
        baseline=BaselineSize(len(data), freedom),
        centred=Centred(basis, coefficients),
    )
    return _with_between(model, data) if between_samples else model


def _scatter(data: Profiles, residuals: Floats, freedom: int, largest: Floats) -> Floats:
    names = data.y_names
    if freedom < len(names):
        raise InputError(
            "The baseline has too few spare points to estimate the scatter of "
            f"{counted(len(names), 'response')}. Use more baseline samples."
        )
    covariance = residuals.T @ residuals / freedom
    for name, variance, size in zip(names, np.diag(covariance), largest, strict=True):
        if np.sqrt(variance) <= 1e-13 * size + 1e-140:
            raise InputError(
                f"“{name}” is an exact fit with no scatter in the baseline, so σ would be 0 and no limit can "
                "be set. Use the measured readings with all their digits, or type in a model with its σ."
            )
    values, vectors = np.linalg.eigh(correlation_of(covariance))
    if values[0] < 1e-9:
        tied = [f"“{name}”" for name, share in zip(names, vectors[:, 0], strict=True) if abs(share) > 1e-3]
        raise InputError(
            f"The responses {listing(tied)} duplicate each other: one follows exactly from the rest, so "
            "their covariance is not positive definite. Leave one of them out."
        )
    return covariance


def _with_between(model: LinearModel, data: Profiles) -> LinearModel:
    if len(data) < 3:
        raise InputError("Variation between samples needs at least 3 baseline samples; 20 or more is better.")
    fits = fit_samples(model, data)
    estimates, triangles = fits.estimates.reshape(len(data), -1), fits.designs.triangles
    within = np.kron(np.linalg.inv(triangles.mT @ triangles).mean(axis=0), np.eye(model.shape[2]))
    back = np.linalg.inv(model.standardiser)
    between = back @ excess_covariance(np.cov(estimates.T), within) @ back.T
    # Samples that differ count equally, whatever their sizes.
    return replace(model.moved_by(back @ estimates.mean(axis=0)), between=(between + between.T) / 2)


def estimate_logistic(data: Profiles, fixed_predictors: bool | None) -> LogisticModel:
    """One fit to all points. Unless told, predictors count as set when most samples share their x."""
    assert data.trials is not None
    events = data.y.sum()
    if events in (0, data.trials.sum()):
        raise InputError(
            f"{'No' if events == 0 else 'Every'} outcome in the baseline is an event, so no curve can be "
            "fitted. Use more baseline samples, or type in a model."
        )
    position, share = typical_sample(data)
    model = LogisticModel(
        np.zeros(data.x.shape[1] + 1),
        data.x.mean(axis=0),
        np.atleast_2d(np.cov(data.x.T)),
        points=int(np.median(data.sizes)),
        trials=max(round(data.trials.mean()), 1),
        x_names=data.x_names,
        y_names=data.y_names,
        event=data.event,
        baseline=BaselineSize(len(data), len(data.x)),
    )
    fit = fit_points(logistic_points(model, data).values[0])
    if fit.penalised:
        raise InputError(
            f"In the baseline, {listing(data.x_names)} separates the events from the rest perfectly, so the "
            "curve would be infinitely steep. Use more baseline samples, or type in a model."
        )
    model = replace(model, coefficients=model.raw(fit.estimate))
    fixed = share >= 0.5 if fixed_predictors is None else fixed_predictors
    return model.with_set_points(data[position].x) if fixed else model
