"""The in-control model of linear profiles."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.log_x import scale_names
from profmon_core.curves.polynomial import power_mark, sum_of_terms
from profmon_core.families.base.parameters import Extent, Movement, Parameter
from profmon_core.families.base.standard_forms import StandardForm
from profmon_core.families.base.views import CurveView
from profmon_core.families.linear.model_file import LinearFile, powers_of
from profmon_core.families.linear.parameters import linear_parameters, linear_sentences, shifted_linear
from profmon_core.families.linear.regression import Regression
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.standard_units import point_form
from profmon_core.problems import listing, name_and_unit


class LinearModel(Regression, MeasuredModel):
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
        names = scale_names(self.x_names, self.log_x)
        terms = [
            f"({names[i]}){power_mark(power)}" if self.log_x and power > 1 else names[i] + power_mark(power)
            for i, power in self.basis.terms
        ]
        return [
            f"{name} = {sum_of_terms(column, terms)}, σ = {sigma:.4g}"
            for name, column, sigma in zip(self.y_names, self.coefficients.T, self.sigmas, strict=True)
        ]

    def facts(self) -> list[str]:
        pairs = [
            f"{p.value:.2f} ({p.label.removeprefix('correlation of ')})"
            for p in self.parameters
            if p.role == "correlation"
        ]
        remarks = {
            f"Correlation: {listing(pairs)}.": pairs,
            "The reference shape is the baseline's mean curve.": self.curve is not None,
        }
        return super().facts() + [remark for remark, holds in remarks.items() if holds]

    def named_values(self) -> dict[str, float]:
        keys = (one.key for one in self.parameters)
        return super().named_values() | dict(zip(keys, self.coefficients.ravel().tolist(), strict=False))

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        return linear_sentences(self, movements, extent)

    @cached_property
    def parameters(self) -> list[Parameter]:
        return linear_parameters(self)

    def with_shift(self, parameter: Parameter, size: float) -> Self:
        return shifted_linear(self, parameter, size)

    def departures(self, changes: Floats) -> Floats:
        return self.columns(self.x) @ changes

    def effects_after(self, changes: Floats) -> Floats:
        effects = np.linalg.solve(self.effect_directions, self.centred.coefficients + changes)
        return effects.reshape(len(changes), -1)

    def unit_of(self, parameter: Parameter) -> str | None:
        j, k = parameter.index
        if not j:
            return name_and_unit(self.y_names[k])[1]
        return "" if self.basis.terms[j - 1][1] == 1 else None

    @cached_property
    def standard_forms(self) -> tuple[StandardForm, ...]:
        plain = self.between is None and self.curve is None and self.serial is None
        return (*self._common_forms(), *[point_form(self)] * plain)

    def view(self) -> CurveView:
        x = self.x if self.curve is None else self.curve.x
        if x.shape[1] == 1 and self.curve is None:
            spaced = np.geomspace if self.log_x else np.linspace
            x = spaced(x.min(), x.max(), 2 if self.degree == 1 else 80)[:, None]
        return CurveView(x, self.sigmas, even=self.weighting is None and self.between is None)

    @classmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        return cls(**LinearFile.model_validate(content).arguments())

    def file_form(self) -> dict[str, Any]:
        centred = {"centre": self.basis.centre, "scale": self.basis.scale, "coefficients": self.centred[1]}
        own = {"x": powers_of(self.x, self.degree), "log_x": self.log_x or None, "centred": centred}
        return super().file_form() | own
