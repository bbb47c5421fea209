"""Where a curve left the baseline, in the user's names and units."""

import math
from collections.abc import Sequence

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.parameters import Extent, Movement, Stretch
from profmon_core.families.free.location import NOTABLE
from profmon_core.problems import name_and_unit, rounded, sentence_case

_WHOLE = 0.9  # of the range of x
_MOST_SENTENCES = 2


def free_sentences(
    movements: Sequence[Movement], extent: Extent, x: Floats, x_name: str, y_names: tuple[str, ...]
) -> list[str]:
    """The strongest movement, and one more unless it is far weaker."""
    strongest = max((one.where.strength for one in movements if one.where), default=0)
    told = [one for one in movements if one.where is None or one.where.strength >= strongest / 2]
    sentences: list[str] = []
    sample, verb = (
        extent.alone,
        "was" if extent.is_over else "is" if extent.alone or extent.drifts else "has been",
    )
    for movement in told[:_MOST_SENTENCES]:
        if movement.where is None:
            sentences.append(_timing(movement, extent, x_name))
            continue
        name, unit = name_and_unit(y_names[movement.where.response])
        if sample is None:
            opening = "In that time" if extent.is_over else "By now" if extent.drifts else "Since then"
            subject = f"{'Also' if sentences else opening}, {name} {verb}"
        elif len(y_names) > 1:
            subject = f"{'Also' if sentences else f'In {sample}'}, {name} {verb}"
        else:
            subject = f"It {verb} also" if sentences else f"{sentence_case(sample)} {verb}"
        sentences.append(
            f"{subject} {_departure(movement, movement.where, _place(movement.where, x, x_name), unit)}"
        )
    return sentences


def _departure(movement: Movement, where: Stretch, place: str, unit: str) -> str:
    if where.direction == "noisier":
        return f"noisier than usual {place}."
    size = f"by about {rounded(abs(movement.after - movement.before))}{unit}{_rate(movement, unit)}"
    if where.strength <= NOTABLE:
        return f"a little {where.direction} than usual {place}, but no one stretch stands out."
    measure = "usual" if where.against_band else "the rest of the curve predicts"
    return f"{where.direction} than {measure} {place}, {size}."


def _place(where: Stretch, x: Floats, x_name: str) -> str:
    if where.end - where.start >= _WHOLE * np.ptp(x):
        return "along the whole curve"
    step = float(np.median(np.diff(x)))
    if len(where.legs) > 2:
        return f"from the {where.legs[0].branch} to the {where.legs[-1].branch}"
    on_legs = (f"on the {leg.branch} {_between(*sorted(leg[1:]), step, x_name)}" for leg in where.legs)
    return " and ".join(on_legs) or _between(where.start, where.end, step, x_name)


def _between(low: float, high: float, step: float, x_name: str) -> str:
    name, unit = name_and_unit(x_name)
    decimals = max(-math.floor(math.log10(max(step, (high - low) / 10) / 4)), 0)
    start, end = (f"{round(value, decimals) + 0.0:,.15g}".replace("-", "−") for value in (low, high))
    named = "" if unit else f"{name} = "
    return f"at {named}{start}{unit}" if start == end else f"between {named}{start} and {end}{unit}"


def _rate(movement: Movement, unit: str) -> str:
    return "" if movement.rate is None else f" ({rounded(abs(movement.rate))}{unit} more with each sample)"


def _timing(movement: Movement, extent: Extent, x_name: str) -> str:
    (name, unit), change = name_and_unit(x_name), movement.after - movement.before
    delay = movement.parameter.key == "timing"
    up, down = ("later", "earlier") if delay else ("longer", "shorter")
    one, several = (
        (("came", "came") if delay else ("was", "were"))
        if extent.is_over
        else (("comes", "now come") if delay else ("is", "are now"))
    )
    subject = f"The curves {several}" if extent.alone is None else f"{sentence_case(extent.alone)} {one}"
    size = f"{rounded(abs(change))}{unit or f' in {name}'}{_rate(movement, unit)}"
    return f"{subject} {up if change > 0 else down} than usual, by about {size}."
