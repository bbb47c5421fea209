"""Simulated loading cycles of a spring with friction."""

from dataclasses import replace

import numpy as np

import profmon_core as pm

BASELINE = 50


def through(turns, points):
    distances = np.r_[0, np.cumsum(np.abs(np.diff(turns)))]
    return np.interp(np.linspace(0, distances[-1], points), distances, turns)


def _with_dwell(rng):
    return np.r_[np.linspace(0, 10, 60), np.full(rng.integers(15, 30), 10.0), np.linspace(10, 0, 60)]


# For each kind: its travel, and the σ with which that is measured.
KINDS = {
    "out and back": (lambda rng: through([0, 10, 0], 101), 0),
    "the turn read twice": (lambda rng: np.r_[np.linspace(0, 10, 50), np.linspace(10, 0, 50)], 0),
    "down first": (lambda rng: through([10, 0, 10], 101), 0),
    "from the middle": (lambda rng: through([0, 5, -5, 0], 121), 0),
    "three cycles": (lambda rng: through([0, 10, 0, 10, 0, 10, 0], 181), 0),
    "a noisy sine": (lambda rng: 5 * np.sin(np.linspace(0, 2 * np.pi, 200)), 0.02),
    "a dwell at the turn": (_with_dwell, 0.02),
    "unequal turns": (lambda rng: through([0, rng.normal(10, 0.3), 0], rng.integers(90, 130)), 0),
    "part of the way back": (lambda rng: through([0, 10, rng.normal(6, 0.2)], rng.integers(90, 100)), 0),
    "nine set points": (lambda rng: through([0, 10, 0], 9), 0),
}


def force(x, width=1.0):
    """The friction, 0.3 kN times `width`, builds up over a millimetre after each turn."""
    friction = [0.0]
    for step in np.diff(x):
        friction.append(friction[-1] + (np.sign(step) - friction[-1]) * -np.expm1(-abs(step)))
    return 0.5 * x + 0.3 * width * np.array(friction)


def cycles_along(xs, rng, widths=1.0, jitter=0.0):
    ys = [
        force(x, width * rng.normal(1, 0.03)) * rng.normal(1, 0.01)
        + rng.normal(rng.normal(0, 0.02), 0.02, len(x))
        for x, width in zip(xs, np.broadcast_to(widths, len(xs)), strict=True)
    ]
    data = pm.Profiles.from_arrays(ys, [x + rng.normal(0, jitter, len(x)) for x in xs])
    return replace(data, sample_name="cycle", x_names=("travel (mm)",), y_names=("force (kN)",))


def cycles(kind, rng, count=BASELINE, then=()):
    """Good ones, and `then` one for each further width."""
    travel, jitter = KINDS[kind]
    widths = np.r_[np.ones(count), then]
    return cycles_along([travel(rng) for _ in widths], rng, widths, jitter)
