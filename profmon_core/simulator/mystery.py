"""A hidden shift, and how close a learner's guess came to it."""

import numpy as np

from profmon_core.models import LinearModel, Model
from profmon_core.models.parameters import Parameter, find_parameter, parameters_of
from profmon_core.problems import InputError, counted
from profmon_core.simulator.shifts import Shift

EARLIEST, LATEST = 11, 40
LENGTH = 60

_STREAM = 0  # samples are seeded with their numbers, which start at 1
_SIZES = {"coefficient": (0.8, 1.5), "sigma": (1.7, 2.5), "predictor": (0.3, 0.6)}


def suspects(model: Model) -> list[Parameter]:
    """What a mystery may move."""
    return [parameter for parameter in parameters_of(model) if parameter.role in _SIZES]


def hidden_shift(model: Model, seed: int) -> Shift:
    """It follows from the seed, so a link shares a mystery without spelling it out."""
    rng, candidates = np.random.default_rng([seed, _STREAM]), suspects(model)
    parameter = candidates[rng.integers(len(candidates))]
    size = round(float(rng.uniform(*_SIZES[parameter.role])), 1)
    # Rare failures that grow rarer would take hundreds of samples to show.
    may_fall = parameter.role == ("coefficient" if isinstance(model, LinearModel) else "predictor")
    sign = -1 if may_fall and rng.random() < 0.5 else 1
    return Shift(parameter.key, sign * size, int(rng.integers(EARLIEST, LATEST + 1)))


def debrief(model: Model, seed: int, parameter: str, start: int) -> str:
    """The truth, and how the guess compares."""
    if start < 1:
        raise InputError("Samples are numbered from 1. Type the first one that you think was changed.")
    truth, guessed = hidden_shift(model, seed), find_parameter(model, parameter)
    what = "You named the right cause" if parameter == truth.parameter else f"You named the {guessed.label}"
    gap = start - truth.start
    when = f"{counted(abs(gap), 'sample')} {'late' if gap > 0 else 'early'}" if gap else "exactly right"
    return f"It was {truth.describe(model)}. {what}, and your sample {start} was {when}."
