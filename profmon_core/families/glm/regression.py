"""The numbers of a logistic model, and its algebra."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy.special import expit

from profmon_core.arrays import Floats
from profmon_core.families.model import BaselineSize
from profmon_core.families.standard_forms import Points
from profmon_core.families.validation import (
    FARTHEST,
    MAX_POINTS,
    check_size,
    covariance_matrix,
    names_for,
    numbers,
)
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.settings import settle


@dataclass(frozen=True, eq=False, repr=False)
class LogisticRegression:
    """The fields after the names are set by `fit_baseline` and `read_model`."""

    coefficients: Floats
    predictor_mean: Floats
    predictor_covariance: Floats
    points: int
    trials: int = 1
    fixed_predictors: bool = False
    x: Floats | None = None
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    event: str | None = field(default=None, kw_only=True)  # the outcome that was counted
    baseline: BaselineSize | None = field(default=None, kw_only=True)

    def __post_init__(self) -> None:
        coefficients = numbers(self.coefficients, "coefficients", 1)
        mean = numbers(self.predictor_mean, "predictor mean", 1)
        q, d = len(coefficients), len(mean)
        check_size(1, q)
        if q != d + 1:
            raise InputError(
                f"The model needs {d + 1} coefficients, the intercept and {d} more, but has {q}."
            )
        if not q <= self.points <= MAX_POINTS:
            raise InputError(
                f"A sample needs from {q} to {MAX_POINTS:,} points, but the model has {self.points}."
            )
        if not 1 <= self.trials <= 1e9:
            raise InputError(f"Each point needs from 1 to a billion trials, but the model has {self.trials}.")
        x = None if self.x is None else numbers(self.x, "x")
        if x is not None and x.shape != (self.points, d):
            raise InputError(f"The model's x must have {self.points} rows of {d}, one row for each point.")
        settle(
            self,
            coefficients=coefficients,
            predictor_mean=mean,
            predictor_covariance=covariance_matrix(self.predictor_covariance, "predictor covariance", d),
            x=x,
            x_names=names_for(self.x_names, d, "x"),
            y_names=names_for(self.y_names, 1, "y"),
        )

    @cached_property
    def predictor_factor(self) -> Floats:
        """L, with LLᵀ the predictors' covariance."""
        return np.linalg.cholesky(self.predictor_covariance)

    @cached_property
    def standard_coefficients(self) -> Floats:
        """The coefficients on the standardised predictors."""
        return self.standardised(self.coefficients)

    def standardised(self, coefficients: Floats) -> Floats:
        """Raw coefficients, restated on this model's standardised predictors."""
        slopes = coefficients[1:]
        return np.concatenate(
            [[coefficients[0] + self.predictor_mean @ slopes], slopes @ self.predictor_factor]
        )

    def raw(self, standard: Floats) -> Floats:
        """The inverse of `standardised`, for one set of coefficients or a row of them for each sample."""
        slopes = standard[..., 1:] @ np.linalg.inv(self.predictor_factor)
        return np.concatenate([standard[..., :1] - slopes @ self.predictor_mean[:, None], slopes], axis=-1)

    def standard_x(self, x: Floats) -> Floats:
        """Predictors as independent N(0, 1) values, in control."""
        return (x - self.predictor_mean) @ np.linalg.inv(self.predictor_factor).T

    def mean(self, x: Floats) -> Floats:
        """The in-control chance of the event at these points, as one column."""
        return expit(self.coefficients[0] + x @ self.coefficients[1:])[:, None]

    def standard_points(self, data: Profiles) -> Points:
        """Rows: the standardised predictors, the events, the trials."""
        assert data.trials is not None
        rows = np.vstack([np.clip(self.standard_x(data.x), -FARTHEST, FARTHEST).T, data.y.T, data.trials])
        return Points(np.ascontiguousarray(rows[None]), data.offsets)

    @property
    def spreads(self) -> Floats:
        """Each predictor's σ."""
        return np.sqrt(np.diag(self.predictor_covariance))

    def with_set_points(self, x: Floats) -> Self:
        return replace(self, fixed_predictors=True, x=x, points=len(x))
