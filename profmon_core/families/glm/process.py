"""Samples of outcomes or counts for Monte Carlo, on the chart's standardised predictors."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.families.base.baseline_record import serial_of
from profmon_core.families.base.standard_forms import Points
from profmon_core.families.glm.regression import GlmRegression
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.elementary import clipped_exp, floored_log
from profmon_core.kernels.variates import normals
from profmon_core.kernels.wishart import wishart

_FEW_TRIALS = 50  # the chance of no event stays within the range of `clipped_exp`


@dataclass(frozen=True, eq=False)
class GlmProcess:
    """Draws blocks of `Points`. The first axis of each array is one of several equal groups of runs."""

    coefficients: Floats
    mean: Floats
    spread: Floats
    set_points: Floats  # predictors × points; zeros where the predictors are random
    between: Floats  # groups × rows × coefficients
    model: GlmRegression  # the chart's
    trials: float  # or the exposure, of a point
    overdispersion: float

    @classmethod
    def seen_by(cls, model: GlmRegression, truth: GlmRegression | None) -> Self:
        """The process `truth` in the units of a chart that assumes `model`."""
        truth, d = truth or model, len(model.predictor_mean)
        coefficients, serial = model.standardised(truth.coefficients)[None], serial_of(model.record)
        if serial is not None:  # that much of a lasting shift is predicted
            coefficients -= serial * (coefficients - model.standard_coefficients)
        mean, spread, set_points = np.zeros((1, d)), np.zeros((1, d, d)), np.zeros((d, model.points))
        if model.x is not None:
            set_points[:] = model.standard_x(model.x).T
        else:
            mean[:] = (truth.predictor_mean - model.predictor_mean) @ np.linalg.inv(model.predictor_factor).T
            spread[:] = np.linalg.solve(model.predictor_factor, truth.predictor_factor)
        return cls(
            coefficients,
            mean,
            spread,
            set_points,
            model.between_rows[None],
            model,
            model.trials,
            model.overdispersion,
        )

    @classmethod
    def misestimated(cls, model: GlmRegression, rng: Generator, baselines: int) -> Self:
        """Processes that could have given this model as the estimate from a baseline of its size."""
        assert model.baseline is not None
        known, d = cls.seen_by(model, None), len(model.predictor_mean)
        total, samples = model.baseline.samples * model.points, model.baseline.samples
        error = np.linalg.inv(known.information(rng) * samples)
        coefficients = rng.multivariate_normal(known.coefficients[0], error, baselines, method="cholesky")
        mean, spread = np.zeros((baselines, d)), np.zeros((baselines, d, d))
        if model.x is None:
            estimates = wishart(rng, total - 1, d, baselines) / (total - 1)
            spread[:] = np.tril(np.linalg.inv(np.linalg.cholesky(estimates)))
            mean[:] = rng.standard_normal((baselines, d)) / np.sqrt(total)
        between = known.between.repeat(baselines, axis=0)
        if between.size:
            freedom = max(samples - 1, 1)
            between *= np.sqrt(freedom / rng.chisquare(freedom, (*between.shape[:2], 1)))
        return replace(
            known, coefficients=np.ascontiguousarray(coefficients), mean=mean, spread=spread, between=between
        )

    def information(self, rng: Generator) -> Floats:
        """Of one sample of the first group, on average."""
        model, steps = self.model, max(1, 20_000 // self.model.points)
        points = self.draw(rng, steps, 1).values[0]
        information = model.widened(model.distribution.score(points, self.coefficients[0])[1] / steps)
        return (information + information.T) / 2

    def draw(self, rng: Generator, steps: int, runs: int) -> Points:
        d, points = self.set_points.shape
        values = np.empty((runs, d + 2, steps * points))
        noise = normals(rng, runs, d, steps * points)
        _place(self.coefficients, self.mean, self.spread, self.set_points, float(self.trials), noise, values)
        if self.model.distribution.poisson or self.overdispersion or self.between.size:
            self._count_any(rng, values, steps)
        elif self.trials > _FEW_TRIALS:
            values[:, d] = rng.binomial(int(self.trials), values[:, d] / (1 + values[:, d]))
        else:
            uniforms = rng.random((runs, steps * points))
            _count_events(int(self.trials), uniforms, np.empty((3, steps * points)), values)
        return Points(values, np.arange(steps + 1) * points)

    def _count_any(self, rng: Generator, values: Floats, steps: int) -> None:
        """Replace the odds by counts, weighted as `standard_points` weights them."""
        model, x, link = self.model, values[:, :-2], np.log(values[:, -2])
        if self.between.size:
            rows = self.between.repeat(len(values) // len(self.between), axis=0)
            effects = rows[:, :, :1] + rows[:, :, 1:] @ x
            own = rng.standard_normal((*rows.shape[:2], steps)).repeat(self.set_points.shape[1], axis=2)
            link = model.distribution.median_link(link, (effects**2).sum(axis=1)) + (effects * own).sum(
                axis=1
            )
        rate, usual = model.distribution.rate, model.standard_coefficients
        values[:, -2] = model.distribution.draw(rng, rate(link), self.trials, self.overdispersion)
        if self.overdispersion:
            clustering = model.distribution.clustering(rate(usual[0] + usual[1:] @ x), values[:, -1])
            values[:, -2:] /= 1 + self.overdispersion * clustering[:, None]


@kernel
def _place(
    coefficients: Floats,
    mean: Floats,
    spread: Floats,
    set_points: Floats,
    trials: float,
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
