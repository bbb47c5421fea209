"""The baseline as a yardstick: it turns any curve into rank scores and rarities."""

from dataclasses import dataclass

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.packed_arrays import Packed, single_precision
from profmon_core.families.base.rank_scores import LEAST_RANKED, Ranking, Tails, tail_size
from profmon_core.families.free.measures import POWERS, WATCHED_MODES, Gauge, held_out, originals
from profmon_core.families.free.windows import roughness, window_means, window_sigmas

LEAST_CURVES = LEAST_RANKED
_FOLDS = 15
_LEVEL_WEIGHT, _MAIN_WEIGHT = 2.1, 1.3  # beside 1 for a stretch: most real shifts are broad
_GROSS = 9.0  # mean excesses beyond the start of a tail, where a curve would spoil the fit


@dataclass(frozen=True, eq=False)
class Reference:
    gauge: Gauge
    residual_sigmas: Packed  # responses × windows, held out
    curve_sigmas: Packed  # the same for the scaled curves themselves
    roughness: Packed  # its mean and its σ, each responses × blocks
    ranking: Ranking
    tails: Tails
    usual_timing: Packed  # the median of each timing value; see `Placement.place`

    def measured(self, curves: Floats, timing: Floats) -> tuple[Floats, Floats]:
        """The curves' features, and their rarities."""
        features, statistics = self.gauge.measure(curves, self.residual_sigmas)
        energies = slice(self.gauge.directions.shape[1], features.shape[1])
        features[:, energies] = np.maximum(features[:, energies], self.ranking.held_out[0, energies])
        rarities = self.tails.rarities(_with_timing(statistics, timing - self.usual_timing))
        return np.hstack([features, timing]), rarities

    @property
    def timing_sigmas(self) -> Floats:
        held = self.ranking.held_out
        return held[:, held.shape[1] - len(self.usual_timing) :].std(axis=0) + 0.1

    @property
    def usual_energy(self) -> float:
        """The median sum of squares of a held-out residual."""
        logarithm = self.ranking.held_out[0, self.gauge.directions.shape[1]]
        return float(np.exp(logarithm) - (self.gauge.scaled_rounding**2).sum())


def _with_timing(statistics: Floats, lateness: Floats) -> Floats:
    return np.hstack([statistics, (np.abs(lateness) + 0.1) ** 1.25])  # a tenth of a point is no delay


def fit_reference(curves: Floats, timing: Floats) -> tuple[Reference, Ints, Floats]:
    """With the positions of the gross outliers that it left out, and the held-out features in order of time.

    Copies of a curve count once.
    """
    kept = np.unique(originals(curves))
    gauge, sigmas, measures = held_out(curves[kept], np.arange(len(kept)), _FOLDS)
    gross = kept[_gross(measures.statistics)]
    if len(gross):
        kept = np.setdiff1d(kept, gross)
        gauge, sigmas, measures = held_out(curves[kept], np.arange(len(kept)), _FOLDS)
    timing, usual_timing = timing[kept], np.median(timing[kept], axis=0)
    scaled, rounding = gauge.whitener.scaled(curves[kept[:: 1 + len(kept) // 500]]), gauge.scaled_rounding
    rough = roughness(scaled, rounding)
    features = _floored(gauge, measures.features, timing)
    reference = Reference(
        gauge,
        sigmas,
        single_precision(window_sigmas((window_means(scaled) ** 2).mean(axis=0), rounding)),
        np.array([rough.mean(axis=0), rough.std(axis=0) + 0.02]),
        _ranking(gauge, features, measures.features.shape[1]),
        Tails.of(_with_timing(measures.statistics, timing - usual_timing)),
        usual_timing,
    )
    return reference, gross, features


def _gross(statistics: Floats) -> Ints:
    """At most one curve in forty."""
    few, logarithms = (len(statistics) + 10) // 40, np.log(statistics) / POWERS
    top = np.sort(logarithms, axis=0)[::-1][few : few + tail_size(len(statistics)) + 1]
    beyond = ((logarithms - top[-1]) / np.maximum((top[:-1] - top[-1]).mean(axis=0), 0.2)).max(axis=1)
    worst = np.argsort(-beyond)[:few]
    return np.sort(worst[beyond[worst] > _GROSS])


def _floored(gauge: Gauge, features: Floats, timing: Floats) -> Floats:
    """A fit to all curves leaves less residual than a fold's does, so every low energy counts as usual."""
    watched = gauge.directions.shape[1]
    energies = np.maximum(features[:, watched:], np.median(features[:, watched:], axis=0))
    return np.hstack([features[:, :watched], energies, timing])


def _ranking(gauge: Gauge, values: Floats, first_timing: int) -> Ranking:
    watched, whitener = gauge.directions.shape[1], gauge.whitener
    weights = np.full(values.shape[1], _MAIN_WEIGHT)
    weights[1 + WATCHED_MODES : watched - len(whitener.mean) + 1] = 1
    weights[0] = weights[first_timing : first_timing + 1] = _LEVEL_WEIGHT
    slack = 0.03 * values.std(axis=0) + 1e-6
    rounded = whitener.whitened(gauge.directions.T) * gauge.scaled_rounding.ravel()
    slack[:watched] += 0.7 * np.linalg.norm(rounded, axis=1)
    return Ranking.of(values, slack, weights)
