"""How often a forecast is given, how often its 90% range covers the truth, and how wide that range is.

python -m benchmarks.wear_forecasts [--runs 100]

Each simulated run has 300 lines of 5 readings, with noise σ on each line's level. The mean has worn by 3σ or
8σ, and the limit is as far again. With PROFMON_PUBLIC_DATA set, a battery's cycles are forecast too.
"""

import argparse
import os
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.signal import lfilter

from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core import Profiles, read_profiles
from profmon_core.analysis.wear.extrapolation import Passage
from profmon_core.analysis.wear.forecast import forecast_of
from profmon_core.arrays import Floats
from profmon_core.specification import Specification, Tolerance
from profmon_core.specification.limits import LimitCurves

SAMPLES = 300
X = np.arange(5.0)
TIME = np.arange(40 * SAMPLES) / SAMPLES  # 1 is now


def white(rng: Generator) -> Floats:
    return rng.standard_normal(SAMPLES)


def correlated(rng: Generator, correlation: float = 0.7) -> Floats:
    return np.asarray(
        lfilter([np.sqrt(1 - correlation**2)], [1, -correlation], rng.normal(size=600))[-SAMPLES:]
    )


def walk(rng: Generator) -> Floats:
    """It gains an sd of a quarter of the wear in the samples so far."""
    return np.cumsum(rng.standard_normal(len(TIME))) / np.sqrt(SAMPLES) / 4


class Case(NamedTuple):
    mean: Callable[[Generator], Floats]  # in units of the wear so far
    noise: Callable[[Generator], Floats] = white
    along_x: bool = False  # a specification, in place of a tolerance on the mean


WEARING = {
    "Straight": Case(lambda _: TIME),
    "Straight, against a specification": Case(lambda _: TIME, along_x=True),
    "From sample 100 on": Case(lambda _: 1.5 * np.maximum(TIME - 1 / 3, 0)),
    "With a random walk": Case(lambda rng: TIME + walk(rng)),
    "Noise correlated by 0.7": Case(lambda _: TIME, correlated),
    "The rate has grown by 80%": Case(lambda _: (TIME + 0.4 * TIME**2) / 1.4),
    "The rate has doubled, exponentially": Case(lambda _: 2**TIME - 1),
    "5% of parts are off by 10σ": Case(
        lambda _: TIME, lambda rng: white(rng) + 10 * (rng.random(SAMPLES) < 0.05)
    ),
    "A new tool at sample 150": Case(lambda _: 2 * (TIME - 0.5 * (TIME >= 0.5))),
}
NOT_WEARING = {
    "Steady": Case(lambda _: 0 * TIME),
    "Steady, against a specification": Case(lambda _: 0 * TIME, along_x=True),
    "Steady, correlated by 0.7": Case(lambda _: 0 * TIME, correlated),
    "Steady, correlated by 0.9": Case(lambda _: 0 * TIME, lambda rng: correlated(rng, 0.9)),
    "One step of a third of that size": Case(lambda rng: (rng.uniform(0.3, 0.98) < TIME) / 3),
    "A drift away from the limit": Case(lambda _: -TIME),
}


def trial(case: Case, size: float, rng: Generator) -> tuple[Passage | None, int]:
    """The forecast, and the samples until the true mean reaches the limit."""
    mean = size * case.mean(rng)
    limit = float(mean[SAMPLES - 1] + size)
    y = (mean[:SAMPLES] + case.noise(rng))[:, None] + 0.5 * rng.standard_normal((SAMPLES, len(X))) + X - 2
    data, truth = Profiles.from_arrays(y, X), int((mean[SAMPLES - 1 :] >= limit).argmax())
    if case.along_x:
        curves = LimitCurves(x=(0, 4), lower=(None, None), upper=(limit - 2, limit + 2))
        found = forecast_of(data, Specification(tolerances=(curves,)), ())
    else:
        found = forecast_of(data, None, [Tolerance(feature="mean", upper=limit)])
    return found and found.passage, truth


def scores(trials: list[tuple[Passage | None, int]]) -> tuple[float, float, float, float]:
    """The shares given and covered, and the medians of high ÷ low and of forecast ÷ truth."""
    given = [(one, truth) for one, truth in trials if one]
    if not given:
        return 0.0, np.nan, np.nan, np.nan
    covered = np.mean([one.low <= truth <= one.high for one, truth in given])
    width, bias = np.median(
        [(one.high / max(one.low, 1), one.samples / max(truth, 1)) for one, truth in given], axis=0
    )
    return len(given) / len(trials), float(covered), float(width), float(bias)


def _cells(trials: list[tuple[Passage | None, int]]) -> list[str]:
    given, covered, width, bias = scores(trials)
    return [f"{given:.0%}", f"{covered:.0%}", f"{width:.1f}", f"{bias:.2f}"]


def battery(folder: Path) -> None:
    """The truth is the first cycle at which the median of the 21 around it is at the limit."""
    data = read_profiles(pd.read_csv(folder / "battery.csv.gz"), sample="cycle", x="seconds", y="voltage")
    print_header("Battery", "Forecasts tried", "Given", "Covered", "High ÷ low", "Forecast ÷ truth")
    for feature in ("end_x", "area"):
        values = Tolerance(feature=feature).measure(data).values
        smooth, trials = pd.Series(values).rolling(21, center=True, min_periods=1).median().to_numpy(), []
        for share in (0.85, 0.8, 0.7, 0.6, 0.5):
            limit = share * float(smooth[0])
            reached = int((smooth <= limit).argmax())
            for now in range(100, reached - 10, 25):
                found = forecast_of(data[:now], None, [Tolerance(feature=feature, lower=limit)])
                trials.append((found and found.passage, reached - now + 1))
        print_row(f"`{feature}`", str(len(trials)), *_cells(trials))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100)
    runs, rng = parser.parse_args().runs, np.random.default_rng(0)
    if folder := os.environ.get("PROFMON_PUBLIC_DATA"):
        battery(Path(folder))
    print_header("Wear", "So far", "Given", "Covered", "High ÷ low", "Forecast ÷ truth")
    for name, case in WEARING.items():
        for size in (3, 8):
            print_row(name, f"{size}σ", *_cells([trial(case, size, rng) for _ in range(runs)]))
    print_header("No wear towards the limit", "Given")
    rng = np.random.default_rng(1)
    for name, case in NOT_WEARING.items():
        print_row(name, f"{scores([trial(case, 3, rng) for _ in range(runs)])[0]:.1%}")


if __name__ == "__main__":
    main()
