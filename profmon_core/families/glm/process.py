"""Pass/fail samples for Monte Carlo, on the chart's standardised predictors."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.families.glm.regression import LogisticRegression
from profmon_core.families.standard_forms import Points
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.elementary import clipped_exp, floored_log
from profmon_core.kernels.logistic_fit import score_points
from profmon_core.kernels.variates import normals
from profmon_core.kernels.wishart import wishart

_FEW_TRIALS = 50  # the chance of no event stays within the range of `clipped_exp`


@dataclass(frozen=True, eq=False)
class LogisticProcess:
    """Draws blocks of `Points`. The first axis of each array is one of several equal groups of runs."""

    coefficients: Floats
    mean: Floats
    spread: Floats
    set_points: Floats  # predictors × points; zeros where the predictors are random
    trials: int

    @classmethod
    def seen_by(cls, model: LogisticRegression, truth: LogisticRegression | None) -> Self:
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
    def misestimated(cls, model: LogisticRegression, rng: Generator, baselines: int) -> Self:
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
        noise = normals(rng, runs, d, steps * points)
        _place(self.coefficients, self.mean, self.spread, self.set_points, self.trials, noise, values)
        if self.trials > _FEW_TRIALS:
            values[:, d] = rng.binomial(self.trials, values[:, d] / (1 + values[:, d]))
        else:
            _count_events(
                self.trials, rng.random((runs, steps * points)), np.empty((3, steps * points)), values
            )
        return Points(values, np.arange(steps + 1) * points)


@kernel
def _place(
    coefficients: Floats,
    mean: Floats,
    spread: Floats,
    set_points: Floats,
    trials: int,
    noise: Floats,
    out: Floats,
) -> None:
    """Fill in the predictors and the trials, and leave the odds in the events' row."""
    (d, points), count = set_points.shape, out.shape[2]
    for r in range(len(out)):
        g, odds = r // (len(out) // len(mean)), out[r, d]
        for i in range(count):
            odds[i], out[r, d + 1, i] = coefficients[g, 0], trials
        for j in range(d):
            x, centre, slope = out[r, j], mean[g, j], coefficients[g, j + 1]
            for start in range(0, count, points):
                sample = x[start:]
                for i in range(points):
                    sample[i] = set_points[j, i] + centre
            for k in range(j + 1):
                share = spread[g, j, k]
                for i in range(count):
                    x[i] += share * noise[r, k, i]
            for i in range(count):
                odds[i] += slope * x[i]
        for i in range(count):
            odds[i] = clipped_exp(odds[i])


@kernel
def _count_events(trials: int, uniforms: Floats, scratch: Floats, out: Floats) -> None:
    """Replace the odds by binomial counts. All points walk up from the rarer outcome together."""
    rare, mass, counts = scratch[0], scratch[1], scratch[2]
    for r in range(len(out)):
        odds, left = out[r, out.shape[1] - 2], uniforms[r]
        for i in range(len(odds)):
            rare[i], counts[i] = odds[i] if odds[i] <= 1 else 1 / odds[i], 0.0
        for i in range(len(odds)):
            mass[i] = clipped_exp(-trials * floored_log(1 + rare[i])) if trials > 1 else 1 / (1 + rare[i])
        for count in range(trials):
            ratio, walking = (trials - count) / (count + 1), 0
            for i in range(len(odds)):
                left[i] -= mass[i]
                mass[i] *= rare[i] * ratio
                counts[i] += left[i] > 0
                walking += left[i] > 0
            if not walking:
                break
        for i in range(len(odds)):
            odds[i] = counts[i] if odds[i] <= 1 else trials - counts[i]
