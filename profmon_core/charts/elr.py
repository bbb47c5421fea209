"""ELR and ELRT: the exponentially weighted likelihood ratio, for one response and for several."""

from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.charts.base import Series, Smoothed, State, SummaryChart
from profmon_core.families.base.cards import Card
from profmon_core.families.base.parameters import trend_name
from profmon_core.families.base.standard_forms import Summaries, maps_exactly
from profmon_core.kernels.compiling import internal, kernel
from profmon_core.kernels.elementary import TINY, floored_log
from profmon_core.problems import InputError, Notice, counted
from profmon_core.profiles import Profiles


@internal
def _smooth_coefficient(
    smoothing: float, u: Floats, z: Floats, apart: Floats, squares: Floats, ec: Floats
) -> None:
    for r in range(len(u)):
        value = u[r]
        z[r] = smoothed = (1 - smoothing) * z[r] + smoothing * value
        apart[r] = value - smoothed
        squares[r] += (value - smoothed) ** 2
        ec[r] += smoothing * value * value


@internal
def _first_pivot(n: float, p: float, ec: Floats, pivots: Floats, out: Floats) -> None:
    for r in range(len(out)):
        out[r] = ec[r] - n * (p + floored_log(pivots[r]))


@kernel
def _step(
    smoothing: float, n: int, p: int, state: Floats, u: Floats, s: Floats, scratch: Floats, out: Floats
) -> None:
    """State rows: EC, the lower triangle of EE, z. log det EE is the sum of the logs of its pivots."""
    keep, share, runs, cells = 1 - smoothing, smoothing / n, u.shape[2], s.shape[1]
    ec, ee, z = state[0], state[1 : 1 + cells], state[1 + cells :]
    apart, work = scratch[: len(z)], scratch[len(z) :]
    for t in range(len(u)):
        for i in range(p):
            pivot, fading = i * (i + 3) // 2, 1.0 if i else keep
            squares, scatter = work[pivot], s[t, pivot]
            for r in range(runs):
                squares[r] = value = scatter[r]
                ec[r] = fading * ec[r] + smoothing * value
            for row in range(i, len(z), p):
                _smooth_coefficient(smoothing, u[t, row], z[row], apart[row], squares, ec)
            for j in range(i):
                cell = pivot - i + j
                for r in range(runs):
                    work[cell, r] = s[t, cell, r]
                for row in range(0, len(z), p):
                    for r in range(runs):
                        work[cell, r] += apart[row + i, r] * apart[row + j, r]
        for cell in range(cells):
            smoothed, newest = ee[cell], work[cell]
            for r in range(runs):
                smoothed[r] = newest[r] = keep * smoothed[r] + share * newest[r]
        for k in range(p):
            pivot = k * (k + 3) // 2
            if k:
                for r in range(runs):  # rounding must not make a pivot negative
                    work[pivot, r] = max(work[pivot, r], 1e-14 * ee[pivot, r])
                    out[t, 0, r] -= n * floored_log(work[pivot, r])
            else:
                _first_pivot(float(n), float(p), ec, work[0], out[t, 0])
            for i in range(k + 1, p):
                for j in range(k + 1, i + 1):
                    upper, lower = i * (i + 1) // 2, j * (j + 1) // 2
                    for r in range(runs):
                        work[upper + j, r] -= (
                            work[upper + k, r] / (work[pivot, r] + TINY) * work[lower + k, r]
                        )
        for channel in range(1, out.shape[1]):
            out[t, channel, 0] = state[channel - 1, 0]


class ELRT(Smoothed, SummaryChart):
    """The likelihood-ratio EWMA chart for several responses: every coefficient, σ and correlation.

    Args:
        model: A model of one or more measured responses.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> model = read_model("two-response.json")
        >>> moved = LinearModel(model.x, model.coefficients + 1, model.covariance)
        >>> chart = calibrate(ELRT(model), limit=3.79)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Eyvazian, Noorossana, Saghaei and Amiri (2011). Quality and Reliability Engineering
        International 27, 281–296.
    """

    name = "elrt"
    title = "ELRT"
    statistics: ClassVar = {"ELRT": "coefficients and covariance"}
    card = Card(
        "One chart for every coefficient, σ and correlation",
        "The all-round choice for several responses. It sees small lasting shifts in any coefficient, "
        "and changes of scatter or correlation in either direction.",
        "The chart does not show what moved, so read the diagnosis. If sample sizes differ, its limit is "
        "exact only if each sample has at least as many points as coefficients and responses together.",
        "ELRT = EC − n·log det EE − np, where EC is the EWMA of the squared standardised residuals and EE "
        "the EWMA of their covariance about the smoothed curves.",
        "Eyvazian, Noorossana, Saghaei and Amiri (2011). Quality and Reliability Engineering "
        "International 27, 281–296.",
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        n, q, p = self.form.shape
        if self.smoothing == 1 and n - q < p:
            raise InputError(f"With λ = 1, {self.title} needs {q + p} points a sample. Choose a λ below 1.")

    @property
    def details(self) -> int:
        return len(self.initial())

    def initial(self) -> Floats:
        n, q, p = self.form.shape
        return np.concatenate([[n * p], np.eye(p)[np.tril_indices(p)], np.zeros(q * p)])

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        n, _, p = self.form.shape
        _step(self.smoothing, n, p, state.values, *block, np.empty_like(state.values), out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        _, q, p = self.form.shape
        ee, z = out[2 : -q * p], out[-q * p :]
        parameters = self.model.parameters
        components = {
            trend_name(parameter.key): parameter.value + change
            for parameter, change in zip(parameters, self.form.effects @ z, strict=False)
        }
        rows, columns = np.tril_indices(p)
        factor = self.form.correlation_factor
        variances = (factor[:, rows] * factor[:, columns] * np.where(rows == columns, 1, 2)) @ ee
        for parameter, variance in zip(parameters[q * p :], variances, strict=False):
            components[trend_name(parameter.key)] = variance
        return dict.fromkeys(self.statistics, out[0]), components | {"EC": out[1]}

    def caveats(self, data: Profiles) -> list[Notice]:
        n, q, p = self.form.shape
        inexact = int((~maps_exactly(data.sizes - q, n - q, p)).sum())
        if not inexact:
            return []
        message = (
            f"{counted(inexact, 'sample')} of unusual size had too few points to estimate the covariance of "
            f"{p} responses, so {self.title}'s false-alarm rate is approximate. Max-MEWMA's stays exact."
        )
        return [Notice("uneven-samples", message)]


class ELR(ELRT):
    """The likelihood-ratio EWMA chart for one response: level, slope and scatter in one number.

    Args:
        model: A model of one measured response.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> model = read_model("line.json")
        >>> moved = LinearModel([2, 4, 6, 8], [9, 2], 1)
        >>> chart = calibrate(ELR(model), limit=1.737)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Zhang, Li and Wang (2009). Computational Statistics & Data Analysis 53, 1440–1448.
    """

    name = "elr"
    title = "ELR"
    one_response = True
    replaces = "elrt"
    takes_intervals = True
    statistics: ClassVar = {"ELR": "level, slope and scatter"}
    card = Card(
        "One chart for level, slope and scatter",
        "The all-round choice for one response. It sees small lasting shifts in any coefficient, and "
        "scatter that grows or shrinks.",
        "The chart does not show what moved, so read the diagnosis. It needs about six samples to see "
        "even a very large fall in scatter.",
        "ELR = EC − n·log EE − n, where EC is the EWMA of the squared standardised residuals and EE the "
        "EWMA of their variance about the smoothed curve.",
        "Zhang, Li and Wang (2009). Control chart based on likelihood ratio for monitoring linear profiles. "
        "Computational Statistics & Data Analysis 53, 1440–1448.",
    )
