"""The shuffle test: the false alarms of Rank-MEWMA and PCA on real curves, and how soon faults are seen.

    PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.shuffle [--baselines N] [--seed S] [--guarantee P]

Without the folder, only the simulated pools are tried.
"""

import argparse
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
from numpy.random import Generator
from scipy.special import chdtri, fdtri

import profmon_core as pm
from benchmarks.curve_pools import as_profiles, etch_wafers, public_pools, simulated_pools
from profmon_core.arrays import Floats
from profmon_core.families.base.standard_forms import Ranked

ARL = 200
RunLength = Callable[[Floats, Generator], float]  # of curves that are dealt in random orders


class Cache(dict[str, object]):
    def set(self, key: str, value: object) -> None:
        self[key] = value


ENGINE = pm.Engine(cache=Cache())


def rank_mewma(baseline: Floats, guarantee: float = 0.5) -> RunLength:
    model = pm.fit_baseline(as_profiles(baseline), curve="free").model
    calibrated = pm.calibrate(chart := pm.RankMEWMA(model), ARL, guarantee=guarantee, engine=ENGINE)

    def run_length(curves: Floats, rng: Generator, orders: int = 100) -> float:
        """Samples charted for each signal. The chart starts afresh after one."""
        scores, rarities = (part[:, 0] for part in chart.form.standardise(as_profiles(curves)))
        state, signals = chart.start(orders), 0
        for picks in rng.permuted(
            np.tile(np.arange(len(curves)), (orders, -(-300 // len(curves)))), axis=1
        ).T:
            out = chart.advance(state, Ranked(scores[picks][None], rarities[picks][None]))[0]
            signalled = np.greater(out.T, calibrated.limits.values).any(axis=1)
            state.values[:, signalled], signals = 0, signals + signalled.sum()
        return orders * len(curves) * -(-300 // len(curves)) / max(signals, 1)

    return run_length


def pca(baseline: Floats) -> RunLength:
    """Autoscaled, with 90% of the variance, an F limit on T² and Box's limit on SPE."""
    m, mean, scale = len(baseline), baseline.mean(axis=0), baseline.std(axis=0, ddof=1) + 1e-12
    _, sizes, modes = np.linalg.svd(((baseline - mean) / scale).reshape(m, -1), full_matrices=False)
    k = min(int(np.searchsorted(np.cumsum(sizes**2), 0.9 * (sizes**2).sum())) + 1, len(sizes) - 1)

    def measured(curves: Floats) -> tuple[Floats, Floats]:
        scaled = ((curves - mean) / scale).reshape(len(curves), -1)
        scores = scaled @ modes[:k].T
        return ((scores / sizes[:k]) ** 2).sum(axis=1) * (m - 1), ((scaled - scores @ modes[:k]) ** 2).sum(
            axis=1
        )

    spe, rate = measured(baseline)[1], 0.5 / ARL
    limits = (
        k * (m * m - 1) / (m * (m - k)) * fdtri(k, m - k, 1 - rate),
        spe.var() / (2 * spe.mean()) * chdtri(2 * spe.mean() ** 2 / spe.var(), rate),
    )
    return lambda curves, _: (
        len(curves) / max(np.greater(np.transpose(measured(curves)), limits).any(axis=1).sum(), 0.5)
    )


def faults(pool: Floats, curves: Floats, rng: Generator) -> list[Floats]:
    """The level, a bump and noise, in units of the pool's σ at each x."""
    sigma, x = pool.std(axis=0, ddof=1), np.linspace(0, 1, pool.shape[2])
    shapes = 1, np.exp(-0.5 * ((x - 0.6) / 0.04) ** 2), 0.3 * rng.standard_normal(curves.shape)
    return [curves + sigma * shape for shape in shapes]


def shuffle_test(pool: Floats, size: int, baselines: int, seed: int = 0, guarantee: float = 0.5) -> Floats:
    """For each baseline: PCA's in-control ARL, then Rank-MEWMA's in control and under each fault."""
    rng, rows = np.random.default_rng(seed), []
    for _ in range(baselines):
        baseline, others = np.split(rng.permutation(pool), [size])
        run_length, tried = rank_mewma(baseline, guarantee), [others, *faults(pool, others[:300], rng)]
        rows.append([pca(baseline)(others, rng), *(run_length(curves, rng) for curves in tried)])
    return np.array(rows)


def flagged_singly(baseline: pm.Profiles, *others: pm.Profiles) -> list[int]:
    """For each set, how many of its samples make a fresh chart signal."""
    chart = pm.calibrate(pm.RankMEWMA(pm.fit_baseline(baseline, curve="free").model), ARL, engine=ENGINE)
    return [sum(bool(chart.run(data[i]).signals) for i in range(len(data))) for data in others]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--baselines", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--guarantee", type=float, default=0.5)
    given, folder = parser.parse_args(), os.environ.get("PROFMON_PUBLIC_DATA")
    print("| Pool | PCA, in control | Rank-MEWMA, in control | Level | Bump | Noise |\n" + "|---" * 6 + "|")
    for name, pool in ((public_pools(Path(folder)) if folder else {}) | simulated_pools()).items():
        found = [
            shuffle_test(pool, size, given.baselines, given.seed, given.guarantee)
            for size in (30, 100)
            if len(pool) >= 2 * size
        ]
        columns = np.median(found, axis=1).T
        print(
            f"| {name} |",
            *(" / ".join(f"{arl:,.{int(arl < 20)}f}" for arl in column) + " |" for column in columns),
            flush=True,
        )
    if folder:
        (good, faulty), rng = etch_wafers(Path(folder)), np.random.default_rng(given.seed)
        orders = [np.arange(len(good)), *(rng.permutation(len(good)) for _ in range(20))]
        first, *rest = (
            flagged_singly(good.take(order[:80]), faulty, good.take(order[80:])) for order in orders
        )
        print(
            f"\nmetal_etch, 21 faults and 28 good wafers. The first 80 as the baseline: {first[0]} and "
            f"{first[1]} flagged."
        )
        print("20 random baselines:", *(np.sort(counts).tolist() for counts in np.transpose(rest)))


if __name__ == "__main__":
    main()
