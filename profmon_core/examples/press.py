"""A simulated press fit: the force on a bearing as it is pressed into its housing."""

from collections.abc import Collection
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from profmon_core.baseline import fit_baseline
from profmon_core.families import Model
from profmon_core.profiles import Profiles

STROKE = np.round(np.arange(121) * 0.125, 3)  # mm
_NOISE = 0.02  # kN


def press_strokes(count: int, rng: Generator, chipped: Collection[int] = ()) -> Profiles:
    """Good parts differ in fit, friction, and where they touch and seat. `chipped` ones catch at 10 mm."""
    fit, friction, touch, seat = rng.standard_normal((4, count, 1))
    entry = expit((STROKE - 2 - 0.08 * touch) / 0.35)
    lead_in = 0.9 * np.exp(-0.5 * ((STROKE - 3 - 0.08 * touch) / 0.6) ** 2)
    sliding = (1.6 + 0.1 * fit) + (0.24 + 0.012 * friction) * (STROKE - 2)
    seating = 2.2 * np.logaddexp(0, (STROKE - 13.8 - 0.05 * seat) / 0.3) * 0.3
    force = entry * sliding + lead_in + seating + _NOISE * rng.standard_normal((count, len(STROKE)))
    force[[number - 1 for number in chipped]] += 0.45 * np.exp(-0.5 * ((STROKE - 10) / 0.4) ** 2)
    return Profiles(
        tuple(str(number) for number in range(1, count + 1)),
        np.arange(count + 1) * len(STROKE),
        np.tile(STROKE, count)[:, None],
        force.round(3).reshape(-1, 1),
        sample_name="part",
        x_names=("stroke (mm)",),
        y_names=("force (kN)",),
    )


@cache
def press_model(**options: Any) -> Model:
    """From so many strokes that it stands for the truth."""
    model = fit_baseline(press_strokes(1000, np.random.default_rng(0)), **options).model
    return replace(model, baseline=None)
