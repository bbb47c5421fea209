"""Change points of fitted curves, from running sums, so that the cost is linear in the samples."""

from abc import ABC, abstractmethod
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.parameters import Movement
from profmon_core.families.measured.model import MeasuredModel
from profmon_core.families.measured.standard_units import SampleFits, fit_samples
from profmon_core.profiles import Profiles

# Of the variance ratio: an exact fit in the last sample must not make the likelihood ratio infinite.
LEAST_RATIO = 1e-6


class Sums(NamedTuple):
    """XᵀX, XᵀZ, ZᵀZ and the number of points, for each sample or each segment."""

    gram: Floats
    cross: Floats
    squares: Floats
    points: Floats

    @classmethod
    def of(cls, triangles: Floats, u: Floats, fits: SampleFits) -> Self:
        return cls(
            triangles.mT @ triangles,
            triangles.mT @ u,
            u.mT @ u + fits.s,
            (fits.freedoms + u.shape[1]).astype(np.float64),
        )

    def from_each_on(self) -> Self:
        return type(self)(*(np.cumsum(part[::-1], axis=0)[::-1] for part in self))

    def up_to_each(self) -> Self:
        return type(self)(*(np.cumsum(part, axis=0) for part in self))

    def fitted(self) -> tuple[Floats, Floats]:
        """The pooled coefficients, and the residual sums of squares and products."""
        estimates = np.asarray(np.linalg.solve(self.gram, self.cross), dtype=np.float64)
        return estimates, self.squares - self.cross.mT @ estimates


class KnownSearch(ABC):
    """The samples after each split, against the in-control model."""

    def __init__(self, model: MeasuredModel, data: Profiles) -> None:
        self._model, (_, q, p) = model, model.shape
        self._fits = fits = fit_samples(model, data)
        self.splits = np.arange(len(data))
        if model.between is None:
            sums = Sums.of(fits.designs.triangles, fits.u, fits).from_each_on()
            scatter, self._freedom = sums.fitted()[1], sums.points - q
        else:  # the samples' own fits vary anyway, so only the scatter within each tells of σ
            same = np.broadcast_to(np.eye(q), fits.designs.triangles.shape)
            sums = Sums.of(same, fits.whitened().reshape(-1, q, p), fits).from_each_on()
            scatter = np.cumsum(fits.s[::-1], axis=0)[::-1]
            self._freedom = np.cumsum(fits.freedoms[::-1])[::-1].astype(np.float64)
        coefficient_parts = (np.linalg.solve(np.linalg.cholesky(sums.gram), sums.cross) ** 2).sum(axis=2)
        # With one response, the likelihood's own divisor; with several, one that a short segment survives.
        divisor = sums.points if p == 1 and model.between is None else self._freedom
        ratios = np.maximum(np.linalg.eigvalsh(scatter) / divisor[:, None], LEAST_RATIO)
        scatter_part = divisor * (ratios - 1 - np.log(ratios)).sum(axis=1)
        self._parts = [*coefficient_parts.T, scatter_part * ((p == 1) | (self._freedom >= p + 2))]

    def model_before(self, split: int) -> MeasuredModel:
        return self._model

    def movements(self, split: int) -> list[Movement]:
        return self.drifted(split, np.ones(len(self.splits) - split))

    @abstractmethod
    def drifted(self, split: int, shares: Floats) -> list[Movement]:
        """The scatter is that about the drift, so that a moving level is not taken for it."""
