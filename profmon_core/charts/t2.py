"""T²: a Shewhart chart of each sample's coefficients."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy.special import chdtri

from profmon_core.arrays import Floats
from profmon_core.charts.base import Card, Series, Solution, State
from profmon_core.charts.linear_base import LinearChart
from profmon_core.kernels.compiling import kernel
from profmon_core.models.blocks import Summaries


@kernel
def _step(u: Floats, out: Floats) -> None:
    for t in range(len(u)):
        for j in range(u.shape[1]):
            for r in range(u.shape[2]):
                out[t, 0, r] = u[t, j, r] ** 2 + (out[t, 0, r] if j else 0.0)


@dataclass(frozen=True, eq=False, repr=False)
class T2(LinearChart):
    """The Shewhart chart of each sample's coefficients (Kang and Albin, 2000)."""

    name = "t2"
    title = "T²"
    details = 0
    statistics: ClassVar = {"T2": "coefficients, one sample at a time"}
    card = Card(
        "Judges each sample alone, like an X̄ chart",
        "Large, sudden shifts and single bad samples. With no memory, each point speaks for its own sample.",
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
        return Solution((float(chdtri(self.model.coefficients.size, 1 / arl0)),), "exact")
