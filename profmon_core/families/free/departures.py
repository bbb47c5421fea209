"""What is off in one curve, or in several alike, as movements in the data's units. Only readings count."""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from scipy.special import ndtri

from profmon_core.arrays import Floats
from profmon_core.families.base.change_search import sure_and_fair
from profmon_core.families.base.parameters import Movement, Parameter, Stretch
from profmon_core.families.free.ends import MissedEnd
from profmon_core.families.free.location import NOTABLE, OddStretch, locate, locate_noise, mean_where_seen
from profmon_core.families.free.measuring_model import MeasuringModel
from profmon_core.families.free.placement import Placed
from profmon_core.families.free.reference import Reference
from profmon_core.families.free.timing import read_at
from profmon_core.profiles import Profiles

_MOST_FINDINGS = 10
_PLAIN_RARITY = 6.0  # a level that is rarer than about 1 in 400 is told first


def departures(model: MeasuringModel, data: Profiles, *, plainly: bool = False) -> list[Movement]:
    """The strongest first, after a miss of the usual ends. `plainly` keeps to what is sure and simple."""
    placed = model.placed(data, to_show=True)
    missed = list(_missed_end(model, data, placed))
    if placed.unseen.all():
        return missed
    compared = _Compared(model, data, placed)
    found = _stretches(model, compared.reference, compared.curves, plainly=plainly or bool(missed))
    widened = [] if missed else list(_width(model, compared.as_read, found[0].response))
    found = [one for one in found if compared.movement(one)]
    strongest = found[0].strength if found else 0.0

    def moved_at(level: float | None) -> list[Movement]:
        timing = compared.timing(-float(ndtri(level / 2)) if level else NOTABLE)
        timing = [pair for pair in timing if not (missed and pair[1].parameter.key == "length")]
        least = NOTABLE if level else NOTABLE + 1  # the best of many stretches is often 4
        told = strongest > NOTABLE + 1.5 if missed else strongest > NOTABLE or not timing
        notable = found[: int(told)] + [
            one for one in found[1:] if one.strength > least and (told or not missed)
        ]
        notable += locate_noise(compared.reference, compared.curves, level) if level else []
        # A dent pulls a little at the alignment.
        timing = [(strength, one) for strength, one in timing if strength > strongest / 2]
        shape = [(one.strength, own) for one in notable[:_MOST_FINDINGS] if (own := compared.movement(one))]
        moved = missed + [movement for _, movement in sorted(timing + shape, key=lambda pair: -pair[0])]
        return moved[:1] + widened + moved[1:]

    return moved_at(None) if plainly else sure_and_fair(model, moved_at)


class _Compared:
    """The `curves` in which a fault is sought. They may be aligned, but what is told holds `as_read`."""

    def __init__(self, model: MeasuringModel, data: Profiles, placed: Placed) -> None:
        self.model, self.reference = model, model.reference
        self.curves = self.as_read = placed.seen
        self._late = placed.timing.mean(axis=0) - model.reference.usual_timing
        self._error = math.sqrt(1 / len(data) + 1 / model.reference.tails.samples)
        self._removed, self._is_warped = np.zeros((1, 2)), False
        if (unaligned := model.unaligned) is None:
            return
        self.as_read = model.as_read(data)
        is_mistimed = any(name != "length" for name, _, _ in self._timing(NOTABLE))
        plain = unaligned.preferred(placed, self.as_read)
        self._is_warped = bool(is_mistimed or plain.mean() >= 0.5)
        if is_mistimed or (
            self._is_warped and locate(unaligned.reference, self.as_read)[0].strength <= NOTABLE
        ):
            plain = placed.cut  # a fault may show only once the curves are aligned
        if plain.mean() >= 0.5:
            self.curves, self.reference = self.as_read, unaligned.reference
        else:
            self.curves = np.where(plain[:, None, None], self.as_read, self.curves)
            self._removed = (placed.timing[:, :2] * ~plain[:, None]).mean(axis=0, keepdims=True)

    def movement(self, found: OddStretch) -> Movement | None:
        """At the curves' own x. None for what aligning may have made."""
        if not self._removed.any():
            return _movement(self.model, found, self.as_read)
        seen = np.flatnonzero(~np.isnan(self.as_read[:, 0]).all(axis=0))
        ends = read_at(self._removed, len(self.model.x))[0, [found.first, found.last]]
        first, last = seen[np.abs(seen - ends[:, None]).argmin(axis=1)].tolist()
        movement = _movement(self.model, found._replace(first=first, last=last), self.as_read)
        doubtful = self._is_warped or movement.parameter.role == "level"
        return None if doubtful and movement.where and not movement.where.against_band else movement

    def _timing(self, least: float) -> Iterator[tuple[str, float, float]]:
        """Each name with its strength and its size in points. A delay or a pace must explain the readings."""
        late, unaligned = self._late, self.model.unaligned
        strengths = (np.abs(late) / (self.model.reference.timing_sigmas * self._error)).tolist()
        if self.model.placement.grid.stretched and strengths[-1] > least:
            yield "length", strengths[-1], float(late[-1])
        if unaligned is None or max(strengths[:2]) <= least:
            return
        both, delay, neither = late[:2], np.array([unaligned.delay_of(self.as_read), 0]), np.zeros(2)
        explains = partial(unaligned.explains, self.as_read)
        if strengths[1] > least and explains(both, neither) and explains(both, delay):
            yield "pace", strengths[1], 2 * float(late[1])  # it moves both ends
            if strengths[0] > least and explains(both, both * [0, 1]):
                yield "timing", strengths[0], float(late[0])
        elif explains(delay, neither):
            yield "timing", max(strengths[:2]), float(delay[0])

    def timing(self, least: float) -> list[tuple[float, Movement]]:
        """Each with its strength, which is above `least`."""
        found, length = [], float(np.ptp(self.model.path))
        for name, strength, points in self._timing(least):
            parameter, before = self.model.parameter("timing"), 0.0
            if name != "timing":
                parameter, before = replace(parameter, key=name, label=f"{name} of the curves"), length
            after = before + points * length / (len(self.model.x) - 1)
            found.append((strength, Movement(parameter, before, after)))
        return found


def _stretches(
    model: MeasuringModel, reference: Reference, curves: Floats, *, plainly: bool
) -> list[OddStretch]:
    found, off = locate(reference, curves, plainly=plainly), curves - model.mean_curve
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
