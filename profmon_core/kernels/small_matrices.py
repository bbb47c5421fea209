"""Cholesky solves for matrices so small that a LAPACK call would cost more than the arithmetic."""

import math

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import internal


@internal
def factorise(matrix: Floats, factor: Floats) -> bool:
    """Write the lower Cholesky factor, and say whether the matrix was safely positive definite."""
    sound = True
    for i in range(len(matrix)):
        for j in range(i + 1):
            rest = matrix[i, j]
            for k in range(j):
                rest -= factor[i, k] * factor[j, k]
            if i > j:
                factor[i, j] = rest / factor[j, j]
            else:
                least = 1e-13 * matrix[i, i] + 1e-100
                sound = sound and rest > least
                factor[i, i] = math.sqrt(rest if rest > least else least)
    return sound


@internal
def whiten(factor: Floats, vector: Floats) -> float:
    """Replace v by L⁻¹v, and return its sum of squares, vᵀM⁻¹v."""
    total = 0.0
    for i in range(len(vector)):
        for k in range(i):
            vector[i] -= factor[i, k] * vector[k]
        vector[i] /= factor[i, i]
        total += vector[i] ** 2
    return total


@internal
def solve(factor: Floats, vector: Floats) -> float:
    """Replace v by M⁻¹v, and return vᵀM⁻¹v."""
    total = whiten(factor, vector)
    for i in range(len(vector) - 1, -1, -1):
        for k in range(i + 1, len(vector)):
            vector[i] -= factor[k, i] * vector[k]
        vector[i] /= factor[i, i]
    return total


@internal
def distance(matrix: Floats, point: Floats, centre: Floats) -> float:
    """(point − centre)ᵀ M (point − centre), from the lower triangle of M."""
    total = 0.0
    for i in range(len(point)):
        for j in range(i + 1):
            total += (1 if i == j else 2) * matrix[i, j] * (point[i] - centre[i]) * (point[j] - centre[j])
    return total
