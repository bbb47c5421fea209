"""EWMA-GLM: one GLM fit to all samples so far, the older ones weighted less."""

import math
from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import SmoothedFromStart, State, settled_variance
from profmon_core.charts.outcome_chart import GLM_PAPER, OutcomeChart
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Points
from profmon_core.kernels.compiling import internal, kernel
from profmon_core.kernels.glm_fit import Scratch, fit, measure, scratch_for
from profmon_core.kernels.glm_parts import copy, predictor_part, report, steady, widen
from profmon_core.kernels.small_matrices import distance, factorise, solve
from profmon_core.problems import InputError

# A sample is dropped once its weight is below this share of the newest one's.
WEIGHT_CUT_OFF = 1e-4
_LEAST_SMOOTHING = 0.01
# The one-step estimate is trusted up to this length, and this standard error, on standardised predictors.
_TRUSTED_STEP, _TRUSTED_ERROR = 0.75, 0.45
# There, the score statistic times this bounds the Wald statistic with room to spare.
_SCORE_MARGIN, _POISSON_MARGIN = 1.3, 1.8


@internal
def _score_statistic(smoothing: float, c: float, target: Floats, sums: Floats, scratch: Scratch) -> float:
    """Smooth the newest score and information at ξ₀ into `sums`, and return sᵀH⁻¹s, or ∞ if not trusted.

    The one-step estimate is left in `scratch.step`.
    """
    q = len(target)
    for i in range(q):
        sums[i] = scratch.step[i] = (1 - smoothing) * sums[i] + smoothing * scratch.score[i]
        for j in range(i + 1):
            cell = q + i * q + j
            sums[cell] = (1 - smoothing) * sums[cell] + smoothing * scratch.information[i, j]
            scratch.information[i, j] = sums[cell]
    trusted = factorise(scratch.information, scratch.factor)
    statistic, length = solve(scratch.factor, scratch.step), 0.0
    for i in range(q):
        trusted &= math.sqrt(c) < _TRUSTED_ERROR * scratch.factor[i, i]
        length += scratch.step[i] ** 2
        scratch.step[i] += target[i]
    return statistic if trusted and length < _TRUSTED_STEP**2 else math.inf


@kernel
def _step(
    smoothing: float,
    window: int,
    target: Floats,
    between: Floats,
    negligible: Floats,
    state: Floats,
    points: Floats,
    offsets: Ints,
    ones: Floats,
    scratch: Scratch,
    out: Floats,
) -> None:
    """State columns: (1 − λ)^t, the estimate, the smoothed score and information at ξ₀, the predictors.

    `points` begins with the earlier samples that are still in the window. Refitting them is nearly all the
    work, so a run skips it while the score statistic shows that its statistic is `negligible`.
    """
    keep, c, q = 1 - smoothing, smoothing / (2 - smoothing), len(target)
    for r in range(len(points)):
        own = state[r]
        estimate, sums, means = own[1 : 1 + q], own[1 + q : 1 + q * (q + 2)], own[1 + q * (q + 2) :]
        for t in range(len(out)):
            newest = len(offsets) - 1 - len(out) + t
            oldest = newest + 1 - window if newest >= window else 0
            first, begin, end = offsets[oldest], offsets[newest], offsets[newest + 1]
            own[0] *= keep
            variance, predictors = c * (1 + own[0]), predictor_part(points[r], begin, end, smoothing, means)
            measure(points[r], begin, ones[: end - begin], target, scratch)
            rough = _score_statistic(smoothing, c, target, sums, scratch) / variance
            if rough < math.inf:
                copy(scratch.step, estimate)
            if rough < math.inf and len(between):
                widen(scratch.information, between, 1 / (1 - own[0]), scratch.score)
                rough = distance(scratch.information, estimate, target) / variance
            if (_POISSON_MARGIN if scratch.poisson else _SCORE_MARGIN) * rough + predictors < negligible[r]:
                out[t, 0, r] = rough + predictors
                continue
            weight = smoothing
            for sample in range(newest, oldest - 1, -1):
                weights = scratch.weights[offsets[sample] - first : offsets[sample + 1] - first]
                for i in range(len(weights)):
                    weights[i] = weight
                weight *= keep
            penalised = fit(points[r], first, scratch.weights[: end - first], estimate, scratch)
            steady(points[r], first, scratch.weights[: end - first], estimate, target, scratch)
            widen(scratch.information, between, 1 / (1 - own[0]), scratch.score)
            relationship = distance(scratch.information, estimate, target) / variance
            report(out, t, r, relationship, predictors, penalised, estimate)


class EWMAGLM(SmoothedFromStart, OutcomeChart):
    """The chart for pass/fail data and counts: one GLM fit to all samples, the older ones weighted less.

    Args:
        model: A model of pass/fail data or of counts.
        smoothing: λ, the weight of the newest sample, from 0.01 to 1.
        startup: "asymptotic" is the paper's statistic, which gives many false alarms in its first samples.
            "exact" corrects that.

    Example:
        >>> model = read_model("logistic.json")
        >>> moved = LogisticModel([-1, 1, 1], [0, 0], model.predictor_covariance, points=20, trials=30)
        >>> chart = calibrate(EWMAGLM(model), limit=15.75)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Shang, Tsung and Zou (2011). Journal of Quality Technology 43(3).
    """

    name = "ewma-glm"
    title = "EWMA-GLM"
    least_block = 32  # each call copies the window
    statistics: ClassVar = {"EWMA-GLM": "relationship and predictors"}
    card = Card(
        "Combines recent samples, so it works when failures are rare",
        "The choice for pass/fail data and counts. It pools recent samples, so it sees small shifts and "
        "copes with samples that hold no failure. It watches the predictors' means too.",
        "When failures are rare, a small change in the relationship takes very long to show. "
        "The limit is simulated with normal predictors.",
        "(ξ̂ − ξ₀)ᵀH(ξ̂ − ξ₀)/(c·(1 + (1 − λ)ᵗ)) + M. ξ̂ maximises the exponentially weighted log "
        "likelihood, H is its information, and M is a MEWMA of the predictors' means.",
        GLM_PAPER,
    )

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
    def samples_a_fit(self) -> float:
        return 1 / settled_variance(self.smoothing)

    @property
    def cost(self) -> float:
        return 600 + self.form.points * len(self.form.coefficients) * (10 + self.window / 8)

    def initial(self) -> Floats:
        target = self.form.coefficients
        sums = np.zeros(len(target) * (len(target) + 1) + self.form.watched)
        return np.concatenate([[self.startup == "exact"], target, sums])

    def step(self, state: State, block: Points, out: Floats) -> None:
        points = block if state.recent is None else state.recent.then(block)
        target, window, values = self.form.coefficients, self.window, state.values.T.copy()
        largest = int(np.diff(points.offsets).max())
        scratch = scratch_for(len(target), min(window * largest, points.offsets[-1]), self.form.poisson)
        negligible = np.zeros(len(values)) if state.negligible is None else state.negligible
        _step(
            self.smoothing,
            window,
            target,
            self.form.between,
            negligible,
            values,
            *points,
            np.ones(largest),
            scratch,
            out,
        )
        state.values, state.recent = values.T, points.last(window - 1)
