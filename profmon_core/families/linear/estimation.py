"""A linear model from baseline samples."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.linalg import solve_triangular

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.least_squares import SampleDesigns, positive_qr
from profmon_core.curves.polynomial import Basis
from profmon_core.curves.weights import root_weights
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.regression import Centred, MeanCurve
from profmon_core.families.linear.standardising import fit_samples
from profmon_core.families.model import BaselineSize
from profmon_core.families.sample_designs import fixed_grid, typical_sample
from profmon_core.families.validation import MAX_DEGREE, correlation_of
from profmon_core.problems import InputError, counted, listing
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings, setting


@dataclass(frozen=True)
class LinearOptions(HasSettings):
    degree: int = setting(
        1, "Degree", "Of the polynomial in x: 1 is a straight line", least=1, most=MAX_DEGREE
    )
    weights: Literal["1/x", "1/x2"] | None = setting(
        None,
        "Weights",
        "For scatter that grows with x",
        choices={None: "None", "1/x": "1/x", "1/x2": "1/x²"},
        metavar="1/x|1/x2|COL",
    )
    between_samples: bool = setting(
        False, "Allow variation between samples", "Each sample may have a slightly different curve"
    )
    mean_curve: bool = setting(
        False, "Use the baseline's mean curve", "For any shape, if all samples have the same x values"
    )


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


def estimate_linear(data: Profiles, options: LinearOptions) -> LinearModel:
    """Coefficients from all points, and the scatter from the residuals about each sample's own fit."""
    degree, weights = options.degree, options.weights
    weighting = weights or (None if data.weights is None else data.weights_name or "weight")
    typical = data[typical_sample(data)[0]]
    basis, scales = Basis.spanning(typical.x, degree), root_weights(weighting, data.x, data.weights)
    columns, level = basis.columns(data.x) * scales[:, None], np.median(data.y, axis=0)
    q, values = columns.shape[1], (data.y - level) * scales[:, None]
    designs, curve = SampleDesigns(columns, data.offsets, q + 1), None
    freedom = len(columns) - q * len(data)
    if options.mean_curve:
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
    return _with_between(model, data) if options.between_samples else model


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
