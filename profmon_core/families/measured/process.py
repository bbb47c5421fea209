"""Linear samples for Monte Carlo: (U, S) drawn directly, never the n points."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.random import Generator
from scipy.special import chdtri

from profmon_core.arrays import Floats
from profmon_core.families.base.baseline_record import serial_of
from profmon_core.families.base.serial import lasting_share
from profmon_core.families.base.standard_forms import Points, Summaries
from profmon_core.families.measured.regression import CurveRegression
from profmon_core.kernels.compiling import internal, kernel
from profmon_core.kernels.variates import normals
from profmon_core.kernels.wishart import normals_and_scatter, wishart


class Departure(NamedTuple):
    """How a process differs from the chart's model, for each of several equal groups of runs."""

    mean: Floats  # groups × qp, added to U
    spread: Floats  # groups × qp × qp, multiplies U's noise
    scatter: Floats  # groups × p × p: S becomes A·S·Aᵀ


@dataclass(frozen=True, eq=False)
class LinearProcess:
    """Draws blocks of `Summaries`: in control, or with a departure."""

    shape: tuple[int, int, int]
    departure: Departure | None = None

    @classmethod
    def seen_by(cls, model: CurveRegression, truth: CurveRegression | None) -> Self:
        """The process `truth` in the units of a chart that assumes `model`."""
        if truth is None:
            return cls(model.shape)
        change = model.change_to(truth)
        scatter = np.linalg.solve(model.scatter_factor, truth.scatter_factor)
        between = model.standard_between
        if truth.between is not None:
            between = model.standardiser @ truth.between @ model.standardiser.T
        covariance = np.kron(np.eye(model.shape[1]), scatter @ scatter.T) + between
        spread = np.linalg.solve(model.spread_factor, np.linalg.cholesky(covariance))
        serial = serial_of(model.record)
        mean = model.chart_units @ change.ravel() * (1 if serial is None else lasting_share(serial[:-1]))
        return cls(model.shape, _departure([mean], [spread], [scatter]))

    @classmethod
    def misestimated(cls, model: CurveRegression, rng: Generator, baselines: int) -> Self:
        """The in-control process as charts see it whose model came from baselines of this model's size."""
        assert model.baseline is not None
        (n, q, p), (samples, freedom) = model.shape, model.baseline
        estimate = wishart(rng, freedom, p, baselines) / freedom
        scatter = np.linalg.inv(np.linalg.cholesky(estimate))
        spread = np.kron(np.eye(q), scatter) @ model.spread_factor
        if model.between is not None:
            # The baselines that most need wide limits are those that underestimate this variation, so it
            # is taken at its upper 75% confidence bound.
            spread = spread * math.sqrt((samples - 1) / chdtri(samples - 1, 0.75))
            observed = spread @ wishart(rng, samples - 1, q * p, baselines) @ spread.mT / (samples - 1)
            values, vectors = np.linalg.eigh(observed)
            total = (vectors * np.maximum(values, 1)[:, None, :]) @ vectors.mT
            spread = np.linalg.solve(np.linalg.cholesky(total), spread)
        mean = (spread @ rng.standard_normal((baselines, q * p, 1)))[:, :, 0] / math.sqrt(samples)
        if model.has_mean_curve:
            # The curve's own error stays in every later residual; this matches the mean that it adds to S.
            lasting = wishart(rng, n - q, p, baselines) / (samples * (n - q))
            scatter = scatter @ np.linalg.cholesky(np.eye(p) + lasting)
        return cls(model.shape, _departure(mean, spread, scatter))

    def draw(self, rng: Generator, steps: int, runs: int) -> Summaries:
        n, q, p = self.shape
        block = Summaries(*normals_and_scatter(rng, q * p, n - q, p, steps, runs))
        if self.departure is None:
            return block
        moved = Summaries(np.empty_like(block.u), np.zeros_like(block.s))
        _depart(*self.departure, *block, *moved)
        return moved


@dataclass(frozen=True, eq=False)
class LinearPointProcess:
    """Draws one response point by point, for the chart that reads its samples that way."""

    columns: Floats  # points × coefficients, orthonormal
    mean: Floats
    sigma: float

    @classmethod
    def seen_by(cls, model: CurveRegression, truth: CurveRegression | None) -> Self:
        truth, sigma = truth or model, model.sigmas[0]
        weights = model.root_weights(model.x, model.point_weights)
        change = (truth.mean(model.x) - model.mean(model.x))[:, 0] * weights
        return cls(model.orthonormal(model.design), change / sigma, truth.sigmas[0] / sigma)

    def draw(self, rng: Generator, steps: int, runs: int) -> Points:
        n, q = self.columns.shape
        values = np.empty((runs, q + 1, steps * n))
        values[:, :q] = np.tile(self.columns.T, steps)
        values[:, q] = np.tile(self.mean, steps) + self.sigma * normals(rng, runs, steps * n)
        return Points(values, np.arange(steps + 1) * n)


def _departure(*parts: Floats | list[Floats]) -> Departure:
    return Departure(*(np.ascontiguousarray(part) for part in parts))


@internal
def _add_multiple(total: Floats, factor: float, values: Floats) -> None:
    if factor != 0.0:
        for r in range(len(total)):
            total[r] += factor * values[r]


@kernel
def _depart(
    mean: Floats, spread: Floats, scatter: Floats, u: Floats, s: Floats, moved_u: Floats, moved_s: Floats
) -> None:
    size, p = u.shape[2] // len(mean), scatter.shape[1]
    for t in range(len(u)):
        for g in range(len(mean)):
            a, b = g * size, (g + 1) * size
            for i in range(u.shape[1]):
                moved = moved_u[t, i, a:b]
                for r in range(size):
                    moved[r] = mean[g, i]
                for j in range(i + 1):  # every factor is lower triangular
                    _add_multiple(moved, spread[g, i, j], u[t, j, a:b])
            for i in range(p):
                for j in range(i + 1):
                    for k in range(i + 1):
                        for m in range(j + 1):
                            cell = max(k, m) * (max(k, m) + 1) // 2 + min(k, m)
                            factor = scatter[g, i, k] * scatter[g, j, m]
                            _add_multiple(moved_s[t, i * (i + 1) // 2 + j, a:b], factor, s[t, cell, a:b])
