"""What a chart does with a shift on average, to set beside what it did in one run."""

import math
from dataclasses import astuple, dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Ints
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.families import Model, model_to_dict
from profmon_core.runlength.engine import Engine, split
from profmon_core.runlength.intervals import settling_time
from profmon_core.runlength.paths import Paths, affordable_runs, chunk_size
from profmon_core.runlength.simulation import run_lengths
from profmon_core.shifts import DRIFT_SAMPLES, Shift
from profmon_core.version import __version__

_SEED = (0, 11)
_CAP_IN_ARLS = 10


@dataclass(frozen=True)
class Expectation:
    """`value` is the ARL, or for a shift that passes the chance of catching it.

    It is None for a shift that comes while a chart still starts its fit, and so is learnt as normal,
    and for a chart whose model is not that of the process.
    """

    value: float | None
    is_lower_bound: bool = False
    time_to_signal: float | None = None  # with variable intervals, in usual intervals
    fixed_time: float | None = None


def expectation_key(calibrated: CalibratedChart, shift: Shift, since: int) -> dict[str, Any]:
    """All that an `expectation` depends on."""
    chart = calibrated.chart
    return {
        "expectation": [__version__, shift.moves, shift.form, _after(calibrated, since)],
        "chart": [chart.design_key(), calibrated.limits.to_dict()],
        "model": model_to_dict(chart.model),
    }


def _after(calibrated: CalibratedChart, since: int) -> int:
    """A settled chart has forgotten when it started, so shifts at any later sample share one answer."""
    chart, arl0 = calibrated.chart, calibrated.limits.arl0 or 200
    settled = math.ceil(2 * arl0) if chart.learns else min(settling_time(chart), math.ceil(arl0))
    nearly_settled = not chart.learns and since >= 2 / chart.memory  # an EWMA has 98% of its variance by then
    return settled if nearly_settled and since >= chart.lead_in else min(since - chart.lead_in, settled)


def expectation(calibrated: CalibratedChart, shift: Shift, since: int, engine: Engine) -> Expectation:
    """For a shift that comes when the chart has run for `since` samples."""
    chart, arl0 = calibrated.chart, calibrated.limits.arl0 or 200
    known = {one.key for one in chart.model.parameters}
    if since < chart.lead_in or any(move.parameter not in known for move in shift.moves):
        return Expectation(None)
    key, after = expectation_key(calibrated, shift, since), _after(calibrated, since)
    compute = partial(_simulated, calibrated, shift, after, math.ceil(_CAP_IN_ARLS * arl0), engine)
    return engine.remembered(key, compute, lambda found: list(astuple(found)), lambda row: Expectation(*row))


def _simulated(
    calibrated: CalibratedChart, shift: Shift, after: int, cap: int, engine: Engine
) -> Expectation:
    chart = calibrated.chart
    runs = affordable_runs(chart, after + cap / _CAP_IN_ARLS, seconds=0.3, least=400, most=4000)
    if shift.form == "step":
        found = run_lengths(
            calibrated, shift.applied(chart.model), after=after, runs=runs, cap=cap, engine=engine
        )
        timing = found.time_to_signal
        return Expectation(found.arl, found.is_lower_bound, timing and timing.mean, timing and timing.fixed)
    changing, cap = shift.window or DRIFT_SAMPLES, shift.window or max(cap, DRIFT_SAMPLES)
    stages = [shift.applied(chart.model, shift.share_at(shift.start + age)) for age in range(changing)]
    work = partial(_staged_lengths, calibrated, stages, after, cap)
    lengths = np.concatenate(engine.map(work, split(runs, chunk_size(chart, after + changing)), _SEED))
    if shift.window:
        return Expectation(float((lengths > 0).mean()))
    return Expectation(float(np.where(lengths > 0, lengths, cap).mean()), bool((lengths == 0).any()))


def _staged_lengths(
    calibrated: CalibratedChart, stages: list[Model], after: int, cap: int, rng: Generator, runs: int
) -> Ints:
    """Run lengths when each sample has its own model, and the last one lasts. 0 is no signal by `cap`."""
    chart, limits = calibrated.chart, calibrated.limits.values
    paths, lengths = Paths(chart, rng, runs), np.zeros(runs, dtype=np.int64)
    paths.run(chart.form.process(None), chart.lead_in + after, limits)
    survivors = paths.alive
    for age, model in enumerate(stages):
        signals = paths.run(chart.form.process(model), cap - age if age == len(stages) - 1 else 1, limits)
        lengths[signals.runs] = age + signals.times
    return lengths[survivors]
