"""The published designs, every chart on one that fits it, and ways to compare results."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.charts.registry import CHARTS, build_chart
from profmon_core.examples import PROCESSES, published_model

LINE, TWO_RESPONSES, TORQUE, LOGISTIC, AEC = map(
    published_model, ["line", "two-response", "torque", "logistic", "aec"]
)
PASS_FAIL = [name for name, chart in CHARTS.items() if chart.misfit(LOGISTIC) is None]
LINEAR = [name for name, chart in CHARTS.items() if chart.misfit(LINE) is None]
LIMITS = {
    "elr": 1.737,
    "kmw": (3.0156, 3.0109, 1.3723),
    "mewma": 11.866,
    "t2": 18.548,
    "self-starting": (0.9276, 1.2959),
    "elrt": 3.79,
    "max-mewma": 2.94,
    "max-mcusum": 3.88,
    "ewma-glm": 15.75,
    "shewhart-glm": 16.8,
    "newma-glm": 15.8,
    "rank-mewma": (70, 10),
}

every_chart = pytest.mark.parametrize("name", CHARTS)
every_linear_chart = pytest.mark.parametrize("name", LINEAR)
every_pass_fail_chart = pytest.mark.parametrize("name", PASS_FAIL)


def model_for(name):
    published = (model for model in (TWO_RESPONSES, LINE, LOGISTIC) if CHARTS[name].misfit(model) is None)
    return next(published, None) or PROCESSES["press"].model


def with_published_limit(name, model=None, **settings):
    return pm.calibrate(build_chart(name, model or model_for(name), **settings), limit=LIMITS[name])


def with_sample(data, position, values):
    """The data with one sample's responses replaced."""
    y = data.y.copy()
    y[data.owners == position] = values
    return replace(data, y=y)


def without_points(data, dropped):
    return data.with_points(~np.isin(np.arange(len(data.x)), dropped))


def numbers_of(result):
    """Samples × all statistics and components."""
    return np.column_stack([*result.statistics.values(), *result.components.values()])


def only_statistic(result):
    (values,) = result.statistics.values()
    return values
