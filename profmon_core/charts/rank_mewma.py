"""Rank-MEWMA: a MEWMA of rank scores for a lasting shift, and tail statistics for one bad curve."""

from typing import ClassVar

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.charts.base import Chart, Series, Smoothed, State
from profmon_core.families import Model
from profmon_core.families.base.cards import Card
from profmon_core.families.base.rank_scores import LEAST_RANKED
from profmon_core.families.base.standard_forms import Ranked, RankForm
from profmon_core.kernels.compiling import kernel
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles


@kernel
def _step(smoothing: float, state: Floats, scores: Floats, rarities: Floats, out: Floats) -> None:
    """State rows: the EWMA of each score."""
    keep, precision = 1 - smoothing, (2 - smoothing) / smoothing
    for t in range(len(scores)):
        for r in range(scores.shape[1]):
            length = rarest = 0.0
            for j in range(scores.shape[2]):
                state[j, r] = smoothed = keep * state[j, r] + smoothing * scores[t, r, j]
                length += smoothed * smoothed
            for j in range(rarities.shape[2]):
                rarest = max(rarest, rarities[t, r, j])
            out[t, 0, r], out[t, 1, r] = length * precision, rarest
        for channel in range(2, out.shape[1]):
            out[t, channel, 0] = rarities[t, 0, channel - 2]


class _RankChart(Chart):
    """A chart whose kernel reads samples as they rank among a baseline's."""

    reads = RankForm
    form: RankForm


class RankMEWMA(Smoothed, _RankChart):
    """The chart for free curves and odd noise. It has a limit for a lasting shift, and one for a curve.

    Args:
        model: Any that `fit_baseline` made from 20 samples or more.
        smoothing: λ, the weight of the newest sample: above 0, and at most 1.

    Example:
        >>> line = LinearModel(range(30), [3, 2], 1)
        >>> chart = calibrate(RankMEWMA(fit_baseline(draw_profiles(line, 40), curve="free").model))
        >>> chart.run(draw_profiles(LinearModel(range(30), [6, 2], 1), 2, seed=1)).signals
        ['1', '2']

    Reference:
        Lowry, Woodall, Champ and Rigdon (1992). Technometrics 34, 46–53, for the MEWMA. The features, their
        ranks and the tails are profmon's own: see docs/free-curves.md.
    """

    name = "rank-mewma"
    title = "Rank-MEWMA"
    formula_share = 0.25
    finds_odd_samples = distribution_free = True
    cost = 80.0
    enough_runs = 4000  # normal features only stand for the real ones, so more would add no accuracy
    statistics: ClassVar = {"lasting": "a lasting shift", "single": "one unusual curve"}
    card = Card(
        "For any shape or noise: sees a lasting shift, and one bad curve",
        "Curves that follow no formula and differ from part to part, such as welds, press strokes and "
        "spectra; and fitted curves whose noise is skewed, heavy-tailed or correlated. It needs a baseline "
        "of 20 curves or more, and assumes no distribution.",
        "A fall in noise gives no signal. Samples that resemble the one before need the serial allowance. "
        "With few baseline curves, the limit for one curve is an extrapolation, and often cautious.",
        "Each curve is divided by the ways in which good curves vary, and its features are ranked among "
        "those of held-out baseline curves. “lasting” is a MEWMA of the ranks' normal scores. “single” is "
        "minus the log of the chance of the curve's most extreme distance.",
        "Lowry, Woodall, Champ and Rigdon (1992). Technometrics 34, 46–53, for the MEWMA. The rest is "
        "profmon's own.",
    )

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        reason = super().misfit(model)
        return reason and f"it needs a model that was fitted to a baseline of {LEAST_RANKED} samples or more."

    def watched(self, name: str) -> str:
        adds_nothing_up = name == "lasting" and self.smoothing == 1
        return "a shift in one curve" if adds_nothing_up else super().watched(name)

    @property
    def details(self) -> int:
        return len(self.form.rarities)

    def initial(self) -> Floats:
        return np.zeros(self.form.features)

    def step(self, state: State, block: Ranked, out: Floats) -> None:
        _step(self.smoothing, state.values, *block, out)

    def series(self, out: Floats) -> tuple[Series, Series]:
        return dict(zip(self.statistics, out, strict=False)), dict(
            zip(self.form.rarities, out[2:], strict=True)
        )

    def formula_limits(self, rate: float, guarantee: float) -> tuple[float, ...]:
        return (self.form.rarity_limit(rate, guarantee),)

    def caveats(self, data: Profiles) -> list[Notice]:
        return self.form.caveats(data)
