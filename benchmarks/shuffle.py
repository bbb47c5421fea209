"""The shuffle test: the false alarms of Rank-MEWMA and PCA on real curves, and how soon faults are seen.

    PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.shuffle [TABLE] [--baselines N] [--seed S] [--guarantee P]

The tables are `detection`, `false-alarms` (on every pool) and `good-news` (of a fall in variation).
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
from benchmarks.curve_pools import as_profiles, awkward_pools, etch_wafers, public_pools, simulated_pools
from benchmarks.part_pools import real_pools
from profmon_core.arrays import Floats
from profmon_core.families.base.standard_forms import Ranked

ARL = 200
SIZES = (30, 100)
_LEAST_LEFT, _MOST_DEALT = 25, 500
_LOOKS = range(15, 105, 10)  # curves after the baseline
RunLength = Callable[[Floats, Generator], float]  # of curves that are dealt in random orders


class Cache(dict[str, object]):
    def set(self, key: str, value: object) -> None:
        self[key] = value


ENGINE = pm.Engine(cache=Cache())


def signal_rate(
    calibrated: pm.CalibratedChart, data: pm.Profiles, rng: Generator, orders: int = 100
) -> float:
    """Signals for each sample, in random orders. The chart starts afresh after each."""
    chart = calibrated.chart
    data = data.take(np.flatnonzero(chart.model.usable(data)))
    scores, rarities = (part[:, 0] for part in chart.form.standardise(data))
    dealt = rng.permuted(np.tile(np.arange(len(data)), (orders, -(-300 // len(data)))), axis=1)
    state, signals = chart.start(orders), 0
    for picks in dealt.T:
        out = chart.advance(state, Ranked(scores[picks][None], rarities[picks][None]))[0]
        signalled = np.greater(out.T, calibrated.limits.values).any(axis=1)
        state.values[:, signalled], signals = 0, signals + signalled.sum()
    return max(signals, 1) / dealt.size


def free_chart(baseline: pm.Profiles, guarantee: float = 0.5) -> pm.CalibratedChart:
    model = pm.fit_baseline(baseline, curve="free").model
    return pm.calibrate(pm.RankMEWMA(model), ARL, guarantee=guarantee, engine=ENGINE)


def rank_mewma(baseline: Floats, guarantee: float = 0.5) -> RunLength:
    chart = free_chart(as_profiles(baseline), guarantee)
    return lambda curves, rng: 1 / signal_rate(chart, as_profiles(curves), rng)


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
    chart = free_chart(baseline)
    return [sum(bool(chart.run(data[i]).signals) for i in range(len(data))) for data in others]


def shuffled_arl(pool: pm.Profiles, size: int, rng: Generator, guarantee: float = 0.5) -> float:
    order = rng.permutation(len(pool))[: size + _MOST_DEALT]
    return 1 / signal_rate(free_chart(pool.take(order[:size]), guarantee), pool.take(order[size:]), rng, 50)


def flagged_in_order(pool: pm.Profiles, size: int) -> float:
    """The share of the later curves that signal, on a chart that never starts afresh."""
    model = pm.fit_baseline(pool[:size], curve="free", serial=True).model
    return float(pm.calibrate(pm.RankMEWMA(model), engine=ENGINE).run(pool[size:]).signalled.mean())


def good_news(pool: Floats, size: int, rng: Generator) -> tuple[float, float]:
    """The share of looks at unchanged curves that tell of a fall, and the wait for one once they halve."""
    baseline, later = np.split(rng.permutation(pool)[: size + _LOOKS[-1]], [size])
    model, mean = pm.fit_baseline(as_profiles(baseline), curve="free").model, pool.mean(axis=0)
    same, halved = as_profiles(later), as_profiles((later + mean) / 2)
    wait = next((count for count in _LOOKS if model.calming(halved[:count])), np.inf)
    return float(np.mean([model.calming(same[:count]) is not None for count in _LOOKS])), wait


def detection_table(given: argparse.Namespace, folder: Path | None) -> None:
    print("| Pool | PCA, in control | Rank-MEWMA, in control | Level | Bump | Noise |\n" + "|---" * 6 + "|")
    for name, pool in ((public_pools(folder) if folder else {}) | simulated_pools()).items():
        found = [
            shuffle_test(pool, size, given.baselines, given.seed, given.guarantee)
            for size in SIZES
            if len(pool) >= 2 * size
        ]
        columns = np.median(found, axis=1).T
        print(
            f"| {name} |",
            *(" / ".join(f"{arl:,.{int(arl < 20)}f}" for arl in column) + " |" for column in columns),
            flush=True,
        )
    if folder:
        (good, faulty), rng = etch_wafers(folder), np.random.default_rng(given.seed)
        orders = [np.arange(len(good)), *(rng.permutation(len(good)) for _ in range(20))]
        first, *rest = (
            flagged_singly(good.take(order[:80]), faulty, good.take(order[80:])) for order in orders
        )
        print(
            f"\nmetal_etch, 21 faults and 28 good wafers. The first 80 as the baseline: {first[0]} and "
            f"{first[1]} flagged."
        )
        print("20 random baselines:", *(np.sort(counts).tolist() for counts in np.transpose(rest)))


def false_alarm_table(given: argparse.Namespace, folder: Path | None) -> None:
    pools = dict(real_pools(folder) if folder else ())
    pools |= {title: as_profiles(curves) for title, curves in (simulated_pools() | awkward_pools()).items()}
    print("| Pool | Baseline | Median ARL | 8 baselines in 10 | Signalling, in order |\n" + "|---" * 5 + "|")
    for title, pool in pools.items():
        for size in (one for one in SIZES if len(pool) >= one + _LEAST_LEFT):
            rng = np.random.default_rng(given.seed)
            arls = [shuffled_arl(pool, size, rng, given.guarantee) for _ in range(given.baselines)]
            low, middle, high = np.quantile(arls, [0.1, 0.5, 0.9])
            cells = f"{middle:,.0f} | {low:,.0f} to {high:,.0f} | {flagged_in_order(pool, size):.0%}"
            print(f"| {title} | {size} | {cells} |", flush=True)


def good_news_table(given: argparse.Namespace, folder: Path | None) -> None:
    print("| Pool | Baseline | Good news, with no change | Median wait, once halved |\n" + "|---" * 4 + "|")
    for title, pool in (
        (public_pools(folder) if folder else {}) | simulated_pools() | awkward_pools()
    ).items():
        for size in (one for one in SIZES if len(pool) >= one + _LOOKS[-1]):
            rng = np.random.default_rng(given.seed)
            shares, waits = np.transpose([good_news(pool, size, rng) for _ in range(given.baselines)])
            print(f"| {title} | {size} | {shares.mean():.1%} | {np.median(waits):.0f} |", flush=True)


def main() -> None:
    tables = {"detection": detection_table, "false-alarms": false_alarm_table, "good-news": good_news_table}
    parser = argparse.ArgumentParser()
    parser.add_argument("table", nargs="?", choices=tables, default="detection")
    parser.add_argument("--baselines", type=int, default=40)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--guarantee", type=float, default=0.5)
    given, folder = parser.parse_args(), os.environ.get("PROFMON_PUBLIC_DATA")
    tables[given.table](given, Path(folder) if folder else None)


if __name__ == "__main__":
    main()
