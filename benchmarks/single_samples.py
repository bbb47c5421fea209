"""How often a formula calls a good sample unusual, and how often it catches a bad one and says why.

    python -m benchmarks.single_samples [BASELINES]

Each figure is a mean over random baselines. With PROFMON_PUBLIC_DATA, public data follow the simulated ones.
"""

import os
import sys
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.random import Generator

import profmon_core as pm
from profmon_core.arrays import Floats
from profmon_core.examples import PROCESSES
from profmon_core.families import Model
from profmon_core.families.glm.model import GlmModel
from profmon_core.rules import Judgements, judgements_of

GOOD, BAD = 1000, 30  # samples for each baseline
NOISES: dict[str, Callable[[Generator, tuple[int, ...]], Floats]] = {
    "exponential": lambda rng, shape: rng.standard_exponential(shape) - 1,
    "lognormal": lambda rng, shape: (rng.lognormal(0, 0.8, shape) - 1.377) / 1.304,
    "t3": lambda rng, shape: rng.standard_t(3, shape) / 3**0.5,
}
# What a reason must hold, to be the right one.
FAULTS = {
    "moved": ("The level", "The EC50", "In all"),
    "scatter": ("scatter",),
    "shape": ("shape",),
    "wild": ("far off",),
}


@dataclass(frozen=True)
class Case:
    truth: Model
    options: dict[str, Any] = field(default_factory=dict)
    noise: str | None = None
    wander: float = 0  # the lag-1 correlation of a level that varies by 2σ

    def good(self, count: int, rng: Generator) -> pm.Profiles:
        data = pm.draw_profiles(self.truth, count, seed=rng)
        if self.noise:
            return replace(data, y=self.truth.mean(data.x) + NOISES[self.noise](rng, data.y.shape))
        if self.wander:
            levels = 2 * rng.standard_normal(count)
            for i in range(1, count):
                levels[i] = self.wander * levels[i - 1] + (1 - self.wander**2) ** 0.5 * levels[i]
            return replace(data, y=data.y + levels[data.owners, None])
        return data

    def bad(self, fault: str, rng: Generator) -> pm.Profiles:
        """Sizes are in the σ of a reading, with all its variation."""
        data, many = self.good(BAD, rng), self.good(300, rng)
        n, mean = int(data.sizes[0]), self.truth.mean(data.x)
        usual = self.truth.mean(many.x) * many.denominators[:, None]
        sigma = np.tile((many.y - usual).reshape(300, n, -1).std(axis=0), (BAD, 1))
        ranks = np.argsort(np.argsort(data.x[:, 0].reshape(BAD, n), kind="stable")).reshape(-1, 1) / (n - 1)
        if fault == "moved" and self.truth.kind == "4pl":
            return pm.draw_profiles(self.truth.shifted("ec50", 100), BAD, seed=rng)
        bend = 4 if self.truth.kind == "4pl" else 1 + self.options.get("degree", 1)
        y = (
            data.y
            + sigma
            * {
                "moved": 3,
                "scatter": 8**0.5 * rng.standard_normal(mean.shape),
                "shape": 4 * sigma.mean(axis=0) / sigma.clip(1e-9) * np.cos(bend * np.arccos(2 * ranks - 1)),
                "wild": 8 * (np.arange(len(mean)) % n == n // 2)[:, None],
            }[fault]
        )
        if isinstance(self.truth, GlmModel):
            y = np.rint(y).clip(0, None if data.trials is None else data.trials[:, None])
        return replace(data, y=y)


def cases() -> dict[str, Case]:
    short, long = (pm.LinearModel(np.linspace(2, 8, n), [3, 2], 1) for n in (4, 40))
    x = np.linspace(1, 10, 12)
    plane = np.random.default_rng(0).normal(size=(15, 2))
    line, counts = pm.LinearModel(x, [3, 2], 1), PROCESSES["defects"].model
    doses = pm.LogisticModel([-2, 0.4], [5.5], 8, points=12, trials=40).with_set_points(x[:, None])
    varying, plates = {"between_samples": True}, PROCESSES["elisa"].model
    plates_fit = {"curve": "4pl", "weights": plates.weighting, "between_samples": plates.between is not None}
    return {
        "line, 4 points": Case(short),
        "line, 40 points": Case(long),
        **{
            f"line, {len(one.x)} points, {noise}": Case(one, noise=noise)
            for noise in NOISES
            for one in (short, long)
        },
        "quadratic": Case(pm.LinearModel(x, [3, 2, 0.3], 1, degree=2), {"degree": 2}),
        "2 responses, 2 predictors": Case(
            pm.LinearModel(plane, [[3, 2], [2, 1], [1, 1]], [[1, 0.5], [0.5, 1]])
        ),
        "weights 1/x²": Case(replace(line, weighting="1/x2"), {"weights": "1/x2"}),
        "log x": Case(pm.LinearModel(2**x, [3, 2], 1, log_x=True), {"log_x": True}),
        "mean curve": Case(line, {"mean_curve": True}),
        "between samples": Case(replace(line, between=np.diag([2.0, 1.0])), varying),
        "serial": Case(line, varying | {"serial": True}, wander=0.7),
        "4PL": Case(plates, plates_fit),
        "logistic, set doses": Case(doses),
        "logistic, single trials": Case(pm.LogisticModel([-2, 1], [0], 1, points=100)),
        "logistic, overdispersed": Case(
            replace(doses, overdispersion=0.03, between=0.05 * np.eye(2)), varying
        ),
        "counts": Case(counts),
        "counts, rare": Case(replace(counts, trials=counts.trials / 20)),
        "counts, overdispersed": Case(
            replace(counts, overdispersion=0.1, between=0.03 * np.eye(len(counts.coefficients))), varying
        ),
    }


def judged(model: Model, data: pm.Profiles) -> Judgements:
    return judgements_of(model, (), data)


def flagged(judgements: Judgements) -> float:
    return 100 * len(judgements.positions()) / len(judgements)


def simulated(baselines: int) -> None:
    print("| Process | Good flagged: given | 10 | 30 | 100 | " + " | ".join(FAULTS) + " |")
    for name, case in cases().items():
        rng, caught = np.random.default_rng(1), {fault: [] for fault in FAULTS}
        is_whole = not (case.noise or case.wander)
        cells = [f"{flagged(judged(case.truth, case.good(10 * GOOD, rng))):.2f}" if is_whole else ""]
        for size in (10, 30, 100):
            models = [pm.fit_baseline(case.good(size, rng), **case.options).model for _ in range(baselines)]
            cells.append(f"{np.mean([flagged(judged(one, case.good(GOOD, rng))) for one in models]):.2f}")
            for fault, words in FAULTS.items() if size == 30 else ():
                for found in (
                    one for model in models for one in judged(model, case.bad(fault, rng)).values()
                ):
                    caught[fault].append((not found.ok, any(word in found.explanation for word in words)))
        cells += ["{:.0f} ({:.0f})".format(*100 * np.mean(own, axis=0)) for own in caught.values()]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def public(folder: Path, baselines: int) -> None:
    """Half of the samples, at random, are the baseline of the others."""
    files = {
        "wafer.csv": (
            {"sample": "sample", "x": "voltage", "y": "current"},
            {"degree": 2, "between_samples": True},
        ),
        "nist_acoustic_15batches.csv": ({"sample": "batch", "x": "distance", "y": "time"}, {"curve": "auto"}),
        "nist_ozone_24runs.csv": ({"sample": "run", "x": "x", "y": "y"}, {"between_samples": True}),
        "igf.csv": ({"sample": "Lot", "x": "age", "y": "conc"}, {"between_samples": True}),
        "dnase.csv": (
            {"sample": "Run", "x": "conc", "y": "density"},
            {"curve": "4pl", "between_samples": True},
        ),
        "seatbelts_counts.csv": (
            {"sample": "year", "x": "month", "y": "front", "kind": "counts"},
            {"between_samples": True},
        ),
    }
    for name, (columns, options) in files.items():
        data, rng, rates = pm.read_profiles(folder / name, **columns), np.random.default_rng(1), []
        for _ in range(baselines):
            first, second = np.array_split(rng.permutation(len(data)), 2)
            rates.append(
                flagged(judged(pm.fit_baseline(data.take(first), **options).model, data.take(second)))
            )
        print(f"| {name} | {len(first)} | {np.mean(rates):.1f} |", flush=True)


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 40
    simulated(count)
    if where := os.environ.get("PROFMON_PUBLIC_DATA"):
        public(Path(where), count)
