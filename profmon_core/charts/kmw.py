"""KMW: three EWMA charts, for a line's level, slope and scatter."""

import math
from typing import ClassVar

import numpy as np
from scipy.special import chdtr

from profmon_core.arrays import Floats
from profmon_core.charts.base import (
    Bounds,
    Series,
    Smoothed,
    Solution,
    State,
    SummaryChart,
    settled_variance,
)
from profmon_core.charts.exact_arl import paired_limits
from profmon_core.families import Model
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Summaries, SummaryForm
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.elementary import floored_log
from profmon_core.problems import counted


@kernel
def _step(
    smoothing: float, freedom: int, units: Floats, state: Floats, u: Floats, s: Floats, out: Floats
) -> None:
    """State rows: the three EWMAs. Each is held against its limit in `units`, its own σ."""
    keep, runs = 1 - smoothing, u.shape[2]
    for t in range(len(u)):
        for j in range(2):
            for r in range(runs):
                state[j, r] = keep * state[j, r] + smoothing * u[t, j, r]
        for r in range(runs):
            state[2, r] = max(0.0, keep * state[2, r] + smoothing * floored_log(s[t, 0, r] / freedom))
        for j in range(3):
            scale = 1 / units[j]
            for r in range(runs):
                out[t, j, r] = abs(state[j, r]) * scale
        for channel in range(3, out.shape[1]):
            out[t, channel, 0] = state[channel - 3, 0]


class KMW(Smoothed, SummaryChart):
    """Three EWMA charts for a line. It has three limits: for the level, the slope and the scatter.

    Args:
        model: A straight line, with one response.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> model = read_model("line.json")
        >>> moved = LinearModel([2, 4, 6, 8], [9, 2], 1)
        >>> chart = calibrate(KMW(model))
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Kim, Mahmoud and Woodall (2003). Journal of Quality Technology 35, 317–328.
    """

    name = "kmw"
    title = "KMW"
    one_response = True
    details = 3
    statistics: ClassVar = {
        "EWMA_I": "level",
        "EWMA_S": "slope",
        "EWMA_E": "scatter (log of the variance ratio)",
    }
    card = Card(
        "Three familiar EWMA charts: level, slope, scatter",
        "A straight line, when you want level and slope charted in the data's own units. The chart that "
        "signals points at the cause.",
        "It cannot see a fall in scatter, and is slower than ELR on a large rise. Lines only.",
        "EWMAs of the level at the mean x, of the slope, and of log(residual variance/σ²) floored at 0. "
        "The three limits give each chart alone the same false-alarm rate.",
        "Kim, Mahmoud and Woodall (2003). Journal of Quality Technology 35, 317–328.",
    )

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        if reason := super().misfit(model):
            return reason
        form = model.standard_form(SummaryForm)
        assert form is not None
        if form.shape[1] != 2:
            return f"it is for a straight line, not for {counted(form.shape[1], 'coefficient')}. Use ELR."
        if not form.independent:
            return "variation between samples correlates level and slope, which it charts apart. Use ELR."
        return None

    @property
    def _freedom(self) -> int:
        return self.form.shape[0] - 2

    @property
    def _units(self) -> Floats:
        v = self._freedom
        log_variance = 2 / v + 2 / v**2 + 4 / (3 * v**3) - 16 / (15 * v**5)
        return np.sqrt(settled_variance(self.smoothing) * np.array([1, 1, log_variance]))

    def _in_data_units(self, index: int, z: Floats) -> Floats:
        return self.model.parameters[index].value + self.form.effects[index, index] * z

    def initial(self) -> Floats:
        return np.zeros(3)

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        _step(self.smoothing, self._freedom, self._units, state.values, *block, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        values = self._in_data_units(0, out[3]), self._in_data_units(1, out[4]), out[5]
        return dict(zip(self.statistics, values, strict=True)), {}

    def bounds(self, limits: tuple[float, ...]) -> dict[str, Bounds]:
        widths = self._units * limits
        level, slope = (
            Bounds(*self._in_data_units(j, np.array([-1, 1]) * widths[j]).tolist()) for j in (0, 1)
        )
        return {"EWMA_I": level, "EWMA_S": slope, "EWMA_E": Bounds(None, float(widths[2]))}

    def solve_limits(self, arl0: float) -> Solution:
        def cdf(value: Floats) -> Floats:
            return chdtr(self._freedom, self._freedom * np.exp(np.minimum(value, math.log(1e3))))

        two_sided, floored = paired_limits(cdf, self.smoothing, arl0, two_sided=2, ratio=1)
        return Solution(tuple(([two_sided, two_sided, floored] / self._units).tolist()), "Markov chain")
