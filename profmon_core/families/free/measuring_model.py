"""The part of a free model that places and measures curves. Its words and judgements are built on this."""

from abc import abstractmethod
from functools import cached_property

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.model import Model
from profmon_core.families.base.validation import FARTHEST
from profmon_core.families.free.levels import Extremes, Levels
from profmon_core.families.free.loop_width import LoopWidth
from profmon_core.families.free.measures import STATISTICS
from profmon_core.families.free.placement import Placed, Placement
from profmon_core.families.free.reference import Reference
from profmon_core.families.free.unaligned import Unaligned
from profmon_core.profiles import Profiles


class MeasuringModel(Model):
    placement: Placement
    reference: Reference
    levels: Levels | None
    extremes: Extremes | None

    @property
    @abstractmethod
    def loop_width(self) -> LoopWidth | None: ...

    @property
    def path(self) -> Floats:
        """The points as a rising scale: their x, or the distance along a loop."""
        return self.placement.grid.x

    @property
    def mean_curve(self) -> Floats:
        return self.reference.gauge.whitener.mean

    def placed(self, data: Profiles, *, to_show: bool = False) -> Placed:
        """Of samples that have readings. What is placed `to_show` is not for a chart."""
        whitener = self.reference.gauge.whitener
        return self._within_reach(self.placement.place(data, None if to_show else whitener, to_show=to_show))

    def as_read(self, data: Profiles) -> Floats:
        """On the grid but not aligned, and NaN where nothing was measured."""
        return self._within_reach(self.placement.unaligned.place(data, to_show=True)).seen

    @cached_property
    def unaligned(self) -> Unaligned | None:
        """Only a model that aligns has one."""
        return Unaligned(self.reference) if self.placement.template else None

    def shown(self, data: Profiles) -> Floats:
        """The curves for a picture: aligned only where that hides nothing and invents nothing."""
        placed = self.placed(data, to_show=True)
        if self.unaligned is None:
            return placed.seen
        as_read = self.as_read(data)
        return np.where(self.unaligned.preferred(placed, as_read)[:, None, None], as_read, placed.seen)

    def _within_reach(self, placed: Placed) -> Placed:
        whitener = self.reference.gauge.whitener
        low, high = (whitener.mean + side * FARTHEST * whitener.scale for side in (-1, 1))
        extremes = placed.extremes.clip(low.min(axis=1)[:, None], high.max(axis=1)[:, None])
        return placed._replace(curves=placed.curves.clip(low, high), extremes=extremes)

    @cached_property
    def _rarity_names(self) -> tuple[str, ...]:
        """A stretched curve's length is among its timing."""
        names, placement = (*STATISTICS, *self.placement.timing_names), self.placement
        names += ("level",) if self.levels else ()
        return (*names, "length") if placement.ends and not placement.grid.stretched else names

    def measured(self, placed: Placed) -> tuple[Floats, Floats]:
        """The curves' features, and their rarities."""
        features, rarities = self.reference.measured(placed.curves, placed.timing)
        columns, ends = [rarities], self.placement.ends
        if self.levels is not None:
            columns.append(self.levels.rarities(placed.seen - self.mean_curve))
        if ends is not None and not self.placement.grid.stretched:
            columns.append(ends.rarities(placed.misses))
        return features, np.column_stack(columns)

    def rarity_limit(self, rate: float, guarantee: float) -> float:
        tails = self.reference.tails
        return tails.limit(rate * (len(tails.starts) / len(self._rarity_names)), guarantee)
