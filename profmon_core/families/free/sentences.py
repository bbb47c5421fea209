"""Where a curve left the baseline, in the user's names and units."""

import math
from collections.abc import Sequence

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.parameters import Extent, Movement, Stretch
from profmon_core.families.free.ends import EndMiss, MissedEnd
from profmon_core.families.free.location import NOTABLE
from profmon_core.problems import name_and_unit, rounded, sentence_case, told_apart

_WHOLE = 0.9  # of the range of x
_ALL_ALONG = "along the whole curve"
_MOST_SENTENCES = 2
_EVENTS = {  # now, in the past, and what good curves do or how this differs
    "start": ("start", "started", "start at"),
    "turn": ("turn back", "turned back", "turn at"),
    "end": ("end", "ended", "end at"),
    "return": ("end", "ended", "without the way back: {} never came back"),
    "repeat": ("turn back", "turned back", "more often along {} than good ones do"),
    "reverse": ("set out", "set out", "the other way along {}"),
}


def told_of(movements: Sequence[Movement]) -> list[Movement]:
    """The strongest movement, and one more unless it is far weaker."""
    strongest = max((one.where.strength for one in movements if one.where), default=0)
    told = [one for one in movements if one.where is None or one.where.strength >= strongest / 2]
    return told[:_MOST_SENTENCES]


def free_sentences(
    movements: Sequence[Movement],
    extent: Extent,
    x: Floats,
    x_name: str,
    y_names: tuple[str, ...],
    *,
    stretched: bool,
) -> list[str]:
    stretched &= not any(isinstance(one.parameter, MissedEnd) for one in movements)
    sentences: list[str] = []
    sample, verb = (
        extent.alone,
        "was" if extent.is_over else "is" if extent.alone or extent.drifts else "has been",
    )
    for movement in told_of(movements):
        if isinstance(movement.parameter, MissedEnd):
            sentences.append(_missed_end(movement.parameter.miss, extent, x_name))
            continue
        if movement.parameter.role == "width":
            sentences.append(_width(movement, extent, y_names))
            continue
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
        place = _place(movement.where, x, x_name)
        place += " of the stretched curve" if stretched and place != _ALL_ALONG else ""
        sentences.append(f"{subject} {_departure(movement, movement.where, place, unit)}")
    return sentences


def own_sentence(
    movement: Movement, x: Floats, x_name: str, y_names: tuple[str, ...], *, at_its_stage: bool
) -> str:
    """Of one sample, without its name, and with the values on both sides."""
    where = movement.where
    assert where is not None
    (name, unit), place = name_and_unit(y_names[where.response]), _place(where, x, x_name)
    if where.direction == "noisier" or not where.against_band:
        return f"Its {name} is {_departure(movement, where, place, unit)}"
    usual, own = told_apart(movement.before, movement.after)
    stage = " at that stage" if at_its_stage else ""
    return (
        f"Its {name} is {where.direction} than usual {place}: about {own}{unit}, where good curves have "
        f"{usual}{unit}{stage}."
    )


def _missed_end(miss: EndMiss, extent: Extent, x_name: str) -> str:
    (name, unit), (now, past, good) = name_and_unit(x_name), _EVENTS[miss.event]
    if extent.alone is not None:
        subject = f"{sentence_case(extent.alone)} {past}"
    else:
        subject = f"The curves {past}" if extent.is_over else f"The curves now {now}"
    if miss.event in ("return", "repeat", "reverse"):
        return f"{subject} {good.format(name)}."
    usual, own = _places_apart(miss.usual, miss.at)
    about = "" if extent.alone else "about "
    place = f"at {about}{own}{unit}" if unit else f"at {name} = {own}"
    place += f" on the {miss.branch}" if miss.branch and miss.event != "turn" else ""
    sentence = f"{subject} {'early' if miss.share < 0 else 'late'}, {place}"
    if miss.event == "end" and miss.branch and miss.share < 0:
        return f"{sentence}, before the loop was complete."
    return f"{sentence}, where good ones {good} {usual}{unit}."


def _places_apart(usual: float, own: float) -> list[str]:
    """With one more digit than tells them apart, three at least, and no zeros at the end."""
    apart = max(1 - math.floor(math.log10(abs(usual - own) or 1)), 0)

    def said(value: float) -> str:
        decimals = max(apart, 2 - math.floor(math.log10(max(abs(value), 0.1 * abs(usual - own)) or 1)))
        if decimals and math.isclose(
            value, round(value, decimals + 1)
        ):  # a reading such as 13.35 stays whole
            decimals += 1
        return f"{round(value, decimals) + 0.0:,.15g}".replace("-", "−")

    return [said(usual), said(own)]


def _width(movement: Movement, extent: Extent, y_names: tuple[str, ...]) -> str:
    name, unit = name_and_unit(y_names[movement.parameter.index[0]])
    usual, own = told_apart(movement.before, movement.after)
    subject = f"The loop of {name}" if len(y_names) > 1 else "The loop"
    return (
        f"{subject} {'was' if extent.is_over else 'is'} "
        f"{'wider' if movement.after > movement.before else 'narrower'} than usual: "
        f"about {own}{unit} between its branches, against {usual}{unit}."
    )


def _departure(movement: Movement, where: Stretch, place: str, unit: str) -> str:
    if where.direction == "noisier":
        return f"noisier than usual {place}."
    size = f"by about {rounded(abs(movement.after - movement.before))}{unit}{_rate(movement, unit)}"
    measure = "usual" if where.against_band else "the rest of the curve predicts"
    if where.strength <= NOTABLE:
        return f"a little {where.direction} than {measure} {place}, but no one stretch stands out."
    return f"{where.direction} than {measure} {place}, {size}."


def _place(where: Stretch, x: Floats, x_name: str) -> str:
    if where.end - where.start >= _WHOLE * np.ptp(x):
        return _ALL_ALONG
    step = float(np.median(np.diff(x)))
    if len(where.legs) > 2:
        return f"from the {where.legs[0].branch} to the {where.legs[-1].branch}"
    on_legs = (f"on the {leg.branch} {_between(leg.low, leg.high, step, x_name)}" for leg in where.legs)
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
    if movement.parameter.key == "pace":  # the ends may be as usual
        up, down = (f"more {how} along {name}" for how in ("spread out", "squeezed together"))
        size = f"{rounded(100 * abs(change) / movement.before)}%"
    return f"{subject} {up if change > 0 else down} than usual, by about {size}."
