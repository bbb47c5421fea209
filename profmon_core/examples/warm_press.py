"""A simulated press whose force falls as the hall gets warmer."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator
from numpy.typing import ArrayLike
from scipy.special import expit

from profmon_core.arrays import Floats
from profmon_core.profiles import Profiles

AMBIENT = "ambient (°C)"
USUAL_AMBIENT = 20.0
LOSS_A_DEGREE = 0.008

_STROKE = np.round(np.arange(61) * 0.25, 2)  # mm
_FORCE = expit((_STROKE - 2) / 0.35) * (1.6 + 0.24 * (_STROKE - 2)) + 0.9 * np.exp(
    -((_STROKE - 3) ** 2) / 0.72
)


def warm_strokes(
    ambient: Floats, rng: Generator, gain: ArrayLike = 1.0, *, parts: float = 0.004, noise: float = 0.02
) -> Profiles:
    """One part at each temperature. `gain` multiplies the force, of all parts or of each.

    Good parts differ in force by the share `parts`, and each reading has `noise` in kN.
    """
    count, ambient = len(ambient), np.round(ambient, 1)
    heights = (1 - LOSS_A_DEGREE * (ambient - USUAL_AMBIENT)) * (1 + parts * rng.standard_normal(count))
    force = np.outer(heights * np.asarray(gain), _FORCE) + noise * rng.standard_normal((count, len(_STROKE)))
    data = Profiles.from_arrays(force.round(3), _STROKE, labels={AMBIENT: ambient})
    return replace(data, sample_name="part", x_names=("stroke (mm)",), y_names=("force (kN)",))
