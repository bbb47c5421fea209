"""The numbers of a linear model, and its algebra."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.least_squares import has_full_rank, positive_qr
from profmon_core.curves.polynomial import Basis
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import BaselineSize
from profmon_core.families.base.validation import (
    check_size,
    check_x_varies,
    covariance_matrix,
    names_for,
    numbers,
)
from profmon_core.families.measured.regression import CurveRegression
from profmon_core.problems import InputError, counted, listing
from profmon_core.settings import settle


class Centred(NamedTuple):
    """The coefficients on a centred basis, which keeps the digits that raw ones lose."""

    basis: Basis
    coefficients: Floats


class MeanCurve(NamedTuple):
    """The baseline's mean departure from the polynomial, at each x of a fixed grid."""

    x: Floats
    offsets: Floats

    def places(self, x: Floats) -> Ints:
        """Each point's row in the grid, or −1."""
        _, codes = np.unique(np.vstack([self.x, x]), axis=0, return_inverse=True)
        rows = np.full(len(codes), -1)
        rows[codes[: len(self.x)]] = np.arange(len(self.x))
        return rows[codes[len(self.x) :]]


@dataclass(frozen=True, eq=False, repr=False)
class Regression(CurveRegression):
    """The fields after the names are set by `fit_baseline` and `read_model`."""

    x: Floats
    coefficients: Floats
    covariance: Floats
    degree: int = 1
    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    weighting: str | None = field(default=None, kw_only=True)
    weight_floor: float | None = field(default=None, kw_only=True)
    point_weights: Floats | None = field(default=None, kw_only=True)
    curve: MeanCurve | None = field(default=None, kw_only=True)
    between: Floats | None = field(default=None, kw_only=True)
    baseline: BaselineSize | None = field(default=None, kw_only=True)
    record: BaselineRecord | None = field(default=None, kw_only=True)
    log_x: bool = field(default=False, kw_only=True)
    centred: Centred = field(default=None, kw_only=True)  # type: ignore[assignment]

    def __post_init__(self) -> None:
        x, coefficients = numbers(self.x, "x"), numbers(self.coefficients, "coefficients")
        q, p = coefficients.shape
        check_size(self.degree, q, p)
        if q != 1 + x.shape[1] * self.degree:
            raise InputError(
                f"The model has {counted(q, 'coefficient')} for each response, but needs "
                f"{1 + x.shape[1] * self.degree}: the intercept, then one for each x and power."
            )
        settle(
            self,
            x=x,
            coefficients=coefficients,
            covariance=covariance_matrix(self.covariance, "covariance", p),
            x_names=names_for(self.x_names, x.shape[1], "x"),
            y_names=names_for(self.y_names, p, "y"),
            centred=self._centred_form(x, coefficients),
        )
        self._check_design()

    def _centred_form(self, x: Floats, coefficients: Floats) -> Centred:
        known: Centred | None = self.centred
        if known is None or known.coefficients.shape != coefficients.shape:
            basis = Basis.spanning(x, self.degree, self.log_x)
            return Centred(basis, basis.from_raw(coefficients))
        if np.array_equal(known.basis.to_raw(known.coefficients), coefficients):
            return known
        return Centred(known.basis, known.basis.from_raw(coefficients))  # the raw ones were edited

    def _check_design(self) -> None:
        n, q, _ = self.shape
        if n <= q:
            raise InputError(
                f"Too few points: a sample has {n}, but {q} coefficients and the scatter need at least "
                f"{q + 1}. Measure more points in each sample, or use a lower degree or fewer x columns."
            )
        check_x_varies(self.x, self.x_names)
        if not has_full_rank(self.triangle):
            raise InputError(
                f"The values of {listing(self.x_names)} cannot give {q} coefficients: there are too "
                "few distinct values, or one x repeats another. Use a lower degree or fewer x columns."
            )

    @property
    def basis(self) -> Basis:
        return self.centred.basis

    @property
    def has_mean_curve(self) -> bool:
        return self.curve is not None

    def columns(self, x: Floats) -> Floats:
        return self.basis.columns(x)

    def richer_columns(self, x: Floats) -> Floats:
        return Basis.spanning(x, self.degree + 2, self.log_x).columns(x)

    @cached_property
    def effect_directions(self) -> Floats:
        """The effects are the level over a sample's points, and each predictor's orthogonal polynomials."""
        directions = np.eye(self.shape[1])
        for j, (i, power) in enumerate(self.basis.terms, start=1):
            own = [0, *range(j - power + 1, j + 1)]
            triangle = positive_qr(self.design[:, own])[1]
            directions[own, j] = (
                np.linalg.inv(triangle)[:, -1] * triangle[-1, -1] * self.basis.scale[i] ** power
            )
        return directions

    def has_value(self, x: Floats) -> Flags:
        return super().has_value(x) if self.curve is None else self.curve.places(x) >= 0

    def mean(self, x: Floats) -> Floats:
        values = self.basis.columns(x) @ self.centred.coefficients
        if self.curve is None:
            return values
        places = self.curve.places(x)
        if (places < 0).any():
            raise InputError(
                f"The mean curve has no value at {listing(self.x_names)} = "
                f"{listing([f'{value:g}' for value in x[places < 0][0]])}. It serves the baseline's x values "
                "only: correct that x, or use a polynomial in place of the mean curve."
            )
        return values + self.curve.offsets[places]

    def change_to(self, other: "Regression") -> Floats:
        ours, theirs = self.basis, other.basis
        if np.array_equal(ours.centre, theirs.centre) and np.array_equal(ours.scale, theirs.scale):
            return other.centred.coefficients - self.centred.coefficients
        return ours.from_raw(other.coefficients - self.coefficients)

    def moved_by(self, change: Floats) -> Self:
        centred = self.centred.coefficients + change.reshape(self.coefficients.shape)
        return replace(self, coefficients=self.basis.to_raw(centred), centred=Centred(self.basis, centred))
