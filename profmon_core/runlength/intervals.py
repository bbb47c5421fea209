"""The warning limit of variable sampling intervals."""

import math
from functools import partial

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats
from profmon_core.charts.base import Chart
from profmon_core.charts.limits import Limits
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.paths import Paths

_STREAM = 4
_CHUNKS = [4000] * 25
_RUNS_A_BASELINE = 8


def settling_time(chart: Chart) -> int:
    """Samples after which a chart has forgotten its start: the steady state."""
    return min(max(math.ceil(5 / chart.memory), 40), 500)


def check_takes_intervals(chart: Chart) -> None:
    if not chart.takes_intervals:
        raise InputError(
            f"{chart.title} has no variable sampling intervals. Use ELR or MEWMA, or fixed sampling."
        )


def check_waits(intervals: tuple[float, float]) -> None:
    if len(intervals) != 2 or not 0 < intervals[0] < 1 < intervals[1] <= 100:
        raise InputError(
            "Give a short interval between 0 and 1 and a long one from 1 to 100, as multiples of the usual "
            "interval; for example 0.1 and 1.9."
        )


def _settled_values(chart: Chart, limits: Limits, rng: Generator, runs: int) -> Floats:
    paths = Paths(chart, rng, runs)
    if limits.guarantee:  # runs must stay in their groups, so none is stopped
        process = chart.form.misestimated(rng, runs // _RUNS_A_BASELINE)
        paths.run(process, settling_time(chart), limits.values, floor=1e300, stop=math.inf)
        return paths.latest[paths.latest <= limits.values[0]]
    paths.run(chart.form.process(None), settling_time(chart), limits.values)
    return paths.latest[paths.alive]


def warning_limit(
    chart: Chart, limits: Limits, intervals: tuple[float, float], seed: int, engine: Engine
) -> float:
    """ω, at which the settled in-control chart waits 1 on average."""
    values = np.concatenate(engine.map(partial(_settled_values, chart, limits), _CHUNKS, (seed, _STREAM)))
    if len(values) < 100:
        raise InputError(
            "This limit signals too often for the chart to settle. Raise it, or use fixed sampling."
        )
    short, long = intervals
    return float(np.quantile(values, (1 - short) / (long - short)))
