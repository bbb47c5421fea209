"""The self-starting chart: it needs no known parameters, and learns them point by point."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import chdtr

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Bounds, PointChart, Series, Smoothed, Solution, State
from profmon_core.charts.exact_arl import paired_limits
from profmon_core.families import Model
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import PointForm, Points, SummaryForm
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.scores import student_score, with_freedom
from profmon_core.settings import setting

_SAMPLES, _POINTS, _SQUARES, _LEVEL, _SCATTER, _FIT = range(6)


@kernel
def _step(
    smoothing: float,
    start: int,
    usual: int,
    state: Floats,
    points: Floats,
    offsets: Ints,
    scratch: Floats,
    out: Floats,
) -> None:
    """State rows: the five named above, then the pooled fit's triangle [R | Qᵀy], row by row."""
    keep, width = 1 - smoothing, points.shape[1]
    own, point = scratch[0], scratch[1]
    for r in range(len(points)):
        for k in range(len(own)):
            own[k] = state[k, r]
        for t in range(len(offsets) - 1):
            size, charted = offsets[t + 1] - offsets[t], own[_SAMPLES] >= start
            total = squares = mean = variance = 0.0
            for i in range(offsets[t], offsets[t + 1]):
                for j in range(width):
                    point[j] = points[r, j, i]
                for j in range(width - 1):  # Givens rotations join the point and leave its recursive residual
                    row = _FIT + j * width
                    length = math.sqrt(own[row + j] ** 2 + point[j] ** 2)
                    if length > 0:
                        cos, sin = own[row + j] / length, point[j] / length
                        for k in range(j, width):
                            held = own[row + k]
                            own[row + k], point[k] = cos * held + sin * point[k], cos * point[k] - sin * held
                residual, freedom = point[width - 1], own[_POINTS] - (width - 1)
                if charted:
                    w = student_score(freedom, residual / math.sqrt(own[_SQUARES] / freedom + 1e-200))
                    total, squares = total + w, squares + w * w
                own[_POINTS] += 1
                own[_SQUARES] += residual * residual
            if charted:
                mean = total / size
                variance = with_freedom(max(squares - total * mean, 0.0), size - 1.0, usual - 1.0) / (
                    usual - 1
                )
                own[_LEVEL] = keep * own[_LEVEL] + smoothing * math.sqrt(size) * mean
                rise = math.sqrt((usual - 1) / 2) * (variance - 1)
                own[_SCATTER] = max(0.0, keep * own[_SCATTER] + smoothing * rise)
            own[_SAMPLES] += 1
            out[t, 0, r], out[t, 1, r] = abs(own[_LEVEL]), own[_SCATTER]
            if out.shape[1] > 2:
                out[t, 2, r], out[t, 3, r], out[t, 4, r] = own[_LEVEL], mean, variance
        for k in range(len(own)):
            state[k, r] = own[k]


@dataclass(frozen=True, eq=False, repr=False)
class SelfStarting(Smoothed, PointChart):
    """The chart for a process with no baseline yet. Run it on all the samples: it learns as it goes.

    Args:
        model: Gives the points and the degree. Its parameters are not used.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.
        baseline: How many samples only start the fit, and are not charted.

    Example:
        >>> data = read_profiles("start-up.csv")
        >>> calibrate(SelfStarting(fit_baseline(data[:5]).model)).run(data).first_signal
        '24'

    Reference:
        Zou, Zhou, Wang and Tsung (2007). Journal of Quality Technology 39, 364–375.
    """

    name = "self-starting"
    title = "Self-starting"
    one_response = True
    learns = True
    details = 3
    statistics: ClassVar = {"EWMA_IS": "level and slope", "EWMA_sigma": "scatter"}
    card = Card(
        "Needs no baseline. A shift that it misses early becomes its new normal",
        "A new process with only a few samples. It learns the curve as it goes, and keeps its false-alarm "
        "rate exactly from the first charted sample.",
        "It takes a shift that it misses for the new normal, and then stays quiet. It is slow on a change of "
        "slope that leaves the level as it was, and cannot see a fall in scatter.",
        "Each point's error of prediction from all earlier points becomes a normal score w. The two charts "
        "are EWMAs of each sample's mean of w and of its variance.",
        "Zou, Zhou, Wang and Tsung (2007). A self-starting control chart for linear profiles. "
        "Journal of Quality Technology 39, 364–375.",
    )

    baseline: int = setting(
        5,
        "Starting samples",
        "The self-starting chart learns from these before it judges any",
        least=1,
        most=1_000_000,
        from_data=True,
        ignorable=True,
    )

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        if model.standard_form(SummaryForm) and not model.standard_form(PointForm):
            return "it learns one plain polynomial, with no mean curve and no allowance. Use ELR."
        return super().misfit(model)

    @property
    def lead_in(self) -> int:
        return self.baseline

    @property
    def cost(self) -> float:
        n, q, _ = self.form.shape
        return n * (40.0 + 4 * q * q)

    def initial(self) -> Floats:
        q = self.form.shape[1]
        return np.zeros(_FIT + q * (q + 1))

    def step(self, state: State, block: Points, out: Floats) -> None:
        scratch = np.empty((2, len(state.values)))
        _step(self.smoothing, self.baseline, self.form.shape[0], state.values, *block, scratch, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"EWMA_IS": out[2], "EWMA_sigma": out[1]}, {"w_mean": out[3], "w_variance": out[4]}

    def bounds(self, limits: tuple[float, ...]) -> dict[str, Bounds]:
        return {"EWMA_IS": Bounds(-limits[0], limits[0]), "EWMA_sigma": Bounds(None, limits[1])}

    def solve_limits(self, arl0: float) -> Solution:
        freedom = self.form.shape[0] - 1

        def cdf(value: Floats) -> Floats:
            return chdtr(freedom, np.maximum(freedom + value * math.sqrt(2 * freedom), 0))

        return Solution(paired_limits(cdf, self.smoothing, arl0, two_sided=1, ratio=0.5), "Markov chain")
