"""A few wild curves are named and left out. Many in one group are a difference."""

import numpy as np
import pytest
from scipy import stats

import profmon_core as pm
from tests.comparing.machines import X, codes, machines, places, shape, strokes


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("factor", [0.02, 1000])
@pytest.mark.parametrize(("sizes", "wild"), [((40, 40), [2]), ((40, 40), [2, 50, 51]), ((60, 6), [62])])
def test_a_few_wild_strokes_are_named_and_hide_nothing(rng, sizes, wild, factor):
    curves = strokes(rng, sum(sizes), 0.002, 0.1) + np.repeat([0, 0.05], sizes)[:, None] * shape(X)
    curves[wild] *= factor
    data = machines(A=curves[: sizes[0]], B=curves[sizes[0] :])
    result, clean = pm.compare(data), pm.compare(data.take(np.delete(np.arange(len(data)), wild)))
    assert places(result) == [("B", 0, 10, "higher")]
    assert (result.where, result.to_json()["samples"]) == (clean.where, clean.to_json()["samples"])
    assert (codes(result), codes(clean)) == (["wild-curves"], [])
    assert f"part {data.ids[wild[0]]} (machine {'AB'[wild[0] >= sizes[0]]})" in result.notices[0].message
    assert "too few" not in result.verdict
    assert "wild curve" in result.report()


@pytest.mark.parametrize(("size", "wild"), [(2, 2), (3, 3), (10, 4), (40, 8), (40, 15)])
def test_a_group_that_lies_apart_or_has_many_wild_strokes_differs(rng, size, wild):
    second = strokes(rng, size)
    second[rng.choice(size, wild, replace=False)] *= 0.02
    result = pm.compare(machines(A=strokes(rng, 40), B=second))
    assert (result.differ, result.to_json()["samples"]) == (True, {"A": 40, "B": size})
    assert "wild-curves" not in codes(result)


def test_a_group_of_two_keeps_its_wild_stroke(rng):
    result = pm.compare(machines(A=strokes(rng, 30), B=strokes(rng, 2) * [[1], [0]]))
    assert result.to_json()["samples"] == {"A": 30, "B": 2}


def test_wild_strokes_anywhere_seldom_give_a_false_difference(rng):
    runs, false = 100, 0
    for _ in range(runs):
        curves = strokes(rng, 40)[:, :3]
        curves[rng.choice(40, 4, replace=False)] *= 0.02
        false += pm.compare(machines(X[:3], A=curves[:30], B=curves[30:])).differ
    assert false <= stats.binom.ppf(0.999, runs, 0.01)
