"""Max-MCUSUM: the larger of a CUSUM towards one target shift and a CUSUM for the variability."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.charts.base import Series, State, SummaryChart
from profmon_core.charts.max_mewma import MAX_CAPTION, MAX_PAPER
from profmon_core.families import Model
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import Summaries
from profmon_core.kernels.compiling import kernel
from profmon_core.kernels.scores import score_table, to_scores
from profmon_core.problems import InputError
from profmon_core.settings import setting

_SPREAD_ALLOWANCE = 1.2 * math.log(1.2) / 0.2


@kernel
def _step(direction: Floats, allowance: float, table: Floats, state: Floats, u: Floats, out: Floats) -> None:
    """State rows: the two CUSUMs."""
    runs = u.shape[2]
    for t in range(len(u)):
        length = out[t, 0]
        for j in range(len(direction)):
            for r in range(runs):
                state[0, r] += direction[j] * u[t, j, r]
                length[r] = u[t, j, r] ** 2 + (length[r] if j else 0.0)
        to_scores(table, length)
        for r in range(runs):
            state[0, r] = max(0.0, state[0, r] - allowance)
            state[1, r] = max(0.0, state[1, r] + length[r] - _SPREAD_ALLOWANCE)
            out[t, 0, r] = max(state[0, r], state[1, r])
        for channel in range(1, out.shape[1]):
            out[t, channel, 0] = state[channel - 1, 0]


@dataclass(frozen=True, eq=False, repr=False)
class MaxMCUSUM(SummaryChart):
    """The larger of two CUSUMs: towards one target shift, and for more variability.

    Args:
        model: A model of one or more measured responses.
        target: The model after the shift to look for. By default, a rise of 0.5σ in every level.

    Example:
        >>> model = read_model("line.json")
        >>> moved = LinearModel([2, 4, 6, 8], [9, 2], 1)
        >>> chart = calibrate(MaxMCUSUM(model), limit=3.88)
        >>> chart.run(draw_profiles(moved, 3)).signals
        ['1', '2', '3']

    Reference:
        Ghashghaei and Amiri (2017). Scientia Iranica, Transactions E.
    """

    name = "max-mcusum"
    title = "Max-MCUSUM"
    details = 2
    labels_signals = True
    statistics: ClassVar = {"M": "the larger of the mean and variability parts"}
    parts: ClassVar = {"U": "mean", "V": "variability"}
    parts_caption = MAX_CAPTION
    card = Card(
        "Looks for one given shift: by default, a rise in level",
        "One or several responses, when you know which shift matters. Give it that shift as a target model; "
        "without one it looks for a rise of 0.5σ in each response's level.",
        "Its mean part looks in the target's direction only. Other shifts are seen late, and labelled "
        "variability. It cannot see a fall in scatter.",
        "M = max(U, V). U is a CUSUM of the standardised coefficients projected on the target shift; "
        "V is a CUSUM of the normal score of their sum of squares.",
        MAX_PAPER,
    )

    target: Model | None = setting(
        None, "Target model", "The shift to look for. Without one, a rise of 0.5σ in every level"
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.target is not None:
            self.model.check_same_design(self.target, "target")
        if np.linalg.norm(self._shift) < 1e-6:
            raise InputError(
                "The target has the in-control coefficients. Give it the shift that you want to catch."
            )

    @cached_property
    def _shift(self) -> Floats:
        """d: the target shift in U's units."""
        return self.form.shift_to(self.target)

    def initial(self) -> Floats:
        return np.zeros(2)

    def step(self, state: State, block: Summaries, out: Floats) -> None:
        size = float(np.linalg.norm(self._shift))
        _step(self._shift / size, size / 2, score_table(len(self._shift)), state.values, block.u, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        return {"M": out[0]}, {"U": out[1], "V": out[2]}

    def design_key(self) -> list[Any]:
        return [*super().design_key(), (self._shift.round(6) + 0.0).tolist()]
