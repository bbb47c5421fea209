"""The steps of estimating a model that do not depend on its formula."""

from dataclasses import replace

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.curves.weights import FLOOR_RULE
from profmon_core.families.base.baseline_record import MOST_RECORDED, BaselineRecord
from profmon_core.families.base.between_samples import check_varying_count, excess_covariance
from profmon_core.families.base.single_sample import is_long_tailed, with_allowances
from profmon_core.families.base.validation import correlation_of
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.single_sample import MeasuredTests
from profmon_core.families.measured.standard_units import fit_samples
from profmon_core.problems import InputError, counted, listing
from profmon_core.profiles import Profiles

REWEIGHTINGS = 6  # of a fit whose weights follow its own response


def weighting_of(rule: str | None, data: Profiles) -> str | None:
    return rule or (None if data.weights is None else data.weights_name or "weight")


def first_floor(rule: str | None, data: Profiles) -> float | None:
    """A floor to start from, where the rule has one. It weighs the points nearly alike."""
    return (float(np.abs(data.y).max()) or 1.0) if rule == FLOOR_RULE else None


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


def scatter_of(data: Profiles, residuals: Floats, freedom: int, largest: Floats) -> Floats:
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


def variation_between(model: MeasuredModel, data: Profiles) -> tuple[Floats, Floats]:
    """The samples' mean change of the coefficients, and its covariance beyond their own errors."""
    check_varying_count(len(data))
    fits = fit_samples(model, data)
    estimates, triangles = fits.estimates.reshape(len(data), -1), fits.designs.triangles
    within = np.kron(np.linalg.inv(triangles.mT @ triangles).mean(axis=0), np.eye(model.shape[2]))
    back = np.linalg.inv(model.standardiser)
    between = back @ excess_covariance(np.cov(estimates.T), within) @ back.T
    # Samples that differ count equally, whatever their sizes.
    return back @ estimates.mean(axis=0), (between + between.T) / 2


def record_of(model: MeasuredModel, data: Profiles, *, serial: bool) -> BaselineRecord:
    fits = fit_samples(model, data)
    if model.has_mean_curve:  # it lies closer to the samples that it came from than to new ones
        fits = replace(fits, s=fits.s * (len(data) + 1) / (len(data) - 1))
    record = BaselineRecord.of(fits.features(), fits.serial_scores() if serial else None)
    tests = MeasuredTests(replace(model, record=record), data[-MOST_RECORDED:])
    return with_allowances(record, tests, long_tailed=is_long_tailed(tests.noise))
