"""Putting the data's columns in the order of a model's."""

import re
from dataclasses import replace

from profmon_core.families.model import Model
from profmon_core.problems import InputError, Remedy, counted, listing
from profmon_core.profiles import Profiles

KIND_WORDS = {"linear": "measured responses", "logistic": "pass/fail outcomes"}


def aligned(data: Profiles, model: Model) -> Profiles:
    """The data with their columns in the model's order. Refuses data that the model does not describe."""
    if data.kind != (wanted := model.data_kind):
        raise InputError(
            f"The model is for {KIND_WORDS[wanted]}, but the data were read as {KIND_WORDS[data.kind]}. "
            f"Read them as {KIND_WORDS[wanted]}, or use another model.",
            Remedy("kind"),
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
