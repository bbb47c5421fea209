"""Limits for an estimated pass/fail or count model: their cost beside a linear one's, and their guarantee.

    python -m benchmarks.estimated_limits [--check BASELINES]

The check sets each limit against simulated baselines of every point and trial, with many runs of each.
"""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.random import Generator

import profmon_core as pm
from benchmarks.diagnosis_accuracy import print_header, print_row
from profmon_core.charts.base import Chart
from profmon_core.examples.processes import published_model
from profmon_core.families import Model
from profmon_core.families.base.standard_forms import Process
from profmon_core.runlength.engine import split
from profmon_core.runlength.paths import Paths

BASELINE, ARL = 30, 200
_REPEATS = 3


def estimated(truth: Model, **options: object) -> Model:
    return pm.fit_baseline(pm.draw_profiles(truth, BASELINE, seed=1), **options).model


def charts() -> Iterator[tuple[str, Chart]]:
    logistic, aec, defects = map(published_model, ("logistic", "aec", "defects"))
    many_counts = defects.with_set_points(
        np.linspace(defects.x.min(), defects.x.max(), 10 * len(defects.x))[:, None]
    )
    yield "ELR, a line", pm.ELR(estimated(published_model("line")))
    yield "`logistic`, 20 points", pm.EWMAGLM(estimated(logistic))
    yield "`logistic`, 200 points", pm.EWMAGLM(estimated(replace(logistic, points=200)))
    yield "`aec`, 100 points", pm.EWMAGLM(estimated(aec))
    yield "`aec`, 1,000 points", pm.EWMAGLM(estimated(replace(aec, points=1000)))
    yield f"`defects`, {len(defects.x)} points", pm.EWMAGLM(estimated(defects))
    yield f"`defects`, {len(many_counts.x)} points", pm.EWMAGLM(estimated(many_counts))
    yield (
        "`defects`, with variation between samples",
        pm.EWMAGLM(estimated(replace(defects, between=np.diag([0.02, 0])), between_samples=True)),
    )
    for chart in (pm.ShewhartGLM, pm.NEWMAGLM):
        yield f"{chart.title}, `logistic`", chart(estimated(logistic))
        yield f"{chart.title}, `aec`", chart(estimated(aec))


def _true_arls(
    chart: Chart, limit: float, each: int, length: int, rng: Generator, baselines: int
) -> list[float]:
    process = chart.form.misestimated(rng, baselines)
    records = Paths(chart, rng, baselines * each).run(process, length, [limit], stop=np.inf)
    firsts = np.full(baselines * each, length + 1)
    np.minimum.at(firsts, records.runs, records.times)
    firsts = firsts.reshape(baselines, each)
    return list(firsts.clip(max=length).sum(axis=1) / np.maximum((firsts <= length).sum(axis=1), 0.5))


def true_arls(chart: Chart, limit: float, baselines: int, arl: float = ARL, each: int = 64) -> np.ndarray:
    work = partial(_true_arls, chart, limit, each, round(1.5 * arl))
    return np.concatenate(pm.Engine().map(work, split(baselines, 4), (99,)))


def stand_in_arls(chart: Chart, runs: int) -> list[float]:
    """At one limit, with the model known: on every point, and on the stand-in's few."""
    limit = pm.calibrate(chart, ARL, guarantee=0, runs=600).limits.values
    few = chart.stand_in(np.random.default_rng(0), 0)

    def lengths(process: Process, rng: Generator, count: int) -> np.ndarray:
        return Paths(chart, rng, count).run(process, 100 * ARL, limit).times

    works = (partial(lengths, process) for process in (chart.form.process(None), few))
    return [np.concatenate(pm.Engine().map(work, split(runs, 200), (7,))).mean() for work in works]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--check", type=int, default=0, metavar="BASELINES")
    baselines, yardstick = parser.parse_args().check, 0.0
    print_header(
        "Chart",
        "Processor time",
        "× linear",
        "Standard error of the ARL",
        *["Reach 200, at 50% / 90%", "Stand-in's ARL ÷ true"] * bool(baselines),
    )
    for title, chart in charts():
        seconds = np.inf
        for _ in range(_REPEATS):  # the least, since the first compiles
            began = time.process_time()
            limits = pm.calibrate(chart, ARL).limits
            seconds = min(seconds, time.process_time() - began)
        yardstick = yardstick or seconds
        cells = [title, f"{seconds:.2f} s", f"{seconds / yardstick:.1f}", f"{limits.se / ARL:.1%}"]
        if baselines and chart.cost > 10_000:
            cells += ["not checked"] * 2
        elif baselines:
            both = (limits, pm.calibrate(chart, ARL, guarantee=0.9).limits)
            cells.append(
                " / ".join(
                    f"{np.mean(true_arls(chart, one.values[0], baselines) >= ARL):.0%}" for one in both
                )
            )
            if isinstance(chart, pm.EWMAGLM):
                true, few = stand_in_arls(chart, 100 * baselines)
            cells.append(f"{few / true:.2f}" if isinstance(chart, pm.EWMAGLM) else "–")
        print_row(*cells)


if __name__ == "__main__":
    main()
