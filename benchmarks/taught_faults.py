"""Taught faults: what profmon catches, rejects and names, beside what it said it would, and two rivals.

    PROFMON_PUBLIC_DATA=FOLDER python -m benchmarks.taught_faults [--baselines N] [--seed S] [--only WORD]

Without the folder, only the simulated presses are tried.
"""

import argparse
import json
import os
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.random import Generator
from sklearn.ensemble import IsolationForest
from sklearn.neighbors import KNeighborsClassifier

import profmon_core as pm
from benchmarks.part_pools import Parts, heartbeats, nok_screws, screws, second_uses, wafer_traces
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.arrays import Floats
from profmon_core.examples.press import STROKE, press_strokes
from profmon_core.profiles import join_profiles
from profmon_core.rules import taught_among, teach
from profmon_core.rules.taught import ResultColumn

MOST_GOOD, MOST_BAD = 400, 100  # that are tried after each baseline
NEW = "a new kind"


class Trial(NamedTuple):
    title: str
    good: pm.Profiles
    faults: dict[str, pm.Profiles]
    examples: int  # of each fault
    new: tuple[pm.Profiles, ...] = ()  # kinds that are not taught


def simulated_trials() -> Iterator[Trial]:
    rng = np.random.default_rng(1)

    def strokes(least: float, most: float, added: Floats | None = None) -> pm.Profiles:
        """Faults of sizes from `least` to `most`: times `added`, or else a factor on the force."""
        data, sizes = press_strokes(200, rng), rng.uniform(least, most, (200, 1))
        force = data.y.reshape(200, -1)
        return replace(data, y=(force * sizes if added is None else force + sizes * added).reshape(-1, 1))

    early, late = (np.exp(-0.5 * ((STROKE - at) / 0.4) ** 2) for at in (6, 10))
    good, unseated = press_strokes(1000, rng), strokes(-0.66, -0.33, np.logaddexp(0, (STROKE - 13.8) / 0.3))
    taught = {"chip": strokes(0.2, 0.6, late), "loose": strokes(0.8, 0.92)}
    new = (strokes(0.2, 0.6, early), strokes(1.15, 1.3), unseated)
    yield Trial("Simulated press, two faults", good, taught, 5, new)
    yield Trial("Simulated press, two faults", good, taught, 1, new)
    yield Trial("Simulated press, a faint chip", good, {"chip": strokes(0.06, 0.1, late)}, 10, new)


def public_trials(folder: Path) -> Iterator[Trial]:
    def one_fault(title: str, parts: Parts) -> Trial:
        return Trial(title, parts.good, {"bad": parts.bad}, 10)

    runs, labels = screws(folder)
    passed = (labels.result == "OK").to_numpy()
    yield one_fault("NOK screws, among used threads", nok_screws(folder))
    yield one_fault(
        "NOK screws, among all", Parts(*(runs.take(np.flatnonzero(one)) for one in (passed, ~passed)))
    )
    yield one_fault("A thread's second use", second_uses(folder))
    yield one_fault("ucr_wafer", wafer_traces(folder))
    yield one_fault("ecg200", heartbeats(folder))

    table, states = (pd.read_csv(folder / f"hydraulic_{name}") for name in ("sensors.csv.gz", "labels.csv"))
    cycles = pm.read_profiles(table, sample="cycle", x="second", y=table.columns[2:])
    broken = np.column_stack([states.valve < 100, states.pump > 0, states.cooler < 100])
    good, valve, pump, cooler = (
        cycles.take(np.flatnonzero((broken == only).all(axis=1))) for only in np.eye(4, 3, -1, dtype=bool)
    )
    yield Trial("Rig: valve and pump; new: cooler", good, {"valve": valve, "pump": pump}, 5, (cooler,))
    yield Trial("Rig: pump; new: valve", good, {"pump": pump}, 5, (valve,))


def drawn(trial: Trial, rng: Generator) -> tuple[pm.Profiles, int]:
    """A baseline with its examples, and then the samples to judge; and the baseline's length."""

    def dealt(pool: pm.Profiles, name: str, first: int, most: int) -> list[pm.Profiles]:
        own = pool.take(rng.permutation(len(pool))[: first + most])
        own = replace(own, labels={"result": (name,) * len(own)}, notices=())
        return [own[:first], own[first:]]

    pairs = [dealt(trial.good, "OK", min(100, round(0.7 * len(trial.good))), MOST_GOOD)]
    pairs += [dealt(pool, name, trial.examples, MOST_BAD) for name, pool in trial.faults.items()]
    pairs += [dealt(pool, NEW, 0, MOST_BAD // len(trial.new)) for pool in trial.new]
    baseline, later = zip(*pairs, strict=True)
    data = join_profiles([*baseline, *later])
    return replace(data, ids=tuple(map(str, range(len(data))))), sum(map(len, baseline))


def on_a_grid(data: pm.Profiles, good: int) -> Floats:
    """For the rivals: each curve at 150 x, in units of each response's scatter among the good ones."""
    grid = np.linspace(data.x.min(), np.quantile(data.x, 0.999), 150)
    samples = (data[i] for i in range(len(data)))
    curves = np.array(
        [[np.interp(grid, np.maximum.accumulate(one.x[:, 0]), y) for y in one.y.T] for one in samples]
    )
    return (curves / curves[:good].std(axis=0).mean(axis=1, keepdims=True)).reshape(len(data), -1)


def measured(trial: Trial, rng: Generator) -> dict[str, float]:
    data, baseline = drawn(trial, rng)
    source = BaselineSettings(baseline, options={"curve": "free"}, results=ResultColumn("result", "OK"))
    untried = ChartSettings(limits={"rank-mewma": [1e6, 1e6]})  # no judgement depends on the chart
    analysis = analyse(data[: baseline + 1], Plan(source, settings=untried))
    taught, judged = taught_among(analysis.rules), list(analysis.judgements_of(data[baseline:]).values())
    assert taught is not None
    known, truth = np.split(np.array(data.labels["result"]), [baseline])
    good, new = truth == "OK", truth == NEW
    faulty = ~good & ~new
    outcome = np.array([one.result for one in judged])
    named = np.array([one.resembles or "" for one in judged])

    curves = on_a_grid(data, count := int((known == "OK").sum()))
    forest = IsolationForest(contamination=0.01, random_state=0).fit(curves[:count])
    isolated = forest.predict(curves[baseline:]) < 0
    nearest = KNeighborsClassifier(1).fit(curves[:baseline], known).predict(curves[baseline:])
    shares = {
        "caught": outcome[faulty] != "ok",
        "rejected": outcome[good] != "ok",
        "by rules: caught": outcome[faulty] == "bad",
        "stated catch": [taught.expected.catch_rate] if taught.expected.examples else [],
        "by rules: rejected": outcome[good] == "bad",
        "stated rejects": [taught.expected.reject_rate],
        "named rightly": (named == truth)[faulty],
        "new unnamed": named[new & (outcome != "ok")] == "",
        "forest: caught": isolated[faulty],
        "forest: rejected": isolated[good],
        "1-NN: caught": nearest[faulty] != "OK",
        "1-NN: rejected": nearest[good] != "OK",
        "1-NN: named rightly": (nearest == truth)[faulty],
    }
    return {name: 100 * float(np.mean(own)) if len(own) else np.nan for name, own in shares.items()}


def speed() -> str:
    rng, x = np.random.default_rng(0), np.linspace(0, 15, 250)
    y = np.sin(x / 5) * rng.normal(1, 0.05, (3100, 1)) + 0.02 * rng.standard_normal((3100, 250))
    y[:10, 100:120] += 0.3
    lines = []
    for count in (110, 3010):
        data = pm.Profiles.from_arrays(y, x)
        start = time.process_time()
        taught = teach(data[10:count], data[:10], ["chip"] * 10)
        learnt = time.process_time()
        for place in range(100):
            taught.assess(data[place]).resembles(0)
        lines.append(
            f"{count - 10:,} good curves of 250 points: taught in {learnt - start:.2f} s, one judged in "
            f"{10 * (time.process_time() - learnt):.1f} ms, {len(json.dumps(taught.file_form())) // 1000} kB."
        )
    return "\n".join(lines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--baselines", type=int, default=20)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", default="", help="a word of the titles to try")
    asked = parser.parse_args()
    folder = os.environ.get("PROFMON_PUBLIC_DATA")
    for trial in (*(public_trials(Path(folder)) if folder else ()), *simulated_trials()):
        if asked.only in trial.title:
            rng = np.random.default_rng(asked.seed)
            means = pd.DataFrame([measured(trial, rng) for _ in range(asked.baselines)]).mean().dropna()
            figures = "; ".join(f"{name} {share:.1f}%" for name, share in means.items())
            print(f"{trial.title}, {trial.examples} of each: {figures}", flush=True)
    print(speed())


if __name__ == "__main__":
    main()
