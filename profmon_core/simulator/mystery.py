"""A hidden shift, and how close a learner's guess came to it."""

import numpy as np

from profmon_core.families import Model, Parameter
from profmon_core.problems import InputError, counted
from profmon_core.shifts import Shift

EARLIEST, LATEST = 11, 40
LENGTH = 60

_STREAM = 0  # samples are seeded with their numbers, which start at 1


def suspects(model: Model) -> list[Parameter]:
    """What a mystery may move."""
    return [parameter for parameter in model.parameters if parameter.scale.hidden]


def hidden_shift(model: Model, seed: int) -> Shift:
    """It follows from the seed, so a link shares a mystery without spelling it out."""
    rng, candidates = np.random.default_rng([seed, _STREAM]), suspects(model)
    parameter = candidates[rng.integers(len(candidates))]
    size = round(float(rng.uniform(*parameter.scale.hidden or ())), 1)
    sign = -1 if parameter.scale.may_fall and rng.random() < 0.5 else 1
    return Shift(parameter.key, sign * size, int(rng.integers(EARLIEST, LATEST + 1)))


def debrief(model: Model, seed: int, parameter: str, start: int) -> str:
    """The truth, and how the guess compares."""
    if start < 1:
        raise InputError("Samples are numbered from 1. Type the first one that you think was changed.")
    truth, guessed = hidden_shift(model, seed), model.parameter(parameter)
    what = "You named the right cause" if parameter == truth.parameter else f"You named the {guessed.label}"
    gap = start - truth.start
    when = f"{counted(abs(gap), 'sample')} {'late' if gap > 0 else 'early'}" if gap else "exactly right"
    return f"It was {truth.describe(model)}. {what}, and your sample {start} was {when}."
