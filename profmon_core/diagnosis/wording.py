"""Movements as sentences, in the user's names and units."""

import math

from scipy.special import expit

from profmon_core.diagnosis.search import Movement
from profmon_core.models.logistic import LogisticModel
from profmon_core.models.matching import Model
from profmon_core.problems import listing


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
    up, down = ("grew", "shrank") if parameter.role == "sigma" else ("rose", "fell")
    verb = up if after > before else down
    if isinstance(model, LogisticModel) and parameter.key == "intercept":
        return _rate_sentence(model, verb, 100 * expit(before), 100 * expit(after))
    first, second = told_apart(before, after)
    # A logistic slope has no unit that a reader could guess.
    slope = isinstance(model, LogisticModel) and parameter.role == "coefficient"
    unit = " in log odds per unit" if slope else ""
    return f"The {parameter.label} {verb} from {first} to about {second}{unit}."


def _rate_sentence(model: LogisticModel, verb: str, before: float, after: float) -> str:
    first, second = told_apart(before, after)
    now = (
        "nearly 0" if after < before / 1000 else "nearly 100" if after > 99.9 > before else f"about {second}"
    )
    return (
        f"At average {listing(model.x_names)}, the rate of {model.y_names[0]} {verb} from {first}% to {now}%."
    )
