"""Simulated samples on which to try a design, for a process that has no data."""

import numpy as np

from profmon_core.design.question import DesignQuestion
from profmon_core.design.trials import Trial
from profmon_core.families import draw_profiles
from profmon_core.profiles import Profiles, join_profiles

_CALM_SAMPLES = 20
_FEWEST_SHIFTED, _MOST_SHIFTED = 10, 200


def simulated_data(question: DesignQuestion, trial: Trial) -> tuple[Profiles, str]:
    """In control, then shifted for about as long as the chart needs in 19 runs of 20; and a summary."""
    rng, calm = np.random.default_rng(0), trial.calibrated.chart.lead_in + _CALM_SAMPLES
    moved = int(np.clip(trial.lengths.quantile(0.95), _FEWEST_SHIFTED, _MOST_SHIFTED))
    before = draw_profiles(question.model, calm, seed=rng)
    after = draw_profiles(question.shift.applied(question.model), moved, seed=rng, first=calm + 1)
    summary = (
        f"Simulated for your design, not measured: {calm:,} samples in control, then {moved} after "
        f"{question.describe()}."
    )
    return join_profiles([before, after]), summary
