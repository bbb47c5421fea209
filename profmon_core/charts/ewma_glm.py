"""EWMA-GLM: one logistic fit to all samples so far, the older ones weighted less."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Card, Startup, State, settled_variance
from profmon_core.charts.logistic_base import GLM_PAPER, LogisticChart
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.logistic_fit import Scratch, fit, measure, scratch_for, take_step
from profmon_core.kernels.logistic_parts import copy, predictor_part, report
from profmon_core.kernels.small_matrices import distance
from profmon_core.models.blocks import Points
from profmon_core.problems import InputError

# A sample is dropped once its weight is below this share of the newest one's.
WEIGHT_CUT_OFF = 1e-4
_LEAST_SMOOTHING = 0.01


@kernel
def _step(
    smoothing: float,
    c: float,
    window: int,
    target: Floats,
    watched: int,
    state: Floats,
    points: Floats,
    offsets: Ints,
    scratch: Scratch,
    out: Floats,
) -> None:
    """State columns: (1 − λ)^t, the estimate, its information, the smoothed predictors.

    `points` begins with the earlier samples that are still in the window.
    """
    keep, q, earlier = 1 - smoothing, len(target), len(offsets) - 1 - len(out)
    weights = np.empty(len(scratch.residuals))
    for t in range(len(out)):
        newest = earlier + t
        oldest = max(newest + 1 - window, 0)
        first, begin, end = offsets[oldest], offsets[newest], offsets[newest + 1]
        weight = smoothing
        for sample in range(newest, oldest - 1, -1):
            weights[offsets[sample] - first : offsets[sample + 1] - first] = weight
            weight *= keep
        for r in range(len(points)):
            own = state[r]
            estimate, information = own[1 : 1 + q], own[1 + q : 1 + q + q * q]
            if newest > oldest:
                # The older samples' score is 0 at the last estimate, so the first step needs only the newest.
                measure(points[r], begin, weights[begin - first : end - first], estimate, scratch)
                for k in range(q * q):
                    scratch.information[k // q, k % q] += keep * information[k]
                take_step(estimate, scratch)
            penalised = fit(points[r], first, weights[: end - first], estimate, scratch)
            copy(scratch.information.ravel(), information)
            own[0] *= keep
            relationship = distance(scratch.information, estimate, target) / (c * (1 + own[0]))
            predictors = predictor_part(points[r], begin, end, smoothing, own[len(own) - watched :])
            report(out, t, r, relationship, predictors, penalised, estimate)


@dataclass(frozen=True, eq=False, repr=False)
class EWMAGLM(LogisticChart):
    """The weighted-likelihood chart for pass/fail profiles (Shang, Tsung and Zou, 2011).

    `startup="asymptotic"` is the paper's statistic, which gives many false alarms in its first samples.
    """

    name = "ewma-glm"
    title = "EWMA-GLM"
    statistics: ClassVar = {"EWMA-GLM": "relationship and predictors"}
    card = Card(
        "Pools recent samples; copes with rare failures",
        "The choice for pass/fail data. It pools recent samples, so it sees small shifts and copes with "
        "samples that hold no failure. It watches the predictors' means too.",
        "When failures are rare, a small change in the relationship takes very long to show. "
        "The limit is simulated with normal predictors.",
        "(ξ̂ − ξ₀)ᵀH(ξ̂ − ξ₀)/(c·(1 + (1 − λ)ᵗ)) + M. ξ̂ maximises the exponentially weighted log likelihood, "
        "H is its information, and M is a MEWMA of the predictors' means.",
        GLM_PAPER,
    )

    smoothing: float = 0.2
    startup: Startup = "exact"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.smoothing < _LEAST_SMOOTHING:
            raise InputError(
                f"EWMA-GLM refits every sample it remembers, so its λ must be {_LEAST_SMOOTHING} or more."
            )

    @property
    def window(self) -> int:
        return (
            1 if self.smoothing == 1 else math.ceil(math.log(WEIGHT_CUT_OFF) / math.log(1 - self.smoothing))
        )

    @property
    def cost(self) -> float:
        return super().cost + self.window * self.model.points * len(self.model.coefficients)

    def initial(self) -> Floats:
        target = self.model.standard_coefficients
        return np.concatenate([[self.startup == "exact"], target, np.zeros(len(target) ** 2 + self.watched)])

    def step(self, state: State, block: Points, out: Floats) -> None:
        points = block if state.recent is None else state.recent.then(block)
        target, window, values = self.model.standard_coefficients, self.window, state.values.T.copy()
        scratch = scratch_for(
            len(target), min(window * int(np.diff(points.offsets).max()), points.offsets[-1])
        )
        smoothing = float(self.smoothing)
        _step(
            smoothing,
            settled_variance(smoothing),
            window,
            target,
            self.watched,
            values,
            *points,
            scratch,
            out,
        )
        state.values, state.recent = values.T, points.last(window - 1)
