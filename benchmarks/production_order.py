"""False alarms and detection on curves in the order in which they were made.

PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.production_order [PART ...] [--seeds N]
"""

import argparse
import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

import profmon_core as pm
from benchmarks.part_pools import screws
from profmon_core.examples.warm_press import AMBIENT, warm_strokes

BASELINE, LATER, WATCHED = 100, 100, 30
LOSS = 0.015


class Press(NamedTuple):
    """The simulated press, with a baseline at 16 to 24 °C."""

    later: tuple[float, float] = (24, 30)
    parts: float = 0.004
    noise: float = 0.02
    bend: float = 0  # of the force, for each squared degree from 20 °C
    cavities: tuple[float, ...] = (1,)
    adjust_for: tuple[str, ...] = (AMBIENT,)

    def strokes(self, seed: int, count: int, loss: float) -> pm.Profiles:
        rng = np.random.default_rng(seed)
        ambient = np.r_[rng.uniform(16, 24, BASELINE), rng.uniform(*self.later, count)].round(1)
        cavity = np.arange(len(ambient)) % len(self.cavities)
        gain = (1 - self.bend * (ambient - 20) ** 2) * np.take(self.cavities, cavity)
        gain[-WATCHED:] *= 1 - loss
        data = warm_strokes(ambient, rng, gain, parts=self.parts, noise=self.noise)
        others = {"cavity": cavity + 1.0, "humidity": rng.uniform(30, 60, len(ambient))}
        return replace(data, labels={**data.labels, **{k: tuple(v.tolist()) for k, v in others.items()}})

    def outcome(self, seed: int) -> tuple[float, float]:
        """The share of good parts that are flagged, and the parts from the loss to its first signal."""
        data = self.strokes(seed, LATER + WATCHED, LOSS)
        analysis = pm.monitor(data, baseline=BASELINE, adjust_for=self.adjust_for).analysis
        signalled = np.isin(analysis.monitored.ids, analysis.lead.signals)
        flagged = signalled | (np.array(analysis.judgements.results) != "ok")
        return flagged[:LATER].mean(), signalled[LATER:].argmax() + 1 if signalled[LATER:].any() else np.inf


PRESSES = {
    "Not adjusted": Press(adjust_for=()),
    "Adjusted": Press(),
    "Adjusted, still at 16 to 24 °C": Press(later=(16, 24)),
    "Half the noise": Press(parts=0.002, noise=0.01),
    "Twice the noise": Press(parts=0.008, noise=0.04),
    "With a bend": Press(bend=0.0005),
    "With four cavities": Press(cavities=(1, 1.02, 0.97, 1.01), adjust_for=(AMBIENT, "cavity")),
    "With a condition that has no effect": Press(adjust_for=(AMBIENT, "humidity")),
}


def conditions(seeds: int) -> None:
    print(f"{'Simulated press':38} good flagged   median parts to signal   within six")
    for title, press in PRESSES.items():
        shares, delays = zip(*(press.outcome(seed) for seed in range(seeds)), strict=True)
        found = (
            f"{np.median(delays):18.1f} {np.mean(np.array(delays) <= 6):18.0%}" if press.adjust_for else ""
        )
        print(f"{title:38} {np.mean(shares):8.1%} {found}", flush=True)


def screw_uses(seeds: int) -> None:
    """The first 700 screws that their controller passed. Nothing is drawn at random."""
    data, labels = screws(Path(os.environ["PROFMON_PUBLIC_DATA"]))
    data = replace(data, labels={"use": tuple(labels.use.astype(float))})
    good = data.take(np.flatnonzero(labels.result == "OK")[:700])
    for adjust_for in ((), ("use",)):
        result = pm.monitor(good, baseline=200, adjust_for=adjust_for, curve="free", runs=300)
        title = "adjusted for use" if adjust_for else "not adjusted"
        print(f"Screws, {title}: {result.analysis.lead.signalled.mean():.1%} signal")


PARTS: dict[str, Callable[[int], None]] = {"conditions": conditions, "screws": screw_uses}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(PARTS)}; by default all")
    parser.add_argument("--seeds", type=int, default=24)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments.seeds)
