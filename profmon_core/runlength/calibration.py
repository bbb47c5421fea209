"""Giving a chart its limits."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from profmon_core.charts.base import Chart
from profmon_core.charts.limits import LIMITS_JSON, Intervals, Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.kernels.compiling import small_work_uncompiled
from profmon_core.problems import InputError, counted, listing
from profmon_core.runlength.engine import Engine, check_effort
from profmon_core.runlength.intervals import check_takes_intervals, check_waits, warning_limit
from profmon_core.runlength.regressed_limits import regressed_limits
from profmon_core.runlength.simulated_limits import guaranteed_limits, textbook_limits
from profmon_core.settings import HasSettings, setting, suggesting_keywords
from profmon_core.version import __version__


@dataclass(frozen=True)
class Aims(HasSettings):
    """What a chart's limits are asked to achieve."""

    arl0: float = setting(
        200.0,
        "In-control ARL",
        "Average samples per false alarm",
        least=5,
        most=100_000,
        step=50,
        expert=False,
    )
    guarantee: float = setting(
        0.5,
        "Guarantee for a short baseline",
        "The share of such baselines whose true ARL must reach the wanted one",
        least=0,
        most=0.99,
        choices={0.5: "Typical (50%)", 0.9: "Cautious (90%)", 0.0: "None: treat the model as known"},
    )
    intervals: tuple[float, float] | None = setting(
        None,
        "Variable sampling intervals",
        "Sample sooner while the chart is above a warning limit. For ELR and MEWMA",
        metavar="SHORT LONG",
    )

    def __post_init__(self) -> None:
        if self.intervals is not None:
            check_waits(self.intervals)
        super().__post_init__()


@suggesting_keywords
def calibrate(
    chart: Chart,
    arl0: float = Aims.arl0,
    *,
    limit: float | Sequence[float] | None = None,
    guarantee: float = Aims.guarantee,
    intervals: tuple[float, float] | None = None,
    runs: int | None = None,
    seed: int = 0,
    engine: Engine | None = None,
) -> CalibratedChart:
    """Give a chart its limits. It takes the model on trust: for a verdict, use `monitor`.

    Args:
        chart: Any chart, such as `ELR(model)`.
        arl0: The average number of in-control samples for each false alarm.
        limit: Your own limit, or one for each statistic. `arl0` is then not used.
        guarantee: For an estimated model, the limits are widened until this share of baselines of its size
            would reach `arl0`. 0 treats the model as known.
        intervals: A short and a long wait, as multiples of the usual one. This adds a warning limit.
        runs: How many runs to simulate, where the limits need that. By default it follows from their cost.
        seed: The same seed gives the same limits.
        engine: Where to simulate, and where to cache the limits.

    Returns:
        A `CalibratedChart`, ready to run.

    Example:
        >>> calibrate(MEWMA(LinearModel([2, 4, 6, 8], [3, 2], 1)), arl0=200)
        <MEWMA, λ = 0.2: limit 11.87>
    """
    aims = Aims(arl0, guarantee, intervals)
    check_effort(runs, seed)
    if intervals is not None:
        check_takes_intervals(chart)
    engine, arl0, guarantee = engine or Engine(), aims.arl0, aims.guarantee
    key = {"version": __version__, "chart": chart.design_key(), "effort": [runs, seed]}
    baseline = [chart.model.baseline, chart.form.baseline_key]

    def remembered(settings: dict[str, Any], compute: Callable[[], Limits]) -> Limits:
        with small_work_uncompiled(allowed=False):  # or a result would depend on what is cached
            return engine.remembered(key | settings, compute, Limits.to_dict, LIMITS_JSON.validate_python)

    if limit is not None:
        limits = _typed(chart, limit)
    else:
        widened = guarantee > 0 and chart.model.baseline is not None and not chart.learns
        own = arl0 / (1 - chart.formula_share)

        def textbook(part: Engine) -> Limits:
            return remembered({"arl0": arl0}, lambda: _known(chart, own, runs, seed, part))

        def guaranteed() -> Limits:
            return regressed_limits(chart, own, guarantee, runs, seed, engine) or guaranteed_limits(
                chart, textbook(engine.part(0, 0.5)), own, guarantee, runs, seed, engine.part(0.5, 1)
            )

        wanted = {"arl0": arl0, "guarantee": guarantee, "baseline": baseline}
        limits = remembered(wanted, guaranteed) if widened else textbook(engine)
        limits = _with_formula_limits(chart, limits, arl0) if chart.formula_share else limits
    if (waits := aims.intervals) is not None:
        fixed = limits
        limits = remembered(
            {"limits": fixed.to_dict(), "intervals": waits, "baseline": baseline},
            lambda: replace(
                fixed,
                intervals=Intervals(*waits, warning_limit(chart, fixed, waits, seed, engine.part(1, 1))),
            ),
        )
    return CalibratedChart(chart, limits)


def _with_formula_limits(chart: Chart, first: Limits, arl0: float) -> Limits:
    """Rare false alarms add up, so the first statistic's figures become those of the whole chart."""
    rate = chart.formula_share / arl0

    def together(arl: float | None) -> float | None:
        return arl and 1 / (1 / arl + rate)

    values = (*first.values, *chart.formula_limits(rate, first.guarantee))
    se = first.se * (1 - chart.formula_share) ** 2
    return replace(
        first, values=values, arl0=together(first.arl0), se=se, textbook_arl0=together(first.textbook_arl0)
    )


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
