"""Pass/fail samples for Monte Carlo, on the chart's standardised predictors."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.elementary import clipped_exp
from profmon_core.kernels.logistic_fit import score_points
from profmon_core.models.blocks import Points
from profmon_core.models.linear_process import wishart
from profmon_core.models.logistic import LogisticModel


@dataclass(frozen=True, eq=False)
class LogisticProcess:
    """Draws blocks of `Points`. The first axis of each array is one of several equal groups of runs."""

    coefficients: Floats
    mean: Floats
    spread: Floats
    set_points: Floats  # predictors × points; zeros where the predictors are random
    trials: int

    @classmethod
    def seen_by(cls, model: LogisticModel, truth: LogisticModel | None) -> Self:
        """The process `truth` in the units of a chart that assumes `model`."""
        truth, d = truth or model, len(model.predictor_mean)
        coefficients = model.standardised(truth.coefficients)[None]
        if model.x is not None:
            set_points = np.ascontiguousarray(model.standard_x(model.x).T)
            return cls(coefficients, np.zeros((1, d)), np.zeros((1, d, d)), set_points, model.trials)
        mean = model.standard_x(truth.predictor_mean[None])
        spread = np.linalg.solve(model.predictor_factor, truth.predictor_factor)[None]
        return cls(
            coefficients, mean, np.ascontiguousarray(spread), np.zeros((d, model.points)), model.trials
        )

    @classmethod
    def misestimated(cls, model: LogisticModel, rng: Generator, baselines: int) -> Self:
        """Processes that could have given this model as the estimate from a baseline of its size."""
        assert model.baseline is not None
        known, d = cls.seen_by(model, None), len(model.predictor_mean)
        total, steps = model.baseline.samples * model.points, max(1, 20_000 // model.points)
        information = score_points(known.draw(rng, steps, 1).values[0], known.coefficients[0])[1] / steps
        error = np.linalg.inv(information * model.baseline.samples)
        coefficients = rng.multivariate_normal(known.coefficients[0], error, baselines, method="cholesky")
        mean, spread = np.zeros((baselines, d)), np.zeros((baselines, d, d))
        if model.x is None:
            estimates = wishart(rng, total - 1, d, baselines) / (total - 1)
            spread[:] = np.tril(np.linalg.inv(np.linalg.cholesky(estimates)))
            mean[:] = rng.standard_normal((baselines, d)) / np.sqrt(total)
        return cls(np.ascontiguousarray(coefficients), mean, spread, known.set_points, model.trials)

    def draw(self, rng: Generator, steps: int, runs: int) -> Points:
        d, points = self.set_points.shape
        values = np.empty((runs, d + 2, steps * points))
        _draw(rng, self.coefficients, self.mean, self.spread, self.set_points, self.trials, values)
        if self.trials > _FEW_TRIALS:
            values[:, d] = rng.binomial(self.trials, values[:, d])
        return Points(values, np.arange(steps + 1) * points)


_FEW_TRIALS = 60


@kernel
def _few_trials(uniform: float, trials: int, odds: float) -> int:
    """A binomial count by inversion, walking up from the rarer outcome."""
    rare = min(odds, 1 / odds)
    mass, count = (1 / (1 + rare)) ** trials, 0
    while uniform > mass and count < trials:
        uniform -= mass
        mass *= rare * (trials - count) / (count + 1)
        count += 1
    return count if odds <= 1 else trials - count


@kernel
def _draw(
    rng: Generator,
    coefficients: Floats,
    mean: Floats,
    spread: Floats,
    set_points: Floats,
    trials: int,
    out: Floats,
) -> None:
    """Fill in the points. With many trials the events row is left holding their chances."""
    d, points = set_points.shape
    noise = np.empty(d)
    for r in range(len(out)):
        g = r // (len(out) // len(mean))
        for i in range(out.shape[2]):
            logit = coefficients[g, 0]
            for j in range(d):
                noise[j] = rng.standard_normal()
                x = set_points[j, i % points] + mean[g, j]
                for k in range(j + 1):
                    x += spread[g, j, k] * noise[k]
                out[r, j, i] = x
                logit += coefficients[g, j + 1] * x
            out[r, d, i], out[r, d + 1, i] = logit, trials
        events = out[r, d]
        for i in range(len(events)):
            events[i] = clipped_exp(events[i])
        for i in range(len(events)):
            odds = events[i]
            events[i] = (
                _few_trials(rng.random(), trials, odds) if trials <= _FEW_TRIALS else odds / (1 + odds)
            )
