"""Run lengths within a budget of computing time, kept in the engine's cache."""

import math
from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from profmon_core.charts.base import Chart
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.design.question import DesignQuestion
from profmon_core.families import model_to_dict
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.paths import affordable_runs
from profmon_core.runlength.simulation import RunLengths, TimeToSignal, run_lengths
from profmon_core.version import __version__


class Budget(NamedTuple):
    """One core's seconds for one ARL, and the fewest and the most runs."""

    seconds: float
    least: int
    most: int


_FOR_THE_SHIFT = Budget(0.1, 500, 20_000)
_FOR_OTHER_SIZES = Budget(0.015, 100, 3000)
_PILOT_RUNS = 20
_CAP_IN_ARLS = 20  # an in-control run outlasts this once in 500 million
_SKETCH_CAP_IN_ARLS = 6
_LEAST_CAP = 1000


class Trial(NamedTuple):
    """A chart under the shift that matters."""

    calibrated: CalibratedChart
    lengths: RunLengths
    rough: bool = False  # its limit is from fewer runs than Monitor's, and so differs a little

    @property
    def error(self) -> float:
        """The ARL's standard error, with that which a simulated limit passes on."""
        limits, arl = self.calibrated.limits, self.lengths.arl
        assert limits.arl0 is not None
        # An ARL moves roughly as a power of the in-control ARL: fully for no shift, and not at all at 1.
        passed_on = arl * limits.se / limits.arl0 * math.log(arl) / math.log(limits.arl0)
        return math.hypot(self.lengths.se, passed_on)


def trial(question: DesignQuestion, calibrated: CalibratedChart, engine: Engine) -> Trial:
    return Trial(calibrated, measure(question, calibrated, [question.size], engine)[0])


def trial_of(question: DesignQuestion, chart: Chart, engine: Engine, **changes: Any) -> Trial:
    """The chart at its own λ, unless that is among the changes to the question's settings."""
    changes = {"smoothing": chart.memory, "runs": question.settings.runs} | changes
    calibrated = question.calibrated(type(chart), engine.part(0, 0.7), **changes)
    found = trial(question, calibrated, engine.part(0.7, 1))
    return found._replace(rough=is_rough(question, calibrated, changes["runs"]))


def is_rough(question: DesignQuestion, calibrated: CalibratedChart, runs: int | None) -> bool:
    """For a chart that was calibrated with so many runs."""
    return calibrated.limits.runs > 0 and runs != question.settings.runs


def measure(
    question: DesignQuestion,
    calibrated: CalibratedChart,
    sizes: Sequence[float],
    engine: Engine,
    *,
    sketch: bool = False,
) -> list[RunLengths]:
    """The run lengths under each size of the question's shift. A `sketch` has very few."""
    chart, shift = calibrated.chart, question.shift
    key = {
        "version": __version__,
        "chart": [chart.design_key(), calibrated.limits.to_dict()],
        "shift": [model_to_dict(question.model), shift.moves, list(sizes)],
        "runs": [
            question.samples_before(chart),
            question.settings.seed,
            _FOR_THE_SHIFT,
            _FOR_OTHER_SIZES,
            sketch,
        ],
    }

    def compute() -> list[RunLengths]:
        parts = engine.shares([1] * len(sizes))
        return [_simulate(question, calibrated, *pair, sketch) for pair in zip(sizes, parts, strict=True)]

    return engine.remembered(
        key, compute, lambda found: list(map(_packed, found)), lambda kept: list(map(_unpacked, kept))
    )


def _simulate(
    question: DesignQuestion, calibrated: CalibratedChart, size: float, engine: Engine, sketch: bool
) -> RunLengths:
    """A few runs tell how long a run is, and so how many the budget buys."""
    chart, settings = calibrated.chart, question.settings
    after, cap = question.samples_before(chart), max(math.ceil(_CAP_IN_ARLS * settings.arl0), _LEAST_CAP)
    changed = question.shifted[size]
    simulate = partial(run_lengths, calibrated, changed, after=after, cap=cap, seed=settings.seed)
    if sketch:
        return simulate(runs=_PILOT_RUNS, cap=math.ceil(_SKETCH_CAP_IN_ARLS * settings.arl0), engine=engine)
    pilot = simulate(runs=_PILOT_RUNS, engine=engine.part(0, 0.1))
    if pilot.capped == pilot.runs:
        return pilot
    seconds, least, most = _FOR_THE_SHIFT if size == question.size else _FOR_OTHER_SIZES
    least = _PILOT_RUNS if pilot.is_lower_bound else least
    runs = affordable_runs(chart, pilot.arl + after + chart.lead_in, seconds, least, most)
    return simulate(runs=runs, engine=engine.part(0.1, 1))


def _packed(found: RunLengths) -> dict[str, Any]:
    values, counts = np.unique(found.lengths, return_counts=True)
    timing = found.time_to_signal and list(found.time_to_signal)
    return {"values": values.tolist(), "counts": counts.tolist(), "capped": found.capped, "timing": timing}


def _unpacked(kept: dict[str, Any]) -> RunLengths:
    timing = kept["timing"] and TimeToSignal(*kept["timing"])
    return RunLengths(np.repeat(kept["values"], kept["counts"]), kept["capped"], 0.0, timing)
