"""Coefficients that vary from sample to sample, by more than each sample's own error."""

import numpy as np
from scipy import special

from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.outliers import without_each
from profmon_core.problems import InputError, Remedy

_FEWEST_VARYING = 3


def check_varying_count(samples: int) -> None:
    if samples < _FEWEST_VARYING:
        raise InputError(
            f"Variation between samples needs at least {_FEWEST_VARYING} baseline samples; 20 or more is "
            "better."
        )


def between_remedies(samples: int) -> tuple[Remedy, ...]:
    return (Remedy("between_samples", True, "Allow for it"),) if samples >= _FEWEST_VARYING else ()


def excess_covariance(total: Floats, within: Floats) -> Floats:
    """total − within with its negative directions set to 0, judged in within's units. Takes stacks too."""
    factor = np.linalg.cholesky(within)
    inverse = np.linalg.inv(factor)
    values, vectors = np.linalg.eigh(inverse @ total @ inverse.T)
    root = factor @ vectors * np.sqrt(np.maximum(values - 1, 0))[..., None, :]
    return root @ root.mT


def root_of(covariance: Floats) -> Floats:
    """A factor F with FFᵀ the covariance, which may be singular."""
    values, vectors = np.linalg.eigh(covariance)
    return vectors * np.sqrt(values.clip(0))


def against_varying_samples(estimates: Floats, within: Floats, sound: Flags) -> Floats:
    """Each sample's p-value among the other sound ones. `within` holds each estimate's own covariance."""
    estimates = estimates - estimates[sound].mean(axis=0)
    others, size = without_each(np.ones(len(sound)), sound), estimates.shape[1]
    if others.min() <= size:
        return np.ones(len(sound))
    means, counts = without_each(estimates, sound) / others[:, None], others[:, None, None]
    products = without_each(estimates[:, :, None] * estimates[:, None, :], sound)
    total = (products - counts * means[:, :, None] * means[:, None, :]) / (counts - 1)
    spread = within + excess_covariance(total, within[sound].mean(axis=0))
    apart = (estimates - means)[:, :, None]
    hotelling = (apart.mT @ np.linalg.solve(spread, apart))[:, 0, 0] / (1 + 1 / others)
    return special.fdtrc(size, others - size, hotelling * (others - size) / (size * (others - 1)))
