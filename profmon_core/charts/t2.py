"""T²: a Shewhart chart of each sample's coefficients."""

from typing import ClassVar

import numpy as np
from scipy.special import chdtri

from profmon_core.arrays import Floats
from profmon_core.charts.base import Series, Solution, State, SummaryChart
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Summaries
from profmon_core.kernels.compiling import kernel


@kernel
def _step(u: Floats, out: Floats) -> None:
    for t in range(len(u)):
        for j in range(u.shape[1]):
            for r in range(u.shape[2]):
                out[t, 0, r] = u[t, j, r] ** 2 + (out[t, 0, r] if j else 0.0)


class T2(SummaryChart):
    """The Shewhart chart of each sample's coefficients. It judges every sample alone.

    Args:
        model: A model of one or more measured responses.

    Example:
        >>> model = read_model("line.json")
        >>> moved = LinearModel([2, 4, 6, 8], [9, 2], 1)
        >>> chart = calibrate(T2(model))
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Kang and Albin (2000). Journal of Quality Technology 32, 418–426.
    """

    name = "t2"
    title = "T²"
    remembers = False
    details = 0
    statistics: ClassVar = {"T2": "coefficients, one sample at a time"}
    card = Card(
        "Judges each sample alone, like an X̄ chart",
        "Large, sudden shifts and single bad samples. With no memory, each point depends on one sample only.",
        "Slow on small lasting shifts. It sees more scatter only through the coefficients, and never less.",
        "T² = the sum of squares of the standardised coefficients, against a χ² limit.",
        "Kang and Albin (2000). Journal of Quality Technology 32, 418–426.",
    )

    def initial(self) -> Floats:
        return np.zeros(0)

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        _step(block.u, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"T2": out[0]}, {}

    def solve_limits(self, arl0: float) -> Solution:
        return Solution((float(chdtri(len(self.form.effects), 1 / arl0)),), "exact")
