"""False alarms and delays with nothing but `curve="auto"`, on an eight-point line with 60 baseline samples.

    PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.automatic_choice [--baselines N]

With the folder, the real pools of the shuffle test are tried too.
"""

import argparse
import os
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from time import perf_counter

import numpy as np
from numpy.random import Generator
from scipy.signal import lfilter

import profmon_core as pm
from benchmarks import curve_pools
from benchmarks.assays_and_counts import as_profiles, run_length
from benchmarks.diagnosis_accuracy import print_header, print_row
from benchmarks.shuffle import ENGINE
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.arrays import Floats
from profmon_core.profiles import join_profiles

BASELINE = 60
X = np.arange(1.0, 9)

Noise = Callable[[Generator, tuple[int, int]], Floats]


def correlated(noise: Floats, correlation: float, axis: int) -> Floats:
    noise = np.moveaxis(noise, axis, 0).copy()
    noise[1:] *= (1 - correlation**2) ** 0.5
    return np.moveaxis(lfilter([1], [1, -correlation], noise, axis=0), 0, axis)


# Each has a σ of 1 at a point, apart from a level that varies.
NOISES: dict[str, Noise] = {
    "Normal": lambda rng, shape: rng.standard_normal(shape),
    "t on 4": lambda rng, shape: rng.standard_t(4, shape) / 2**0.5,
    "χ² on 3": lambda rng, shape: (rng.chisquare(3, shape) - 3) / 6**0.5,
    "Correlation 0.6 along the curve": lambda rng, shape: correlated(rng.standard_normal(shape), 0.6, 1),
    "Correlation 0.5 between samples": lambda rng, shape: correlated(rng.standard_normal(shape), 0.5, 0),
    "A level that varies by 1σ": lambda rng, shape: (
        rng.standard_normal(shape) + rng.normal(size=(shape[0], 1))
    ),
    "Scatter that grows with x": lambda rng, shape: rng.standard_normal(shape) * X / np.mean(X**2) ** 0.5,
    "A wavy curve": lambda rng, shape: rng.standard_normal(shape) + 3 * np.sin(1.7 * X),
}


def lines(noise: Noise, rng: Generator, count: int, shift: float = 0.0) -> pm.Profiles:
    return as_profiles(X, 3 + 2 * X + shift + noise(rng, (count, len(X))))


def chosen_chart(baseline: pm.Baseline, runs: int | None = None) -> pm.CalibratedChart:
    return pm.calibrate(pm.recommended_chart(baseline.model), runs=runs, engine=ENGINE)


def described(baseline: pm.Baseline) -> str:
    assert baseline.choice is not None
    words = [
        name if one is True else str(one) if name != "degree" else f"degree {one}"
        for name, one in baseline.choice.options.items()
    ]
    return ", ".join([*words, pm.recommended_chart(baseline.model).title])


def is_unsure(data: pm.Profiles, chart: pm.CalibratedChart) -> bool:
    plan = Plan(
        BaselineSettings(len(data), options={"curve": "auto"}),
        settings=ChartSettings(limits={chart.chart.name: chart.limits.values}),
    )
    analysis = analyse(join_profiles([data, replace(data[0], ids=("next",))]), plan)
    return verdict_of(analysis.keeping()).state == "unsure"  # flagged samples have a benchmark of their own


def print_case(
    name: str, make: Callable[..., pm.Profiles], new_baseline: Callable[[], pm.Profiles], count: int
) -> None:
    rows, choices = [], Counter[str]()
    for _ in range(count):
        baseline = pm.fit_baseline(data := new_baseline(), curve="auto")
        chart = chosen_chart(baseline, 4000)
        delays = (run_length(chart, partial(make, shift=shift), 10, 60) for shift in (2, 0.7))
        rows.append([run_length(chart, make, 12, 400), *delays, is_unsure(data, chart)])
        choices[described(baseline)] += 1
    (usual, times), (arl, *_), (_, large, small, unsure) = (
        choices.most_common(1)[0],
        np.median(rows, 0),
        np.mean(rows, 0),
    )
    print_row(
        name, f"{usual} ({times / count:.0%})", f"{arl:.0f}", f"{large:.1f}", f"{small:.1f}", f"{unsure:.0%}"
    )


class Pool:
    """Deals a baseline, and then the other curves at random. σ is the pool's at each x."""

    def __init__(self, curves: Floats, rng: Generator) -> None:
        self._curves, self._rng, self._sigma = curves, rng, curves.std(axis=0)

    def baseline(self) -> pm.Profiles:
        self._curves = self._rng.permutation(self._curves)
        return curve_pools.as_profiles(self._curves[:BASELINE])

    def others(self, count: int, shift: float = 0.0) -> pm.Profiles:
        picks = self._rng.integers(len(self._curves) - BASELINE, size=count)
        return curve_pools.as_profiles(self._curves[BASELINE + picks] + shift * self._sigma)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=40)
    count, folder = parser.parse_args().baselines, os.environ.get("PROFMON_PUBLIC_DATA")
    print_header("Data", "Commonest choice", "Median in-control ARL", "ARL at 2σ", "ARL at 0.7σ", "Unsure")
    for name, noise in NOISES.items():
        make = partial(lines, noise, np.random.default_rng(0))
        print_case(name, make, partial(make, BASELINE), count)
    for name, curves in curve_pools.public_pools(Path(folder)).items() if folder else ():
        pool = Pool(curves, np.random.default_rng(0))
        print_case(f"`{name}`", pool.others, pool.baseline, max(count // 3, 1))
    dense, seconds = (
        curve_pools.as_profiles(curve_pools.correlated(np.random.default_rng(0), 100, points=200)),
        [],
    )
    for curve in ("free", "free", "auto"):
        start = perf_counter()
        assert pm.fit_baseline(dense, curve=curve).notices
        seconds.append(perf_counter() - start)
    print(
        f"\n100 × 200 points: auto takes {seconds[2] / seconds[1]:.1f} times the chosen fit, "
        f"{seconds[2] - seconds[1]:.2f} s more."
    )


if __name__ == "__main__":
    main()
