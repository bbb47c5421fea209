"""A model from what a user types."""

import re

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.baseline.estimation import fittable, typical_sample
from profmon_core.models import LinearModel, LogisticModel, Model
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles
from profmon_core.reading import parse_numbers


def typed_rows(text: str, what: str) -> Floats:
    """Lines of numbers, as a matrix."""
    try:
        rows = [parse_numbers(line) for line in re.split(r"[\n|]", text.replace("−", "-")) if line.strip()]
    except InputError as error:
        raise InputError(f"In the {what}: {error}") from None
    if not rows or not rows[0]:
        raise InputError(f"Type the {what}.")
    if len({len(row) for row in rows}) > 1:
        raise InputError(f"Each line of the {what} needs the same count of numbers.")
    return np.array(rows)


def rows_text(rows: Floats) -> str:
    """The inverse of `typed_rows`."""
    return "\n".join(", ".join(f"{value:.10g}" for value in row) for row in np.atleast_2d(rows))


def _covariance(text: str, size: int, what: str) -> Floats:
    """One line of σ values, or the whole covariance matrix."""
    rows = typed_rows(text, what)
    if rows.shape == (1, size):
        if (rows <= 0).any():
            raise InputError(f"Each σ must be above 0. Correct the {what}.")
        return np.diag(rows[0] ** 2)
    if rows.shape != (size, size):
        matrix = f", or {size} lines of {size} for the covariance matrix" if size > 1 else ""
        raise InputError(f"For the {what}, type {counted(size, 'number')}{matrix}.")
    return rows


def typed_linear(x: Floats, coefficients: str, scatter: str) -> LinearModel:
    """`coefficients` has one line for each response; their count gives the degree."""
    rows = typed_rows(coefficients, "coefficients")
    degree = max((rows.shape[1] - 1) // x.shape[1], 1)
    return LinearModel(x, rows.T, _covariance(scatter, len(rows), "scatter σ"), degree)


def typed_logistic(coefficients: str, means: str, spreads: str, points: int, trials: int) -> LogisticModel:
    mean = typed_rows(means, "predictor means").ravel()
    covariance = _covariance(spreads, len(mean), "predictors' σ")
    return LogisticModel(typed_rows(coefficients, "coefficients").ravel(), mean, covariance, points, trials)


def typed_for(
    data: Profiles, coefficients: str, scatter: str, means: str = "", *, fixed_predictors: bool | None = None
) -> Model:
    """The typed parameters, at the points of the data's typical sample."""
    usable = data.take(np.flatnonzero(fittable(data, 1)))
    position, share = typical_sample(usable)
    sample = usable[position]
    if sample.trials is None:
        return typed_linear(sample.x, coefficients, scatter)
    if fixed_predictors is None:
        fixed_predictors = share > 0.5
    if fixed_predictors:  # their mean and spread then only scale the fit
        means, scatter = rows_text(sample.x.mean(axis=0)), rows_text(sample.x.std(axis=0))
    trials = max(round(float(sample.trials.mean())), 1)
    model = typed_logistic(coefficients, means, scatter, len(sample.x), trials)
    return model.with_set_points(sample.x) if fixed_predictors else model


def typed_texts(model: Model) -> dict[str, str]:
    """What a user would type to get this model's parameters."""
    linear = isinstance(model, LinearModel)
    covariance = model.covariance if isinstance(model, LinearModel) else model.predictor_covariance
    independent = np.count_nonzero(covariance) == len(covariance)
    return {
        "coefficients": rows_text(model.coefficients.T),
        "scatter": rows_text(np.sqrt(np.diag(covariance)) if independent else covariance),
        "means": "" if linear else rows_text(model.predictor_mean),  # type: ignore[union-attr]
    }
