"""A hidden shift, and how close a learner's guess came to it."""

import numpy as np

from profmon_core.families import Model, Parameter
from profmon_core.problems import InputError, counted
from profmon_core.shifts import FORMS, Shift

EARLIEST, LATEST = 11, 40
LENGTH = 60

_STREAM = 0  # samples are seeded with their numbers, which start at 1
_LARGER = {"step": 1, "drift": 2, "outlier": 3, "ended": 1.5}  # so that each form is about as easy to see


def suspects(model: Model) -> list[Parameter]:
    """What a mystery may move."""
    return [parameter for parameter in model.parameters if parameter.scale.hidden]


def hidden_shift(model: Model, seed: int, any_form: bool = True) -> Shift:
    """It follows from the seed, so a link shares a mystery without spelling it out."""
    rng, candidates = np.random.default_rng([seed, _STREAM]), suspects(model)
    parameter = candidates[rng.integers(len(candidates))]
    size, neutral = round(float(rng.uniform(*parameter.scale.hidden or ())), 1), parameter.scale.neutral
    sign = -1 if parameter.scale.may_fall and rng.random() < 0.5 else 1
    start = int(rng.integers(EARLIEST, LATEST + 1))
    form = str(rng.choice(list(FORMS))) if any_form else "step"
    return Shift(parameter.key, sign * round(neutral + (size - neutral) * _LARGER[form], 1), start, form)


def debrief(model: Model, truth: Shift, parameter: str, start: int, form: str | None = None) -> str:
    """The truth, and how the guess compares."""
    if start < 1:
        raise InputError("Samples are numbered from 1. Type the first one that you think was changed.")
    guessed = model.parameter(parameter)
    what = "You named the right cause" if parameter == truth.parameter else f"You named the {guessed.label}"
    gap = start - truth.start
    when = f"{counted(abs(gap), 'sample')} {'late' if gap > 0 else 'early'}" if gap else "exactly right"
    how = ""
    if form in FORMS:
        how = " The pattern was right." if form == truth.form else f" It was not {FORMS[form]}."
    return f"It was {truth.describe(model)}. {what}, and your sample {start} was {when}.{how}"
