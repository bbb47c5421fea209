import numpy as np
import pytest

import profmon_core as pm
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.families import family_of, model_to_dict
from profmon_core.families.registry import FAMILIES, family_for


def typed_for(data, coefficients, scatter, curve="polynomial", **others):
    family = family_for(data, curve)
    return family.typed.read(
        {"coefficients": coefficients, "scatter": scatter, **others}, data, family.options_type()
    )


@pytest.mark.parametrize("family", [one for one in FAMILIES.values() if one.typed], ids=lambda one: one.title)
def test_a_design_can_be_typed_with_no_data(family):
    model = family.typed.read(family.typed.example, None, family.options_type())
    assert family.typed.write(model) == family.typed.example


@pytest.mark.parametrize("key", [key for key, process in PROCESSES.items() if not process.simulated])
def test_a_models_own_texts_give_it_back(key):
    model = PROCESSES[key].model
    family, original = family_of(model), model_to_dict(model)
    typed = model_to_dict(
        typed_for(pm.draw_profiles(model, 3), curve=family.curve, **family.typed.write(model))
    )
    names = {
        "x",
        "coefficients",
        "covariance",
        "predictor_mean",
        "predictor_covariance",
        "points",
        "ec50",
        "top",
    }
    for name in names & set(original):
        assert np.allclose(typed[name], original[name], rtol=1e-9, atol=0)


@pytest.mark.parametrize("key", ["line", "defects"])
def test_a_model_in_log_x_is_typed_as_one(key):
    data = pm.draw_profiles(PROCESSES[key].model, 5)
    model = pm.fit_baseline(data, log_x=True).model
    family = family_of(model)
    typed = family.typed.read(family.typed.write(model), data, family.options_type(log_x=True))
    assert "log_x" in family.typed.options
    np.testing.assert_allclose(typed.mean(data.x), model.mean(data.x), rtol=1e-8)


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
