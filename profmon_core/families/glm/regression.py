"""The numbers of a GLM, and its algebra."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.log_x import on_scale
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.between_samples import root_of
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.standard_forms import Points
from profmon_core.families.base.validation import (
    FARTHEST,
    LARGEST_VALUE,
    MAX_POINTS,
    between_covariance,
    check_size,
    covariance_matrix,
    names_for,
    numbers,
)
from profmon_core.families.glm.distributions import Distribution
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.settings import settle

_STANDING_IN = 1000  # points, for the distribution of random predictors


@dataclass(frozen=True, eq=False, repr=False)
class GlmRegression:
    """The fields after the names are set by `fit_baseline` and `read_model`."""

    distribution: ClassVar[Distribution]

    coefficients: Floats
    predictor_mean: Floats
    predictor_covariance: Floats
    points: int
    trials: float = 1  # at each point; for counts, the exposure
    fixed_predictors: bool = False
    x: Floats | None = None
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    event: str | None = field(default=None, kw_only=True)  # the outcome that was counted
    baseline: BaselineSize | None = field(default=None, kw_only=True)
    log_x: bool = field(default=False, kw_only=True)  # the first predictor's mean and σ are then of its log
    between: Floats | None = field(default=None, kw_only=True)  # of the standard coefficients
    overdispersion: float = field(default=0.0, kw_only=True)  # at each point
    record: BaselineRecord | None = field(default=None, kw_only=True)
    exposure_column: str | None = field(default=None, kw_only=True)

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
        self._check_sizes()
        x = None if self.x is None else numbers(self.x, "x")
        if x is not None and x.shape != (self.points, d):
            raise InputError(f"The model's x must have {self.points} rows of {d}, one row for each point.")
        settle(
            self,
            coefficients=coefficients,
            predictor_mean=mean,
            predictor_covariance=covariance_matrix(self.predictor_covariance, "predictor covariance", d),
            x=x,
            between=None if self.between is None else between_covariance(self.between, q),
            x_names=names_for(self.x_names, d, "x"),
            y_names=names_for(self.y_names, 1, "y"),
        )

    def _check_sizes(self) -> None:
        if self.distribution.poisson and not 0 < self.trials < LARGEST_VALUE:
            raise InputError(f"Each point needs an exposure above 0, but the model has {self.trials:g}.")
        if not (self.distribution.poisson or 1 <= self.trials <= 1e9):
            raise InputError(f"Each point needs from 1 to a billion trials, but the model has {self.trials}.")
        if not 0 <= self.overdispersion < (LARGEST_VALUE if self.distribution.poisson else 1):
            raise InputError("The model's “overdispersion” is out of range. Fit again, or remove it.")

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
        return (on_scale(x, self.log_x) - self.predictor_mean) @ np.linalg.inv(self.predictor_factor).T

    def mean(self, x: Floats) -> Floats:
        """The in-control rate of the event at these points, as one column."""
        return self.distribution.rate(self.coefficients[0] + on_scale(x, self.log_x) @ self.coefficients[1:])[
            :, None
        ]

    def inflation(self, rates: Floats, sizes: Floats) -> Floats:
        """How many times the distribution's own variance the points have."""
        return 1 + self.overdispersion * self.distribution.clustering(rates, sizes)

    def standard_points(self, data: Profiles) -> Points:
        """Rows: the standardised predictors, the events, the sizes. Overdispersed points count less."""
        counts = np.vstack([data.y.T, data.denominators])
        if self.overdispersion:
            counts /= self.inflation(self.mean(data.x)[:, 0], data.denominators)
        rows = np.vstack([np.clip(self.standard_x(data.x), -FARTHEST, FARTHEST).T, counts])
        return Points(np.ascontiguousarray(rows[None]), data.offsets)

    def sample_points(self, data: Profiles) -> list[Floats]:
        return np.split(self.standard_points(data).values[0], data.offsets[1:-1], axis=1)

    @cached_property
    def between_rows(self) -> Floats:
        """Their outer products add up to `between`."""
        q = len(self.coefficients)
        rows = root_of(np.zeros((q, q)) if self.between is None else self.between).T
        return np.ascontiguousarray(rows[np.abs(rows).max(axis=1) > 1e-7])

    @cached_property
    def sampling_covariance(self) -> Floats:
        """Of a usual sample's standard coefficients, without `between`."""
        if self.x is None:
            x: Floats = np.random.default_rng(0).standard_normal((_STANDING_IN, len(self.x_names)))
        else:
            x = self.standard_x(self.x)
        columns = np.column_stack([np.ones(len(x)), x])
        rates = self.distribution.rate(columns @ self.standard_coefficients)
        weights = (
            self.trials
            * self.distribution.variance(rates)
            / self.inflation(rates, np.full(len(x), self.trials))
        )
        return np.linalg.inv(steadied(columns.T * weights @ columns * self.points / len(x)))

    def widened(self, information: Floats, samples: float = 1) -> Floats:
        """The information of so many samples, once their own coefficients vary."""
        if self.between is None:
            return information
        return np.linalg.solve(np.eye(len(information)) + information @ self.between / samples, information)

    @property
    def spreads(self) -> Floats:
        """Each predictor's σ."""
        return np.sqrt(np.diag(self.predictor_covariance))

    def with_set_points(self, x: Floats) -> Self:
        return replace(self, fixed_predictors=True, x=x, points=len(x))


def steadied(information: Floats) -> Floats:
    """Safe to invert, however few events a sample has."""
    return information + np.diag(1e-10 * np.diag(information) + 1e-100)
