"""NEWMA-GLM: an EWMA of the samples' own GLM fits."""

from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Smoothed, State
from profmon_core.charts.outcome_chart import GLM_PAPER, OutcomeChart
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Points
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.glm_fit import Scratch, fit, scratch_for
from profmon_core.kernels.glm_parts import copy, predictor_part, report, steady, widen
from profmon_core.kernels.small_matrices import factorise, solve, whiten


@kernel
def _step(
    smoothing: float,
    target: Floats,
    between: Floats,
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
            steady(points[r], first, weights[: end - first], estimate, target, scratch)
            widen(scratch.information, between, 1.0, work)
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


class NEWMAGLM(Smoothed, OutcomeChart):
    """An EWMA of the samples' own GLM fits.

    Args:
        model: A model of pass/fail data or of counts.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> model = read_model("logistic.json")
        >>> moved = LogisticModel([-1, 1, 1], [0, 0], model.predictor_covariance, points=20, trials=30)
        >>> chart = calibrate(NEWMAGLM(model), limit=15.8)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Shang, Tsung and Zou (2011). Journal of Quality Technology 43(3).
    """

    name = "newma-glm"
    title = "NEWMA-GLM"
    statistics: ClassVar = {"NEWMA-GLM": "relationship and predictors"}
    card = Card(
        "Averages the samples' own fits, and needs many failures",
        "A simple smoothed chart for pass/fail data with many failures, kept to compare with EWMA-GLM.",
        "Weak when failures are rare: it can then miss a sample in which everything fails. Prefer EWMA-GLM.",
        "(F − ξ₀)ᵀV⁻¹(F − ξ₀) + M. F is the EWMA of the samples' own estimates, V its estimated covariance, "
        "and M a MEWMA of the predictors' means.",
        GLM_PAPER,
    )

    def initial(self) -> Floats:
        target = self.form.coefficients
        return np.concatenate([target, target, np.zeros(self.form.watched + len(target) ** 2)])

    def step(self, state: State, block: Points, out: Floats) -> None:
        target = self.form.coefficients
        q = len(target)
        values, variances = state.values[: -q * q].T.copy(), state.values[-q * q :].T.copy()
        scratch = scratch_for(q, int(np.diff(block.offsets).max()), self.form.poisson)
        _step(
            self.smoothing,
            target,
            self.form.between,
            values,
            variances.reshape(-1, q, q),
            *block,
            scratch,
            out,
        )
        state.values = np.hstack([values, variances]).T
