"""From samples to comparable curves: on one grid, and aligned if that was asked for."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import Loop
from profmon_core.families.free.grid import LEAST_COVER, LEAST_LENGTH, CurveGrid
from profmon_core.families.free.timing import Template
from profmon_core.families.free.whitener import Whitener
from profmon_core.problems import Codes, Notice, Remedy
from profmon_core.profiles import Profiles
from profmon_core.spans import READINGS_MISSING, Shortfall, other_range

_NEARLY_WHOLE = 0.93  # of the usual length


@dataclass(frozen=True, eq=False)
class Placement:
    grid: CurveGrid
    template: Template | None
    loop: Loop | None = None  # with one, the grid's x is the distance along its path

    @cached_property
    def user_x(self) -> Floats:
        """Of each of the grid's points."""
        return self.grid.x if self.loop is None else self.loop.x_at(self.grid.x)

    def unrolled(self, data: Profiles) -> Profiles:
        """The samples as the grid and the other methods take them. Only a loop's are changed."""
        if self.loop is None:
            return data
        return self.loop.unrolled(data, {self.user_x.tobytes(): self.grid.x})

    @property
    def timing_names(self) -> tuple[str, ...]:
        return (*("timing", "pace") * (self.template is not None), *("length",) * self.grid.stretched)

    def place(self, data: Profiles, whitener: Whitener | None = None) -> tuple[Floats, Floats]:
        """The curves, and a column for each of `timing_names`, in points. A `whitener` fills any gaps."""
        curves, missing = self.grid.place(data)
        lengths = self.grid.lengths(data) if self.grid.stretched else np.ones(len(data))
        if whitener is not None and self.template is None:
            for i in np.flatnonzero(missing.any(axis=1)).tolist():
                filled = whitener.completed(whitener.scaled(curves[i]), missing[i])
                curves[i] = whitener.mean + whitener.scale * filled
        return self.timed(curves, lengths)

    def timed(self, curves: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        curves, timing = (
            self.template.align(curves) if self.template else (curves, np.empty((len(curves), 0)))
        )
        return curves, np.column_stack([timing, *[(lengths - 1) * len(self.grid.x)] * self.grid.stretched])

    def _running_over(self, data: Profiles) -> Ints:
        x = self.grid.x
        return np.unique(data.owners[np.abs(data.x[:, 0] - (x[0] + x[-1]) / 2) > 0.55 * np.ptp(x)])

    def _cut_short(self, data: Profiles) -> Ints:
        return np.flatnonzero(self.grid.lengths(data) < _NEARLY_WHOLE)

    def unseen_part(self, sample: Profiles) -> Shortfall | None:
        """Of one sample. A stretched curve's length is charted, and so is seen."""
        grid, usable = self.grid, self.grid.usable(sample)[0]
        off_the_grid = len(self._cut_short(sample)) or len(self._running_over(sample))
        if off_the_grid and not (grid.stretched and usable):
            return other_range(sample, grid.x[0], grid.x[-1])
        if not usable or (missing := grid.place(sample).missing[0]).mean() <= 1 - _NEARLY_WHOLE:
            return None
        return Shortfall(READINGS_MISSING, f"It has no readings along {missing.mean():.0%} of its curve.")

    def notices(self, data: Profiles) -> list[Notice]:
        """What `place` does to these usable samples."""
        x, name, found = self.grid.x, data.x_names[0], []
        points = f"{len(x):,} points from {name} = {x[0]:.6g} to {x[-1]:.6g}"
        irregular = data.take(np.flatnonzero(~self.grid.on_grid(data)))
        whole = self.grid.has_every_x(irregular)
        others, turning = irregular.take(np.flatnonzero(~whole)), _turning(irregular)
        if (irregular.sizes[whole] > len(x)).any() and not len(turning):
            message = f"Readings at the same {name} are averaged, so their difference is not charted."
            found.append(Notice("replicates-averaged", message))
        if self.grid.stretched:
            message = (
                f"The curves start or end at different values of {name}, so each is stretched and "
                f"interpolated onto {points}, and its length is charted too. You may keep each x as it is."
            )
            found.append(Notice("stretched", message, (Remedy("stretch", False, "Do not stretch"),)))
        elif len(others):
            message = (
                f"Interpolated onto the baseline's {points}, since the x values differ or readings are "
                f"missing: {others.named(*others.ids)}. Gaps are filled with the usual shape, so a fault "
                "there is not seen."
            )
            found.append(Notice("interpolated", message))
            if len(beyond := self._running_over(others)):
                message = (
                    f"Readings beyond the baseline's range of {name} are not judged: "
                    f"{others.named(*others.take(beyond).ids)}."
                )
                found.append(
                    Notice(
                        Codes.BEYOND_THE_GRID, message, (Remedy("stretch", True, "Stretch to one length"),)
                    )
                )
            if len(short := self._cut_short(others)):
                message = (
                    f"Cut short, and judged only as far as measured: {others.named(*others.take(short).ids)}."
                )
                found.append(Notice(Codes.CUT_SHORT, message))
        if len(turning):
            message = (
                f"{name} runs both up and down in {data.named(*irregular.take(turning).ids)}, and the "
                "readings were put in its order. If the two ways differ, as in a loading loop, use time as "
                "x."
            )
            found.append(Notice("x-turns-back", message))
        return found


def _turning(data: Profiles) -> Ints:
    """The samples whose x goes most of the way out and back again."""
    if not len(data):
        return np.zeros(0, dtype=np.int64)
    steps, within = np.diff(data.x[:, 0]), np.diff(data.owners) == 0
    ups, downs = (np.bincount(data.owners[1:], within & (sign * steps > 0), len(data)) for sign in (1, -1))
    travel = np.bincount(data.owners[1:], within * np.abs(steps), len(data))
    crossings, both_ways = travel / np.ptp(data.x), np.minimum(ups, downs) > 0.1 * data.sizes
    shuffled = crossings > 0.22 * data.sizes  # in a random order, each step is a third of the range
    return np.flatnonzero(both_ways & (crossings > 1.3) & ~shuffled)


def uncovered_notice(grid: CurveGrid, data: Profiles, skipped: Ints) -> Notice:
    share, name = LEAST_LENGTH if grid.stretched else LEAST_COVER, data.x_names[0]
    first = data[int(skipped[0])]
    has = f"runs from {first.x.min():.6g} to {first.x.max():.6g}" if len(first.x) else "is empty"
    return Notice(
        "sample-skipped",
        f"Not judged: {data.named(*data.take(skipped).ids)}. A curve must cover {share:.0%} of the "
        f"baseline's range, {name} = {grid.x[0]:.6g} to {grid.x[-1]:.6g}, with no wide gap, and "
        f"{data.named(*first.ids)} {has}. Check the units of {name}, and whether the process or the "
        "recording stopped early.",
    )
