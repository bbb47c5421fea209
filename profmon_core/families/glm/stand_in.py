"""The in-control process with fewer points of more trials each, so that points do not slow a limit.

A chart's statistic is scaled by its own information. Its run lengths then depend on how many events a
sample has and on how they spread over x, and hardly on how many points carry them.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.standard_forms import Points
from profmon_core.families.glm.process import GlmProcess
from profmon_core.families.glm.regression import GlmRegression

_FEW_EVENTS, _MANY_EVENTS = 12, 300  # in a sample


@dataclass(frozen=True, eq=False)
class GlmStandIn:
    process: GlmProcess  # with a group for each run
    errors: Floats

    @classmethod
    def of(cls, model: GlmRegression, rng: Generator, baselines: int, points: int) -> Self:
        """With no `baselines`, it is one run that knows the model."""
        known = GlmProcess.seen_by(model, None)
        varied = GlmProcess.misestimated(model, rng, baselines) if baselines else known
        return cls(_condensed(varied, points, rng), _errors(varied, known, rng))

    def take(self, runs: Ints) -> Self:
        own = {
            name: getattr(self.process, name)[runs] for name in ("coefficients", "mean", "spread", "between")
        }
        return replace(self, process=replace(self.process, **own), errors=self.errors[runs])

    def draw(self, rng: Generator, steps: int, runs: int) -> Points:
        return self.process.draw(rng, steps, runs)


def _errors(varied: GlmProcess, known: GlmProcess, rng: Generator) -> Floats:
    model, runs = known.model, len(varied.coefficients)
    whitened = (varied.coefficients - known.coefficients) @ np.linalg.cholesky(known.information(rng))
    of_means = model.points * (varied.mean**2).sum(axis=1)
    squares = (whitened**2).sum(axis=1) + of_means
    variances = [(own**2).reshape(runs, -1).sum(axis=1) for own in (varied.spread, varied.between)]
    return np.column_stack([np.sqrt(squares), whitened, of_means, *variances])


def _condensed(process: GlmProcess, wanted: int, rng: Generator) -> GlmProcess:
    model = process.model
    total, poisson = model.points * model.trials, model.distribution.poisson
    drawn, sizes = GlmProcess.seen_by(model, None).draw(rng, 5000 // model.points + 1, 1).values[0, -2:]
    rate = drawn.sum() / sizes.sum()
    events = total * (rate if poisson else min(rate, 1 - rate))
    # The fewer the events, the more it matters where each one lies.
    wanted = math.ceil(wanted * (3 if events < _FEW_EVENTS else 0.75 if events > _MANY_EVENTS else 1))
    counts = np.arange(wanted, math.ceil(1.25 * wanted))
    if model.points <= counts[-1]:
        return process
    # Trials are whole, so take the count of points that keeps their total best.
    sizes = total / counts if poisson else np.rint(total / counts)
    best = int(np.argmin(np.abs(sizes * counts / total - 1).round(2)))
    points, trials = int(counts[best]), float(sizes[best])
    clustering = (model.trials / trials) if poisson else (model.trials - 1) / max(trials - 1, 1)
    return replace(
        process,
        mean=process.mean * math.sqrt(model.points / points),  # the same, in a sample's standard errors
        set_points=_representatives(process.set_points, points, rng),
        trials=trials,
        overdispersion=process.overdispersion * clustering,
    )


def _representatives(set_points: Floats, count: int, rng: Generator) -> Floats:
    """One from each stretch of the first predictor, moved so that they keep the mean and the covariance."""
    if not set_points.any():
        return np.zeros((len(set_points), count))
    order = np.lexsort([rng.random(set_points.shape[1]), set_points[0]])
    chosen = set_points[:, order[((np.arange(count) + 0.5) * len(order) / count).astype(int)]]
    ridge = 1e-9 * np.eye(len(set_points))
    ours, theirs = (np.linalg.cholesky(np.cov(own, bias=True) + ridge) for own in (chosen, set_points))
    moved = theirs @ np.linalg.solve(ours, chosen - chosen.mean(axis=1, keepdims=True))
    return np.ascontiguousarray(moved + set_points.mean(axis=1, keepdims=True))
