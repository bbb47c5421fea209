"""How often the label that changed with the process is named, and how often an unrelated one is.

python -m benchmarks.coincidences [--runs 200]

Each run has 200 lines, of which 60 are the baseline. The level steps at a sample from 80 to 160.
"""

import argparse
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.random import Generator

import profmon_core as pm
from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core.analysis import Analysis
from profmon_core.array_input import labels_of
from profmon_core.charts.monitoring import CalibratedChart

SAMPLES, BASELINE = 200, 60
MODEL = pm.LinearModel([2, 4, 6, 8], [3, 2], 1)
COUNT = np.arange(SAMPLES)

Labels = Callable[[int, Generator], dict[str, np.ndarray]]  # from the first changed position


def lots(length: int, first: int) -> np.ndarray:
    return np.char.add("L", ((COUNT - first % length) // length + 2).astype(str))


def restless(rng: Generator) -> dict[str, np.ndarray]:
    return {
        "operator": np.array(["A", "B"])[COUNT % 2],
        "serial": lots(1, 0),
        "counter": COUNT,
        "clock": np.cumsum(rng.exponential(size=SAMPLES)),
        "ambient": 20 + np.cumsum(rng.normal(0, 0.2, SAMPLES)),
        "humidity": rng.normal(50, 3, SAMPLES),
    }


def unrelated(count: int, length: int) -> Labels:
    return lambda _, rng: {f"lot {n}": lots(length, int(rng.integers(length))) for n in range(count)}


TRUE: dict[str, Labels] = {
    "Lots of 50": lambda first, _: {"cause": lots(50, first)},
    "Lots of 20": lambda first, _: {"cause": lots(20, first)},
    "Lots of 50, among six restless labels": lambda first, rng: {"cause": lots(50, first)} | restless(rng),
    "A measurement that steps by 6 sd": lambda first, rng: {"cause": rng.normal(6.0 * (first <= COUNT))},
    "A tool's age that goes back to 0": lambda first, _: {"cause": (COUNT - first) % 70},
}
UNRELATED: dict[str, Labels] = {
    "Lots of 50": unrelated(1, 50),
    "Lots of 15": unrelated(1, 15),
    "Ten labels, each with lots of 150": unrelated(10, 150),
    "Six restless labels": lambda _, rng: restless(rng),
}


def stepped(chart: CalibratedChart, size: float, rng: Generator) -> tuple[Analysis, int]:
    """With the first changed position. False alarms are left out, so that the true signal is diagnosed."""
    first, data = int(rng.integers(80, 160)), pm.draw_profiles(MODEL, SAMPLES, seed=rng)
    data = replace(data, y=data.y + size * (data.owners >= first)[:, None])
    result = chart.run(data[BASELINE:])
    result = replace(result, signalled=result.signalled & (result.positions + BASELINE >= first))
    return Analysis(data, (result,)), first


def naming(analysis: Analysis, labels: dict[str, np.ndarray]) -> list[list[str]]:
    """At the first signal, and in hindsight."""
    data = replace(analysis.data, labels=labels_of(labels, analysis.data.ids))
    labelled, diagnoses = replace(analysis, data=data), (analysis.diagnosis, analysis.hindsight)
    return [[one.label for one in labelled.coincidences(found)] if found else [] for found in diagnoses]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200)
    count, rng, chart = parser.parse_args().runs, np.random.default_rng(0), pm.calibrate(pm.MEWMA(MODEL))
    runs = {size: [stepped(chart, size, rng) for _ in range(count)] for size in (1, 2)}
    moments = [f"{size}σ, {when}" for size in runs for when in ("at the signal", "in hindsight")]
    for title, cases in (("The true label is first", TRUE), ("An unrelated label is named", UNRELATED)):
        print_header(title, *moments)
        for name, labels in cases.items():
            shares = []
            for own in runs.values():
                named = [naming(analysis, labels(first, rng)) for analysis, first in own]
                hits = [
                    [one[:1] == ["cause"] if cases is TRUE else bool(one) for one in run] for run in named
                ]
                shares += [f"{share:.0%}" for share in np.mean(hits, axis=0)]
            print_row(name, *shares)


if __name__ == "__main__":
    main()
