"""A logistic model from what a user types."""

from collections.abc import Mapping

import numpy as np

from profmon_core.families.glm.estimation import LogisticOptions
from profmon_core.families.glm.model import LogisticModel
from profmon_core.families.sample_designs import fittable, typical_sample
from profmon_core.families.typed_model import (
    TypedField,
    TypedModel,
    covariance_text,
    rows_text,
    typed_covariance,
    typed_rows,
)
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles


def _read(texts: Mapping[str, str], data: Profiles | None, options: LogisticOptions) -> LogisticModel:
    if data is None:
        return _model(texts, *(_whole_number(texts[name], name) for name in ("points", "trials")))
    usable = data.take(np.flatnonzero(fittable(data, 1, spare=0)))
    position, share = typical_sample(usable)
    x, trials = usable[position].x, usable[position].trials
    assert trials is not None
    if fixed := options.are_set(share):  # their mean and spread then only scale the fit
        texts = {**texts, "means": rows_text(x.mean(axis=0)), "scatter": rows_text(x.std(axis=0))}
    model = _model(texts, len(x), max(round(float(trials.mean())), 1))
    return model.with_set_points(x) if fixed else model


def _whole_number(text: str, what: str) -> int:
    if not text.strip().isdecimal() or len(text) > 20:
        raise InputError(f"Type a whole number for the {what}.")
    return int(text)


def _model(texts: Mapping[str, str], points: int, trials: int) -> LogisticModel:
    mean = typed_rows(texts["means"], "predictor means").ravel()
    covariance = typed_covariance(texts["scatter"], len(mean), "predictors' σ")
    return LogisticModel(
        typed_rows(texts["coefficients"], "coefficients").ravel(), mean, covariance, points, trials
    )


def _write(model: LogisticModel) -> dict[str, str]:
    rows = {"coefficients": rows_text(model.coefficients), "means": rows_text(model.predictor_mean)}
    sizes = {"points": str(model.points), "trials": str(model.trials)}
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
    options=("fixed_predictors",),
    example={"coefficients": "-2.2, 1, 1", "means": "0, 0", "scatter": "0.316227766, 0.316227766"}
    | {"points": "20", "trials": "30"},
    read=_read,
    write=_write,
)
