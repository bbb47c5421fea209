"""The few grossly wild curves, such as an empty stroke, whose scatter would hide any difference."""

from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.comparing.readings import CommonReadings
from profmon_core.comparing.split import GroupSplit

_WILD = 5  # times the distance of the farthest ordinary curve
_ONE_IN = 10  # samples may be wild, at most
_LEAST_SAMPLES = 8  # fewer cannot show what is ordinary
_CROWDING_RISK = 0.006


class WildCurves(NamedTuple):
    left_out: Ints  # positions
    spent_risk: float = 0.0  # that chance alone would have crowded them into one group

    @classmethod
    def of(cls, split: GroupSplit, readings: CommonReadings) -> Self:
        """They are chosen without regard to their group, so that shuffling the rest stays exact."""
        distances = _distances(readings, split.data.counts_events)
        wild = distances > _WILD
        if not wild.any():
            return cls(np.flatnonzero(wild))
        from scipy.stats import hypergeom  # slow to import, and most data have no wild curve

        count, spent, crowded = int(wild.sum()), 0.0, False
        for group, size in enumerate(split.sizes.tolist()):
            own = wild & (split.codes == group)
            chances = hypergeom.sf(np.arange(count + 1) - 1, len(wild), size, count)  # of so many or more
            rare = chances <= _CROWDING_RISK / len(split.sizes)
            spent += float(chances[rare].max(initial=0))
            if rare[own.sum()]:  # that is how the group differs, so only what is wild among these goes
                wild[own], crowded = distances[own] > _WILD * np.median(distances[own]), True
            if size - wild[own].sum() < 2:
                wild[own] = False
        return cls(np.flatnonzero(wild), 0.0 if crowded else spent)


def _distances(readings: CommonReadings, counts_events: bool) -> Floats:
    """From the median curve, in each sample's worst response. The farthest ordinary curve has 1."""
    count = len(readings.curves)
    if count < _LEAST_SAMPLES:
        return np.zeros(count)
    read = readings.denominators.any(axis=0)
    curves, denominators = readings.curves[..., read], readings.denominators[:, None, read]
    squares = (curves - np.nanmedian(curves, axis=0)) ** 2
    if counts_events:  # a rate from few trials is expected to stray
        squares = squares * denominators
    own = np.sqrt(np.nansum(squares, axis=2) / np.maximum((denominators > 0).sum(axis=2), 1))
    ordinary = np.sort(own, axis=0)[-1 - max(count // _ONE_IN, 1)]
    varies = ordinary > 1e-12 * np.fmax.reduce(np.abs(curves), axis=(0, 2), initial=0)
    return np.max(own / np.where(varies, ordinary, np.inf), axis=1)
