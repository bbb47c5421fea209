"""False alarms on simulated loops, and how often a wider loop is called unusual.

python -m benchmarks.loops [--baselines N] [--seed S]
"""

import argparse

import numpy as np
from numpy.random import Generator

from benchmarks.loop_pools import BASELINE, KINDS, cycles
from benchmarks.shuffle import free_chart, signal_rate

_GOOD, _WIDER, _ORDERS = 400, 20, 40


def trial(kind: str, rng: Generator, count: int = _GOOD) -> tuple[float, float, float]:
    """For one baseline: signals for each good loop, and the shares of good and wider ones that are not ok."""
    baseline, good = cycles(kind, rng), cycles(kind, rng, count)
    chart = free_chart(baseline)
    rate, model = signal_rate(chart, good, rng, _ORDERS), chart.chart.model
    found = (model.oddities(own, baseline) for own in (good, cycles(kind, rng, 0, [1.5] * _WIDER)))
    rejected, caught = (float((own.unusual | own.unjudged).mean()) for own in found)
    return rate, rejected, caught


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    print(f"Baselines of {BASELINE}.\n")
    print("| Loop | Median ARL | Good, not ok | 50% wider, not ok |\n|---|---|---|---|")
    for kind in KINDS:
        rng = np.random.default_rng(arguments.seed)
        rates, rejected, caught = np.array([trial(kind, rng) for _ in range(arguments.baselines)]).T
        print(
            f"| {kind} | {1 / np.median(rates):.0f} | {rejected.mean():.2%} | {caught.mean():.0%} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
