import math
from dataclasses import replace

import pytest

import profmon_core as pm
from profmon_core.charts.registry import build_chart, charts_for
from tests.charts.designs import LINE, LOGISTIC, TWO_RESPONSES, with_published_limit

PARABOLA = pm.LinearModel([1, 2, 3, 4], [1, 1, 1], 1, degree=2)


@pytest.mark.parametrize("smoothing", [0, -0.1, 1.01, math.nan, math.inf, "0.2"])
def test_smoothing_outside_its_range(smoothing):
    with pytest.raises(pm.InputError, match="λ must be above 0 and at most 1"):
        pm.ELR(LINE, smoothing)


@pytest.mark.parametrize(
    ("name", "model", "settings", "message"),
    [
        ("elr", TWO_RESPONSES, {}, "one response, and there are 2. Use ELRT"),
        ("elr", LOGISTIC, {}, "pass/fail. Use EWMA-GLM"),
        ("ewma-glm", LINE, {}, "measured responses. Use ELR"),
        ("kmw", PARABOLA, {}, "straight line.*Use ELR"),
        ("elr", "line.json", {}, "needs a model"),
        ("xbar", LINE, {}, "no chart “xbar”. Choose one of elr"),
        ("elrt", TWO_RESPONSES, {"smoothing": 1}, "needs 5 points"),
        ("max-mewma", LINE, {"startup": "fast"}, "“exact” or “asymptotic”"),
        ("max-mcusum", LINE, {"target": LINE}, "has the in-control coefficients"),
        ("max-mcusum", LINE, {"target": PARABOLA}, "target model must have"),
        ("self-starting", LINE, {"baseline": 0}, "starting samples must be a whole number from 1"),
        ("ewma-glm", LOGISTIC, {"smoothing": 0.001}, "0.01 or more"),
    ],
)
def test_a_chart_that_cannot_be_built_says_what_to_use(name, model, settings, message):
    with pytest.raises(pm.InputError, match=message):
        build_chart(name, model, **settings)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"arl0": 1}, "ARL must be from 5"),
        ({"arl0": math.nan}, "ARL must be from 5"),
        ({"guarantee": 1}, "guarantee.* must be from 0 to 0.99"),
        ({"limit": -1}, "above 0"),
        ({"limit": math.nan}, "above 0"),
        ({"limit": (1, 2)}, "takes 1 limit"),
        ({"runs": 0}, "runs must be from 20"),
        ({"seed": -1}, "seed must be"),
        ({"intervals": (1.5, 0.5)}, "short interval between 0 and 1"),
        ({"limit": 0.01, "intervals": (0.5, 1.5)}, "signals too often"),
    ],
)
def test_limits_that_cannot_be_set(settings, message):
    with pytest.raises(pm.InputError, match=message):
        pm.calibrate(pm.ELR(LINE), **settings)


@pytest.mark.parametrize(
    ("model", "message"), [(LOGISTIC, "read as pass/fail outcomes"), (TWO_RESPONSES, "1 x column.*have 2")]
)
def test_data_that_the_model_does_not_describe(model, message):
    with pytest.raises(pm.InputError, match=message):
        with_published_limit("elr").run(pm.draw_profiles(model, 3))


def test_columns_are_matched_by_name():
    data, chart = pm.draw_profiles(TWO_RESPONSES, 5), with_published_limit("elrt")
    swapped = replace(data, y=data.y[:, ::-1], y_names=("Y2", "Y1"))
    assert chart.run(swapped).statistics["ELRT"] == pytest.approx(chart.run(data).statistics["ELRT"])


@pytest.mark.parametrize(
    ("model", "names"),
    [
        (LINE, "elr kmw mewma max-mewma max-mcusum t2 self-starting"),
        (TWO_RESPONSES, "elrt max-mewma max-mcusum t2"),
        (LOGISTIC, "ewma-glm shewhart-glm newma-glm"),
    ],
)
def test_only_charts_that_fit_are_offered_the_recommended_one_first(model, names):
    assert [chart.name for chart in charts_for(model)] == names.split()
