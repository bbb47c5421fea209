"""The self-starting chart: it needs no known parameters, and learns them point by point."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from scipy.special import chdtr

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Bounds, Card, Process, Series, Solution, State
from profmon_core.charts.exact_arl import paired_limits
from profmon_core.charts.linear_base import LinearChart
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.scores import student_score, with_freedom
from profmon_core.models.blocks import Points
from profmon_core.models.linear import LinearModel
from profmon_core.models.linear_process import LinearPointProcess
from profmon_core.models.matching import Model
from profmon_core.models.standardising import linear_points
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles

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
class SelfStarting(LinearChart):
    """The self-starting chart for one response (Zou, Zhou, Wang and Tsung, 2007).

    Run it on all the samples: the first `baseline` of them only start the fit. Of the model it uses the
    points and the degree, not the parameters, so `fit_baseline(data[:5]).model` serves.
    """

    name = "self-starting"
    title = "Self-starting"
    one_response = True
    learns = True
    details = 3
    statistics: ClassVar = {"EWMA_IS": "level and slope", "EWMA_sigma": "scatter"}
    card = Card(
        "Needs no model; learns a shift that it misses",
        "A new process with only a few samples. It learns the curve as it goes, and keeps its false-alarm "
        "rate exactly from the first charted sample.",
        "It learns a shift that it misses, and then stays quiet. It is slow on a slope that turns about the "
        "mean x, and cannot see a fall in scatter.",
        "Each point's error of prediction from all earlier points becomes a normal score w. The two charts "
        "are EWMAs of each sample's mean of w and of its variance.",
        "Zou, Zhou, Wang and Tsung (2007). A self-starting control chart for linear profiles. "
        "Journal of Quality Technology 39, 364–375.",
    )

    smoothing: float = 0.2
    baseline: int = 5

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 1 <= self.baseline <= 1_000_000:
            raise InputError(
                f"The chart starts from 1 to a million samples, not {self.baseline}. 5 is usual."
            )

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        if isinstance(model, LinearModel) and (model.between is not None or model.curve is not None):
            return "it learns one polynomial, with no mean curve and no variation between samples. Use ELR."
        return super().misfit(model)

    @property
    def lead_in(self) -> int:
        return self.baseline

    @property
    def cost(self) -> float:
        n, q, _ = self.model.shape
        return n * (40.0 + 4 * q * q)

    def initial(self) -> Floats:
        q = self.model.shape[1]
        return np.zeros(_FIT + q * (q + 1))

    def block_of(self, data: Profiles) -> Points:
        return linear_points(self.model, data)

    def process(self, truth: LinearModel | None = None) -> Process:
        return LinearPointProcess.seen_by(self.model, truth)

    def design_key(self) -> dict[str, Any]:
        return {"points": self.model.shape[0], "smoothing": self.smoothing}

    def step(self, state: State, block: Points, out: Floats) -> None:
        scratch = np.empty((2, len(state.values)))
        _step(
            float(self.smoothing), int(self.baseline), self.model.shape[0], state.values, *block, scratch, out
        )

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"EWMA_IS": out[2], "EWMA_sigma": out[1]}, {"w_mean": out[3], "w_variance": out[4]}

    def bounds(self, limits: tuple[float, ...]) -> dict[str, Bounds]:
        return {"EWMA_IS": Bounds(-limits[0], limits[0]), "EWMA_sigma": Bounds(None, limits[1])}

    def solve_limits(self, arl0: float) -> Solution:
        freedom = self.model.shape[0] - 1

        def cdf(value: Floats) -> Floats:
            return chdtr(freedom, np.maximum(freedom + value * math.sqrt(2 * freedom), 0))

        return Solution(paired_limits(cdf, self.smoothing, arl0, two_sided=1, ratio=0.5), "Markov chain")
