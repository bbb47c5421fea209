"""The algebra of a curve that is fitted by least squares."""

from abc import ABC, abstractmethod
from functools import cached_property
from typing import Any, Self

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.least_squares import positive_qr
from profmon_core.curves.weights import RESPONSE_RULES, root_weights, root_weights_by_response
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import BaselineSize
from profmon_core.profiles import Profiles


class CurveRegression(ABC):
    """Its coefficients are those that are fitted, and its effects are those that users are told."""

    x: Floats
    covariance: Floats
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    weighting: str | None  # a rule such as "1/x", or a column's name
    weight_floor: float | None  # the response at which the two parts of the scatter are equal
    point_weights: Floats | None  # a weight column's values at `x`
    between: Floats | None  # the covariance of the flattened coefficients, from sample to sample
    baseline: BaselineSize | None
    record: BaselineRecord | None

    @abstractmethod
    def mean(self, x: Floats) -> Floats:
        """The in-control responses at these points."""

    @abstractmethod
    def columns(self, x: Floats) -> Floats:
        """Points × coefficients: how the mean moves with each."""

    @abstractmethod
    def richer_columns(self, x: Floats) -> Floats:
        """Those of a slightly more flexible curve, to test this one's shape against."""

    @property
    @abstractmethod
    def effect_directions(self) -> Floats:
        """Column j is the change of coefficients that raises effect j by 1 and leaves the others."""

    @abstractmethod
    def change_to(self, other: Any) -> Floats:
        """The change of coefficients that leads to another model of the same design."""

    @abstractmethod
    def moved_by(self, change: Floats) -> Self:
        """This model with a change added to its coefficients."""

    def linearised(self, data: Profiles) -> tuple[Floats, Floats]:
        """Each point's columns, and the departure from the model that they are to explain."""
        return self.columns(data.x), data.y - self.mean(data.x)

    def has_value(self, x: Floats) -> Flags:
        """The points at which it has a `mean`."""
        return np.ones(len(x), dtype=bool)

    def root_weights(self, x: Floats, given: Floats | None) -> Floats:
        if self.weighting in RESPONSE_RULES:
            return root_weights_by_response(
                self.weighting, self.mean(x), self.mean(self.x), self.weight_floor
            )
        return root_weights(self.weighting, x, given)

    @property
    def has_mean_curve(self) -> bool:
        """Whether the baseline gave its height at every x."""
        return False

    @cached_property
    def shape(self) -> tuple[int, int, int]:
        """Points, coefficients and responses: the n, q and p of the formulas."""
        return len(self.x), self.columns(self.x[:1]).shape[1], len(self.covariance)

    @property
    def sigmas(self) -> Floats:
        return np.sqrt(np.diag(self.covariance))

    @cached_property
    def scatter_factor(self) -> Floats:
        """L, with LLᵀ the covariance."""
        return np.linalg.cholesky(self.covariance)

    @cached_property
    def design(self) -> Floats:
        """The weighted columns at the model's own points."""
        return self.columns(self.x) * self.root_weights(self.x, self.point_weights)[:, None]

    @cached_property
    def triangle(self) -> Floats:
        """R of the design's QR."""
        return positive_qr(self.design)[1]

    @cached_property
    def standardiser(self) -> Floats:
        """Maps a flattened change of the coefficients to units of the within-sample scatter."""
        return np.kron(self.triangle, np.linalg.inv(self.scatter_factor))

    @cached_property
    def standard_between(self) -> Floats:
        """The between-sample covariance in those units; zeros without one."""
        if self.between is None:
            return np.zeros_like(self.standardiser)
        return self.standardiser @ self.between @ self.standardiser.T

    @cached_property
    def spread_factor(self) -> Floats:
        """The Cholesky factor of a sample's whole coefficient covariance, in those units."""
        return np.linalg.cholesky(np.eye(len(self.standardiser)) + self.standard_between)

    @cached_property
    def chart_units(self) -> Floats:
        """Maps a flattened change of the coefficients to the N(0, 1) units that charts read."""
        return np.linalg.solve(self.spread_factor, self.standardiser)

    @cached_property
    def effects_per_chart_unit(self) -> Floats:
        """Maps a flattened, whitened U to changes of the effects, in the data's units."""
        return np.linalg.inv(self.chart_units @ np.kron(self.effect_directions, np.eye(self.shape[2])))

    def orthonormal(self, columns: Floats) -> Floats:
        """Columns at any points, turned so that they are orthonormal at the model's own."""
        return columns @ np.linalg.inv(self.triangle)
