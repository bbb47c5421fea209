"""The mean curves: their difference with its band, and the stretches in which they differ.

Each point is tested. So are the means of ever longer windows, which find a small, wide difference in noisy
curves. So is each window less its flanks, which finds a small bump where whole curves move up and down.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.comparing.permutation import Contrast, GroupMoments, Shuffling, moments_of
from profmon_core.comparing.split import GroupSplit

_CLEARLY_BETTER = 0.5  # in score, for a window to tell more than its best point
_CAUTION = 4  # with unequal spreads the test is not exact, and the residuals understate a skewed tail
_BRIDGED = 0.03  # of the curve: a gap between two stretches that makes them one


class MeanGap(NamedTuple):
    """A stretch in which one group's mean curve differs from the reference's."""

    group: int
    response: int
    first: int  # points of the grid
    last: int
    size: float  # the mean difference
    score: float
    flanked: bool = False  # it differs only beside its neighbouring stretches, and `size` is relative to them

    @property
    def points(self) -> slice:
        return slice(self.first, self.last + 1)


def _windows(points: int) -> Ints:
    """Rows of start, stop, and 1 if the flanks are subtracted. The points come first, and then the whole."""
    rows, width = [(i, i + 1, 0) for i in range(points)] + [(0, points, 0)], 1
    while 2 * width <= points:
        starts = np.unique(np.linspace(0, points - width, 2 * points // width - 1).round().astype(int))
        if width > 2 or points <= 32:  # in a dense curve, wider windows do nearly as well
            kinds = (0, 1) if width > 1 else (1,)
            rows += [(start, start + width, flanked) for flanked in kinds for start in starts.tolist()]
        width *= 2
    return np.array(rows)


def _window_means(departures: Floats, windows: Ints) -> Floats:
    """Over the points that each sample has."""
    padding = (0, 0), (0, 0), (1, 0)
    sums, counts = (
        np.pad(own, padding).cumsum(axis=2) for own in (np.nan_to_num(departures), departures**2 >= 0)
    )
    points = departures.shape[2]
    start, stop, flanked = windows[points:].T
    left, right = np.maximum(2 * start - stop, 0), np.minimum(2 * stop - start, points)
    (total, outer_total), (count, outer_count) = (
        (own[..., stop] - own[..., start], own[..., right] - own[..., left]) for own in (sums, counts)
    )
    flanks = (outer_total - total) / np.where(outer_count > count, outer_count - count, np.nan)
    means = total / np.where(count > 0, count, np.nan) - np.where(flanked, flanks, 0)
    return np.concatenate([departures, means], axis=2)


@dataclass(frozen=True, eq=False)
class MeanCurves:
    split: GroupSplit
    moments: GroupMoments  # groups × responses × points
    windows: Ints
    contrast: Contrast  # other groups × responses × windows
    limit: float  # infinite where the groups are too small for any

    @classmethod
    def of(cls, split: GroupSplit, curves: Floats, risk: float | None, *, spread_differs: bool) -> Self:
        moments, windows = moments_of(curves, split.codes), _windows(curves.shape[2])
        known = ~np.isnan(moments.mean)
        shared = known[split.reference] & known[split.others].any(axis=0)
        centre = moments_of(curves, np.zeros_like(split.codes)).mean
        departures = np.where(shared, curves - centre, np.nan)
        departures[np.abs(departures) <= 1e-13 * np.abs(centre)] = 0  # what rounding leaves of equal values
        columns = _window_means(departures, windows)
        test = Shuffling(columns.reshape(len(curves), -1), split.codes, split.reference)
        limit = np.inf if risk is None else test.limit(risk)
        if risk is not None and (spread_differs or (np.abs(test.observed.score) > limit).any()):
            responses = np.repeat(np.arange(curves.shape[1]), len(windows))
            own = risk / _CAUTION if spread_differs else risk
            limit = max(limit, test.limit_despite_differences(own, responses))
        contrast = Contrast(*(own.reshape(-1, *columns.shape[1:]) for own in test.observed))
        return cls(split, moments, windows, contrast, limit)

    @property
    def points(self) -> int:
        return int(self.moments.mean.shape[2])

    @cached_property
    def _margins(self) -> Floats:
        return self.contrast.margin(self.limit)

    def band(self, group: int, response: int) -> tuple[Floats, Floats]:
        """At each point, the group's difference from the reference, and half the width of its band."""
        own = self.split.others.index(group), response, slice(self.points)
        return self.contrast.difference[own], self._margins[own]

    def bounds(self, response: int, groups: list[int]) -> tuple[float, float]:
        """The largest true difference that fits the data: in the curve's level, and at a typical point.

        Both are 0 where nothing varies.
        """
        _, mean, variance = (own[[self.split.reference, *groups], response] for own in self.moments)
        varies = (variance > (1e-12 * mean) ** 2).any(axis=0)
        places = [self.split.others.index(group) for group in groups]
        reach = (np.abs(self.contrast.difference) + self._margins)[places, response, : self.points + 1]
        worst = np.fmax.reduce(reach, axis=0)
        points = worst[:-1][varies & ~np.isnan(worst[:-1])]
        if not len(points):
            return 0.0, 0.0
        level, point = float(worst[-1]), float(np.median(points))
        return level if level > 1e-9 * point else 0.0, point  # curves may be scaled to one level

    def separation(self, gap: MeanGap) -> float:
        """The stretch's largest difference, in standard deviations of single samples."""
        variance = self.moments.variance[[gap.group, self.split.reference], gap.response, gap.points].max(
            axis=0
        )
        difference = self.band(gap.group, gap.response)[0][gap.points]
        return float(np.fmax.reduce(np.abs(difference) / np.sqrt(variance + 1e-300)))

    @cached_property
    def gaps(self) -> list[MeanGap]:
        """The strongest first."""
        scores = np.nan_to_num(self.contrast.score)
        found = [
            gap
            for place, response in np.argwhere((np.abs(scores) > self.limit).any(axis=2)).tolist()
            for own in [scores[place, response]]
            for gap in self._plain_gaps(place, response, own) or self._bump(place, response, own)
        ]
        return sorted(found, key=lambda gap: -gap.score)

    def _plain_gaps(self, place: int, response: int, scores: Floats) -> list[MeanGap]:
        difference, at_points = (
            self.contrast.difference[place, response, : self.points],
            scores[: self.points],
        )
        signs, strengths = np.zeros(self.points), np.zeros(self.points)
        passed = np.flatnonzero((np.abs(scores) > self.limit) & (self.windows[:, 2] == 0))
        for window in passed[np.argsort(-np.abs(scores[passed]))].tolist():
            (start, stop, _), sign = self.windows[window], np.sign(scores[window])
            own = sign * at_points
            if signs[start:stop].any() or own[start:stop].max() <= 0:
                continue
            # Where single points tell as much, the stretch is that in which the band leaves out zero.
            by_points = abs(scores[window]) < own[start:stop].max() + _CLEARLY_BETTER
            by_points = by_points and own[start:stop].max() > self.limit
            least = self.limit if by_points else min(self.limit, max(own[start:stop].mean(), 0) / 2)
            gains = np.where(np.isnan(difference), 0, own - least)
            gains[(signs != 0) | (own < -self.limit)] = -np.inf
            best = start + int(own[start:stop].argmax())
            run = slice(
                best - int(gains[best::-1].cumsum().argmax()), best + int(gains[best:].cumsum().argmax()) + 1
            )
            signs[run], strengths[run] = sign, abs(scores[window])
        marked = np.flatnonzero(signs)
        between = np.diff(np.cumsum(~np.isnan(difference))[marked]) - 1
        breaks = np.flatnonzero((between > _BRIDGED * self.points) | (np.diff(signs[marked]) != 0)) + 1
        runs = [(int(own[0]), int(own[-1])) for own in np.split(marked, breaks) if len(own)]
        group = self.split.others[place]
        return [
            MeanGap(
                group,
                response,
                a,
                b,
                float(np.nanmean(difference[a : b + 1])),
                float(strengths[a : b + 1].max()),
            )
            for a, b in runs
        ]

    def _bump(self, place: int, response: int, scores: Floats) -> list[MeanGap]:
        """Only the strongest, since its flanks would pass for bumps in the other direction."""
        window = int(np.abs(scores).argmax())
        (start, stop, _), sign = self.windows[window].tolist(), np.sign(scores[window])
        difference = self.contrast.difference[place, response, : self.points]
        near = np.arange(max(2 * start - stop, 0), min(2 * stop - start, self.points))
        near = near[~np.isnan(difference[near])]
        if len(near) < 2:
            return []
        # The windows are few, so the bump is the run that stands out best from the rest of the near points.
        sums = np.r_[0, np.cumsum(sign * (difference[near] - difference[near].mean()))]
        firsts, stops = np.triu_indices(len(sums), 1)
        firsts, stops = (own[stops - firsts < len(near)] for own in (firsts, stops))
        totals, weights = sums[stops] - sums[firsts], (stops - firsts) * (1 - (stops - firsts) / len(near))
        best = int((totals / np.sqrt(weights)).argmax())
        first, last, size = near[firsts[best]], near[stops[best] - 1], sign * totals[best] / weights[best]
        score = float(abs(scores[window]))
        return [MeanGap(self.split.others[place], response, int(first), int(last), float(size), score, True)]
