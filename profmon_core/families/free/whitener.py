"""Dividing out the ways in which good curves vary, so that a small departure of another kind stands out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.curve_grid import pooled
from profmon_core.families.base.packed_arrays import Packed

_MOST_MODES = 30
_MOST_MAIN_MODES = 4
_RIDGE = 0.015  # of the variance that the main modes leave; less where curves outnumber their points


@dataclass(frozen=True, eq=False)
class Whitener:
    """A ridge inverse of the covariance: one factor for each mode, and 1 for all else."""

    mean: Packed  # responses × points
    scale: Packed
    modes: Packed  # orthonormal rows, over the flattened and scaled curve
    keep: Packed  # the share of each mode that stays in the residual

    @classmethod
    def of(cls, curves: Floats, rounding: Floats, *, twice: bool = True) -> Self:
        """Scaling `twice`, by what the main modes leave, lets a quiet response count beside a noisy one."""
        count, mean = len(curves), curves[0] + (curves - curves[0]).mean(axis=0)  # exact where all agree
        centred, main = curves - mean, min(_MOST_MAIN_MODES, count // 6, mean.size // 4)
        scale = np.sqrt(pooled((centred**2).mean(axis=0)) + rounding**2)
        scaled = (centred / scale).reshape(count, -1)
        if twice:
            modes = principal_components(scaled, main)[1]
            left = ((scaled - scaled @ modes.T @ modes) ** 2).mean(axis=0).reshape(mean.shape)
            scale = np.sqrt(pooled((left + 1e-8) * scale**2) + rounding**2)
            scaled = (centred / scale).reshape(count, -1)
        variances, modes = principal_components(scaled, _MOST_MODES + 1)
        share = _RIDGE * min(1, mean.size / count)
        ridge = max(float(share * variances[main:].sum()), float(np.median((rounding / scale) ** 2)), 1e-6)
        floor = variances[_MOST_MODES] if len(modes) > _MOST_MODES else 0
        modes = modes[:_MOST_MODES]
        return cls(mean, scale, modes, (ridge + floor) / (ridge + variances[: len(modes)]))

    def scaled(self, curves: Floats) -> Floats:
        return (curves - self.mean) / self.scale

    def whitened(self, scaled: Floats) -> Floats:
        return self._damped(scaled, np.sqrt(self.keep))

    def residual(self, scaled: Floats) -> Floats:
        """What the rest of each curve does not predict."""
        return self._damped(scaled, self.keep)

    def _damped(self, scaled: Floats, shares: Floats) -> Floats:
        flat = scaled.reshape(-1, self.mean.size)
        return (flat - (flat @ self.modes.T * (1 - shares)) @ self.modes).reshape(scaled.shape)

    def completed(self, scaled: Floats, missing: Flags) -> Floats:
        """With its `missing` points set to what the others predict, which leaves no residual there."""
        flat, lost = scaled.flatten(), np.broadcast_to(missing, scaled.shape).ravel()
        own, known = self.modes[:, lost], self.modes[:, ~lost]
        prior = np.diag(self.keep / np.maximum(1 - self.keep, 1e-12))
        flat[lost] = np.linalg.solve(known @ known.T + prior, known @ flat[~lost]) @ own
        return flat.reshape(scaled.shape)


def principal_components(rows: Floats, most: int) -> tuple[Floats, Floats]:
    """All the variances of centred rows, the largest first, and the first modes."""
    wide = len(rows) <= rows.shape[1]
    values, vectors = np.linalg.eigh(rows @ rows.T if wide else rows.T @ rows)
    values, vectors = values[::-1], vectors[:, ::-1]
    count = min(most, int((values > 1e-12 * max(values[0], 1.0)).sum()))
    modes = (vectors[:, :count] / np.sqrt(values[:count])).T @ rows if wide else vectors[:, :count].T
    return np.maximum(values, 0) / max(len(rows) - 1, 1), modes


def rounding_of(curves: Floats) -> Floats:
    """Each response's σ of rounding, as a column, from the smallest gaps between readings at one point."""
    tiny = 1e-12 * np.abs(curves).max(axis=(0, 2)) + 1e-30
    gaps = np.diff(np.sort(curves, axis=0), axis=0)
    gaps = np.where(gaps > tiny[:, None], gaps, np.inf).min(axis=0, initial=np.inf)
    steps = [np.median(own[own < np.inf]) if own.min() < np.inf else 0.0 for own in gaps]
    return np.maximum(np.array(steps) / 12**0.5, tiny)[:, None]
