"""Each parameter's smoothed estimate over time, whichever chart was run."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.charts.registry import build_chart, chart_type
from profmon_core.families import Model, Parameter, family_of
from profmon_core.families.base.parameters import trend_name

_MOST_SMOOTHING = 0.5  # ELRT needs some memory where samples are small


class Trend(NamedTuple):
    parameter: Parameter
    symbol: str  # the paper's name for the series, where it has one
    target: float
    positions: Ints  # in the result's data
    values: Floats


def trends_of(result: Result, model: Model) -> list[Trend]:
    """`model` is the chart's own, or what a self-starting chart had learnt before the change."""
    family = family_of(model)
    # Ranks and innovations do not show the parameters themselves.
    indirect = model.serial is not None or result.chart.distribution_free
    name = family.trend_chart or family.charts[0]
    smooths = indirect or (family.trend_chart and not isinstance(result.chart, chart_type(name)))
    if smooths and not chart_type(name).distribution_free:
        smoothing = min(result.chart.memory, _MOST_SMOOTHING)
        smoother = build_chart(name, model.without_serial(), smoothing=smoothing)
        result = CalibratedChart(smoother, Limits((np.inf,))).start().feed(*result.adjusted)
    series, trends = family.trends(model, result.data, result.positions, result.components), []
    for parameter in model.parameters:
        if (name := trend_name(parameter.key)) in series:
            target = 1.0 if parameter.scale.is_factor else parameter.value
            symbol = "" if name.startswith("E-") else name[:2]
            trends.append(Trend(parameter, symbol, target, result.positions, series[name]))
        elif parameter.key in series:
            trends.append(Trend(parameter, "", parameter.value, result.positions, series[parameter.key]))
    return trends
