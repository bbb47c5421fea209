"""A linear model's entries in a model file."""

from typing import Any

import numpy as np
from pydantic import BaseModel, Field

from profmon_core.arrays import Floats
from profmon_core.curves.polynomial import Basis
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import ModelFile
from profmon_core.families.base.validation import between_covariance, numbers, shaped
from profmon_core.families.linear.regression import Centred, MeanCurve
from profmon_core.problems import InputError


class _Centred(BaseModel):
    centre: Any
    scale: Any
    coefficients: Any


class _Curve(BaseModel):
    x: Any
    offsets: Any


class LinearFile(ModelFile):
    coefficients: Any
    x: Any
    covariance: Any
    degree: int | None = Field(default=None, ge=1)
    log_x: bool = False
    record: BaselineRecord | None = None
    weighting: str | None = None
    weight_floor: float | None = None
    point_weights: Any = None
    centred: _Centred | None = None
    between: Any = None
    curve: _Curve | None = None

    def arguments(self) -> dict[str, Any]:
        coefficients = numbers(self.coefficients, "coefficients")
        x, degree = _plain_x(numbers(self.x, "x"), len(coefficients), self.degree)
        d, (q, p) = x.shape[1], coefficients.shape
        extras: dict[str, Any] = {}
        if self.centred is not None:
            centre = shaped(self.centred.centre, "centre", d)
            scale = shaped(self.centred.scale, "scale", d)
            if (scale <= 0).any() or q != 1 + d * degree:
                raise InputError("The model's “centred” entry does not fit its x. Remove that entry.")
            centred = shaped(self.centred.coefficients, "centred coefficients", q, p)
            extras["centred"] = Centred(Basis(centre, scale, degree, self.log_x), centred)
        if self.between is not None:
            extras["between"] = between_covariance(self.between, q * p)
        if self.curve is not None:
            rows = len(numbers(self.curve.x, "mean curve"))
            grid = shaped(self.curve.x, "mean curve's x", rows, d)
            extras["curve"] = MeanCurve(grid, shaped(self.curve.offsets, "mean curve's offsets", rows, p))
        if self.point_weights is not None:
            extras["point_weights"] = shaped(self.point_weights, "point weights", len(x))
        return dict(self) | {"x": x, "degree": degree} | extras


def powers_of(x: Floats, degree: int) -> Floats:
    return (x[:, :, None] ** np.arange(1, degree + 1)).reshape(len(x), -1)


def _plain_x(x: Floats, q: int, degree: int | None) -> tuple[Floats, int]:
    """A polynomial's file may list x alone or with its powers, and may leave the degree unsaid."""
    guess = degree or max(q - 1, 1)
    if x.shape[1] == q - 1 and x.shape[1] % guess == 0:
        with np.errstate(over="ignore"):
            if np.allclose(powers_of(x[:, ::guess], guess), x, rtol=1e-9, atol=0):
                return x[:, ::guess], guess
    return x, degree or (guess if x.shape[1] == 1 else 1)
