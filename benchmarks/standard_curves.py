"""What `curve="auto"` makes of simulated plates whose noise is a percentage plus a floor, and of strokes.

python -m benchmarks.standard_curves [--baselines 40]

The data are made here, and not by the models that are fitted to them.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import expit

import profmon_core as pm
from benchmarks.assays_and_counts import as_profiles, run_length
from benchmarks.diagnosis_accuracy import print_header, print_row
from benchmarks.shuffle import ENGINE
from profmon_core.arrays import Floats
from profmon_core.curves.weights import FLOOR_RULE

DUPLICATES = np.repeat([0, *1000 / 3.0 ** np.arange(7)], 2)
TWELVE_SINGLES = 2000 / 2.0 ** np.arange(12)
TRIPLICATES = np.repeat([0, 2, 10, 50, 200, 1000.0], 3)
EC50_SHIFT = 0.7


class Assay(NamedTuple):
    """A curve from 0.06 to 2.8, with an EC50 of 50."""

    share: float
    floor: float
    baseline: int = 22
    doses: Floats = DUPLICATES
    hill: float = 1.1
    varying: float = 0.0  # the CV of a plate's top and of its EC50
    added: bool = False  # the two parts add as standard deviations, and not as variances

    def plates(self, rng: Generator, count: int, shift: float = 1.0) -> pm.Profiles:
        top, ec50 = (one * np.exp(rng.normal(0, self.varying, (count, 1))) for one in (2.8, 50 * shift))
        mean = 0.06 + (top - 0.06) * expit(self.hill * np.log(np.maximum(self.doses, 1e-200) / ec50))
        sigma = self.share * mean + self.floor if self.added else np.hypot(self.share * mean, self.floor)
        return as_profiles(self.doses, rng.normal(mean, sigma))


ASSAYS = {
    "3% and 0.005": Assay(0.03, 0.005),
    "3% and 0.02": Assay(0.03, 0.02),
    "8% and 0.01": Assay(0.08, 0.01),
    "1% and 0.02": Assay(0.01, 0.02),
    "5% alone": Assay(0.05, 0),
    "3% and 0.005, added as σ": Assay(0.03, 0.005, added=True),
    "3% and 0.01, baseline of 10": Assay(0.03, 0.01, 10),
    "3% and 0.01, baseline of 60": Assay(0.03, 0.01, 60),
    "3% and 0.01, 12 single standards": Assay(0.03, 0.01, doses=TWELVE_SINGLES),
    "3% and 0.01, 6 in triplicate, falling": Assay(0.03, 0.01, doses=TRIPLICATES, hill=-1.1),
    "3% and 0.01, top and EC50 vary 8%": Assay(0.03, 0.01, 30, varying=0.08),
}

# Force against the share of the travel.
STROKES: dict[str, Callable[[Floats], Floats]] = {
    "logistic": lambda t: expit(10 * (t - 0.5)),
    "exactly a 4PL": lambda t: t**3 / (t**3 + 0.4**3),
    "saturating": lambda t: 1 - np.exp(-4 * t),
    "hyperbola": lambda t: t / (t + 0.15),
    "half a loop": lambda t: np.tanh(4 * (t - 0.35)),
    "yielding": lambda t: 5 * t / (1 + (5 * t) ** 4) ** 0.25 + 0.1 * t,
}


def strokes(shape: str, rng: Generator, count: int, points: int, *, timed: bool = False) -> pm.Profiles:
    """Over 20 mm, with 1% noise. A `timed` stroke is read at even times while a crank drives it."""
    steps = np.linspace(0, 1, points)
    travel = (1 - np.cos(np.pi * steps)) / 2 if timed else steps
    return as_profiles(20 * travel, rng.normal(10 * STROKES[shape](travel), 0.1, (count, points)))


def names_ec50(chart: pm.CalibratedChart, data: pm.Profiles) -> bool:
    result = chart.run(data)
    return bool(result.signals) and "ec50" in pm.diagnose(result).moved


def print_assay(name: str, assay: Assay, baselines: int, rng: Generator) -> None:
    make = partial(assay.plates, rng)
    fits = [pm.fit_baseline(make(assay.baseline), curve="auto") for _ in range(baselines)]
    kept = np.mean([fit.options["curve"] == "4pl" for fit in fits])
    floored = np.mean([fit.options.get("weights") == FLOOR_RULE for fit in fits])
    charts = [pm.calibrate(pm.recommended_chart(fit.model), runs=2000, engine=ENGINE) for fit in fits]
    arl = np.median([run_length(chart, make, 8, 300) for chart in charts])
    named = np.mean([names_ec50(chart, make(10, EC50_SHIFT)) for chart in charts])
    print_row(name, f"{kept:.0%}", f"{floored:.0%}", f"{arl:.0f}", f"{named:.0%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=40)
    baselines, rng = parser.parse_args().baselines, np.random.default_rng(0)
    print_header("Noise and design", "4PL kept", "With a floor", "Median in-control ARL", "EC50 named")
    for name, assay in ASSAYS.items():
        print_assay(name, assay, baselines, rng)
    chosen = Counter(
        pm.fit_baseline(strokes(shape, rng, 25, points, timed=timed), curve="auto").options["curve"]
        for shape in STROKES
        for points in (12, 20, 50, 200)
        for timed in (False, True)
    )
    print(f"\nStrokes: {dict(chosen)}")


if __name__ == "__main__":
    main()
