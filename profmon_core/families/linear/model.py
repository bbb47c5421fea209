"""The in-control model of linear profiles."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags
from profmon_core.curves.polynomial import power_mark, sum_of_terms
from profmon_core.curves.weights import WEIGHT_RULES
from profmon_core.families.linear.model_file import LinearFile, powers_of
from profmon_core.families.linear.parameters import linear_parameters, shifted_linear
from profmon_core.families.linear.regression import Regression
from profmon_core.families.linear.sentences import linear_sentences
from profmon_core.families.linear.standardising import linear_forms, sample_designs
from profmon_core.families.model import Model
from profmon_core.families.parameters import Extent, Movement, Parameter
from profmon_core.families.standard_forms import StandardForm
from profmon_core.families.views import CurveView
from profmon_core.problems import counted, listing
from profmon_core.profiles import Profiles


class LinearModel(Regression, Model):
    """Responses that follow a line or polynomial in x, with normal scatter.

    Args:
        x: One sample's points: a list, or points × predictors.
        coefficients: The intercept, then each predictor's powers up to `degree`. For several responses, a
            column each.
        covariance: The scatter's variance σ², or the responses' covariance matrix.
        degree: The highest power of each predictor.
        x_names: The predictors' names, by which columns are matched.
        y_names: The responses' names, likewise.

    Example:
        >>> LinearModel(x=[2, 4, 6, 8], coefficients=[3, 2], covariance=1)
        <LinearModel: y = 3 + 2·x, σ = 1; 4 points>
    """

    kind = "linear"

    def __repr__(self) -> str:
        return f"<LinearModel: {'; '.join(self.equations())}; {len(self.x)} points>"

    def equations(self) -> list[str]:
        """One readable equation for each response."""
        terms = [self.x_names[i] + power_mark(power) for i, power in self.basis.terms]
        return [
            f"{name} = {sum_of_terms(column, terms)}, σ = {sigma:.4g}"
            for name, column, sigma in zip(self.y_names, self.coefficients.T, self.sigmas, strict=True)
        ]

    def facts(self) -> list[str]:
        values = [f"{x:g}".replace("-", "−") for x in np.unique(self.x[:, 0])]
        span = listing(values, 8) if len(values) <= 8 else f"{values[0]} to {values[-1]}"
        where = f", at {self.x_names[0]} = {span}"
        facts = [f"A sample has {counted(len(self.x), 'point')}{where if len(self.x_names) == 1 else ''}."]
        pairs = [
            f"{p.value:.2f} ({p.label.removeprefix('correlation of ')})"
            for p in self.parameters
            if p.role == "correlation"
        ]
        remarks = {
            f"Correlation: {listing(pairs)}.": pairs,
            f"Points are weighted by {self.weighting}.": self.weighting,
            "The reference shape is the baseline's mean curve.": self.curve is not None,
            "The coefficients may vary between samples.": self.between is not None,
        }
        return facts + [remark for remark, holds in remarks.items() if holds]

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        return linear_sentences(self, movements, extent)

    @cached_property
    def parameters(self) -> list[Parameter]:
        return linear_parameters(self)

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        return shifted_linear(self, parameter, size)

    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        (n, q, p), samples = self.shape, len(ids)
        noise = rng.standard_normal((samples, n, p)) @ self.scatter_factor.T
        y = self.mean(self.x) + noise / self.root_weights(self.x, self.point_weights)[:, None]
        if self.between is not None:
            values, vectors = np.linalg.eigh(self.standard_between)
            factor = np.linalg.solve(self.standardiser, vectors * np.sqrt(values.clip(0)))
            changes = rng.standard_normal((samples, q * p)) @ factor.T
            y += self.basis.columns(self.x) @ changes.reshape(-1, q, p)
        return Profiles(
            ids,
            np.arange(samples + 1) * n,
            np.tile(self.x, (samples, 1)),
            y.reshape(-1, p),
            weights=None if self.point_weights is None else np.tile(self.point_weights, samples),
            weights_name=self.weights_column,
            x_names=self.x_names,
            y_names=self.y_names,
        )

    @property
    def weights_column(self) -> str | None:
        return None if self.weighting in WEIGHT_RULES else self.weighting

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        return linear_forms(self)

    def usable(self, data: Profiles) -> Flags:
        return sample_designs(self, data).usable

    def same_design(self, other: Self) -> bool:
        alike = (other.x.shape, other.shape) == (self.x.shape, self.shape)
        return alike and np.allclose(other.x, self.x, rtol=1e-9, atol=0)

    def view(self) -> CurveView:
        x = self.x if self.curve is None else self.curve.x
        if x.shape[1] == 1 and self.curve is None:
            x = np.linspace(x.min(), x.max(), 2 if self.degree == 1 else 80)[:, None]
        return CurveView(x, self.sigmas, even=self.weighting is None and self.between is None)

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(**LinearFile.model_validate(content).arguments())

    def file_form(self) -> dict[str, Any]:
        centred = {"centre": self.basis.centre, "scale": self.basis.scale, "coefficients": self.centred[1]}
        return super().file_form() | {"x": powers_of(self.x, self.degree), "centred": centred}
