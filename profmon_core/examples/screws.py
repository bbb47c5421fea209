"""A simulated screwdriver: the torque on a self-tapping screw as it is driven home."""

from collections.abc import Mapping

import numpy as np
from numpy.random import Generator
from scipy.special import expit

from profmon_core.arrays import Floats
from profmon_core.profiles import Profiles

ANGLE = np.arange(121) * 12.0  # degrees
_NOISE = 0.008  # Nm


def screw_runs(count: int, rng: Generator, faults: Mapping[int, str]) -> Profiles:
    """`faults` says what happens to the screws with these numbers."""
    curves = [_torque(rng, faults.get(number)) for number in range(1, count + 1)]
    return Profiles(
        tuple(str(number) for number in range(1, count + 1)),
        np.cumsum([0, *map(len, curves)]),
        np.concatenate([ANGLE[: len(one)] for one in curves])[:, None],
        np.concatenate(curves).round(3)[:, None],
        sample_name="part",
        x_names=("angle (deg)",),
        y_names=("torque (Nm)",),
    )


def _torque(rng: Generator, fault: str | None) -> Floats:
    """It cuts its thread, runs down, and is tightened once its head is seated."""
    cutting, friction, seat, stiffness, severity = rng.standard_normal(5)
    running = (0.3 + 0.015 * cutting) * expit((ANGLE - 180) / 45) + (1.5e-4 + 1e-5 * friction) * ANGLE
    clamping = (0.005 + 8e-5 * stiffness) * 20 * np.logaddexp(0, (ANGLE - 1200 - 4 * seat) / 20)
    torque, size = running + clamping + _NOISE * rng.standard_normal(len(ANGLE)), 1 + 0.12 * severity
    match fault:
        case "stripped thread":
            return torque - size * 0.9 * clamping * expit((ANGLE - 1350) / 18)
        case "cross thread":
            return torque + size * 0.3 * expit((ANGLE - 330) / 60) * expit((1150 - ANGLE) / 120)
        case "bit slips out":
            return torque[ANGLE <= 860]
        case "crack":
            return torque - size * 0.25 * np.exp(-0.5 * ((ANGLE - 700) / 45) ** 2)
        case "too tight":
            return torque + 0.16 * clamping
    return torque
