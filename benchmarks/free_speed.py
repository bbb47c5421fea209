"""The time to fit and chart free curves, as a ratio to one SVD of all the curves in the same run.

python -m benchmarks.free_speed
"""

import timeit
from collections.abc import Callable

import numpy as np

import profmon_core as pm
from benchmarks.curve_pools import as_profiles
from benchmarks.shuffle import ENGINE
from profmon_core.arrays import Floats

BASELINE, CURVES, POINTS = 200, 2000, 1000


def seconds(work: Callable[[], object]) -> float:
    work()
    return min(timeit.repeat(work, number=1, repeat=3))


def wandering(count: int, points: int) -> Floats:
    noise = np.random.default_rng(0).standard_normal((2, count, 1, points))
    return noise[0].cumsum(axis=2) / points**0.5 + 0.1 * noise[1]


def fit_and_chart(curves: Floats, baseline: int, engine: pm.Engine = ENGINE) -> float:
    data = as_profiles(curves)
    first, later = data[:baseline], data[baseline:]

    def work() -> None:
        pm.calibrate(pm.RankMEWMA(pm.fit_baseline(first, curve="free").model), engine=engine).run(later)

    return seconds(work)


def main() -> None:
    curves = wandering(CURVES, POINTS)
    svd = seconds(lambda: np.linalg.svd(curves[:, 0], full_matrices=False))
    usual = fit_and_chart(curves, BASELINE)
    print(f"Fit {BASELINE} curves of {POINTS:,} points and chart {CURVES - BASELINE:,} more: {usual:.2f} s")
    ratios = {
        "That ÷ one SVD": usual / svd,
        "With the limit simulated too ÷ one SVD": fit_and_chart(curves, BASELINE, pm.Engine()) / svd,
        "Ten times the curves ÷ that": fit_and_chart(wandering(10 * CURVES, POINTS), 10 * BASELINE) / usual,
        "Ten times the points ÷ that": fit_and_chart(wandering(CURVES, 10 * POINTS), BASELINE) / usual,
    }
    for name, ratio in ratios.items():
        print(f"{name}: {ratio:.2g}")


if __name__ == "__main__":
    main()
