"""Max-MEWMA: the larger of a score for the coefficients and a score for the variability."""

import math
from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.charts.base import Series, SmoothedFromStart, State, SummaryChart, settled_variance
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Summaries
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.scores import score_table, to_scores

MAX_PAPER = (
    "Ghashghaei and Amiri (2017). Maximum multivariate EWMA and maximum multivariate CUSUM control charts "
    "for simultaneous monitoring of mean and variability of multivariate multiple linear regression "
    "profiles. Scientia Iranica, Transactions E."
)
MAX_CAPTION = (
    "A signal is labelled by the part that is past the limit. A large move of the mean can trip both."
)


@kernel
def _step(
    smoothing: float,
    c: float,
    p: int,
    mean_table: Floats,
    spread_table: Floats,
    state: Floats,
    u: Floats,
    s: Floats,
    scratch: Floats,
    out: Floats,
) -> None:
    """State rows: (1 − λ)^2t, which all runs share; the EWMA of W's score; z."""
    keep, runs = 1 - smoothing, u.shape[2]
    length, w = scratch[0], scratch[1]
    for t in range(len(u)):
        for r in range(runs):
            state[0, r] = state[0, r] * keep * keep if state[0, r] > 1e-30 else 0.0
            length[r] = w[r] = 0.0
        for j in range(u.shape[1]):
            for r in range(runs):
                state[2 + j, r] = keep * state[2 + j, r] + smoothing * u[t, j, r]
                length[r] += state[2 + j, r] ** 2
                w[r] += u[t, j, r] ** 2
        for i in range(p):
            for r in range(runs):
                w[r] += s[t, i * (i + 3) // 2, r]
        precision = 1 / (c * (1 - state[0, 0]))
        for r in range(runs):
            length[r] *= precision
        to_scores(mean_table, length)
        to_scores(spread_table, w)
        root = math.sqrt(precision)
        for r in range(runs):
            state[1, r] = keep * state[1, r] + smoothing * w[r]
            out[t, 0, r] = max(abs(length[r]), abs(state[1, r] * root))
        if out.shape[1] > 1:
            out[t, 1, 0], out[t, 2, 0] = length[0], state[1, 0] * root


class MaxMEWMA(SmoothedFromStart, SummaryChart):
    """The larger of two EWMAs, for the mean and for the variability. It labels each signal.

    Args:
        model: A model of one or more measured responses.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.
        startup: "exact" allows for the few samples at the start. "asymptotic" is as in the paper's tables.

    Example:
        >>> model = read_model("two-response.json")
        >>> moved = LinearModel(model.x, model.coefficients + 1, model.covariance)
        >>> chart = calibrate(MaxMEWMA(model), limit=2.94)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Ghashghaei and Amiri (2017). Scientia Iranica, Transactions E.
    """

    name = "max-mewma"
    title = "Max-MEWMA"
    details = 2
    labels_signals = True
    statistics: ClassVar = {"M": "the larger of the mean and variability parts"}
    parts: ClassVar = {"C": "mean", "S": "variability"}
    parts_caption = (
        f"{MAX_CAPTION} A part below zero means that the samples vary less than the model predicts."
    )
    card = Card(
        "Labels each signal mean, variability or both",
        "One or several responses, when the chart itself should hint at the cause. It is quick on more "
        "scatter, and keeps its false-alarm rate exactly when sample sizes vary.",
        "The sign of C does not tell up from down: C below 0 means that the coefficients vary less than the "
        "model predicts. A large shift of the mean trips S too, so take the cause from the diagnosis.",
        "M = max(|C|, |S|). C is the normal score of |z|²/cₜ, with z the EWMA of the standardised "
        "coefficients; S is the standardised EWMA of the normal score of all squared residuals.",
        MAX_PAPER,
    )

    def initial(self) -> Floats:
        return np.concatenate([[self.startup == "exact"], np.zeros(1 + len(self.form.effects))])

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        n, q, p = self.form.shape
        tables = score_table(q * p), score_table(n * p)
        smoothing, scratch = self.smoothing, np.empty((2, out.shape[2]))
        _step(smoothing, settled_variance(smoothing), p, *tables, state.values, *block, scratch, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"M": out[0]}, {"C": out[1], "S": out[2]}
