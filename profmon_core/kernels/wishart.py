"""Wishart matrices, drawn through their Cholesky factors."""

from functools import lru_cache

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.tables import look_up
from profmon_core.kernels.variates import chi_table, normals


def normals_and_scatter(
    rng: Generator, count: int, freedom: int, p: int, steps: int, runs: int
) -> tuple[Floats, Floats]:
    """For each step and run: `count` N(0, 1) values, and the lower triangle of a p × p Wishart matrix."""
    rank = min(freedom, p)
    noise = normals(rng, count + rank * p - rank * (rank - 1) // 2, steps, runs)
    s = np.empty((steps, p * (p + 1) // 2, runs))
    _bartlett(freedom, p, _chi_tables(freedom, rank), noise[count:], s)
    return noise[:count].reshape(steps, count, runs), s


def wishart(rng: Generator, freedom: int, size: int, count: int) -> Floats:
    lower = normals_and_scatter(rng, 0, freedom, size, 1, count)[1]
    matrices = np.empty((count, size, size))
    rows, columns = np.tril_indices(size)
    matrices[:, rows, columns] = matrices[:, columns, rows] = lower[0].T
    return matrices


@lru_cache(maxsize=64)
def _chi_tables(freedom: int, rank: int) -> Floats:
    return np.stack([chi_table(freedom - k) for k in range(rank)])


@kernel
def _bartlett(freedom: int, p: int, tables: Floats, noise: Floats, s: Floats) -> None:
    """S from its Cholesky factor, a column at a time, so that it may be singular. The noise is used up."""
    for t in range(len(s)):
        top = 0  # the row of the noise that holds the column's diagonal
        for k in range(len(tables)):
            if freedom - k > 1:  # an N(0, 1) value is a χ on one degree of freedom, but for its sign
                look_up(tables[k], noise[top, t])
            for i in range(k, p):
                for j in range(k, i + 1):
                    cell, left, right = (
                        s[t, i * (i + 1) // 2 + j],
                        noise[top + i - k, t],
                        noise[top + j - k, t],
                    )
                    for r in range(len(cell)):
                        cell[r] = left[r] * right[r] + (cell[r] if k else 0.0)
            top += p - k
