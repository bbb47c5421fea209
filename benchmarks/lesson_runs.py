"""How often the diagnosis at each lesson's pause is right, and which seed gives a typical run.

python -m benchmarks.lesson_runs [--seeds 200] [LESSON ...]

A run is typical if, at every pause, each chart's delay and false alarms, and any counts of parts that are not
ok, lie in the middle half of all runs, and the diagnosis is the most common one. A lesson has the first such
seed, counting from 1.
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
    not_ok: tuple[int, ...] = ()  # in a lesson that judges them, the samples before its change and since


def pauses(lesson: Lesson, charts: Sequence[CalibratedChart], seed: int) -> list[Pause]:
    run, found = Run(replace(lesson.scenario, seed=seed), charts), []
    for stop in lesson.stops:
        run.advance_to(stop)
        status = status_of(run)
        counts = (*(at or MOST_SAMPLES for at in status.signals), *status.false_alarms)
        wrong = [not one.ok for one in run.judgements(lesson.rules)] if lesson.rules else []
        change = status.shift.start - 1 if status.shift else 0
        not_ok = (sum(wrong[:change]), sum(wrong[change:])) if wrong else ()
        if (analysis := analysis_of(run, status)) is None or (told := analysis.told) is None:
            found.append(Pause(counts, "no signal", not_ok=not_ok))
            continue
        pattern = "drift" if told.change.drifts else told.pattern or "too early"  # as its sentence has it
        pattern = pattern if pattern in PATTERNS else "another"
        found.append(Pause(counts, pattern, tuple(told.moved), len(told.told), not_ok))
    return found


def typical(runs: Sequence[Pause]) -> list[bool]:
    counts = np.array([run.counts + run.not_ok for run in runs])
    low, high = np.quantile(counts, [0.25, 0.75], axis=0, method="inverted_cdf")
    ((usual, _),) = Counter(run[1:4] for run in runs).most_common(1)
    middling = ((low <= counts) & (counts <= high)).all(axis=1)
    return [bool(within) and run[1:4] == usual for within, run in zip(middling, runs, strict=True)]


def signal_shares(lesson: Lesson, charts: Sequence[CalibratedChart], seed: int) -> list[list[float]]:
    """For each chart, its share of signals in the 30 samples before the fault, and any in the next 3."""
    run, fault = Run(replace(lesson.scenario, seed=seed), charts), lesson.scenario.shifts[0].start - 1
    run.advance_to(fault + 3)
    return [[one.signalled[fault - 30 : fault].mean(), one.signalled[fault:].any()] for one in run.results()]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=200)
    parser.add_argument("lessons", nargs="*", default=list(LESSONS))
    options = parser.parse_args()
    judged = []
    print_header("Lesson", "Pause", *PATTERNS, "Typical seed")
    for lesson in (LESSONS[key] for key in options.lessons):
        charts = lesson.scenario.calibrated()
        by_seed = [pauses(lesson, charts, seed) for seed in range(1, options.seeds + 1)]
        by_stop = list(zip(*by_seed, strict=True))
        seeds = np.flatnonzero(np.all([typical(runs) for runs in by_stop], axis=0)) + 1
        for stop, runs in zip(lesson.stops, by_stop, strict=True):
            shares = (f"{100 * sum(run.pattern == one for run in runs) / len(runs):.0f}" for one in PATTERNS)
            print_row(lesson.label, str(stop), *shares, str(seeds[0]) if len(seeds) else "none")
        if lesson.rules:
            before, since = np.array([run.not_ok for run in by_stop[-1]]).T
            judged.append(
                f"{lesson.label}: on average {before.mean():.1f} not ok before the change, and none in "
                f"{np.mean(before == 0):.0%} of runs; {since.mean():.1f} since, and at most {since.max()}."
            )
        if lesson.scenario.surroundings:
            means = np.mean(
                [signal_shares(lesson, charts, seed) for seed in range(1, options.seeds + 1)], axis=0
            )
            judged += [
                f"{lesson.label}: {chart.title} signals at {before:.1%} of the 30 parts before the fault, "
                f"and within 3 parts of it in {caught:.0%} of runs."
                for chart, (before, caught) in zip(charts, means, strict=True)
            ]
    print("", *judged, sep="\n")


if __name__ == "__main__":
    main()
