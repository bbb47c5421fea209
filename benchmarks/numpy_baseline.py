"""The charts in plain NumPy, vectorised across runs and drawing every point. It shares no code with profmon.

It is the yardstick for speed, and the tests' independent reference. Each chart takes one sample of every
run at a time, keeps its state in arrays with an axis for the runs, and returns its statistic.
"""

import math
from typing import Any, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import special

Array = NDArray[Any]


class Runs(Protocol):
    state: dict[str, Array]
    run_axis: int

    def draw(self, rng: Generator, runs: int) -> tuple[Array, ...]: ...

    def update(self, *sample: Array) -> Array: ...


def run_lengths(chart: Runs, limit: float, runs: int, seed: int) -> Array:
    """In-control run lengths. Runs that have signalled are dropped at once, so no work is wasted."""
    rng, lengths, time = np.random.default_rng(seed), [], 0
    while runs:
        time += 1
        quiet = chart.update(*chart.draw(rng, runs)) <= limit
        if signals := runs - int(quiet.sum()):
            lengths += [time] * signals
            chart.state = {
                name: values.compress(quiet, chart.run_axis) for name, values in chart.state.items()
            }
            runs -= signals
    return np.array(lengths)


def _squares(values: Array) -> Array:
    flat = values.reshape(-1, values.shape[-1])
    return np.einsum("ir,ir->r", flat, flat)


def _score(freedom: int, value: Array) -> Array:
    return special.ndtri(special.chdtr(freedom, value))


class _Linear:
    """Samples are standardised residuals, as responses × points × runs: NumPy is quickest with runs last."""

    run_axis = -1

    def __init__(self, x: Array, responses: int, runs: int, smoothing: float = 0.2) -> None:
        self.basis = np.linalg.qr(np.column_stack([np.ones(len(x)), x]))[0]
        (self.n, self.q), self.p, self.smoothing = self.basis.shape, responses, smoothing
        self.state = {"z": np.zeros((self.p, self.q, runs))} | self.start(runs)

    def start(self, runs: int) -> dict[str, Array]:
        return {}

    def draw(self, rng: Generator, runs: int) -> tuple[Array, ...]:
        return (rng.standard_normal((self.p, self.n, runs)),)

    def smooth(self, name: str, value: Array) -> Array:
        smoothed = self.state[name]
        smoothed *= 1 - self.smoothing
        smoothed += self.smoothing * value
        return smoothed


class ELRT(_Linear):
    """ELR too, with one response."""

    def start(self, runs: int) -> dict[str, Array]:
        return {"ec": np.full(runs, float(self.n * self.p)), "ee": np.tile(np.eye(self.p)[:, :, None], runs)}

    def update(self, *sample: Array) -> Array:
        (points,) = sample
        apart = points - self.basis @ self.smooth("z", self.basis.T @ points)
        ee = self.smooth("ee", np.einsum("inr,jnr->ijr", apart, apart) / self.n)
        if self.p > 2:
            determinant = np.linalg.det(ee.T)
        else:  # LAPACK is slow on tiny matrices
            determinant = ee[0, 0] if self.p == 1 else ee[0, 0] * ee[1, 1] - ee[0, 1] ** 2
        return self.smooth("ec", _squares(points)) - self.n * (np.log(determinant) + self.p)


class MaxMEWMA(_Linear):
    time = 0

    def start(self, runs: int) -> dict[str, Array]:
        return {"spread": np.zeros(runs)}

    def update(self, *sample: Array) -> Array:
        (points,) = sample
        self.time += 1
        variance = self.smoothing / (2 - self.smoothing) * (1 - (1 - self.smoothing) ** (2 * self.time))
        mean = _score(self.q * self.p, _squares(self.smooth("z", self.basis.T @ points)) / variance)
        spread = self.smooth("spread", _score(self.n * self.p, _squares(points))) / math.sqrt(variance)
        return np.maximum(np.abs(mean), np.abs(spread))


class EWMAGLM:
    """Samples are a design (runs × coefficients × points) with N(0, 1) predictors, and its event counts."""

    run_axis = 0

    def __init__(
        self, coefficients: Array, points: int, trials: int, runs: int, smoothing: float = 0.2
    ) -> None:
        self.target, self.points, self.trials, self.smoothing = coefficients, points, trials, smoothing
        self.window, self.time, q = math.ceil(math.log(1e-4) / math.log(1 - smoothing)), 0, len(coefficients)
        self.state = {
            "design": np.zeros((runs, q, self.window * points)),
            "events": np.zeros((runs, self.window * points)),
            "estimate": np.tile(coefficients, (runs, 1)),
            "means": np.zeros((runs, q - 1)),
        }
        self.weights = np.zeros(self.window * points)

    def draw(self, rng: Generator, runs: int) -> tuple[Array, ...]:
        design = np.ones((runs, len(self.target), self.points))
        design[:, 1:] = rng.standard_normal(design[:, 1:].shape)
        return design, rng.binomial(self.trials, special.expit(self.target @ design))

    def update(self, *sample: Array) -> Array:
        state, keep, c = self.state, 1 - self.smoothing, self.smoothing / (2 - self.smoothing)
        first = self.time % self.window * self.points  # the newest sample overwrites the oldest
        slot, self.time = slice(first, first + self.points), self.time + 1
        state["design"][:, :, slot], state["events"][:, slot] = sample
        self.weights *= keep
        self.weights[slot] = self.smoothing
        information = self._fit(min(self.time, self.window) * self.points)
        change = state["estimate"] - self.target
        state["means"] = keep * state["means"] + self.smoothing * sample[0][:, 1:].mean(axis=2)
        relationship = np.einsum("ri,rij,rj->r", change, information, change) / (1 + keep**self.time)
        return (relationship + self.points * _squares(state["means"].T)) / c

    def _fit(self, filled: int) -> Array:
        """Newton's method from the last estimates, to profmon's tolerance. Returns the information."""
        design, events = self.state["design"][:, :, :filled], self.state["events"][:, :filled]
        estimate, weights = self.state["estimate"], self.weights[:filled]
        while True:
            chances = 1 / (1 + np.exp(-(estimate[:, None, :] @ design)[:, 0]))
            score = design @ (weights * (events - self.trials * chances))[:, :, None]
            information = (design * (self.trials * weights * chances * (1 - chances))[:, None, :]) @ design.mT
            step = np.linalg.solve(information, score)[:, :, 0]
            estimate += step
            if np.abs(step).max() < 1e-4:
                return information
