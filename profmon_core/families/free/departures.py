"""What is off in one curve, or in several alike, as movements in the data's units. Only readings count."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from profmon_core.arrays import Floats
from profmon_core.families.base.change_search import sure_and_fair
from profmon_core.families.base.parameters import Movement, Parameter, Stretch
from profmon_core.families.free.ends import MissedEnd
from profmon_core.families.free.location import NOTABLE, OddStretch, locate, locate_noise, mean_where_seen
from profmon_core.families.free.measuring_model import MeasuringModel
from profmon_core.families.free.placement import Placed
from profmon_core.profiles import Profiles

_MOST_FINDINGS = 10
_PLAIN_RARITY = 6.0  # a level that is rarer than about 1 in 400 is told first


def departures(model: MeasuringModel, data: Profiles, *, plainly: bool = False) -> list[Movement]:
    """The strongest first, after a miss of the usual ends. `plainly` keeps to what is sure and simple."""
    placed = model.placed(data, to_show=True)
    curves, missed = placed.seen, list(_missed_end(model, data, placed))
    if placed.unseen.all():
        return missed
    found = _stretches(model, curves, plainly=plainly or bool(missed))
    widened = [] if missed else list(_width(model, curves, found[0].response))

    def moved_at(level: float | None) -> list[Movement]:
        timing = list(_timing(model, placed.timing, -float(ndtri(level / 2)) if level else NOTABLE))
        timing = [pair for pair in timing if not (missed and pair[1].parameter.key == "length")]
        least = NOTABLE if level else NOTABLE + 1  # the best of many stretches is often 4
        told = found[0].strength > NOTABLE + 1.5 if missed else found[0].strength > NOTABLE or not timing
        notable = found[: int(told)] + [
            one for one in found[1:] if one.strength > least and (told or not missed)
        ]
        notable += locate_noise(model.reference, curves, level) if level else []
        # A dent pulls a little at the alignment.
        timing = [(strength, one) for strength, one in timing if strength > found[0].strength / 2]
        shape = [(one.strength, _movement(model, one, curves)) for one in notable[:_MOST_FINDINGS]]
        moved = missed + [movement for _, movement in sorted(timing + shape, key=lambda pair: -pair[0])]
        return moved[:1] + widened + moved[1:]

    return moved_at(None) if plainly else sure_and_fair(model, moved_at)


def _stretches(model: MeasuringModel, curves: Floats, *, plainly: bool) -> list[OddStretch]:
    found, off = locate(model.reference, curves, plainly=plainly), curves - model.mean_curve
    if model.levels is None or model.levels.rarities(mean_where_seen(off)[None])[0] < _PLAIN_RARITY:
        return found
    level = model.levels.stretch(off)
    if found[0].strength >= level.strength:
        return found
    return [level, *(one for one in found if one.response != level.response or not one.overlaps(level))]


def _movement(model: MeasuringModel, found: OddStretch, curves: Floats) -> Movement:
    k, own = found.response, mean_where_seen(curves[:, found.response, found.points])
    x, seen = model.path[found.points], ~np.isnan(own)
    usual = float(model.mean_curve[k, found.points][seen].mean())
    role = "noise" if found.direction == "noisier" else "level" if len(x) > len(model.x) / 2 else "bump"
    parameter = next(one for one in model.parameters if (one.role, one.index) == (role, (k,)))
    from_usual = float(own[seen].mean()) - usual
    agrees = role == "noise" or 0.5 * found.size**2 <= from_usual * found.size <= 2 * found.size**2
    start, end, loop = float(x[0]), float(x[-1]), model.placement.loop
    legs = tuple(loop.legs(start, end)) if loop else ()
    where = Stretch(k, start, end, found.direction, found.strength, agrees, legs)
    after = found.size if role == "noise" else usual + from_usual
    before = 1.0 if role == "noise" else usual if agrees else after - found.size
    return Movement(parameter, before, after, where)


def _timing(model: MeasuringModel, timing: Floats, least: float) -> Iterator[tuple[float, Movement]]:
    """Each with its strength, which is above `least`."""
    reference, length = model.reference, float(np.ptp(model.path))
    late, step = timing.mean(axis=0) - reference.usual_timing, length / (len(model.x) - 1)
    error = math.sqrt(1 / len(timing) + 1 / reference.tails.samples)
    for name, points, sigma in zip(model.placement.timing_names, late, reference.timing_sigmas, strict=True):
        if (strength := abs(points) / (sigma * error)) > least:
            before = 0.0 if name == "timing" else length
            change = float(points) * step * (2 if name == "pace" else 1)  # the pace moves both ends
            parameter = model.parameter("timing")
            if name != "timing":
                parameter = replace(parameter, key=name, label="length of the curves")
            yield strength, Movement(parameter, before, before + change)


def _width(model: MeasuringModel, curves: Floats, response: int) -> Iterator[Movement]:
    error = math.sqrt(1 / len(curves) + 1 / model.reference.tails.samples)
    if (usual := model.loop_width) and (widths := usual.change(mean_where_seen(curves), response, error)):
        sigma = float(usual.sigmas[response])
        parameter = Parameter("width", "width of the loop", widths[0], sigma, role="width", index=(response,))
        yield Movement(parameter, *widths)


def _missed_end(model: MeasuringModel, data: Profiles, placed: Placed) -> Iterator[Movement]:
    """The middle one of those that miss, if half of the curves do. Stretching tells of a long one."""
    missing = np.flatnonzero(placed.cut if model.placement.grid.stretched else placed.astray)
    if 2 * len(missing) >= len(data):
        middle = missing[np.argsort(placed.misses[missing])[len(missing) // 2]]
        miss, timing = model.placement.worst_miss(data[int(middle)].x[:, 0]), model.parameter("timing")
        label = f"{miss.event if miss.event in ('start', 'turn') else 'end'} of the curves"
        parameter = MissedEnd("length", label, miss.usual, timing.unit, timing.scale, "timing", miss=miss)
        yield Movement(parameter, miss.usual, miss.at)
