"""When free curves changed, and where along x."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import log_ndtr, ndtri

from profmon_core.arrays import Floats
from profmon_core.families.base.change_search import Course, rate_of, sure_and_fair
from profmon_core.families.base.parameters import Movement, Stretch
from profmon_core.families.free.location import NOTABLE, OddStretch, locate, locate_noise
from profmon_core.families.free.model import FreeModel
from profmon_core.families.free.reference import Reference
from profmon_core.profiles import Profiles

_MOST_FINDINGS = 10
_LARGEST_RARITY, _LARGEST_EARLIER_RARITY = 30, 8
_LARGEST_ENERGY = 6  # in σ; a logarithm does not follow a drift
_JOINING_RARITY = 5  # an earlier curve joins a bad one if it is itself rarer than about 1 in 150


class FreeSearch:
    """The evidence is the larger of that for a lasting shift, and that for a few bad curves at the end."""

    def __init__(self, model: FreeModel, data: Profiles) -> None:
        self._model, self.splits = model, np.arange(len(data))
        self._curves, self._timing = model.placed(data)
        scores, rarities = model.reference.ranked(self._curves, self._timing)
        evidence = np.maximum(_lasting(model.reference, scores), _bad_at_the_end(rarities.max(axis=1)))
        self.parts, self.labels = {"shape": 2 * evidence}, {"shape": "the whole curve"}

    def model_before(self, split: int) -> FreeModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        return self._departures(self._curves[split:], self._timing[split:])

    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        """Placed in the later curves, where the drift is plain, and sized at its end."""
        late = split + np.flatnonzero(shares >= 0.5)
        found, reached = self._departures(self._curves[late], self._timing[late]), shares[late - split].mean()
        sizes = [float((one.after - one.before) / reached) for one in found]
        return [
            one._replace(after=one.before + size, rate=rate_of(size, shares))
            for one, size in zip(found, sizes, strict=True)
        ]

    def _departures(self, curves: Floats, delays: Floats) -> list[Movement]:
        found = locate(self._model.reference, curves)

        def moved_at(level: float | None) -> list[Movement]:
            timing = list(self._timing_movements(delays, -float(ndtri(level / 2)) if level else NOTABLE))
            least = NOTABLE if level else NOTABLE + 1  # the best of many stretches is often 4
            notable = found[: int(found[0].strength > NOTABLE or not timing)]
            notable += [one for one in found[1:] if one.strength > least]
            notable += locate_noise(self._model.reference, curves, level) if level else []
            # A dent pulls a little at the alignment.
            timing = [(strength, one) for strength, one in timing if strength > found[0].strength / 2]
            shape = [(one.strength, self._movement(one, curves)) for one in notable[:_MOST_FINDINGS]]
            return [movement for _, movement in sorted(timing + shape, key=lambda pair: -pair[0])]

        return sure_and_fair(self._model, moved_at)

    def _movement(self, found: OddStretch, curves: Floats) -> Movement:
        model, k = self._model, found.response
        x, usual = model.path[found.points], float(model.mean_curve[k, found.points].mean())
        role = "noise" if found.direction == "noisier" else "level" if len(x) > len(model.x) / 2 else "bump"
        parameter = next(one for one in model.parameters if (one.role, one.index) == (role, (k,)))
        from_usual = float(curves[:, k, found.points].mean()) - usual
        agrees = role == "noise" or 0.5 * found.size**2 <= from_usual * found.size <= 2 * found.size**2
        start, end, loop = float(x[0]), float(x[-1]), model.placement.loop
        legs = tuple(loop.legs(start, end)) if loop else ()
        where = Stretch(k, start, end, found.direction, found.strength, agrees, legs)
        after = found.size if role == "noise" else usual + from_usual
        before = 1.0 if role == "noise" else usual if agrees else after - found.size
        return Movement(parameter, before, after, where)

    def _timing_movements(self, timing: Floats, least: float) -> Iterator[tuple[float, Movement]]:
        """Each with its strength, which is above `least`."""
        model, reference = self._model, self._model.reference
        late, error = (
            timing.mean(axis=0) - reference.usual_timing,
            math.sqrt(1 / len(timing) + 1 / reference.tails.samples),
        )
        length = float(np.ptp(model.path))
        step = length / (len(model.x) - 1)
        for name, points, sigma in zip(
            model.placement.timing_names, late, reference.timing_sigmas, strict=True
        ):
            if (strength := abs(points) / (sigma * error)) > least:
                before = 0.0 if name == "timing" else length
                change = float(points) * step * (2 if name == "pace" else 1)  # the pace moves both ends
                parameter = model.parameter("timing")
                if name != "timing":
                    parameter = replace(parameter, key=name, label="length of the curves")
                yield strength, Movement(parameter, before, before + change)


def free_course(model: FreeModel, data: Profiles) -> Course:
    """Ranks are bounded, and would make every drift level off, so these are the features themselves."""
    features, rarities = model.reference.measured(*model.placed(data))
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
