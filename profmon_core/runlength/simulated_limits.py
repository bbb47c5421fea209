"""Limits by one pass of simulation: a statistic's path does not depend on its limit."""

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from profmon_core.charts.base import Chart
from profmon_core.charts.limits import Limits
from profmon_core.problems import InputError
from profmon_core.runlength.arl_curve import ArlCurve
from profmon_core.runlength.engine import Engine, split
from profmon_core.runlength.paths import Paths, affordable_runs, chunk_size

# Separate random streams under one seed.
_PILOT, _MAIN, _BASELINES = range(1, 4)
# A statistic with few distinct values has an ARL that jumps as the limit rises, at last to infinity.
_LARGEST_JUMP = 10


def _curve(chart: Chart, length: int, floor: float, stop: float, rng: Generator, runs: int) -> ArlCurve:
    records = Paths(chart, rng, runs).run(chart.form.process(None), length, [1.0], floor=floor, stop=stop)
    return ArlCurve.of(records, runs, length, floor, stop)


def textbook_limits(chart: Chart, arl0: float, runs: int | None, seed: int, engine: Engine) -> Limits:
    """The limit for known parameters. A small pilot brackets it, so that the main runs can stop early."""
    runs = runs or affordable_runs(
        chart, arl0, seconds=1.0, least=2000 if arl0 <= 500 else 1000, most=chart.enough_runs
    )
    pilot_runs, most = min(max(runs // 16, 100), 3000), chunk_size(chart, arl0)
    work = partial(_curve, chart, math.ceil(1.5 * arl0), 0.0, math.inf)
    pilot = ArlCurve.joined(
        engine.part(0, 0.1).map(work, split(pilot_runs, min(most, pilot_runs // 2)), (seed, _PILOT))
    )
    margin = math.exp(0.03 + 2.7 / math.sqrt(pilot_runs))
    for _ in range(4):  # more than once only when the pilot was far out
        floor, stop = pilot.limit_for(arl0 / margin**3), pilot.limit_for(arl0 * margin)
        if pilot.arl_at(stop) > _LARGEST_JUMP * arl0:
            stop = pilot.limit_for(arl0)
        if pilot.arl_at(stop) > _LARGEST_JUMP * arl0:
            break
        work = partial(_curve, chart, math.ceil(30 * arl0), floor, stop)
        curve = ArlCurve.joined(engine.part(0.1, 1).map(work, split(runs, most), (seed, _MAIN)))
        if curve.arl_at(floor) <= arl0 <= curve.arl_at(stop):
            limit = curve.limit_for(arl0)
            se = curve.standard_error_at(limit)
            slope = (stop - floor) / math.log(curve.arl_at(stop) / curve.arl_at(floor) + 1e-9)
            return Limits((limit,), "simulation", curve.arl_at(limit), se, slope * se / arl0, runs)
        margin *= margin
    raise InputError(
        f"No limit gives {chart.title} an in-control ARL of {arl0:g} here: the statistic takes too few "
        "distinct values, or signals too rarely at any limit. "
        "Choose another ARL, larger samples or another chart."
    )


def _baseline_limits(
    chart: Chart, arl0: float, scales: tuple[float, ...], each: int, rng: Generator, baselines: int
) -> list[tuple[float, float]]:
    """For each simulated baseline: the factor on the limits that gives `arl0`, and the ARL without it."""
    runs, length = baselines * each, math.ceil(2 * arl0)
    process = chart.form.misestimated(rng, baselines)
    records = Paths(chart, rng, runs).run(process, length, scales, floor=0.3, stop=math.inf)
    curves = ArlCurve.of(records, runs, length, 0.3, math.inf).groups(each)
    return [(curve.limit_for(arl0), curve.arl_at(1.0)) for curve in curves]


def guaranteed_limits(
    chart: Chart, textbook: Limits, arl0: float, guarantee: float, runs: int | None, seed: int, engine: Engine
) -> Limits:
    """Textbook limits, widened until the true ARL reaches `arl0` for this share of baselines."""
    assert chart.model.baseline is not None
    runs = runs or affordable_runs(
        chart, 2 * arl0, seconds=0.6, least=1200, most=min(chart.enough_runs, 64_000)
    )
    # Long baselines differ little, so more runs of each are needed to tell them apart.
    each = int(np.clip(min(4 * math.sqrt(chart.model.baseline.samples), runs / 100), 8, 128)) // 8 * 8
    baselines = max(runs // each, 20)
    work = partial(_baseline_limits, chart, arl0, textbook.values, each)
    chunks = engine.map(
        work, split(baselines, max(chunk_size(chart, 2 * arl0) // each, 1)), (seed, _BASELINES)
    )
    factors, arls = np.concatenate(chunks).T
    error = math.sqrt(guarantee * (1 - guarantee) / baselines)
    low, factor, high = np.quantile(factors, np.clip([guarantee - error, guarantee, guarantee + error], 0, 1))
    factor = max(factor, 1.0) if guarantee >= 0.5 else factor
    spread = np.quantile(np.log(arls), np.clip([1 - guarantee - error, 1 - guarantee + error], 0, 1))
    return Limits(
        tuple(float(value * factor) for value in textbook.values),
        "simulation",
        arl0,
        se=float(arl0 * np.ptp(spread) / 2),
        limit_se=float(textbook.values[0] * (high - low) / 2),
        runs=baselines * each,
        guarantee=guarantee,
        textbook_arl0=float(np.median(arls)),
    )
