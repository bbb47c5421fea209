"""Each parameter's smoothed estimate over time, whichever chart was run."""

from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.elr import ELRT, trend_name
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.models import LinearModel, LogisticModel, Model
from profmon_core.models.parameters import Parameter, parameters_of

_MOST_SMOOTHING = 0.5  # ELRT needs some memory where samples are small


class Trend(NamedTuple):
    parameter: Parameter
    symbol: str  # the paper's name for the series, where it has one
    target: float
    positions: Ints  # in the result's data
    values: Floats


def trends_of(result: Result, model: Model) -> list[Trend]:
    """`model` is the chart's own, or what a self-starting chart had learnt before the change."""
    return _linear(result, model) if isinstance(model, LinearModel) else _logistic(result, model)


def _linear(result: Result, model: LinearModel) -> list[Trend]:
    if not isinstance(result.chart, ELRT):
        smoother = ELRT(model, min(result.chart.memory, _MOST_SMOOTHING))
        result = CalibratedChart(smoother, Limits((np.inf,))).run(result.data)
    trends = []
    for parameter in parameters_of(model):
        name = trend_name(parameter.key)
        if name in result.components:
            target = 1.0 if parameter.role == "sigma" else parameter.value
            symbol = "" if name.startswith("E-") else name[:2]
            trends.append(Trend(parameter, symbol, target, result.positions, result.components[name]))
    return trends


def _logistic(result: Result, model: LogisticModel) -> list[Trend]:
    data, positions = result.data, result.positions
    trends = []
    for parameter in parameters_of(model):
        if parameter.role == "predictor":
            totals = np.bincount(data.owners, data.x[:, parameter.index[0]], len(data))
            values: Floats = totals[positions].astype(np.float64) / data.sizes[positions]
        else:
            values = result.components[parameter.key]
        trends.append(Trend(parameter, "", parameter.value, positions, values))
    return trends
