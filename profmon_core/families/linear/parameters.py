"""The parameters of a linear model: how they are shifted, and how a move is told.

A size of 1 in a coefficient moves the curve by one σ, as a root mean square over a sample's points.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations
from typing import TypeVar

import numpy as np

from profmon_core.curves.polynomial import term_names
from profmon_core.families.base.parameters import TIMES_SIGMA, Extent, Movement, Parameter, Scale
from profmon_core.families.base.validation import correlation_of
from profmon_core.families.linear.regression import Regression
from profmon_core.problems import InputError, rounded

_ADDED = Scale("correlation", "{:+g}", "Add to it", "Added to the correlation", small=-0.3, clear=-0.4)
Shiftable = TypeVar("Shiftable", bound=Regression)

_NEGLIGIBLE = 0.15  # of the largest departure


def linear_parameters(model: Regression) -> list[Parameter]:
    """Coefficients first, in the order of flattened U."""
    directions, names, sigmas = model.effect_directions, model.y_names, model.sigmas
    effects = np.linalg.solve(directions, model.centred.coefficients)
    reach = np.sqrt(((model.design @ directions) ** 2).mean(axis=0))
    tags = [f":{name}" if len(names) > 1 else "" for name in names]
    found = []
    for j, (key, word) in enumerate(term_names(model.x_names, model.degree)):
        term, _, x = word.partition(" on ")
        for k, name in enumerate(names):
            label = f"{term} of {name}" + (f" on {x}" if x else "")
            found.append(Parameter(key + tags[k], label, effects[j, k], sigmas[k] / reach[j], index=(j, k)))
    shape = "line" if model.shape[1] == 2 and model.curve is None else "curve"
    for k, name in enumerate(names):
        label = f"scatter of {name}" if len(names) > 1 else f"scatter about the {shape}"
        found.append(Parameter("sigma" + tags[k], label, sigmas[k], sigmas[k], TIMES_SIGMA, "sigma", (k,)))
    correlation = correlation_of(model.covariance)
    for j, k in combinations(range(len(names)), 2):
        key, label = f"correlation:{names[j]}:{names[k]}", f"correlation of {names[j]} and {names[k]}"
        found.append(Parameter(key, label, correlation[j, k], 1.0, _ADDED, "correlation", (j, k)))
    return found


def shifted_linear(model: Shiftable, parameter: Parameter, size: float) -> Shiftable:
    """Slopes turn about the mean x, so the level stays."""
    if parameter.role == "coefficient":
        j, k = parameter.index
        change = np.zeros_like(model.coefficients)
        change[:, k] = model.effect_directions[:, j] * size * parameter.unit
        return model.moved_by(change)
    sigmas, correlation = model.sigmas, correlation_of(model.covariance)
    if parameter.role == "sigma":
        sigmas[parameter.index] *= size
    else:
        correlation[parameter.index] = correlation[parameter.index[::-1]] = parameter.value + size
        if np.linalg.eigvalsh(correlation)[0] < 1e-6:
            raise InputError(
                f"The {parameter.label} cannot be {parameter.value + size:.3g} beside the other "
                "correlations and within −1 and 1. Choose a smaller shift."
            )
    return replace(model, covariance=correlation * np.outer(sigmas, sigmas))


def linear_sentences(model: Regression, movements: Sequence[Movement], extent: Extent) -> list[str]:
    bent = {one.parameter.index[1]: one for one in movements if one.curve}
    others = (
        one for one in movements if one.parameter.role != "coefficient" or one.parameter.index[1] not in bent
    )
    shapes = [_shape_sentence(model, one, extent) for one in bent.values()]
    return shapes + [one.sentence(extent) for one in others]


def _shape_sentence(model: Regression, movement: Movement, extent: Extent) -> str:
    def place(x: float) -> str:
        return f"at {model.x_names[0]} = {x:.6g}".replace("= -", "= −")

    def departure(size: float) -> str:
        if extent.follows:  # it may have come from further out
            return f"lay about {rounded(abs(size))} {'above' if size > 0 else 'below'} the usual curve"
        return f"{'rose' if size > 0 else 'fell'} by about {rounded(abs(size))}"

    (x, most), (other_x, least) = movement.curve
    doubt = ""
    if extent.is_thin:
        reach = abs(most) * movement.reach / abs(movement.after - movement.before)
        doubt = f" (90% range {rounded(max(abs(most) - reach, 0))} to {rounded(abs(most) + reach)})"
    if movement.rate is not None:
        doubt = f" ({rounded(abs(most * movement.rate / (movement.after - movement.before)))} a sample)"
    still = "lay close to it" if extent.follows else "hardly moved"
    other = still if abs(least) < _NEGLIGIBLE * abs(most) else departure(least)
    other = other.removeprefix("rose " if most > 0 else "fell ")
    return (
        f"The curve of {model.y_names[movement.parameter.index[1]]} changed shape: it "
        f"{departure(most)}{doubt} {place(x)}, and {other} {place(other_x)}{extent.ending}"
    )
