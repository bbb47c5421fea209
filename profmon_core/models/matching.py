"""Whether data, or a second model, belong with a model."""

import re
from dataclasses import replace
from typing import TypeVar

import numpy as np

from profmon_core.models.linear import LinearModel
from profmon_core.models.logistic import LogisticModel
from profmon_core.problems import InputError, counted, listing
from profmon_core.profiles import Profiles

Model = LinearModel | LogisticModel
AnyModel = TypeVar("AnyModel", bound=Model)

KIND_WORDS = {"linear": "measured responses", "logistic": "pass/fail outcomes"}


def aligned(data: Profiles, model: Model) -> Profiles:
    """The data with their columns in the model's order. Refuses data that the model does not describe."""
    if data.kind != model.kind:
        raise InputError(
            f"The model is for {KIND_WORDS[model.kind]}, but the data were read as {KIND_WORDS[data.kind]}. "
            f"Read them as {model.kind}, or use a {data.kind} model."
        )
    for role, have, want in (("x", data.x_names, model.x_names), ("y", data.y_names, model.y_names)):
        if len(have) != len(want):
            raise InputError(
                f"The model has {counted(len(want), role + ' column')}, but the data have {len(have)} "
                f"({listing(have)}). Choose the columns that the model describes, or another model."
            )
    x, y = _order(data.x_names, model.x_names), _order(data.y_names, model.y_names)
    return replace(
        data,
        x=data.x[:, x],
        y=data.y[:, y],
        x_names=tuple(data.x_names[i] for i in x),
        y_names=tuple(data.y_names[i] for i in y),
    )


def _order(have: tuple[str, ...], want: tuple[str, ...]) -> list[int]:
    """Match by name where the names are the same set; otherwise by position."""
    ours, theirs = ([re.sub(r"\s+", "", name).casefold() for name in names] for names in (have, want))
    if sorted(ours) == sorted(theirs) and len(set(ours)) == len(ours):
        return [ours.index(name) for name in theirs]
    return list(range(len(have)))


def named_as(model: AnyModel, data: Profiles) -> AnyModel:
    """The model under the data's column names, so that results speak the user's words."""
    data = aligned(data, model)
    return replace(model, x_names=data.x_names, y_names=data.y_names)


def check_same_design(model: Model, other: Model, role: str) -> None:
    """Refuse a shifted or target model that is not the same process with other parameters."""
    same = other.kind == model.kind and other.coefficients.shape == model.coefficients.shape
    if same and isinstance(model, LinearModel) and isinstance(other, LinearModel):
        same = other.x.shape == model.x.shape and np.allclose(other.x, model.x, rtol=1e-9, atol=0)
    elif same and isinstance(model, LogisticModel) and isinstance(other, LogisticModel):
        same = (other.points, other.trials) == (model.points, model.trials)
    if not same:
        raise InputError(
            f"The {role} model must have the in-control model's kind, points and number of coefficients. "
            "Copy the in-control model and change only its coefficients, covariance or predictor mean."
        )
