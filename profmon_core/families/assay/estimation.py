"""A standard curve from baseline plates."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.sigmoid import Anchors
from profmon_core.curves.weights import RESPONSE_RULES
from profmon_core.families.assay.model import LEAST_STANDARDS, AssayModel
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.sample_designs import typical_sample
from profmon_core.families.base.shared_options import BetweenSamples, Serial, Weights
from profmon_core.families.base.validation import check_magnitude
from profmon_core.families.measured.estimation import (
    REWEIGHTINGS,
    first_floor,
    record_of,
    scatter_of,
    variation_between,
    weighting_of,
)
from profmon_core.families.measured.screening import tamed
from profmon_core.families.measured.standard_units import fit_samples
from profmon_core.families.measured.weighting import likeliest_floor
from profmon_core.problems import InputError, Remedy, listing
from profmon_core.profiles import Profiles

_ROUNDS, _SHARES = 4, (1, 0.3, 0)
_WILDEST = 3  # ranges of the ordinary readings; one overload would otherwise leave no curve to find
_VAGUEST = 30  # times the median plate's error variance


@dataclass(frozen=True)
class AssayOptions(Serial, BetweenSamples, Weights):
    pass


def assay_fittable(data: Profiles, options: AssayOptions) -> Flags:
    for role, names in (("x", data.x_names), ("y", data.y_names)):
        if len(names) > 1:
            raise InputError(
                f"A standard curve has one {role}, but the data have {listing(names)}. Choose one.",
                Remedy(role),
            )
    check_magnitude(data)
    pairs = np.unique(np.column_stack([data.owners, data.x]), axis=0)
    standards = np.bincount(pairs[:, 0].astype(np.int64), minlength=len(data))
    usable = (standards >= LEAST_STANDARDS) & (data.sizes > LEAST_STANDARDS)
    if not usable.any():
        raise InputError(
            f"Too few points: a standard curve needs at least 5 readings, at 4 or more values of "
            f"{data.x_names[0]}, in each {data.sample_name}. Check which column names the sample, or choose "
            "another curve."
        )
    return usable


def estimate_assay(data: Profiles, options: AssayOptions) -> AssayModel:
    """The curve from all points, and the scatter from the residuals about each plate's own fit."""
    data = tamed(data, _WILDEST)
    model = _pooled_fit(data, options, np.ones(len(data.x)), first_floor(options.weights, data))
    for _ in range(REWEIGHTINGS if options.weights in RESPONSE_RULES else model.weighting is not None):
        model = _with_floor(model, data)
        model = _pooled_fit(data, options, model.root_weights(data.x, data.weights), model.weight_floor)
    model = _with_scatter(model, data)
    if options.between_samples:
        model = replace(model, between=model.loose_prior)
        for _ in range(_ROUNDS):
            model = _with_scatter(_with_floor(model, data), data)
            model = _with_plates_varying(model, data.take(np.flatnonzero(_telling(model, data))))
    return replace(model, record=record_of(model, data, serial=options.serial))


def _with_floor(model: AssayModel, data: Profiles) -> AssayModel:
    return replace(model, weight_floor=likeliest_floor(model, data))


def _with_plates_varying(model: AssayModel, data: Profiles) -> AssayModel:
    """One round. Where the standards leave the bend open, the tangent's estimates of it can be wild."""
    change, between = variation_between(model, data)
    room = np.minimum(np.sqrt(np.diag(model.loose_prior) / (np.diag(between) + 1e-300)), 1)
    model = replace(model, between=between * np.outer(room, room))
    return min((model.moved_by(share * change) for share in _SHARES), key=partial(_misfit, data))


def _misfit(data: Profiles, model: AssayModel) -> float:
    fits = fit_samples(model, data)
    return float((fits.whitened() ** 2).sum() + fits.s.sum())


def _pooled_fit(data: Profiles, options: AssayOptions, scales: Floats, floor: float | None) -> AssayModel:
    """Its σ is only a scale."""
    typical = data[typical_sample(data)[0]]
    anchors = Anchors.spanning(typical.x[:, 0])
    anchored = anchors.fitted(data.x[:, 0], data.y[:, 0], scales**2)
    if abs(anchored[1] - anchored[0]) <= 1e-12 * np.abs(data.y).max():
        raise InputError(
            f"“{data.y_names[0]}” does not change with “{data.x_names[0]}”, so it has no standard curve. "
            "Check the chosen columns."
        )
    bottom, top, ec50, hill = map(float, anchors.natural(anchored, falling=anchored[1] < anchored[0]))
    return AssayModel(
        typical.x,
        *(bottom, top, ec50, hill, float(np.std(data.y[:, 0] * scales))),
        data.x_names,
        data.y_names,
        weighting=weighting_of(options.weights, data),
        weight_floor=floor,
        point_weights=None if options.weights else typical.weights,
        baseline=BaselineSize(len(data), len(data.x) - 4 * len(data)),
    )


def _with_scatter(model: AssayModel, data: Profiles) -> AssayModel:
    fits, scales = fit_samples(model, data), model.root_weights(data.x, data.weights)
    largest = np.abs(data.y * scales[:, None]).max(axis=0) * 1e5  # the fit itself has only so many digits
    variance = scatter_of(data, fits.residuals * model.sigma, int(fits.freedoms.sum()), largest)
    return replace(model, sigma=float(variance[0, 0]) ** 0.5)


def _telling(model: AssayModel, data: Profiles) -> Flags:
    """A flat plate says nothing of its EC50, and would drown what the others say of theirs."""
    triangles = fit_samples(model, data).designs.triangles
    vagueness = (np.linalg.svd(triangles, compute_uv=False).clip(1e-100) ** -2).sum(axis=1)
    return vagueness <= _VAGUEST * np.median(vagueness)
