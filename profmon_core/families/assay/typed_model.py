"""A standard curve from what a user types."""

from collections.abc import Mapping

import numpy as np

from profmon_core.curves.weights import FLOOR_RULE
from profmon_core.families.assay.estimation import AssayOptions, assay_fittable
from profmon_core.families.assay.model import AssayModel
from profmon_core.families.base.sample_designs import typical_sample
from profmon_core.families.base.typed_model import (
    TypedField,
    TypedModel,
    rows_text,
    typed_covariance,
    typed_rows,
)
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles


def _read(texts: Mapping[str, str], data: Profiles | None, options: AssayOptions) -> AssayModel:
    if data is None:
        x = typed_rows(texts["x"], "concentrations").T
    else:
        usable = data.take(np.flatnonzero(assay_fittable(data, options)))
        x = usable[typical_sample(usable)[0]].x
    if len(values := typed_rows(texts["coefficients"], "parameters").ravel().tolist()) != 4:
        raise InputError("Type four parameters: the bottom, the top, the EC50 and the Hill slope.")
    bottom, top, ec50, hill = values
    if options.weights == FLOOR_RULE:
        sigma, floor = _share_and_floor(texts["scatter"])
        return AssayModel(x, bottom, top, ec50, hill, sigma, weighting=FLOOR_RULE, weight_floor=floor / sigma)
    sigma = float(typed_covariance(texts["scatter"], 1, "scatter σ")[0, 0]) ** 0.5
    return AssayModel(x, bottom, top, ec50, hill, sigma, weighting=options.weights)


def _share_and_floor(text: str) -> list[float]:
    if len(values := typed_rows(text, "scatter σ").ravel().tolist()) != 2 or min(values) <= 0:
        raise InputError(
            "With a floor, the scatter σ takes two numbers above 0. For 3% of the response and a floor of "
            "0.005, type 0.03, 0.005."
        )
    return values


def _write(model: AssayModel) -> dict[str, str]:
    scatter = model.sigma * np.array([1, model.weight_floor] if model.weighting == FLOOR_RULE else [1])
    rows = {"x": model.x.T, "coefficients": np.array(model.curve), "scatter": scatter}
    return {name: rows_text(values) for name, values in rows.items()}


TYPED_ASSAY = TypedModel(
    "a standard curve",
    fields=(
        TypedField("coefficients", "Parameters", "Bottom, top, EC50 and Hill slope"),
        TypedField(
            "scatter", "Scatter σ", "Of a reading whose weight is 1; then the floor, if the weights have one"
        ),
    ),
    design_fields=(TypedField("x", "Concentrations", "One for each well"),),
    options=("weights",),
    example={"x": "0, 1, 3, 10, 30, 100, 300, 1000", "coefficients": "0.05, 2.5, 25, 1.1", "scatter": "0.03"},
    read=_read,
    write=_write,
)
