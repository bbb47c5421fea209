"""Two parameters that shift together, in every process."""

from itertools import combinations

import numpy as np
import pytest
from scipy import stats

from profmon_core.examples import PROCESSES
from profmon_core.families import model_to_dict
from profmon_core.problems import InputError
from profmon_core.shifts import FORMS, Move, Shift
from profmon_core.simulator.expectations import expectation
from profmon_core.simulator.links import link_of, scenario_from
from profmon_core.simulator.scenario import Scenario
from tests.simulator.playing import ENGINE, played, verdict_on

BOTH = Shift("intercept", 1, 30, second=Move("sigma", 2))


def values_of(model):
    return {parameter.key: parameter.value for parameter in model.parameters}


@pytest.mark.parametrize("process", PROCESSES)
def test_any_pair_moves_as_each_does_alone_in_either_order_and_travels_in_a_link(process):
    model = PROCESSES[process].model
    usual = [Shift.usual(model, one.key, small=True) for one in model.parameters if one.role != "correlation"]
    for first, second in combinations(usual, 2):
        shift, swapped = (
            Shift(one.parameter, one.size, 5, "drift", other.moves[0])
            for one, other in ((first, second), (second, first))
        )
        both = model_to_dict(shift.applied(model))
        assert both == model_to_dict(swapped.applied(model))
        assert all(model_to_dict(alone.applied(model)) != both for alone in (first, second))
        if process != "aec":  # its level is told at the predictors' mean, which may be what moves
            expected = {
                one.parameter: values_of(one.applied(model))[one.parameter] for one in (first, second)
            }
            assert {key: values_of(shift.applied(model))[key] for key in expected} == pytest.approx(expected)
    assert scenario_from(link_of(Scenario(process, shifts=(shift,)))).shifts == (shift,)


@pytest.mark.parametrize("form", FORMS)
def test_both_parameters_follow_the_form_and_the_level_counts_in_the_usual_sigma(form):
    shift, model = Shift("sigma", 3, 4, form, Move("intercept", 2)), PROCESSES["line"].model
    calm, moved = (played(Scenario(charts=("t2",), shifts=own), 16).data() for own in ((), (shift,)))
    shares, mean = np.array([shift.share_at(owner + 1) for owner in calm.owners])[:, None], model.mean(calm.x)
    np.testing.assert_allclose(moved.y, mean + 2 * shares + (1 + 2 * shares) * (calm.y - mean))


def test_the_average_of_t2_matches_its_formula_and_is_not_that_of_the_first_parameter():
    (chart,) = Scenario(charts=("t2",)).calibrated(ENGINE)
    for shift, sigma in ((Shift("intercept", 1, 30), 1), (BOTH, 2)):
        chance = stats.ncx2.sf(stats.chi2.isf(1 / 200, 2) / sigma**2, 2, 4 / sigma**2)
        error = np.sqrt((1 - chance) / 4000) / chance
        assert expectation(chart, shift, 29, ENGINE).value == pytest.approx(1 / chance, abs=4 * error)


def test_the_truth_names_both():
    assert verdict_on(played(Scenario(charts=("t2",), shifts=(BOTH,)))).details == (
        "Coming: a jump in the level of y from 13.0 to 14.0 (+1σ) and the scatter about the line from "
        "1.0 to 2.0 (σ × 2), between samples 29 and 30.",
    )


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        (["2,intercept"], "same as the first"),
        (["1,sigma"], "changes nothing in the scatter"),
        (["-2,sigma"], "must be at least"),
        (["nan,slope"], "must be a number"),
        (["1,tilt"], "no parameter “tilt”"),
        (["1,slope", "2,sigma"], "two parameters at most"),
    ],
)
def test_a_bad_second_parameter_is_explained(parts, cause):
    with pytest.raises(InputError, match=cause):
        scenario_from("v=1" + "".join(f"&shift=9,step,{part}" for part in ["1,intercept", *parts]))
