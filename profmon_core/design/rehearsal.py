"""Simulated samples on which to try a design, for a process that has no data."""

from typing import NamedTuple

import numpy as np

from profmon_core.design.measuring import Trial
from profmon_core.design.shifts import Shift
from profmon_core.models.drawing import draw_profiles
from profmon_core.profiles import Profiles, join_profiles

_CALM_SAMPLES = 20
_FEWEST_SHIFTED, _MOST_SHIFTED = 10, 200


class Rehearsal(NamedTuple):
    data: Profiles
    summary: str


def rehearsal(shift: Shift, trial: Trial) -> Rehearsal:
    """In control, then shifted for about as long as the chart needs in 19 runs of 20."""
    rng, calm = np.random.default_rng(0), trial.calibrated.chart.lead_in + _CALM_SAMPLES
    moved = int(np.clip(trial.lengths.quantile(0.95), _FEWEST_SHIFTED, _MOST_SHIFTED))
    before = draw_profiles(shift.model, calm, seed=rng)
    after = draw_profiles(shift.result, moved, seed=rng, first=calm + 1)
    summary = (
        f"Simulated for your design, not measured: {calm:,} samples in control, then {moved} after "
        f"{shift.describe()}."
    )
    return Rehearsal(join_profiles([before, after]), summary)
