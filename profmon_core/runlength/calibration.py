"""Giving a chart its limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from profmon_core.charts.base import Chart
from profmon_core.charts.limits import Intervals, Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.models.linear import LinearModel
from profmon_core.problems import InputError, counted, listing
from profmon_core.runlength.engine import Engine, check_effort
from profmon_core.runlength.intervals import check_intervals, warning_limit
from profmon_core.runlength.simulated_limits import guaranteed_limits, textbook_limits
from profmon_core.version import __version__

LEAST_ARL, MOST_ARL = 5, 100_000
DEFAULT_ARL = 200.0
DEFAULT_GUARANTEE = 0.5


def calibrate(
    chart: Chart,
    arl0: float = DEFAULT_ARL,
    *,
    limit: float | Sequence[float] | None = None,
    guarantee: float = DEFAULT_GUARANTEE,
    intervals: tuple[float, float] | None = None,
    runs: int | None = None,
    seed: int = 0,
    engine: Engine | None = None,
) -> CalibratedChart:
    """Give a chart limits with one false alarm in `arl0` samples on average, or the `limit` that you type.

    For a model estimated from a baseline, the limits are widened until the true ARL reaches `arl0` for the
    share `guarantee` of baselines; 0 gives textbook limits. `intervals`, a short and a long wait, adds a
    warning limit for variable sampling. `runs` and `seed` matter only where limits are simulated.

    >>> calibrate(MEWMA(LinearModel([2, 4, 6, 8], [3, 2], 1)), arl0=200)
    <MEWMA, λ = 0.2: limit 11.87>
    """
    if not LEAST_ARL <= arl0 <= MOST_ARL:
        raise InputError(
            f"The in-control ARL must be from {LEAST_ARL} to {MOST_ARL:,}, not {arl0:g}. 200 is usual."
        )
    if not 0 <= guarantee <= 0.99:
        raise InputError(
            f"The guarantee is a share from 0 to 0.99, not {guarantee:g}. Use 0.5, 0.9, or 0 for none."
        )
    check_effort(runs, seed)
    if intervals is not None:
        check_intervals(chart, intervals)
    engine, arl0 = engine or Engine(), float(arl0)
    key = {"version": __version__, "chart": chart.name, "design": chart.design_key(), "effort": [runs, seed]}

    def remembered(settings: dict[str, Any], compute: Callable[[], Limits]) -> Limits:
        return engine.remembered(key | settings, compute, Limits.to_dict, Limits.from_dict)

    if limit is not None:
        limits = _typed(chart, limit)
    else:
        widened = guarantee > 0 and chart.model.baseline is not None and not chart.learns
        first = engine.part(0, 0.5 if widened else 1)
        limits = textbook = remembered({"arl0": arl0}, lambda: _known(chart, arl0, runs, seed, first))
        if widened:
            limits = remembered(
                {"arl0": arl0, "guarantee": guarantee, "baseline": _baseline_key(chart)},
                lambda: guaranteed_limits(chart, textbook, arl0, guarantee, runs, seed, engine.part(0.5, 1)),
            )
    if intervals is not None:
        fixed, waits = limits, (float(intervals[0]), float(intervals[1]))
        limits = remembered(
            {"limits": fixed.to_dict(), "intervals": waits, "baseline": _baseline_key(chart)},
            lambda: replace(
                fixed,
                intervals=Intervals(*waits, warning_limit(chart, fixed, waits, seed, engine.part(1, 1))),
            ),
        )
    return CalibratedChart(chart, limits)


def _typed(chart: Chart, limit: float | Sequence[float]) -> Limits:
    values = tuple(float(value) for value in np.atleast_1d(limit))
    if len(values) != len(chart.statistics):
        raise InputError(
            f"{chart.title} takes {counted(len(chart.statistics), 'limit')}, for "
            f"{listing(list(chart.statistics))}, but got {len(values)}. "
            "Give that many, or none to have them computed."
        )
    if not all(0 < value < math.inf for value in values):
        raise InputError("A limit must be a number above 0. Leave it out to have it computed.")
    return Limits(values)


def _known(chart: Chart, arl0: float, runs: int | None, seed: int, engine: Engine) -> Limits:
    try:
        solution = chart.solve_limits(arl0)
    except ArithmeticError:
        raise InputError(
            f"No limits give {chart.title} an ARL of {arl0:g} with this λ. Raise λ or the ARL."
        ) from None
    if solution is None:
        return textbook_limits(chart, arl0, runs, seed, engine)
    return Limits(*solution, arl0)


def _baseline_key(chart: Chart) -> list[Any]:
    model = chart.model
    if not isinstance(model, LinearModel):
        return [model.baseline]
    between = None if model.between is None else (model.standard_between.round(6) + 0.0).tolist()
    return [model.baseline, between, model.curve is not None]
