from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.charts.registry import CHARTS
from profmon_core.families.glm.change_search import WINDOW
from profmon_core.problems import told_apart
from profmon_core.profiles import join_profiles
from tests.baseline.processes import (
    LINE,
    LOGISTIC,
    TWO_RESPONSES,
    VARYING_LINE,
    raised,
    with_fresh_x,
    with_missing,
)
from tests.charts.designs import LINEAR, PASS_FAIL
from tests.reading.files import EXAMPLES

PARABOLA = pm.LinearModel(np.arange(8.0), [3, 2, 0.5], 1, degree=2)
TORQUE = pm.read_model(EXAMPLES / "torque.json")


def changing(model, changed, before=20, after=20, seed=0):
    rng = np.random.default_rng(seed)
    return join_profiles(
        [
            pm.draw_profiles(model, before, seed=rng),
            pm.draw_profiles(changed, after, seed=rng, first=before + 1),
        ]
    )


def run(model, data, chart=None):
    chart = (chart or (pm.T2 if model.kind == "linear" else pm.ShewhartGLM))(model)
    return pm.calibrate(chart, limit=[20] * len(chart.statistics)).run(data)


def diagnosed(model, data, chart=None):
    return pm.diagnose(run(model, data, chart), at=data.ids[-1])


@pytest.mark.parametrize(
    ("model", "key", "size", "chart"),
    [
        (LINE, "intercept", 3, None),
        (LINE, "slope", -3, None),
        (LINE, "sigma", 4, None),
        (LINE, "sigma", 0.2, None),
        (LINE, "intercept", -3, pm.SelfStarting),
        (LINE, "slope", 3, pm.SelfStarting),
        (LINE, "sigma", 4, pm.SelfStarting),
        (PARABOLA, "curvature", 2, None),
        (VARYING_LINE, "intercept", 8, None),
        (VARYING_LINE, "sigma", 4, None),
        (TWO_RESPONSES, "intercept:y2", 3, None),
        (TWO_RESPONSES, "slope(x1):y1", 3, None),
        (TWO_RESPONSES, "sigma:y1", 4, None),
        (TWO_RESPONSES, "correlation:y1:y2", -1.4, None),
        (LOGISTIC, "intercept", 1, None),
        (LOGISTIC, "slope(x2)", -1, None),
        (LOGISTIC, "mean(x1)", 1.5, None),
    ],
)
def test_a_clear_shift_is_dated_named_and_sized(model, key, size, chart):
    found = [
        diagnosed(model, changing(model, model.shifted(key, size), seed=seed), chart) for seed in range(7)
    ]
    # Each test of a parameter errs now and then, so the majority speaks.
    right = [each for each in found if (each.change_after, each.moved) == ("20", [key])]
    assert len(right) >= 4
    parameter = model.parameter(key)
    change = np.mean([each.movements[0].after - each.movements[0].before for each in right])
    assert change == pytest.approx(parameter.value_after(size) - parameter.value, rel=0.2)


@pytest.mark.parametrize("name", [*LINEAR, *PASS_FAIL])
def test_every_papers_chart_is_diagnosed_at_its_first_signal(name):
    chart = CHARTS[name]
    model = LINE if chart.misfit(LINE) is None else LOGISTIC
    limits = {
        "self-starting": [0.93, 1.3],
        "kmw": [4, 4, 3],
        "max-mewma": 4,
        "max-mcusum": 8,
        "elr": 3,
        "elrt": 3,
    }
    data = changing(model, model.shifted("intercept", 6 if model is LINE else 2), after=5)
    result = pm.calibrate(chart(model), limit=limits.get(chart.name, 25)).run(data)
    found = pm.diagnose(result)
    assert (found.at, found.change_after, found.signalled) == (result.first_signal, "20", True)
    assert "intercept" in found.moved


def test_the_torque_scenarios_name_their_response():
    level, noise = TORQUE.coefficients.copy(), TORQUE.covariance.copy()
    level[0, 0], noise[2, 2] = 1.4, 2.1**2
    higher = diagnosed(TORQUE, changing(TORQUE, replace(TORQUE, coefficients=level), 9, 100))
    noisier = diagnosed(TORQUE, changing(TORQUE, replace(TORQUE, covariance=noise), 10, 100))
    assert [key.split(":")[0] for key in higher.moved + noisier.moved] == ["intercept", "sigma"]
    assert [higher.moved[0].split(":")[1], noisier.moved[0].split(":")[1]] == ["y1", "y3"]


def test_uneven_and_skipped_samples_keep_their_ids():
    rng, changed = np.random.default_rng(0), LINE.shifted("intercept", 5)
    data = with_missing(with_fresh_x(changing(LINE, changed), LINE, rng), 0.2, rng)
    result = run(LINE, data)
    found = pm.diagnose(result, at=result.samples[-1])
    assert len(result.skipped)
    assert found.change_after == [sample for sample in result.samples if int(sample) <= 20][-1]
    assert found.moved == ["intercept"]


def test_a_change_before_the_first_sample():
    found = diagnosed(LINE, pm.draw_profiles(LINE.shifted("intercept", 3), 5))
    assert (found.change_after, found.confidence_set) == (None, [None])
    assert found.when() == "The change began before sample 1."


def test_a_change_right_after_the_self_starting_baseline():
    data = changing(LINE, LINE.shifted("intercept", 6), before=5, after=3)
    assert diagnosed(LINE, data, pm.SelfStarting).change_after == "5"


def test_later_samples_do_not_change_a_diagnosis():
    data = changing(LINE, LINE.shifted("slope", 1))
    early, late = (pm.diagnose(run(LINE, part), at=25) for part in (data[:25], data))
    np.testing.assert_array_equal(early.lr_curve, late.lr_curve)


def test_without_a_signal_there_is_a_diagnosis_only_on_request():
    result = run(LINE, pm.draw_profiles(LINE, 10))
    assert pm.diagnose(result) is None
    assert pm.diagnose(result, at=10).when().startswith("If anything changed")
    with pytest.raises(pm.InputError, match="no sample “11”"):
        pm.diagnose(result, at=11)


@pytest.mark.parametrize("chart", [pm.T2, pm.SelfStarting])
@pytest.mark.parametrize("last", [[7, 11, 15, 19], [7, 11, 1015, 19], [7, 11, 9.9e37, 19]])
def test_an_exact_fit_and_a_wild_reading_stay_finite(last, chart):
    data = pm.draw_profiles(LINE, 12)
    data.y[-4:, 0] = last
    found = diagnosed(LINE, data, chart)
    assert np.isfinite(found.lr_curve).all()
    # Whole numbers lie on the line now and then.
    assert (found.change_after, found.moved) == ("11", ["sigma"] if max(last) > 19 else [])


def test_an_enormous_shift_is_diagnosed_as_a_large_one_is():
    large, enormous = (
        diagnosed(LINE, raised(pm.draw_profiles(LINE, 12), [9, 10, 11], by)) for by in (100, 1e9)
    )
    assert (enormous.change_after, enormous.moved) == ("9", large.moved)
    assert "sigma" not in enormous.moved


@pytest.mark.parametrize(("events", "words"), [(0, "fell"), (30, "rose")])
def test_a_sample_with_one_outcome_is_diagnosed(events, words):
    data = pm.draw_profiles(LOGISTIC, 10)
    data.y[-20:] = events
    found = diagnosed(LOGISTIC, data)
    assert (found.change_after, found.moved) == ("9", ["intercept"])
    assert f"the rate of y {words} from 10" in found.what()[0]


def test_the_logistic_search_keeps_to_its_window():
    found = diagnosed(LOGISTIC, changing(LOGISTIC, LOGISTIC.shifted("intercept", 1), WINDOW + 20, 3))
    assert (len(found.splits), found.change_after) == (WINDOW, str(WINDOW + 20))


@pytest.mark.parametrize(
    ("values", "written"),
    [((0.06826, 0.2712), ("0.068", "0.27")), ((1e9, 1e9 + 2.54), ("1,000,000,000.0", "1,000,000,002.5"))],
)
def test_numbers_have_just_the_digits_that_tell_them_apart(values, written):
    assert told_apart(*values) == written
