"""A GLM from what a user types."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import numpy as np

from profmon_core.curves.log_x import on_scale, without_zero
from profmon_core.families.base.sample_designs import fittable, typical_sample
from profmon_core.families.base.typed_model import (
    TypedField,
    TypedModel,
    covariance_text,
    rows_text,
    typed_covariance,
    typed_rows,
)
from profmon_core.families.glm.count_model import CountModel
from profmon_core.families.glm.estimation import GlmOptions, usual_size
from profmon_core.families.glm.logistic_model import LogisticModel
from profmon_core.families.glm.model import GlmModel
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles


def _read(
    model_type: type[GlmModel], texts: Mapping[str, str], data: Profiles | None, options: GlmOptions
) -> GlmModel:
    if data is None:
        poisson, text = model_type.distribution.poisson, texts["trials"]
        size = float(typed_rows(text, "exposure")[0, 0]) if poisson else _whole_number(text, "trials")
        return _model(model_type, texts, _whole_number(texts["points"], "points"), size)
    data = without_zero(data) if options.log_x else data
    usable = data.take(np.flatnonzero(fittable(data, 1, spare=0)))
    position, share = typical_sample(usable)
    x = usable[position].x
    if fixed := options.are_set(share):  # their mean and spread then only scale the fit
        scaled = on_scale(x, options.log_x)
        texts = {**texts, "means": rows_text(scaled.mean(axis=0)), "scatter": rows_text(scaled.std(axis=0))}
    model = replace(
        _model(model_type, texts, len(x), usual_size(usable[position])),
        exposure_column=data.exposure_name,
        log_x=options.log_x,
    )
    return model.with_set_points(x) if fixed else model


def _whole_number(text: str, what: str) -> int:
    if not text.strip().isdecimal() or len(text) > 20:
        raise InputError(f"Type a whole number for the {what}.")
    return int(text)


def _model(model_type: type[GlmModel], texts: Mapping[str, str], points: int, trials: float) -> GlmModel:
    mean = typed_rows(texts["means"], "predictor means").ravel()
    covariance = typed_covariance(texts["scatter"], len(mean), "predictors' σ")
    return model_type(
        typed_rows(texts["coefficients"], "coefficients").ravel(), mean, covariance, points, trials
    )


def _write(model: GlmModel) -> dict[str, str]:
    rows = {"coefficients": rows_text(model.coefficients), "means": rows_text(model.predictor_mean)}
    sizes = {"points": str(model.points), "trials": f"{model.trials:.10g}"}
    return rows | sizes | {"scatter": covariance_text(model.predictor_covariance)}


TYPED_LOGISTIC = TypedModel(
    "a pass/fail model",
    fields=(
        TypedField("coefficients", "Coefficients of the log odds", "The intercept, then one for each x"),
        TypedField("means", "Predictor means", "One for each x"),
        TypedField("scatter", "Predictors' σ", "One for each x, or their covariance matrix"),
    ),
    design_fields=(
        TypedField("points", "Points", "In each sample"),
        TypedField("trials", "Trials", "At each point"),
    ),
    options=("log_x", "fixed_predictors"),
    example={"coefficients": "-2.2, 1, 1", "means": "0, 0", "scatter": "0.316227766, 0.316227766"}
    | {"points": "20", "trials": "30"},
    read=partial(_read, LogisticModel),
    write=_write,
)
TYPED_COUNTS = TYPED_LOGISTIC._replace(
    title="a model of counts",
    fields=(
        TYPED_LOGISTIC.fields[0]._replace(label="Coefficients of the log rate"),
        *TYPED_LOGISTIC.fields[1:],
    ),
    design_fields=(TYPED_LOGISTIC.design_fields[0], TypedField("trials", "Exposure", "At each point")),
    example={"coefficients": "2, 0.3", "means": "0", "scatter": "1", "points": "10", "trials": "1"},
    read=partial(_read, CountModel),
)
