"""Untaught free curves: the bad parts that `pm.monitor` catches and the good ones it rejects, beside rivals.

    PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.parts [--baselines N] [--seed S] [--only WORD]

Without the folder, only the simulated pools are tried.
"""

import argparse
import os
import time
import timeit
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.spatial.distance import cdist
from sklearn.ensemble import IsolationForest

import profmon_core as pm
from benchmarks.curve_pools import as_profiles, etch_wafers, public_pools, simulated_pools
from benchmarks.part_pools import discharges, heartbeats, nok_screws, second_uses, wafer_traces
from benchmarks.taught_faults import MOST_BAD, MOST_GOOD, on_a_grid
from profmon_core.arrays import Floats
from profmon_core.profiles import join_profiles
from profmon_core.rules import judgements_of

RIVALS_RATE = 0.01  # of the baseline, which a rival's limit rejects


class Pool(NamedTuple):
    title: str
    good: pm.Profiles
    bad: pm.Profiles
    curve: str = "free"


def pools(folder: Path | None) -> Iterator[Pool]:
    if folder is not None:
        yield Pool("A thread's second use", *second_uses(folder))
        yield Pool('The same, with `curve="auto"`', *second_uses(folder), "auto")
        yield Pool("NOK screws", *nok_screws(folder))
        cycles, faulty = discharges(folder)
        early = cycles.take(np.flatnonzero(~faulty[:200]))
        yield Pool("`battery`, the first 200", early, cycles.take(np.flatnonzero(faulty[:200])))
        yield Pool("`metal_etch`", *etch_wafers(folder))
        yield Pool("`ucr_wafer`", *wafer_traces(folder))
        yield Pool("`ecg200`", *heartbeats(folder))
    real = {f"`{name}`": curves for name, curves in (public_pools(folder) if folder else {}).items()}
    for title, curves in (real | simulated_pools()).items():
        if title not in ("`ucr_wafer`", "`ecg200`"):
            yield Pool(title, good := as_profiles(curves), good[:0])


def shares_not_ok(pool: Pool, size: int, rng: Generator) -> Floats:
    """For profmon, IsolationForest and the distance to the nearest good curve: of good parts, and of bad."""
    good = pool.good.take(rng.permutation(len(pool.good))[: size + MOST_GOOD])
    data = join_profiles([good, pool.bad.take(rng.permutation(len(pool.bad))[:MOST_BAD])])
    data = replace(data, ids=tuple(map(str, range(len(data)))), notices=())
    # A typed limit saves a simulation. No judgement depends on the chart.
    result = pm.monitor(
        data, baseline=size, curve=pool.curve, limit=[1e6, 1e6] if pool.curve == "free" else None
    )
    curves = on_a_grid(data, size)
    forest = IsolationForest(contamination=RIVALS_RATE, random_state=0).fit(curves[:size])
    apart = cdist(curves, curves[:size])
    apart[np.diag_indices(size)] = np.inf
    nearest = apart.min(axis=1)
    flagged = [
        np.array(result.analysis.judgements.results) != "ok",
        forest.predict(curves[size:]) < 0,
        nearest[size:] > np.quantile(nearest[:size], 1 - RIVALS_RATE),
    ]
    parts = (np.split(one, [len(good) - size]) for one in flagged)
    return np.array([[part.mean() if len(part) else np.nan for part in pair] for pair in parts])


def speed() -> str:
    rng, x = np.random.default_rng(0), np.linspace(0, 15, 250)
    y = np.sin(x / 5) * rng.normal(1, 0.05, (101, 1)) + 0.02 * rng.standard_normal((101, 250))
    data = pm.Profiles.from_arrays(y, x)
    model, good = pm.fit_baseline(data[:100], curve="free").model, data[100]
    jam = replace(good, y=3 * good.y).with_points(x < 9)

    def milliseconds(one: pm.Profiles) -> float:
        return 20 * timeit.timeit(
            lambda: judgements_of(model, (), one).at(0), timer=time.process_time, number=50
        )

    return (
        f"One curve of 250 points is judged in {milliseconds(good):.1f} ms, and a jam with its reasons in "
        f"{milliseconds(jam):.1f} ms."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a word of the titles to try")
    asked, folder = parser.parse_args(), os.environ.get("PROFMON_PUBLIC_DATA")
    print("Bad ones caught / good ones rejected, in %\n")
    print("| Pool | Baseline | profmon | IsolationForest | Nearest neighbour |\n" + "|---" * 5 + "|")
    for pool in (one for one in pools(Path(folder) if folder else None) if asked.only in one.title):
        for size in (30, 100 if len(pool.good) >= 130 else 70):
            rng = np.random.default_rng(asked.seed)
            means = 100 * np.mean([shares_not_ok(pool, size, rng) for _ in range(asked.baselines)], axis=0)
            cells = (f"{'–' if np.isnan(bad) else f'{bad:.0f}'} / {good:.1f}" for good, bad in means)
            print(f"| {pool.title} | {size} | {' | '.join(cells)} |", flush=True)
    print(f"\n{speed()}")


if __name__ == "__main__":
    main()
