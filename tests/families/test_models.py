import json
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import profmon_core as pm
from profmon_core.families import model_from_dict, model_to_dict
from profmon_core.families.model_files import parse_model
from tests.charts.designs import AEC, LINE, TORQUE, TWO_RESPONSES

CUBIC = pm.LinearModel([1, 2, 3, 5, 8, 9], [1, -2, 0.5, 0.1], 0.3, degree=3)
FILES = [
    {"kind": "linear", "x": [2, 4, 6, 8], "coefficients": [3, 2], "covariance": 1},
    model_to_dict(AEC),
    model_to_dict(pm.fit_baseline(pm.draw_profiles(TORQUE, 9), between_samples=True, mean_curve=True).model),
]


@pytest.mark.parametrize("model", [CUBIC, TWO_RESPONSES, *map(model_from_dict, FILES)], ids=range(5))
def test_a_saved_model_loads_unchanged(model, tmp_path):
    pm.write_model(model, tmp_path / "model.json")
    loaded = pm.read_model(tmp_path / "model.json")
    assert model_to_dict(loaded) == model_to_dict(model)
    np.testing.assert_array_equal(pm.draw_profiles(loaded, 3).y, pm.draw_profiles(model, 3).y)


def test_edited_coefficients_win_over_the_saved_centred_ones():
    model = model_from_dict(model_to_dict(LINE) | {"coefficients": [[4], [2]]})
    assert model.mean(np.array([[1.0]])) == pytest.approx(6)


@pytest.mark.parametrize("x", [[1, 2, 3, 4], [[1, 1], [2, 4], [3, 9], [4, 16]]])
def test_a_polynomial_may_list_x_alone_or_with_its_powers(x):
    model = model_from_dict(FILES[0] | {"x": x, "coefficients": [1, 0, 2]})
    assert model.equations() == ["y = 1 + 0·x + 2·x², σ = 1"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"x": [1, 2]}, "Too few points"),
        ({"x": [5, 5, 5]}, "“x” is constant"),
        ({"x": [[1, 2], [2, 4], [3, 6], [4, 8]], "coefficients": [1, 1, 1]}, "one x repeats another"),
        ({"x": [1, "two", 3]}, "x must be numbers"),
        ({"coefficients": [3, float("nan")]}, "must be finite"),
        ({"coefficients": [3]}, "needs 2"),
        ({"covariance": 0}, "not positive definite"),
        ({"covariance": [[1, 0], [0, 1]]}, "must be 1 × 1"),
        ({"coefficients": [[3, 3], [2, 2]], "covariance": [[1, 2], [2, 1]]}, "not positive definite"),
        ({"coefficients": [[3, 3], [2, 2]], "covariance": [[1, 1], [1, 1]]}, "repeats the others"),
        ({"coefficients": [[3, 3], [2, 2]], "covariance": [[1, 0.5], [0, 1]]}, "not symmetric"),
        ({"kind": "cubic"}, "no model file"),
        ({"kind": "logistic"}, "“predictor_mean” is missing"),
        ({"version": 2}, "newer profmon"),
    ],
)
def test_a_bad_model_is_refused_with_the_cause(changes, message):
    with pytest.raises(pm.InputError, match=message):
        model_from_dict(FILES[0] | changes)


@pytest.mark.parametrize("content", [b"", b"day,x,y\n", b"\xff\xfe\x00"])
def test_a_file_that_is_not_json(content):
    with pytest.raises(pm.InputError, match="not valid JSON"):
        parse_model(content)


def test_a_missing_file(tmp_path):
    with pytest.raises(pm.InputError, match="Cannot read the model file"):
        pm.read_model(tmp_path / "absent.json")


@pytest.mark.parametrize("content", FILES, ids=["typed", "logistic", "fitted"])
def test_any_slip_in_a_file_is_refused_or_leaves_a_model_that_charts(content):
    for key in content:
        for value in [None, True, -1, 0, 2.5, 1e300, "x", [], [[]], [1, [2]], [0, 0], [[1e-200]], {}]:
            try:
                model = parse_model(json.dumps(content | {key: value}).encode())
                chart = pm.EWMAGLM(model) if model.kind == "logistic" else pm.ELRT(model)
                result = pm.calibrate(chart, limit=5).run(pm.draw_profiles(model, 2))
            except pm.InputError:
                continue
            assert np.isfinite(result.to_frame().astype(float)).all(axis=None), (key, value)


@given(st.sampled_from([LINE, CUBIC, TWO_RESPONSES, TORQUE, AEC]), st.floats(0.01, 0.05), st.data())
def test_a_shift_moves_its_own_parameter_and_no_other(model, size, data):
    before = model.parameters
    moved = data.draw(st.sampled_from(before))
    size = -size if moved.role == "correlation" else size
    try:
        after = model.shifted(moved.key, size).parameters
    except pm.InputError:
        assert moved.role == "correlation"
        return
    expected = [p.value_after(size) if p is moved else p.value for p in before]
    first = moved.role == "predictor"  # the log odds at the usual predictors follow their mean
    assert [p.value for p in after][first:] == pytest.approx(expected[first:], abs=1e-9)


def test_drawn_samples_have_the_models_covariance():
    data = pm.draw_profiles(TORQUE, 4000)
    whitened = (data.y - TORQUE.mean(data.x)) @ np.linalg.inv(np.linalg.cholesky(TORQUE.covariance)).T
    np.testing.assert_allclose(np.cov(whitened.T), np.eye(3), atol=4 * np.sqrt(2 / len(whitened)))


def test_weights_of_one_over_x_need_x_above_zero():
    with pytest.raises(pm.InputError, match="every x above 0"):
        replace(LINE, x=[0, 1, 2, 3], weighting="1/x")
