"""MEWMA: one multivariate EWMA of the coefficients and the scatter's normal score."""

from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.charts.base import Series, Smoothed, Solution, State, SummaryChart, settled_variance
from profmon_core.charts.exact_arl import radius_for
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Summaries
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.scores import score_table, to_scores


@kernel
def _step(
    smoothing: float, c: float, table: Floats, state: Floats, u: Floats, s: Floats, out: Floats
) -> None:
    """State rows: z, then the EWMA of the scatter's score."""
    keep, precision, q, runs = 1 - smoothing, 1 / c, u.shape[1], u.shape[2]
    for t in range(len(u)):
        for r in range(runs):
            out[t, 0, r] = s[t, 0, r]
        to_scores(table, out[t, 0])
        for r in range(runs):
            state[q, r] = keep * state[q, r] + smoothing * out[t, 0, r]
            out[t, 0, r] = state[q, r] ** 2 * precision
        for j in range(q):
            for r in range(runs):
                state[j, r] = keep * state[j, r] + smoothing * u[t, j, r]
                out[t, 0, r] += state[j, r] ** 2 * precision
        if out.shape[1] > 1:
            out[t, 1, 0] = state[q, 0] ** 2 * precision


class MEWMA(Smoothed, SummaryChart):
    """One multivariate EWMA of a curve's coefficients and its scatter.

    Args:
        model: A model of one measured response.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> model = read_model("line.json")
        >>> moved = LinearModel([2, 4, 6, 8], [9, 2], 1)
        >>> chart = calibrate(MEWMA(model))
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Zou, Tsung and Wang (2007). Technometrics 49, 395–408.
    """

    name = "mewma"
    title = "MEWMA"
    one_response = True
    takes_intervals = True
    details = 1
    statistics: ClassVar = {"MEWMA": "level, slope and scatter"}
    card = Card(
        "Sees a change of level or slope a little sooner than ELR",
        "One response with any number of coefficients. It is slightly quicker than ELR on shifts of the "
        "curve, and its limit needs no simulation.",
        "Slower than ELR on most changes of scatter, and much slower on a moderate fall.",
        "MEWMA = (|z|² + v²)/c, where z is the EWMA of the standardised coefficients, v the EWMA of the "
        "normal score of the residual variance, and c = λ/(2 − λ).",
        "Zou, Tsung and Wang (2007). Technometrics 49, 395–408.",
    )

    def initial(self) -> Floats:
        return np.zeros(self.form.shape[1] + 1)

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        n, q, _ = self.form.shape
        _step(
            self.smoothing,
            settled_variance(self.smoothing),
            score_table(n - q),
            state.values,
            *block,
            out,
        )

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"MEWMA": out[0]}, {"coefficients": out[0] - out[1], "scatter": out[1]}

    def solve_limits(self, arl0: float) -> Solution:
        radius = radius_for(self.form.shape[1] + 1, self.smoothing, arl0)
        return Solution(((self.smoothing * radius) ** 2 / settled_variance(self.smoothing),), "quadrature")
