"""The steps that the three GLM charts share."""

import math

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import internal
from profmon_core.kernels.glm_fit import Scratch, measure, total


@internal
def predictor_part(points: Floats, first: int, end: int, smoothing: float, smoothed: Floats) -> float:
    """M. Each sample's predictor means are standardised by its own size, so that sizes may vary."""
    squares = 0.0
    for j in range(len(smoothed)):
        mean = total(points[j, first:end]) / math.sqrt(end - first)
        smoothed[j] = (1 - smoothing) * smoothed[j] + smoothing * mean
        squares += smoothed[j] ** 2
    return squares * (2 - smoothing) / smoothing


@internal
def steady(
    points: Floats, first: int, weights: Floats, estimate: Floats, target: Floats, scratch: Scratch
) -> None:
    """For counts, take the information a third of the way back from the estimate to the target.

    The Wald statistic then follows the likelihood ratio, and does not collapse when the counts stop.
    """
    if scratch.poisson:
        for j in range(len(target)):
            scratch.step[j] = estimate[j] + (target[j] - estimate[j]) / 3
        measure(points, first, weights, scratch.step, scratch)


@internal
def widen(information: Floats, between: Floats, share: float, work: Floats) -> None:
    """Replace H by (H⁻¹ + share × B)⁻¹, in its lower triangle. B is the sum of the rows' outer products."""
    for row in range(len(between)):
        along = 0.0
        for i in range(len(information)):
            work[i] = 0.0
            for j in range(len(information)):
                work[i] += information[max(i, j), min(i, j)] * between[row, j]
            along += work[i] * between[row, i]
        for i in range(len(information)):
            for j in range(i + 1):
                information[i, j] -= share / (1 + share * along) * work[i] * work[j]


@internal
def report(
    out: Floats, t: int, r: int, relationship: float, predictors: float, penalised: bool, estimate: Floats
) -> None:
    """Channels: the statistic, its two parts, whether the fit was penalised, the coefficients."""
    out[t, 0, r] = relationship + predictors
    if out.shape[1] > 1:
        out[t, 1, r], out[t, 2, r], out[t, 3, r] = relationship, predictors, penalised
        for j in range(len(estimate)):
            out[t, 4 + j, r] = estimate[j]


@internal
def copy(source: Floats, target: Floats) -> None:
    """Numba's slice assignment takes seconds to compile."""
    for i in range(len(source)):
        target[i] = source[i]
