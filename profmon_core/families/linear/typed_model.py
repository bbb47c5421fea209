"""A linear model from what a user types."""

from collections.abc import Mapping

import numpy as np

from profmon_core.curves.log_x import without_zero
from profmon_core.families.base.sample_designs import fittable, typical_sample
from profmon_core.families.base.typed_model import (
    TypedField,
    TypedModel,
    covariance_text,
    rows_text,
    typed_covariance,
    typed_rows,
)
from profmon_core.families.linear.estimation import LinearOptions
from profmon_core.families.linear.model import LinearModel
from profmon_core.profiles import Profiles


def _read(texts: Mapping[str, str], data: Profiles | None, options: LinearOptions) -> LinearModel:
    """The count of the coefficients gives the degree."""
    if data is None:
        x = typed_rows(texts["x"], "x values").T
    else:
        data = without_zero(data) if options.log_x else data
        usable = data.take(np.flatnonzero(fittable(data, 1, spare=1)))
        x = usable[typical_sample(usable)[0]].x
    rows = typed_rows(texts["coefficients"], "coefficients")
    degree = max((rows.shape[1] - 1) // x.shape[1], 1)
    return LinearModel(
        x, rows.T, typed_covariance(texts["scatter"], len(rows), "scatter σ"), degree, log_x=options.log_x
    )


def _write(model: LinearModel) -> dict[str, str]:
    rows = {"x": rows_text(model.x.T), "coefficients": rows_text(model.coefficients.T)}
    return rows | {"scatter": covariance_text(model.covariance)}


TYPED_LINEAR = TypedModel(
    "a line or curve",
    fields=(
        TypedField(
            "coefficients",
            "Coefficients",
            "Intercept, slope, then any higher powers; a line for each response",
        ),
        TypedField("scatter", "Scatter σ", "One for each response, or their covariance matrix"),
    ),
    design_fields=(TypedField("x", "x values", "One sample's points; a line for each predictor"),),
    options=("log_x",),
    example={"x": "2, 4, 6, 8", "coefficients": "3, 2", "scatter": "1"},
    read=_read,
    write=_write,
)
