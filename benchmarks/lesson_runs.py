"""How often the diagnosis at each lesson's pause is right, and which seed gives a typical run.

python -m benchmarks.lesson_runs [--seeds 200] [LESSON ...]

A run is typical if, at every pause, each chart's delay and false alarms lie in the middle half of all runs,
and the diagnosis is the most common one. A lesson has the first such seed, counting from 1.
"""

import argparse
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.shifts import MOST_SAMPLES
from profmon_core.simulator.lessons import LESSONS, Lesson
from profmon_core.simulator.run import Run
from profmon_core.simulator.status import analysis_of, status_of

PATTERNS = ("step", "drift", "another", "too early", "no signal")


class Pause(NamedTuple):
    counts: tuple[int, ...]  # each chart's signalling sample, and then its false alarms
    pattern: str
    moved: tuple[str, ...] = ()
    changes: int = 0


def pauses(lesson: Lesson, charts: Sequence[CalibratedChart], seed: int) -> list[Pause]:
    run, found = Run(replace(lesson.scenario, seed=seed), charts), []
    for stop in lesson.stops:
        run.advance_to(stop)
        status = status_of(run)
        counts = (*(at or MOST_SAMPLES for at in status.signals), *status.false_alarms)
        if (analysis := analysis_of(run, status)) is None or (told := analysis.told) is None:
            found.append(Pause(counts, "no signal"))
            continue
        pattern = "drift" if told.change.drifts else told.pattern or "too early"  # as its sentence has it
        found.append(
            Pause(counts, pattern if pattern in PATTERNS else "another", tuple(told.moved), len(told.told))
        )
    return found


def typical(runs: Sequence[Pause]) -> list[bool]:
    counts = np.array([run.counts for run in runs])
    low, high = np.quantile(counts, [0.25, 0.75], axis=0, method="inverted_cdf")
    ((usual, _),) = Counter(run[1:] for run in runs).most_common(1)
    middling = ((low <= counts) & (counts <= high)).all(axis=1)
    return [bool(within) and run[1:] == usual for within, run in zip(middling, runs, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("lessons", nargs="*", default=list(LESSONS))
    options = parser.parse_args()
    print_header("Lesson", "Pause", *PATTERNS, "Typical seed")
    for lesson in (LESSONS[key] for key in options.lessons):
        charts = lesson.scenario.calibrated()
        by_seed = [pauses(lesson, charts, seed) for seed in range(1, options.seeds + 1)]
        by_stop = list(zip(*by_seed, strict=True))
        seeds = np.flatnonzero(np.all([typical(runs) for runs in by_stop], axis=0)) + 1
        for stop, runs in zip(lesson.stops, by_stop, strict=True):
            shares = (f"{100 * sum(run.pattern == one for run in runs) / len(runs):.0f}" for one in PATTERNS)
            print_row(lesson.label, str(stop), *shares, str(seeds[0]) if len(seeds) else "none")


if __name__ == "__main__":
    main()
