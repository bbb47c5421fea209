import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis.typed_model import typed_for, typed_texts
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.models import model_to_dict


@pytest.mark.parametrize("key", PROCESSES)
def test_a_models_own_texts_give_it_back(key):
    model = PROCESSES[key].model
    typed, original = (
        model_to_dict(typed_for(pm.draw_profiles(model, 3), **typed_texts(model))),
        model_to_dict(model),
    )
    for name in {"x", "coefficients", "covariance", "predictor_mean", "predictor_covariance", "points"} & set(
        original
    ):
        assert np.allclose(typed[name], original[name], rtol=1e-9, atol=0)


def test_a_third_coefficient_makes_a_parabola_and_commas_may_be_decimal():
    model = typed_for(EXAMPLES["start-up"].data, "3; 2,5; −0,5", "0.5")
    assert (model.degree, model.coefficients.ravel().tolist(), model.sigmas[0]) == (2, [3, 2.5, -0.5], 0.5)


@pytest.mark.parametrize(
    ("coefficients", "scatter", "cause"),
    [
        ("3, two", "1", "In the coefficients: “two” is not a number"),
        ("3, 2", "", "Type the scatter"),
        ("3, 2", "-1", "above 0"),
        ("3, 2", "1, 2", "type 1 number"),
        ("3", "1", "needs 2"),
        ("3, 2\n1", "1, 1", "same count"),
    ],
)
def test_a_slip_is_named(coefficients, scatter, cause):
    with pytest.raises(pm.InputError, match=cause):
        typed_for(EXAMPLES["start-up"].data, coefficients, scatter)
