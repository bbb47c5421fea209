"""Why a curve is unusual on its own, in words that hold for its readings at its own x."""

from functools import cached_property

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.named_measures import extremes_of
from profmon_core.families.base.oddities import GROSS, Oddities
from profmon_core.families.base.parameters import Extent, Movement
from profmon_core.families.free.departures import departures
from profmon_core.families.free.ends import MissedEnd
from profmon_core.families.free.location import NOTABLE
from profmon_core.families.free.measuring_model import MeasuringModel
from profmon_core.families.free.placement import Placed
from profmon_core.families.free.sentences import own_sentence, told_of
from profmon_core.problems import name_and_unit, told_apart
from profmon_core.profiles import Profiles

_RATE = 0.003  # of the false flags, what the peaks and the ends leave. The chart's default is rarer
_SAMPLES_AT_ONCE = 2000
_NO_ONE_STRETCH = "Its shape is unlike that of the baseline's curves, though no one stretch stands out."


def free_oddities(model: MeasuringModel, samples: Profiles) -> Oddities:
    usable, unusual, gross = np.zeros((3, len(samples)), dtype=bool)
    present, only = np.flatnonzero(samples.sizes), None
    for first in range(0, len(present), _SAMPLES_AT_ONCE):
        own = present[first : first + _SAMPLES_AT_ONCE]
        curves = _Curves(model, samples.take(own))
        usable[own], unusual[own], gross[own] = curves.usable, curves.unusual, curves.gross
        only = (
            curves if len(samples) == 1 else None
        )  # a posted sample need not be measured again for its words

    def reasons(position: int) -> list[str]:
        sample = samples[position]
        if unusual[position]:
            return (only or _Curves(model, sample)).reasons()
        if not len(sample.x):
            return ["It has no readings."]
        lack = model.unseen_part(sample, sample)
        return [lack.reason if lack else "It has too few readings to be judged."]

    return Oddities(unusual, ~usable, reasons, gross)


class _Curves:
    """Samples that have readings. One that the chart skips is still judged on what is there."""

    def __init__(self, model: MeasuringModel, data: Profiles) -> None:
        self.model, self.data, self.placed = model, data, model.placed(data)
        self.usable = model.usable(data)

    @cached_property
    def _rarity(self) -> Floats:
        """As a share of the limit."""
        rarities = self.model.measured(self.placed)[1].max(axis=1)
        return np.where(self.placed.unseen.all(axis=1), 0, rarities / self.model.rarity_limit(_RATE, 0.5))

    @property
    def _rare(self) -> Flags:
        return self._rarity > 1

    @cached_property
    def _extremes(self) -> Floats:
        """How far they lie off, as shares of the limit. A gap may hide a peak, but cannot raise one."""
        values, usual = self.placed.extremes, self.model.extremes
        if usual is None:
            return np.zeros(values.shape)
        outward = usual.spread.z(values) * [1, -1] / usual.limit
        whole = ~(self.placed.astray | self.placed.has_gaps)
        return np.where(whole[:, None, None], np.abs(outward), outward)

    @property
    def unusual(self) -> Flags:
        return self._rare | self.placed.astray | (self._extremes.max(axis=(1, 2)) > 1)

    @property
    def gross(self) -> Flags:
        return np.asarray(np.maximum(self._rarity, self._extremes.max(axis=(1, 2))) > GROSS)

    @cached_property
    def _shown(self) -> Placed:
        return self.model.placed(self.data, to_show=True)

    def reasons(self) -> list[str]:
        """Of the first sample, which must be the only one."""
        model, peak = self.model, self._extreme()
        found = departures(model, self.data, plainly=True) if self._rare[0] or self._shown.astray[0] else []
        told = [one for one in told_of(found) if not one.where or one.where.strength > NOTABLE]
        sentences = [self._sentence(one) for one in told]
        ended = int(bool(told) and isinstance(told[0].parameter, MissedEnd))
        return [*sentences[:ended], *peak, *sentences[ended:]] or [_NO_ONE_STRETCH]

    def _extreme(self) -> list[str]:
        (values,), (shares,) = extremes_of(self.data), self._extremes
        k, side = np.unravel_index(shares.argmax(), shares.shape)
        if self.model.extremes is None or shares[k, side] <= 1:
            return []
        name, unit = name_and_unit(self.model.y_names[k])
        usual, own = told_apart(float(self.model.extremes.spread.centre[k, side]), float(values[k, side]))
        which = "lowest" if side else "highest"
        return [f"Its {which} {name} is {own}{unit}, where good curves have about {usual}{unit}."]

    def _sentence(self, movement: Movement) -> str:
        model, placement, where = self.model, self.model.placement, movement.where
        if where is None:
            return model.sentences([movement], Extent(1, alone="it"))[0]
        at_its_stage = False
        if not self._shown.cut[0] and placement.grid.stretched:
            movement, at_its_stage = self._at_own_x(movement)
        return own_sentence(movement, model.path, model.x_names[0], model.y_names, at_its_stage=at_its_stage)

    def _at_own_x(self, movement: Movement) -> tuple[Movement, bool]:
        """And whether it shows only beside the same stage of good curves, which lies at another x."""
        model, placement, where = self.model, self.model.placement, movement.where
        assert where is not None
        sample = placement.unrolled(self.data)
        x, y = sample.x[:, 0], sample.y[:, where.response]
        start, end = placement.own_x(x, np.array([where.start, where.end])).tolist()
        legs = tuple(placement.loop.legs(start, end)) if placement.loop else ()
        movement = movement._replace(where=where._replace(start=start, end=end, legs=legs))
        if where.direction == "noisier" or not where.against_band:
            return movement, False
        at = np.linspace(start, end, 50)
        order = np.argsort(x, kind="stable")
        own = float(np.interp(at, x[order], y[order]).mean())
        usual = float(np.interp(at, model.path, model.mean_curve[where.response]).mean())
        if (own - usual) / (movement.after - movement.before or 1) < 0.5:
            return movement, True
        return movement._replace(before=usual, after=own), False
