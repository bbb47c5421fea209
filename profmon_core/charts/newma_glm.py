"""NEWMA-GLM: an EWMA of the samples' own logistic fits."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Card, State
from profmon_core.charts.logistic_base import GLM_PAPER, LogisticChart
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.logistic_fit import Scratch, fit, scratch_for
from profmon_core.kernels.logistic_parts import copy, predictor_part, report
from profmon_core.kernels.small_matrices import factorise, solve, whiten
from profmon_core.models.blocks import Points


@kernel
def _step(
    smoothing: float,
    target: Floats,
    state: Floats,
    variances: Floats,
    points: Floats,
    offsets: Ints,
    scratch: Scratch,
    out: Floats,
) -> None:
    """State columns: the newest estimate, F, the smoothed predictors. `variances` holds each run's V."""
    keep, q = 1 - smoothing, len(target)
    weights, work = scratch.weights, scratch.step
    for r in range(len(points)):
        own = state[r]
        estimate, smoothed, variance = own[:q], own[q : 2 * q], variances[r]
        for t in range(len(out)):
            first, end = offsets[t], offsets[t + 1]
            copy(target, estimate)
            penalised = fit(points[r], first, weights[: end - first], estimate, scratch)
            factorise(scratch.information, scratch.factor)
            for i in range(q):
                smoothed[i] = keep * smoothed[i] + smoothing * estimate[i]
                for j in range(q):
                    work[j] = i == j
                solve(scratch.factor, work)
                for j in range(q):
                    variance[i, j] = keep * keep * variance[i, j] + smoothing * smoothing * work[j]
            for i in range(q):
                work[i] = smoothed[i] - target[i]
            factorise(variance, scratch.factor)
            predictors = predictor_part(points[r], first, end, smoothing, own[2 * q :])
            report(out, t, r, whiten(scratch.factor, work), predictors, penalised, smoothed)


@dataclass(frozen=True, eq=False, repr=False)
class NEWMAGLM(LogisticChart):
    """The EWMA of per-sample logistic fits (Shang, Tsung and Zou, 2011)."""

    name = "newma-glm"
    title = "NEWMA-GLM"
    statistics: ClassVar = {"NEWMA-GLM": "relationship and predictors"}
    card = Card(
        "Smooths each sample's own fit; weak on rare failures",
        "A simple smoothed chart for pass/fail data with many failures, mainly a yardstick for EWMA-GLM.",
        "Weak when failures are rare: it can then miss a sample in which everything fails. Prefer EWMA-GLM.",
        "(F − ξ₀)ᵀV⁻¹(F − ξ₀) + M. F is the EWMA of the samples' own estimates, V its estimated covariance, "
        "and M a MEWMA of the predictors' means.",
        GLM_PAPER,
    )

    smoothing: float = 0.2

    def initial(self) -> Floats:
        target = self.model.standard_coefficients
        return np.concatenate([target, target, np.zeros(self.watched + len(target) ** 2)])

    def step(self, state: State, block: Points, out: Floats) -> None:
        target = self.model.standard_coefficients
        q = len(target)
        values, variances = state.values[: -q * q].T.copy(), state.values[-q * q :].T.copy()
        scratch = scratch_for(q, int(np.diff(block.offsets).max()))
        _step(float(self.smoothing), target, values, variances.reshape(-1, q, q), *block, scratch, out)
        state.values = np.hstack([values, variances]).T
