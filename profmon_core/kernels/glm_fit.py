"""Weighted logistic or Poisson regression by Newton's method, with Firth's penalty where it must be.

`points` has one column a point, and rows: the predictors, the events, and the trials or the exposure.
A fit reads the columns from `first` on, one for each weight, so that a window of samples needs no copy.
"""

import math
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import internal, kernel, pasted, summing
from profmon_core.kernels.elementary import clipped_exp
from profmon_core.kernels.small_matrices import factorise, solve

# Steps are on standardised predictors. Newton's error after a step is about the step squared.
_SETTLED = 1e-4
_LONGEST_STEP = 3.0
_NEWTON_STEPS = 30
_FIRTH_STEPS = 200


class Scratch(NamedTuple):
    """Working arrays. After a fit, `information` holds the weighted information in its lower triangle."""

    residuals: Floats
    variances: Floats
    score: Floats
    step: Floats
    information: Floats
    factor: Floats
    chances: Floats
    whitened: Floats
    weights: Floats  # all 1 at first
    poisson: bool


def scratch_for(coefficients: int, points: int, poisson: bool) -> Scratch:
    (residuals, variances, chances), (score, step) = np.zeros((3, points)), np.zeros((2, coefficients))
    information, factor = np.zeros((2, coefficients, coefficients))
    whitened, weights = np.empty((coefficients + 1, points)), np.ones(points)
    return Scratch(
        residuals, variances, score, step, information, factor, chances, whitened, weights, poisson
    )


@summing
def total(values: Floats) -> float:
    result = 0.0
    for i in range(len(values)):
        result += values[i]
    return result


@summing
def dot(first: Floats, second: Floats) -> float:
    result = 0.0
    for i in range(len(first)):
        result += first[i] * second[i]
    return result


@summing
def _evaluate(points: Floats, first: int, weights: Floats, estimate: Floats, scratch: Scratch) -> None:
    """Each point's weighted residual and variance at the estimate."""
    count, q = len(weights), len(estimate)
    residuals, variances = scratch.residuals, scratch.variances
    for i in range(count):
        residuals[i] = estimate[0]
    for j in range(1, q):
        row, slope = points[j - 1, first:], estimate[j]
        for i in range(count):
            residuals[i] += slope * row[i]
    events, trials = points[q - 1, first:], points[q, first:]
    if scratch.poisson:  # the chances stay 0, which makes the penalty Poisson's too
        for i in range(count):
            variances[i] = weights[i] * trials[i] * clipped_exp(residuals[i])
            residuals[i] = weights[i] * events[i] - variances[i]
        return
    for i in range(count):
        odds = clipped_exp(residuals[i])
        miss = 1.0 / (1.0 + odds)
        chance = scratch.chances[i] = odds * miss
        variances[i] = weights[i] * trials[i] * chance * miss
        residuals[i] = weights[i] * (events[i] * miss - (trials[i] - events[i]) * chance)


@summing
def _accumulate(points: Floats, first: int, count: int, scratch: Scratch) -> None:
    """The score and the information from the points' residuals and variances."""
    residuals, variances, information = scratch.residuals, scratch.variances, scratch.information
    score = weight = 0.0
    for i in range(count):
        score += residuals[i]
        weight += variances[i]
    scratch.score[0], information[0, 0] = score, weight
    for j in range(1, len(information)):
        row = points[j - 1, first:]
        score = weight = square = 0.0
        for i in range(count):
            score += residuals[i] * row[i]
            weight += variances[i] * row[i]
            square += variances[i] * row[i] * row[i]
        scratch.score[j], information[j, 0], information[j, j] = score, weight, square
        for k in range(1, j):
            other, cross = points[k - 1, first:], 0.0
            for i in range(count):
                cross += variances[i] * row[i] * other[i]
            information[j, k] = cross


@pasted
def measure(points: Floats, first: int, weights: Floats, estimate: Floats, scratch: Scratch) -> None:
    """Leave the score and the information at the estimate in the scratch."""
    _evaluate(points, first, weights, estimate, scratch)
    _accumulate(points, first, len(weights), scratch)


@internal
def _take_step(estimate: Floats, scratch: Scratch) -> float:
    """Move the estimate by Newton's step, cut to a safe length. Returns the uncut length."""
    step, length = scratch.step, 0.0
    if not factorise(scratch.information, scratch.factor):
        return math.inf
    for j in range(len(step)):
        step[j] = scratch.score[j]
    solve(scratch.factor, step)
    for j in range(len(step)):
        length = max(length, abs(step[j]))
    for j in range(len(step)):
        step[j] *= _LONGEST_STEP / max(length, _LONGEST_STEP)
        estimate[j] += step[j]
    return length


@pasted
def _newton(points: Floats, first: int, weights: Floats, estimate: Floats, scratch: Scratch) -> bool:
    """Climb from the estimate. Under separation the steps never shrink, and this returns False."""
    climb = 0.0
    for _ in range(_NEWTON_STEPS):
        measure(points, first, weights, estimate, scratch)
        if climb > 0 and dot(scratch.score, scratch.step) < -0.5 * climb:  # far past the top: go half back
            climb /= 2
            for j in range(len(estimate)):
                scratch.step[j] /= 2
                estimate[j] -= scratch.step[j]
            continue
        length = _take_step(estimate, scratch)
        if length < _SETTLED or length == math.inf:
            return length < _SETTLED
        climb = dot(scratch.score, scratch.step)
    return False


@internal
def _penalise(points: Floats, first: int, count: int, scale: float, scratch: Scratch) -> None:
    """Firth's penalty: each point gains its leverage in trials, half of them events."""
    factor, whitened, q = scratch.factor, scratch.whitened, len(scratch.factor)
    factorise(scratch.information, factor)
    squares = whitened[q]
    for i in range(count):
        whitened[0, i], squares[i] = 1 / factor[0, 0], 1 / factor[0, 0] ** 2
    for j in range(1, q):
        row, own, inverse = points[j - 1, first:], whitened[j], 1 / factor[j, j]
        for i in range(count):
            own[i] = row[i] * inverse
        for k in range(j):
            share = factor[j, k] * inverse
            for i in range(count):
                own[i] -= share * whitened[k, i]
        for i in range(count):
            squares[i] += own[i] * own[i]
    for i in range(count):
        extra, chance = scratch.variances[i] * squares[i] / scale, scratch.chances[i]
        scratch.residuals[i] += extra * (0.5 - chance)
        scratch.variances[i] += extra * chance * (1.0 - chance)


@pasted
def _firth(
    points: Floats, first: int, weights: Floats, scale: float, estimate: Floats, scratch: Scratch
) -> None:
    """Firth's fit, with the weights times `scale`."""
    for _ in range(_FIRTH_STEPS):
        measure(points, first, weights, estimate, scratch)
        _penalise(points, first, len(weights), scale, scratch)
        _accumulate(points, first, len(weights), scratch)
        length = _take_step(estimate, scratch)
        if length < 0.1 * _SETTLED or length == math.inf:
            break
    measure(points, first, weights, estimate, scratch)


@kernel
def fit(points: Floats, first: int, weights: Floats, estimate: Floats, scratch: Scratch) -> bool:
    """Improve the estimate in place until it is the fit. Returns whether the fit had to be penalised."""
    q = len(estimate)
    scale = total(weights) / dot(weights, weights)  # makes the weights add up to the effective size
    events = scale * dot(weights, points[q - 1, first:])
    others = scale * dot(weights, points[q, first:]) - (0.0 if scratch.poisson else events)
    # With under half an effective event (or non-event) the Wald statistic collapses as it does with none.
    possible = events >= 0.5 and (scratch.poisson or others >= 0.5)
    start = math.log((events + 0.5) / (others if scratch.poisson else max(others, 0.0) + 0.5))  # never wild
    for _ in range(2):
        if possible and _newton(points, first, weights, estimate, scratch):
            return False
        estimate[0] = start
        for j in range(1, q):
            estimate[j] = 0.0
    _firth(points, first, weights, scale, estimate, scratch)
    return True


@kernel
def _measure_from(points: Floats, first: int, weights: Floats, estimate: Floats, scratch: Scratch) -> None:
    measure(points, first, weights, estimate, scratch)


class GlmFit(NamedTuple):
    estimate: Floats
    information: Floats
    penalised: bool


def fit_points(points: Floats, weights: Floats | None = None, *, poisson: bool = False) -> GlmFit:
    """Fit all the points, for callers outside kernels."""
    points, q = np.ascontiguousarray(points), len(points) - 1
    weights = np.ones(points.shape[1]) if weights is None else weights
    estimate, scratch = np.zeros(q), scratch_for(q, len(weights), poisson)
    penalised = fit(points, 0, weights, estimate, scratch)
    return GlmFit(estimate, score_points(points, estimate, weights, poisson=poisson)[1], penalised)


def score_points(
    points: Floats, estimate: Floats, weights: Floats | None = None, *, poisson: bool = False
) -> tuple[Floats, Floats]:
    """The score and the full information matrix at the estimate."""
    weights = np.ones(points.shape[1]) if weights is None else weights
    scratch = scratch_for(len(estimate), len(weights), poisson)
    _measure_from(np.ascontiguousarray(points), 0, weights, np.array(estimate), scratch)
    return scratch.score, scratch.information + np.tril(scratch.information, -1).T
