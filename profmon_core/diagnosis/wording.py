"""Movements as sentences, in the user's names and units."""

import math

from scipy.special import expit

from profmon_core.diagnosis.search import Movement
from profmon_core.models.matching import Model


def told_apart(before: float, after: float) -> tuple[str, str]:
    """Two numbers with just enough digits to show their difference."""
    gap = abs(after - before) or abs(before) or 1.0

    def written(value: float) -> str:
        size = math.floor(math.log10(abs(value))) if value else 0
        digits = min(max(size - math.floor(math.log10(gap)) + 2, 2), 15)
        if not -5 <= size <= 12:
            return f"{value:.{digits}g}".replace("-", "−")
        return f"{round(value, digits - 1 - size):,.{max(digits - 1 - size, 0)}f}".replace("-", "−")

    return written(before), written(after)


def movement_sentence(movement: Movement, model: Model) -> str:
    parameter, before, after = movement
    label, unit = parameter.label, ""
    if model.kind == "logistic" and parameter.key == "intercept":
        label, unit = f"rate of {model.y_names[0]} at the usual predictors", "%"
        before, after = 100 * expit(before), 100 * expit(after)
    up, down = ("grew", "shrank") if parameter.role == "sigma" else ("rose", "fell")
    first, second = told_apart(before, after)
    return f"The {label} {up if after > before else down} from {first}{unit} to about {second}{unit}."
