"""Shewhart-GLM: each sample's own GLM fit."""

from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import State
from profmon_core.charts.outcome_chart import GLM_PAPER, OutcomeChart
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Points
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.glm_fit import Scratch, fit, scratch_for
from profmon_core.kernels.glm_parts import copy, predictor_part, report, steady, widen
from profmon_core.kernels.small_matrices import distance


@kernel
def _step(
    target: Floats,
    between: Floats,
    watched: int,
    points: Floats,
    offsets: Ints,
    scratch: Scratch,
    work: Floats,
    out: Floats,
) -> None:
    weights, estimate, means = scratch.weights, work[0], work[1, :watched]
    for r in range(len(points)):
        for t in range(len(out)):
            first, end = offsets[t], offsets[t + 1]
            copy(target, estimate)
            penalised = fit(points[r], first, weights[: end - first], estimate, scratch)
            steady(points[r], first, weights[: end - first], estimate, target, scratch)
            widen(scratch.information, between, 1.0, scratch.score)
            relationship = distance(scratch.information, estimate, target)
            predictors = predictor_part(points[r], first, end, 1.0, means)
            report(out, t, r, relationship, predictors, penalised, estimate)


class ShewhartGLM(OutcomeChart):
    """The chart that judges each sample of outcomes or counts alone, by its own GLM fit.

    Args:
        model: A model of pass/fail data or of counts.

    Example:
        >>> model = read_model("logistic.json")
        >>> moved = LogisticModel([-1, 1, 1], [0, 0], model.predictor_covariance, points=20, trials=30)
        >>> chart = calibrate(ShewhartGLM(model), limit=16.8)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Shang, Tsung and Zou (2011). Journal of Quality Technology 43(3).
    """

    name = "shewhart-glm"
    title = "Shewhart-GLM"
    remembers = False
    statistics: ClassVar = {"Shewhart-GLM": "relationship and predictors, one sample at a time"}
    card = Card(
        "Judges each sample alone",
        "Large, sudden shifts in pass/fail data whose samples hold plenty of failures.",
        "Slow on small lasting shifts. With few failures a sample's own fit says little.",
        "(ξ̃ − ξ₀)ᵀH(ξ̃ − ξ₀) + N(x̄ − μ₀)ᵀΣ⁻¹(x̄ − μ₀), where ξ̃ and its information H come from one sample.",
        GLM_PAPER,
    )

    def initial(self) -> Floats:
        return np.zeros(0)

    def step(self, state: State, block: Points, out: Floats) -> None:
        target = self.form.coefficients
        scratch = scratch_for(len(target), int(np.diff(block.offsets).max()), self.form.poisson)
        _step(target, self.form.between, self.form.watched, *block, scratch, np.zeros((2, len(target))), out)
