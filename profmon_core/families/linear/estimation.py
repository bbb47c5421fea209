"""A linear model from baseline samples."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.least_squares import SampleDesigns, positive_qr
from profmon_core.curves.polynomial import Basis
from profmon_core.curves.weights import RESPONSE_RULES, root_weights
from profmon_core.deferred import linalg
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.sample_designs import fixed_grid, typical_sample
from profmon_core.families.base.shared_options import BetweenSamples, LogX, Serial, Weights
from profmon_core.families.base.validation import MAX_DEGREE
from profmon_core.families.linear.model import LinearModel
from profmon_core.families.linear.regression import Centred, MeanCurve
from profmon_core.families.measured.estimation import (
    REWEIGHTINGS,
    first_floor,
    record_of,
    scatter_of,
    shared_pattern,
    variation_between,
    weighting_of,
)
from profmon_core.families.measured.weighting import likeliest_floor
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings, setting


@dataclass(frozen=True)
class _Degree(HasSettings):
    degree: int = setting(
        1, "Degree", "Of the polynomial in x: 1 is a straight line", least=1, most=MAX_DEGREE
    )


@dataclass(frozen=True)
class LinearOptions(Serial, BetweenSamples, LogX, Weights, _Degree):
    mean_curve: bool = setting(
        False, "Use the baseline's mean curve", "For any shape, if all samples have the same x values"
    )


def estimate_linear(data: Profiles, options: LinearOptions) -> LinearModel:
    """Coefficients from all points, and the scatter from the residuals about each sample's own fit."""
    weighting = weighting_of(options.weights, data)
    by_response = options.weights in RESPONSE_RULES
    scales = root_weights(None if by_response else weighting, data.x, data.weights)
    model = _weighted_fit(data, options, scales, first_floor(options.weights, data))
    for _ in range(REWEIGHTINGS * by_response):
        model = replace(model, weight_floor=likeliest_floor(model, data))
        model = _weighted_fit(data, options, model.root_weights(data.x, None), model.weight_floor)
    if options.between_samples:
        change, between = variation_between(model, data)
        model = replace(model.moved_by(change), between=between)
    return replace(model, record=record_of(model, data, serial=options.serial))


def _weighted_fit(data: Profiles, options: LinearOptions, scales: Floats, floor: float | None) -> LinearModel:
    typical = data[typical_sample(data)[0]]
    basis = Basis.spanning(typical.x, options.degree, options.log_x)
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
    coefficients = linalg.solve_triangular(triangle, orthonormal.T @ values)
    coefficients[0] += level
    residuals = designs.project(values)[1]
    return LinearModel(
        typical.x,
        basis.to_raw(coefficients),
        scatter_of(data, residuals, freedom, np.abs(data.y * scales[:, None]).max(axis=0)),
        options.degree,
        data.x_names,
        data.y_names,
        weighting=weighting_of(options.weights, data),
        weight_floor=floor,
        point_weights=None if options.weights else typical.weights,
        curve=curve,
        baseline=BaselineSize(len(data), freedom),
        log_x=options.log_x,
        centred=Centred(basis, coefficients),
    )
