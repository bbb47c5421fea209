"""How much each group's curves scatter: the mean distance between two of them.

That needs no mean curve, so a difference in the means cannot pass for one in spread.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.comparing.permutation import Shuffling, moments_of, pooled_variance
from profmon_core.comparing.readings import CommonReadings
from profmon_core.comparing.split import GroupSplit

_BLOCK = 200  # samples that are paired with each other
_PARTS = 4
_LEAST_FOR_PARTS = 12  # points
_LIKE_COVER = 0.6  # of the best group's share of samples at a point, which every group must have


class Scatter(NamedTuple):
    """One way to measure the spread: over these points, or between neighbouring ones."""

    response: int
    first: int
    last: int
    rough: bool = False


class SpreadGap(NamedTuple):
    group: int
    scatter: Scatter
    whole: bool  # not only a part of the curve
    ratio: float  # to the reference's
    score: float


@dataclass(frozen=True, eq=False)
class GroupSpreads:
    overall: Floats  # each group's, over all the responses
    gaps: list[SpreadGap]  # the strongest first
    bound: float  # the largest ratio, either way, that fits the data

    @classmethod
    def of(cls, split: GroupSplit, readings: CommonReadings, risk: float | None) -> Self:
        # The squares of standardised rates have one mean at every rate. Their roots do not.
        power = 2 if split.data.counts_events else 1
        units = _in_standard_units(split, readings)
        scatters = [
            one for response, own in enumerate(units.swapaxes(0, 1)) for one in _scatters(response, own)
        ]
        if not scatters:
            return cls(np.zeros(len(split.values)), [], np.inf)
        blocks = _blocks(split.codes)
        columns = np.full((len(units), len(scatters)), np.nan)
        for column, (response, first, last, rough) in enumerate(scatters):
            own = units[:, response, first : last + 1]
            own = own[:, ~np.isnan(own).all(axis=0)]
            own = np.diff(own, n=2) if rough else own
            for block in blocks:
                columns[block, column] = _contributions(own[block], power)
        means = moments_of(columns, split.codes).mean
        wholes = [
            next(i for i, one in enumerate(scatters) if one.response == own.response) for own in scatters
        ]
        sizes = np.maximum(means, 0) ** (1 / power)
        own = sizes[:, sorted(set(wholes))]
        overall = np.sqrt(
            np.nansum(own**2, axis=1) / np.where((own >= 0).any(axis=1), (own >= 0).sum(axis=1), np.nan)
        )
        if risk is None:
            return cls(overall, [], np.inf)
        columns[split.sizes[split.codes] < 3] = np.nan  # one distance has no error to judge it by
        test = Shuffling(columns, split.codes, split.reference, pooled=True)
        limit, scores = test.limit(risk), np.abs(np.nan_to_num(test.observed.score))
        with np.errstate(divide="ignore", invalid="ignore"):
            ratios = sizes[split.others] / sizes[split.reference]
            margins = test.observed.margin(limit) / ((means[split.others] + means[split.reference]) / 2)
            reach = np.exp(np.abs(np.log(ratios)) + margins / power)[:, wholes]
        gaps = []
        for place, group in enumerate(split.others):
            for whole in sorted(set(wholes)):
                kin = np.flatnonzero(np.equal(wholes, whole))
                best = int(kin[scores[place, kin].argmax()])
                if (score := float(scores[place, best])) > limit:
                    told = (
                        whole if _is_general(ratios[place], kin, best, scores[place, whole] > limit) else best
                    )
                    is_whole = told == whole or scatters[told].rough
                    gaps.append(SpreadGap(group, scatters[told], is_whole, float(ratios[place, told]), score))
        bound = float(np.fmax.reduce(reach, axis=None))
        return cls(overall, sorted(gaps, key=lambda gap: -gap.score), bound)


def _is_general(ratios: Floats, kin: Ints, best: int, whole_differs: bool) -> bool:
    """Whether the whole curve's ratio, which is the first of its `kin`, tells the story of the `best` one."""
    with np.errstate(divide="ignore", invalid="ignore"):
        logs = np.log(ratios)
        share = logs[kin[0]] / logs[best]
    return bool(not share <= (0.6 if whole_differs else 0.8))


def _in_standard_units(split: GroupSplit, readings: CommonReadings) -> Floats:
    """NaN at points that do not vary, or that some group seldom reaches."""
    moments = moments_of(readings.singles, split.codes)
    means = moments.mean[split.codes]
    if split.data.counts_events:  # a rate's variance follows from the rate, which is no difference in spread
        totals = np.nan_to_num(readings.singles) * readings.denominators[:, None]
        sums = [
            np.array([own[split.codes == group].sum(axis=0) for group in range(len(split.values))])
            for own in (totals, readings.denominators[:, None])
        ]
        rates = (sums[0] / np.where(sums[1] > 0, sums[1], np.nan))[split.codes]
        variances = rates * (1 - rates if split.data.trials is not None else 1)
        variances = variances / np.where(readings.denominators > 0, readings.denominators, np.nan)[:, None]
        means = rates
    else:
        variances = pooled_variance(moments)
    cover = moments.number / split.sizes[:, None, None]
    alike = cover.min(axis=0) >= _LIKE_COVER * cover.max(axis=0)
    usable = (variances > (1e-12 * means) ** 2) & (alike | ~alike.any())
    return (readings.singles - means) / np.sqrt(np.where(usable, variances, np.nan))


def _scatters(response: int, units: Floats) -> list[Scatter]:
    """The whole curve first."""
    points = np.flatnonzero(~np.isnan(units).all(axis=0)).tolist()
    if not points:
        return []
    found = [Scatter(response, points[0], points[-1])]
    if len(points) >= 3:
        found.append(found[0]._replace(rough=True))
    if len(points) >= _LEAST_FOR_PARTS:
        found += [Scatter(response, int(own[0]), int(own[-1])) for own in np.array_split(points, _PARTS)]
    return found


def _blocks(codes: Ints) -> list[Ints]:
    """Each from one group, and from all of its time."""
    members = [np.flatnonzero(codes == group) for group in range(codes.max() + 1)]
    rng = np.random.default_rng(0)
    return [
        block for own in members for block in np.array_split(rng.permutation(own), 1 + len(own) // _BLOCK)
    ]


def _contributions(units: Floats, power: int) -> Floats:
    """Each sample's jackknife pseudo-value of the mean distance. These are nearly independent."""
    present, values = (~np.isnan(units)).astype(float), np.nan_to_num(units)
    shared, squares = present @ present.T, values**2 @ present.T
    np.fill_diagonal(shared, 0)
    distances = np.maximum(squares + squares.T - 2 * values @ values.T, 0) / np.maximum(shared, 1)
    distances, partners = np.where(shared > 0, distances ** (power / 2), 0), (shared > 0).sum(axis=1)
    own = distances.sum(axis=1) / np.where(partners > 0, partners, np.nan)
    if (count := np.count_nonzero(partners)) < 3:
        return own
    return np.nanmean(own) + 2 * (count - 1) / (count - 2) * (own - np.nanmean(own))
