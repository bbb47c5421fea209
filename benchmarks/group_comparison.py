"""How often `compare` calls groups different: when they are not, and when they are.

python benchmarks/group_comparison.py [--runs 200] [--public FOLDER]
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from curve_pools import correlated, public_pools
from numpy.random import Generator

import profmon_core as pm
from profmon_core.arrays import Floats
from profmon_core.comparing.comparison import Comparison
from profmon_core.comparing.split import GroupSplit

Draw = Callable[[Generator, int], Floats]  # samples × points × responses
POINTS = 50
X = np.linspace(0, 1, POINTS)

NOISES: dict[str, Draw] = {
    "independent, normal": lambda rng, count: rng.standard_normal((count, POINTS, 1)),
    "correlated, t on 3": lambda rng, count: correlated(rng, count, 3, POINTS).transpose(0, 2, 1),
    "correlated, lognormal": lambda rng, count: (
        np.exp(0.7 * correlated(rng, count, None, POINTS)).transpose(0, 2, 1) - np.exp(0.245)
    ),
    "4 points, exponential": lambda rng, count: rng.exponential(size=(count, 4, 1)) - 1,
}


def compared(curves: Floats, sizes: tuple[int, ...]) -> Comparison:
    data = pm.Profiles.from_arrays(curves, labels={"group": np.repeat(np.arange(len(sizes)), sizes)})
    return Comparison.of(GroupSplit.by_label(data, "group"))


def row(
    name: str, draw: Draw, sizes: tuple[int, ...], runs: int, change: Callable[[Floats], Floats] | None = None
) -> None:
    """The last group gets the `change`."""
    rng, counts = np.random.default_rng(list(name.encode())), np.zeros(4)
    for _ in range(runs):
        curves = draw(rng, sum(sizes))
        if change:
            curves[-sizes[-1] :] = change(curves[-sizes[-1] :])
        found = compared(curves, sizes)
        counts += [
            bool(one) for one in (found.differing, found.means.gaps, found.spreads.gaps, found.correlation)
        ]
    shares = " | ".join(f"{count / runs:.1%}" for count in counts)
    print(f"| {name} | {', '.join(map(str, sizes))} | {shares} |", flush=True)


def from_pool(pool: Floats, rng: Generator, count: int) -> Floats:
    return pool[rng.choice(len(pool), count, replace=False)].transpose(0, 2, 1)


def wandering(rng: Generator, count: int) -> Floats:
    """Each curve's correlation with the one before is 0.5."""
    curves = correlated(rng, count, None, POINTS).transpose(0, 2, 1)
    for i in range(1, count):
        curves[i] = 0.5 * curves[i - 1] + np.sqrt(0.75) * curves[i]
    return curves


def with_levels(rng: Generator, count: int) -> Floats:
    """About 100, with a level that varies by 2% and noise of 0.5%."""
    return 100 + 2 * rng.standard_normal((count, 1, 1)) + 0.5 * rng.standard_normal((count, POINTS, 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    parser.add_argument("--public", type=Path)
    asked = parser.parse_args()
    runs, few = asked.runs, asked.runs // 4
    print("| Data | Group sizes | Differ | Mean curve | Spread | Serial warning |\n|---|---|---|---|---|---|")
    for name, draw in NOISES.items():
        row(f"Alike: {name}", draw, (8, 40), runs)
        row(f"Spread × 3: {name}", draw, (40, 10), runs, lambda own: 3 * own)
        row(f"Mean + 3: {name}", draw, (40, 10), few, lambda own: own + 3)
    row("Alike: four groups", NOISES["correlated, lognormal"], (20, 6, 10, 30), runs)
    row("5% higher", with_levels, (15, 15), few, lambda own: 1.05 * own)
    row("A bump of 0.7%", with_levels, (15, 15), few, lambda own: own + 0.7 * (abs(X - 0.6) < 0.05)[:, None])
    row("Spread × 1.5", NOISES["correlated, t on 3"], (60, 60), few, lambda own: 1.5 * own)
    row("Alike, but wandering", wandering, (40, 40), few)
    for name, pool in (public_pools(asked.public) if asked.public else {}).items():
        row(f"Alike: {name}", partial(from_pool, pool), (15, 45), runs // 2)
    curves, start = correlated(np.random.default_rng(0), 1000, None, 250)[:, 0], time.process_time()
    curves[500:] += 1
    compared(curves, (500, 500))
    print(f"1,000 curves of 250 points: {time.process_time() - start:.2f} s")


if __name__ == "__main__":
    main()
