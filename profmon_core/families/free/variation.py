"""The ways in which good curves vary: to show them, and to simulate more curves like the baseline's."""

import math
from itertools import pairwise

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.families.free.levels import Levels
from profmon_core.families.free.reference import Reference

_SHOWN_MODES = 3
_LEAST_SHOWN_SHARE = 0.03
_TRIAL_NUMBERS = 200_000
_LEAST_TRIED, _MOST_TRIED = 30, 200


class Variation:
    """A curve is the mean, plus normal amounts of the modes, plus a remainder that is correlated along x."""

    def __init__(self, reference: Reference, levels: Levels | None) -> None:
        self._whitener = whitener = reference.gauge.whitener
        (responses, points), sigmas = whitener.mean.shape, reference.residual_sigmas
        self._amounts = reference.gauge.neighbours.std(axis=0) / np.sqrt(whitener.keep)
        self._remainder = sigmas[:, :points]
        # A mean of three points has (3 + 4ρ + 2ρ²)/9 of one point's variance.
        ratios = (sigmas[:, points : 2 * points - 2] ** 2).mean(axis=1) / (self._remainder**2).mean(axis=1)
        self._correlations = (np.sqrt(np.maximum(4.5 * ratios - 0.5, 0)) - 1).clip(0, 0.999)
        # The modes are those of the training curves. New curves leave more, as the held-out ones did.
        count = max(_TRIAL_NUMBERS // (responses * points), 4)
        trial = whitener.residual(self._remainders(np.random.default_rng(0), count))
        lacking = reference.usual_energy - ((self._amounts * whitener.keep) ** 2).sum()
        self._remainder = self._remainder * math.sqrt(max(lacking, 0) / ((trial**2).sum() / count + 1e-300))
        trial = self._departures(np.random.default_rng(0), min(max(count, _LEAST_TRIED), _MOST_TRIED))
        self._matching = levels.matching(trial) if levels else None

    def _remainders(self, rng: Generator, count: int) -> Floats:
        noise, kept = (
            rng.standard_normal((self._remainder.shape[1], count, len(self._remainder))),
            self._correlations,
        )
        noise[1:] *= np.sqrt(1 - kept**2)
        for before, here in pairwise(noise):
            here += kept * before
        # The modes alone set each curve's level. Normalised curves all have the same one.
        drawn, scale = noise.transpose(1, 2, 0) * self._remainder, self._whitener.scale
        along = self._remainder**2 * scale + 1e-300
        return drawn - along * ((drawn * scale).sum(axis=2) / (along * scale).sum(axis=1))[..., None]

    def _departures(self, rng: Generator, count: int) -> Floats:
        whitener = self._whitener
        modes = (rng.standard_normal((count, len(self._amounts))) * self._amounts) @ whitener.modes
        return whitener.scale * (modes.reshape(count, *whitener.mean.shape) + self._remainders(rng, count))

    def curves(self, rng: Generator, count: int) -> Floats:
        departures = self._departures(rng, count)
        if self._matching is not None:
            departures += self._matching(departures)
        return self._whitener.mean + departures

    def main_modes(self, sigma: Floats) -> tuple[Floats, Floats]:
        """At 1σ in the data's units, with their shares of the variance `sigma`². Responses count alike."""
        whitener, typical = self._whitener, np.sqrt((sigma**2).mean(axis=1, keepdims=True))
        factors = self._amounts[:, None] * whitener.modes * (whitener.scale / typical).ravel()
        _, sizes, modes = np.linalg.svd(factors, full_matrices=False)
        shares = sizes**2 / max(sigma.size, (sizes**2).sum())
        count = int((shares[:_SHOWN_MODES] >= _LEAST_SHOWN_SHARE).sum())
        return (sizes[:count, None] * modes[:count]).reshape(count, *sigma.shape) * typical, shares[:count]
