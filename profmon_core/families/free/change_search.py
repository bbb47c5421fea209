"""When free curves changed, and where along x."""

import math

import numpy as np
from scipy.special import log_ndtr

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.change_search import Course, rate_of
from profmon_core.families.base.parameters import Movement
from profmon_core.families.free.departures import departures
from profmon_core.families.free.ends import MissedEnd
from profmon_core.families.free.model import FreeModel
from profmon_core.families.free.reference import Reference
from profmon_core.profiles import Profiles

_LARGEST_RARITY, _LARGEST_EARLIER_RARITY = 30, 8
_LARGEST_ENERGY = 6  # in σ; a logarithm does not follow a drift
_JOINING_RARITY = 5  # an earlier curve joins a bad one if it is itself rarer than about 1 in 150


class FreeSearch:
    """The evidence is the larger of that for a lasting shift, and that for a few bad curves at the end."""

    def __init__(self, model: FreeModel, data: Profiles) -> None:
        self._model, self.splits = model, np.arange(len(data))
        self._data, (features, rarities) = data, model.measured(model.placed(data))
        scores = model.reference.ranking.scores(features)
        evidence = np.maximum(_lasting(model.reference, scores), _bad_at_the_end(rarities.max(axis=1)))
        self.parts, self.labels = {"shape": 2 * evidence}, {"shape": "the whole curve"}

    def model_before(self, split: int) -> FreeModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        return self._departures(self.splits[split:])

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        """Placed in the later curves, where the drift is plain, and sized at its end."""
        late = split + np.flatnonzero(shares >= 0.5)
        found, reached = self._departures(late), shares[late - split].mean()
        sizes = [float((one.after - one.before) / reached) for one in found]
        return [
            one
            if isinstance(one.parameter, MissedEnd)
            else one._replace(after=one.before + size, rate=rate_of(size, shares))
            for one, size in zip(found, sizes, strict=True)
        ]

    def _departures(self, positions: Ints) -> list[Movement]:
        return departures(self._model, self._data.take(positions))


def free_course(model: FreeModel, data: Profiles) -> Course:
    """Ranks are bounded, and would make every drift level off, so these are the features themselves."""
    features, rarities = model.measured(model.placed(data))
    held, mixing = model.reference.ranking.held_out, model.reference.ranking.mixing
    scores = (features - held.mean(axis=0)) / (held.std(axis=0) + model.reference.ranking.slack)
    watched = model.reference.gauge.directions.shape[1]
    energies = slice(watched, features.shape[1] - len(model.reference.usual_timing))
    scores[:, energies] = scores[:, energies].clip(max=_LARGEST_ENERGY)
    rarest = rarities.max(axis=1).clip(max=_LARGEST_RARITY)
    scores = np.column_stack([scores @ mixing, np.sqrt(3 * rarest) * (rarest > _JOINING_RARITY)])
    size = scores.shape[1]
    return Course(scores, np.eye(size), np.arange(size) == watched)


def _lasting(reference: Reference, scores: Floats) -> Floats:
    """Minus the logarithm of the chance of the mean score after each split, as a weighted χ²."""
    counts, variances = np.arange(len(scores), 0, -1), reference.ranking.weights**2
    means, freedom = (
        np.cumsum(scores[::-1], axis=0)[::-1] / counts[:, None],
        variances.sum() ** 2 / (variances**2).sum(),
    )
    ratios = (means**2).sum(axis=1) / variances.sum() / (1 / counts + 1 / reference.tails.samples)
    return -log_ndtr(
        (1 - 2 / (9 * freedom) - np.cbrt(ratios)) * math.sqrt(4.5 * freedom)
    )  # Wilson and Hilferty


def _bad_at_the_end(rarities: Floats) -> Floats:
    earlier = np.minimum(rarities[-2::-1], _LARGEST_EARLIER_RARITY) - _JOINING_RARITY
    return min(rarities[-1], _LARGEST_RARITY) + np.r_[np.cumsum(earlier[: len(rarities) - 1])[::-1], 0]
