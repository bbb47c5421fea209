"""Least squares for every sample at once, by QR."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints


def positive_qr(matrices: Floats) -> tuple[Floats, Floats]:
    """QR of one matrix or a stack, with R's diagonal made positive."""
    q, r = np.linalg.qr(matrices)
    signs = np.where(np.diagonal(r, axis1=-2, axis2=-1) < 0, -1.0, 1.0)
    return q * signs[..., None, :], r * signs[..., :, None]


def has_full_rank(triangles: Floats) -> np.ndarray:
    """Whether every column adds a direction, from the R of one QR or of a stack."""
    return (np.diagonal(triangles, axis1=-2, axis2=-1) > 1e-9 * np.linalg.norm(triangles, axis=-2)).all(
        axis=-1
    )


def _by_size(offsets: Ints, least: int) -> Iterator[tuple[Ints, Ints]]:
    """Samples of equal size together: their positions, and their points as samples × size."""
    sizes = np.diff(offsets)
    for size in np.unique(sizes[sizes >= least]):
        samples = np.flatnonzero(sizes == size)
        yield samples, offsets[samples, None] + np.arange(size)


@dataclass(frozen=True, eq=False)
class SampleDesigns:
    """Each sample's own QR. A sample with fewer than `least` points, or too few distinct, is not `usable`."""

    columns: Floats  # points × coefficients
    offsets: Ints
    least: int

    @cached_property
    def _factors(self) -> tuple[list[tuple[Ints, Ints, Floats]], Floats]:
        q = self.columns.shape[1]
        groups, triangles = [], np.zeros((len(self.offsets) - 1, q, q))
        for samples, points in _by_size(self.offsets, self.least):
            orthonormal, triangles[samples] = positive_qr(self.columns[points])
            groups.append((samples, points, orthonormal))
        return groups, triangles

    @property
    def triangles(self) -> Floats:
        return self._factors[1]

    @cached_property
    def usable(self) -> Flags:
        return has_full_rank(self.triangles)

    def project(self, values: Floats) -> tuple[Floats, Floats]:
        """Qᵀvalues for each sample, and each point's residual from its own sample's fit."""
        projections = np.zeros((len(self.triangles), self.columns.shape[1], values.shape[1]))
        residuals = np.zeros_like(values)
        for samples, points, orthonormal in self._factors[0]:
            projections[samples] = orthonormal.mT @ values[points]
            residuals[points] = values[points] - orthonormal @ projections[samples]
        return projections, residuals

    def scatter(self, residuals: Floats) -> Floats:
        """Each sample's residual sums of squares and products."""
        sums = np.zeros((len(self.triangles), residuals.shape[1], residuals.shape[1]))
        for samples, points, _ in self._factors[0]:
            sums[samples] = residuals[points].mT @ residuals[points]
        return sums

    def leverages(self) -> Floats:
        leverages = np.zeros(len(self.columns))
        for _, points, orthonormal in self._factors[0]:
            leverages[points] = (orthonormal**2).sum(axis=2)
        return leverages
