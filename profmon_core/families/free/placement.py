"""From samples to comparable curves: on one grid, and aligned if that was asked for."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.loops import Loop
from profmon_core.curves.named_measures import extremes_of
from profmon_core.families.base.curve_grid import LEAST_COVER, LEAST_LENGTH, CurveGrid, ends_of
from profmon_core.families.free.ends import EndMiss, Ends, misses_along, misses_around
from profmon_core.families.free.timing import Template, warped
from profmon_core.families.free.whitener import Whitener
from profmon_core.problems import Codes, Notice, Remedy
from profmon_core.profiles import Profiles
from profmon_core.spans import READINGS_MISSING, Shortfall, other_range

_NEARLY_WHOLE = 0.93  # of the usual length
_OFF_THE_LOOP = 0.5  # of its range
_LEAST_STRETCHED = 0.2  # of it, however much the lengths vary


class Placed(NamedTuple):
    """Samples on the grid. The charts need whole curves; words and pictures take only what is `seen`."""

    curves: Floats
    timing: Floats  # a column for each of `Placement.timing_names`, in points
    unseen: Flags  # samples × points: filled in
    misses: Floats  # of the usual ends
    astray: Flags  # it misses them by more than good curves do
    cut: Flags  # it is astray and short, and so was neither stretched nor aligned
    extremes: Floats  # samples × responses × (peak, lowest), of the readings

    @property
    def seen(self) -> Floats:
        """NaN where nothing was measured, and never beyond the sample's own readings."""
        within = self.curves.clip(self.extremes[..., 1:], self.extremes[..., :1])
        return np.where(self.unseen[:, None], np.nan, within)

    @property
    def has_gaps(self) -> Flags:
        """Between a sample's readings."""
        begun, going = (np.logical_or.accumulate(~self.unseen[:, ::way], axis=1)[:, ::way] for way in (1, -1))
        return np.asarray((self.unseen & begun & going).any(axis=1))


@dataclass(frozen=True, eq=False)
class Placement:
    grid: CurveGrid
    template: Template | None
    loop: Loop | None = None  # with one, the grid's x is the distance along its path
    ends: Ends | None = None  # None in a model file of format 1, whose chart skips a short curve

    @cached_property
    def user_x(self) -> Floats:
        """Of each of the grid's points."""
        return self.grid.x if self.loop is None else self.loop.x_at(self.grid.x)

    def unrolled(self, data: Profiles) -> Profiles:
        """The samples as the grid takes them. Only a loop's are changed."""
        if self.loop is None:
            return data
        return self.loop.unrolled(data, {self.user_x.tobytes(): self.grid.x})

    @property
    def timing_names(self) -> tuple[str, ...]:
        return (*("timing", "pace") * (self.template is not None), *("length",) * self.grid.stretched)

    def worst_miss(self, x: Floats) -> EndMiss:
        """Of one sample's x, in the recorded order."""
        found = misses_around(x, self.loop) if self.loop else misses_along(x, self.grid.x)
        return max(found, key=lambda one: abs(one.share))

    def misses(self, data: Profiles) -> Floats:
        """By what share of the range each sample misses the usual ends. Each must have readings."""
        x = self.grid.x
        if self.loop is not None:
            each = np.split(data.x[:, 0], data.offsets[1:])[:-1]
            distinct = {own.tobytes(): own for own in each}
            shares = {key: abs(self.worst_miss(own).share) for key, own in distinct.items()}
            return np.array([shares[own.tobytes()] for own in each])
        if self.grid.stretched:
            return np.abs(self.grid.lengths(data) - 1)
        return np.abs(np.column_stack(ends_of(data)) - x[[0, -1]]).max(axis=1) / np.ptp(x)

    def usable(self, data: Profiles) -> Flags:
        """A curve that misses the usual ends needs only one reading within them."""
        along, x = self.unrolled(data), self.grid.x
        usable = self.grid.usable(along)
        if self.ends is not None and not usable.all():
            within = np.unique(along.owners[(along.x[:, 0] >= x[0]) & (along.x[:, 0] <= x[-1])])
            others = within[~usable[within]]
            usable[others] = self.misses(data.take(others)) > self.ends.slack
        return usable

    def _astray(self, misses: Floats, lengths: Floats, to_show: bool) -> tuple[Flags, Flags]:
        """`Placed.astray` and `Placed.cut`."""
        if self.ends is None:  # only a stretched model knows its baseline's lengths, and charts them
            short = lengths < (LEAST_LENGTH if self.grid.stretched else _NEARLY_WHOLE)
            return short, short & (to_show or self.grid.stretched)
        short = (lengths < 1) | (self.loop is not None)
        least = np.where(short & to_show, self.ends.notable, self.ends.leeway)
        astray = (misses > least) | (lengths < _LEAST_STRETCHED)
        return astray, astray & short

    def place(self, data: Profiles, whitener: Whitener | None = None, *, to_show: bool = False) -> Placed:
        """Of samples that have readings. A `whitener` fills any gaps with what the rest predicts.

        `to_show` is for words and pictures, which need not repeat what is charted.
        """
        misses, along = self.misses(data), self.unrolled(data)
        grid = self._bounded if to_show else self.grid
        lengths, on_path = np.zeros(len(data)), np.flatnonzero(along.sizes)
        lengths[on_path] = grid.lengths(along if len(on_path) == len(data) else along.take(on_path))
        astray, cut = self._astray(misses, lengths, to_show)
        curves, missing, beyond = grid.place(along)
        if grid.stretched and len(own := np.flatnonzero(cut)):
            curves[own], missing[own], beyond[own] = self._unstretched.place(along.take(own))
        if whitener is not None and self.template is None:
            for i in np.flatnonzero(missing.any(axis=1)).tolist():
                filled = whitener.completed(whitener.scaled(curves[i]), missing[i])
                curves[i] = whitener.mean + whitener.scale * filled
        unseen, (aligned, timing) = missing | beyond, self.timed(curves, lengths)
        if self.template is not None:
            aligned[cut], timing[cut, :2] = curves[cut], 0
            unseen = (
                warped(unseen[:, None].astype(float), timing[:, :2])[:, 0] > 0.5 if unseen.any() else unseen
            )
        for i in np.flatnonzero(astray).tolist() if to_show and self.loop else ():
            unseen[i] |= self._not_reached(data[i].x[:, 0])
        return Placed(aligned, timing, unseen, misses, astray, cut, extremes_of(data))

    def _not_reached(self, x: Floats) -> Flags:
        """The points between where a sample turned back and where good ones do."""
        loop, found = self.loop, np.zeros(len(self.grid.x), dtype=bool)
        assert loop is not None
        for k, at in loop.reached(x).items():
            if 0 < k < len(loop.branches):
                short = (loop.turns[k] - at) * np.sign(loop.turns[k] - loop.turns[k - 1])
                found |= np.abs(self.grid.x - loop.distances[k]) < short - loop.jitter
        return found

    @cached_property
    def unaligned(self) -> "Placement":
        return replace(self, template=None)

    @cached_property
    def _bounded(self) -> CurveGrid:
        return self.grid if self.grid.bounded else replace(self.grid, bounded=True)

    @cached_property
    def _unstretched(self) -> CurveGrid:
        return replace(self._bounded, stretched=False)

    def whole(self, curves: Floats) -> Placed:
        """Simulated curves, which lie on the grid."""
        no, unseen = np.zeros(len(curves), dtype=bool), np.zeros(curves.shape[::2], dtype=bool)
        extremes = np.dstack([curves.max(axis=2), curves.min(axis=2)])
        return Placed(*self.timed(curves, np.ones(len(no))), unseen, np.zeros(len(no)), no, no, extremes)

    def timed(self, curves: Floats, lengths: Floats) -> tuple[Floats, Floats]:
        curves, timing = (
            self.template.align(curves) if self.template else (curves, np.empty((len(curves), 0)))
        )
        return curves, np.column_stack([timing, *[(lengths - 1) * len(self.grid.x)] * self.grid.stretched])

    def own_x(self, x: Floats, at: Floats) -> Floats:
        """Where the grid's `at` lay in the sample with this `x`, before it was stretched."""
        return np.interp(at, self.grid.x[[0, -1]], [x.min(), x.max()])

    def _running_over(self, data: Profiles) -> Ints:
        x, far = self.grid.x, 0.5 + max(0.05, self.ends.leeway if self.ends else 0)
        return np.unique(data.owners[np.abs(data.x[:, 0] - (x[0] + x[-1]) / 2) > far * np.ptp(x)])

    def _cut_short(self, data: Profiles) -> Ints:
        return np.flatnonzero(
            self.grid.lengths(data) < (1 - self.ends.leeway if self.ends else _NEARLY_WHOLE)
        )

    def _uneven(self, data: Profiles) -> Ints:
        """Of samples that lack the grid's x, those that are more than just cut short."""
        everyone = np.arange(len(data))
        return np.setdiff1d(everyone, self._cut_short(data)) if self.ends else everyone

    def unseen_part(self, sample: Profiles) -> Shortfall | None:
        """Of one sample. Where its length is charted, only the gaps between its readings go unseen."""
        grid, usable, along = self.grid, self.usable(sample)[0], self.unrolled(sample)
        if self.loop and not usable and len(sample.x) and self.misses(sample)[0] > _OFF_THE_LOOP:
            return other_range(sample, self.user_x.min(), self.user_x.max())
        if not len(along.x):
            return None
        off_the_grid = len(self._cut_short(along)) or len(self._running_over(along))
        if off_the_grid and not self.loop and not (usable and (grid.stretched or self.ends)):
            return other_range(along, grid.x[0], grid.x[-1])
        if (self.misses(sample)[0] > self.ends.leeway) if self.ends else not usable:
            return None
        _, missing, beyond = grid.place(along)
        if (share := (missing & ~beyond if self.ends else missing).mean()) <= 1 - _NEARLY_WHOLE:
            return None
        return Shortfall(READINGS_MISSING, f"It has no readings along {share:.0%} of its curve.")

    def notices(self, data: Profiles) -> list[Notice]:
        """What `place` does to these usable samples."""
        x, name, found, data = self.grid.x, data.x_names[0], [], self.unrolled(data)
        points = f"{len(x):,} points from {name} = {x[0]:.6g} to {x[-1]:.6g}"
        points = f"{len(x):,} points around the loop" if self.loop else points
        irregular = data.take(np.flatnonzero(~self.grid.on_grid(data)))
        whole = self.grid.has_every_x(irregular)
        others, turning = irregular.take(np.flatnonzero(~whole)), _turning(irregular)
        if (irregular.sizes[whole] > len(x)).any() and not len(turning):
            same = f"{name} of one branch, or at a turn," if self.loop else name
            message = f"Readings at the same {same} are averaged, so their difference is not charted."
            found.append(Notice("replicates-averaged", message))
        if self.grid.stretched:
            message = (
                f"The curves start or end at different values of {name}, so each is stretched and "
                f"interpolated onto {points}, and its length is charted too. You may keep each x as it is."
            )
            found.append(Notice("stretched", message, (Remedy("stretch", False, "Do not stretch"),)))
        elif len(others):
            if len(uneven := self._uneven(others)):
                message = (
                    f"Interpolated onto the baseline's {points}, since the x values differ or readings are "
                    f"missing: {others.named(*others.take(uneven).ids)}. Gaps are filled with the usual "
                    "shape, so a fault there is not seen."
                )
                found.append(Notice("interpolated", message))
            if len(beyond := self._running_over(others)):
                message = (
                    f"Readings beyond the baseline's range of {name} are not judged: "
                    f"{others.named(*others.take(beyond).ids)}."
                )
                remedies = () if self.loop else (Remedy("stretch", True, "Stretch to one length"),)
                found.append(Notice(Codes.BEYOND_THE_GRID, message, remedies))
            if len(short := self._cut_short(others)):
                how = "on the length and" if self.ends else "only"
                named = others.named(*others.take(short).ids)
                message = f"Cut short, and judged {how} as far as measured: {named}."
                found.append(Notice(Codes.CUT_SHORT, message))
        if len(turning) and not self.loop:
            message = (
                f"{name} runs both up and down in {data.named(*irregular.take(turning).ids)}, and the "
                "readings were put in its order. To keep the two ways apart, fit a free curve to a baseline "
                "of such loops."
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
    crossings, both_ways = travel / (np.ptp(data.x) or 1), np.minimum(ups, downs) > 0.1 * data.sizes
    shuffled = crossings > 0.22 * data.sizes  # in a random order, each step is a third of the range
    return np.flatnonzero(both_ways & (crossings > 1.3) & ~shuffled)


def uncovered_notice(placement: Placement, data: Profiles, skipped: Ints) -> Notice:
    grid, name, first, x = placement.grid, data.x_names[0], data[int(skipped[0])], placement.user_x
    share = LEAST_LENGTH if grid.stretched else LEAST_COVER
    needs = "have readings within" if placement.ends else f"cover {share:.0%} of"
    skipping, own = f"Not judged: {data.named(*data.take(skipped).ids)}.", np.unique(first.x)
    named = data.named(*first.ids)
    if len(own) > 1 and not placement.loop:
        widest, span = int(np.diff(own).argmax()), float(np.ptp(x))
        low, high = own[widest : widest + 2]
        outside = 0 if grid.stretched else max(own[0] - x.min(), 0) + max(x.max() - own[-1], 0)
        if high - low > max(outside, 2 * np.diff(grid.x).max()) and share < np.ptp(own) / span < 1 / share:
            return Notice(
                "sample-skipped",
                f"{skipping} A curve must have no wide gap, and {named} has no readings between {name} = "
                f"{low:.6g} and {high:.6g}. Check whether the sensor or the recording dropped out.",
            )
    has = f"runs from {own[0]:.6g} to {own[-1]:.6g}" if len(own) else "is empty"
    return Notice(
        "sample-skipped",
        f"{skipping} A curve must {needs} the baseline's range, {name} = {x.min():.6g} to {x.max():.6g}, "
        f"with no wide gap, and {named} {has}. Check the units of {name}, and whether the process or the "
        "recording stopped early.",
    )
