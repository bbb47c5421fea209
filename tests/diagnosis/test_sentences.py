"""Every number and direction word of a verdict, against the diagnosis's fields and against the data."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.special import expit

import profmon_core as pm
from benchmarks.pattern_accuracy import COURSES, FIVE_POINTS, series
from profmon_core.analysis import Plan, analyse, verdict_of
from profmon_core.analysis.settings import BaselineSettings
from profmon_core.examples.press import press_model
from tests.baseline.processes import LOGISTIC, TWO_RESPONSES, VARYING_LINE
from tests.examples import INPUTS, LINE_MODEL

CUBIC = pm.LinearModel(np.arange(8.0), [3, 2, 0.5, -0.1], 1, degree=3)
MODELS = {
    "line": lambda: FIVE_POINTS,
    "self-starting": lambda: FIVE_POINTS,
    "between": lambda: VARYING_LINE,
    "cubic": lambda: CUBIC,
    "two responses": lambda: TWO_RESPONSES,
    "pass/fail": lambda: LOGISTIC,
    "free": lambda: press_model(curve="free"),
}
NUMBER = r"(−?\d[\d,]*\.?\d*(?:e[-−+]?\d+)?)"
UP = {"rose": True, "grew": True, "higher": True, "fell": False, "shrank": False, "lower": False}


@cache
def chart_of(name):
    model = MODELS[name]()
    chart = pm.SelfStarting(model) if name == "self-starting" else pm.recommended_chart(model)
    return pm.calibrate(chart, runs=1000)


def assert_written_as(text, value):
    """To the digits that it shows."""
    text = text.replace("−", "-").replace(",", "").rstrip(".")
    step = 10.0 ** -len(text.partition(".")[2]) if "." in text else max(abs(value) / 10, 1)
    assert float(text) == pytest.approx(value, abs=0.51 * step), text


def departures(diagnosis):
    """The affected samples, with each reading's departure from the model."""
    data = diagnosis.data.take(diagnosis.change.positions)
    observed = data.y if data.trials is None else data.y / data.trials[:, None]
    return data, observed - diagnosis.model.mean(data.x), diagnosis.change.shares[data.owners]


def check_values(sentence, diagnosis):
    found = re.search(rf"(rose|fell|grew|shrank) from {NUMBER}(%?) to about {NUMBER}", sentence)
    if found is None:
        return
    named = (one for one in diagnosis.movements if f"The {one.parameter.label} {found[1]}" in sentence)
    movement = next(named, diagnosis.movements[0])
    values = np.array([movement.before, movement.after])
    before, after = 100 * expit(values) if found[3] else values
    assert UP[found[1]] == (after > before)
    assert_written_as(found[2], before)
    assert_written_as(found[4], after)
    if rate := re.search(rf"by about {NUMBER}(?: points)? a sample", sentence):
        assert_written_as(rate[1], abs(after - before) * diagnosis.change.shares[0])
    if ends := re.search(rf"90% range {NUMBER}%? to {NUMBER}", sentence):
        for text, end in zip(ends.groups(), movement.range, strict=True):
            assert_written_as(text, 100 * expit(end) if found[3] else end)
    if len(diagnosis.changes) == len(diagnosis.movements) == 1:
        check_against_data(movement, diagnosis)


def check_against_data(movement, diagnosis):
    (_, apart, shares), parameter = departures(diagnosis), movement.parameter
    own = apart[:, parameter.index[-1] if apart.shape[1] > 1 else 0]
    if parameter.key.startswith("intercept"):
        assert (own @ shares > 0) == (movement.after > movement.before)
    elif parameter.role == "sigma" and movement.after > movement.before:
        assert np.mean(own**2) ** 0.5 > movement.before


def check_shape(sentence, diagnosis):
    if found := re.search(rf"it (rose|fell) by about {NUMBER}.*? at x = {NUMBER}, and", sentence):
        data, apart, shares = departures(diagnosis)
        there = data.x[:, 0] == float(found[3])
        size = apart[there, 0] @ shares[there] / (shares[there] @ shares[there])
        assert UP[found[1]] == (size > 0)
        assert_written_as(found[2], abs(next(one.curve for one in diagnosis.movements if one.curve)[0][1]))


def check_stretch(sentence, diagnosis):
    if found := re.search(r"(higher|lower) than usual", sentence):
        (data, apart, shares), where = departures(diagnosis), diagnosis.where[0]
        there = (where["from"] <= data.x[:, 0]) & (data.x[:, 0] <= where["to"])
        assert found[1] == where["direction"]
        assert UP[found[1]] == (apart[there, 0] @ shares[there] > 0)
        if size := re.search(rf"by about {NUMBER}", sentence):
            assert_written_as(size[1], abs(diagnosis.movements[0].after - diagnosis.movements[0].before))


@pytest.mark.parametrize("name", MODELS)
@settings(max_examples=40)
@given(st.sampled_from(list(COURSES)), st.sampled_from([1, -1]), st.integers(0, 99), st.integers(21, 40))
def test_a_sentence_agrees_with_the_fields_and_the_data(name, pattern, sign, choice, last):
    chart = chart_of(name)
    model, keys = (
        chart.chart.model,
        [one for one in chart.chart.model.parameters if one.role != "correlation"],
    )
    parameter = keys[choice % len(keys)]
    sizes = COURSES[pattern] * parameter.scale.clear
    sign = 1 if parameter.key.startswith("noise") else sign  # it can only be added
    sizes = (1 + sizes / 2) ** sign if parameter.scale.is_factor else sign * sizes
    result = chart.run(series(model, parameter.key, sizes, np.random.default_rng(choice)))
    diagnosis = pm.diagnose(result, at=last)
    when, what = diagnosis.when(), diagnosis.what()
    assert diagnosis.change_after in diagnosis.confidence_set
    if diagnosis.signalled:
        assert ("one-off" in when) == (diagnosis.pattern == "isolated")
        assert ("drift" in when) >= (diagnosis.pattern == "drift")
        assert ("ended after" in when) >= (diagnosis.pattern == "ended")
        ids = [diagnosis.change_after or "1"] * (diagnosis.pattern != "isolated") + [diagnosis.ended_after]
        expected = list(filter(None, ids))
        assert re.findall(r"\d+", when)[: len(expected)] == expected
    for sentence in what:
        check_values(sentence, diagnosis)
        check_shape(sentence, diagnosis)
    check_stretch(what[0], diagnosis)


def test_the_wafers_change_of_shape_is_what_the_curves_did(public_data):
    data = pm.read_profiles(public_data / "wafer.csv")
    options = {"degree": 3, "mean_curve": True, "between_samples": True}
    analysis = analyse(data, Plan(BaselineSettings(25, options=options)))
    found = re.search(rf"it rose by about {NUMBER} at voltage = {NUMBER},", str(verdict_of(analysis)))
    later, there = analysis.told.data.take(analysis.told.change.positions), float(found[2])
    rise = later.y[later.x == there].mean() - data[:25].y[data[:25].x == there].mean()
    assert float(found[1]) == pytest.approx(rise, rel=0.05)


@pytest.mark.parametrize(
    ("noun", "form", "named"),
    [("Lot", "Lot {}", "Lot 11"), ("lot", "LOT-{}", "LOT-11"), ("lot", "Lotus{}", "lot Lotus11")],
)
def test_an_id_that_holds_the_columns_name_does_not_get_it_twice(noun, form, named):
    data = pm.read_profiles(INPUTS / "23-ids-repeat-their-name.csv")
    data = replace(data, sample_name=noun, ids=tuple(form.format(i + 1) for i in range(len(data))))
    verdict = verdict_of(analyse(data, Plan(pm.read_model(LINE_MODEL), ("t2",))))
    assert re.search(rf"Out of control at {named}[,:]", str(verdict))
    assert "lot lot-" not in (said := f"{verdict} {verdict.details}".lower()) and "lot lot " not in said
