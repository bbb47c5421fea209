"""Weights for scatter that changes along a curve."""

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.problems import InputError

FLOOR_RULE = "1/y2+floor"  # 1/(y² + floor²): a percentage of the response, and a scatter that stays at y = 0
WEIGHT_RULES = {"1/x": 1, "1/x2": 2, "1/y": 1, "1/y2": 2, FLOOR_RULE: 2}
RESPONSE_RULES = ("1/y", "1/y2", FLOOR_RULE)

LEAST_RESPONSE = 1e-3  # of the largest; a reading near 0 is never free of scatter


def rule_words(rule: str) -> str:
    return rule.replace("2", "²").replace("+floor", " with a floor")


def root_weights(weighting: str | None, x: Floats, given: Floats | None) -> Floats:
    """The factor that gives every point the same scatter."""
    if weighting is None:
        return np.ones(len(x))
    if weighting in WEIGHT_RULES:
        if (x[:, 0] <= 0).any():
            raise InputError(f"Weights of {weighting} need every x above 0. Use a column of weights instead.")
        return x[:, 0] ** (-WEIGHT_RULES[weighting] / 2)
    if given is None or len(given) != len(x):
        raise InputError(f"The model is weighted by “{weighting}”. Choose that column as the weights.")
    if (given <= 0).any():
        raise InputError(f"Every weight in “{weighting}” must be above 0. Correct or remove the others.")
    return np.sqrt(given)


def root_weights_by_response(weighting: str, fitted: Floats, usual: Floats, floor: float | None) -> Floats:
    """From the fitted responses at the points, and at a usual sample's."""
    if fitted.shape[1] > 1:
        raise InputError(f"Weights of {weighting} need a single response. Choose one, or weight by x.")
    if weighting == FLOOR_RULE:
        if floor is None or not 0 < floor < np.inf:
            raise InputError(f"Weights of {weighting} need a “weight_floor” above 0. Add it to the model.")
        return 1 / np.hypot(fitted[:, 0], floor)
    least = LEAST_RESPONSE * np.abs(usual).max() or 1.0
    return np.maximum(np.abs(fitted[:, 0]), least) ** (-WEIGHT_RULES[weighting] / 2)
