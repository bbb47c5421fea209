"""What a comparison finds, and how it says so."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.loop_pools import cycles
from tests.comparing.machines import X, codes, machines, places, shape, strokes


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_machines_five_percent_apart_differ_everywhere_and_not_in_spread(rng):
    first, second = strokes(rng, 30), strokes(rng, 20) + 0.05 * shape(X)
    result = pm.compare(machines(A=first, B=second))
    gap = second.mean() - first.mean()
    assert (result.differ, result.headline) == (True, "Machine B differs from machine A.")
    assert places(result) == [("B", 0, 10, "higher")]
    assert result.where[0]["difference"] == pytest.approx(gap)
    assert (
        f"about {gap:.2g} kN ({100 * gap / first.mean():.2g}%) higher over the whole curve" in result.verdict
    )
    assert "No difference in spread was found" in result.verdict
    drawn = result.figure().data
    assert np.allclose(drawn[-1].y, second.mean(axis=0) - first.mean(axis=0))
    assert min(drawn[-2].y) > 0
    assert result.to_json() == pm.compare(machines(A=first, B=second)).to_json()


@pytest.mark.parametrize(
    ("level", "size", "told"), [(0.002, 1, ""), (0.08, 0.8, "relative to the curve beside it")]
)
def test_a_bump_is_placed_even_where_whole_curves_vary_more(rng, level, size, told):
    bump = size * (abs(X - 6.5) <= 0.5)
    result = pm.compare(machines(A=strokes(rng, 25, level), B=strokes(rng, 25, level) - bump))
    [(_, low, high, direction)] = places(result)
    assert (low, high, direction) == (pytest.approx(6, abs=0.5), pytest.approx(7, abs=0.5), "lower")
    assert result.where[0]["difference"] == pytest.approx(-size, abs=0.25)
    assert told in result.verdict


def test_a_small_shift_in_noisy_curves_is_found_over_the_whole_curve(rng):
    result = pm.compare(machines(A=strokes(rng, 30, 0, 1), B=strokes(rng, 30, 0, 1) + 0.35))
    assert sum(high - low for _, low, high, _ in places(result)) > 7


def test_the_odd_group_and_the_odd_response_are_named(rng):
    def two(count, shift=0):
        return np.stack([strokes(rng, count), 1e-6 * (strokes(rng, count) + shift)], axis=2)

    data = machines(A=two(15), B=two(15, 3), C=two(12))
    result = pm.compare(data)
    assert {(one["group"], one["response"]) for one in result.where} == {("B", "y2")}
    assert "No difference was found for machine C, though one of up to" in result.verdict
    other = pm.compare(data, reference="B")
    assert (other.headline, list(other.spread)) == ("Machine A and C differ from machine B.", ["B", "A", "C"])


def test_spread_alone_is_told_as_spread(rng):
    result = pm.compare(machines(A=strokes(rng, 80, 0), B=strokes(rng, 15, 0, 0.6)))
    assert result.headline == "Machine B differs in spread from machine A."
    assert places(result) == [("B", 0, 10, "noisier")]
    assert result.spread == {"A": 1, "B": pytest.approx(2, rel=0.1)}


def test_no_difference_says_what_could_be_missed_and_that_much_is_found(rng):
    first, second = strokes(rng, 20), strokes(rng, 20)
    result = pm.compare(machines(A=first, B=second))
    assert (result.differ, result.where, codes(result)) == (False, [], [])
    bound = float(re.search(r"of up to ([\d.]+) kN", result.verdict)[1])
    assert all(pm.compare(machines(A=first, B=second + way * 1.06 * bound)).differ for way in (1, -1))


def test_tiny_groups_get_no_verdict_and_five_against_five_do(rng):
    result = pm.compare(machines(A=strokes(rng, 4), B=strokes(rng, 4) + 50))
    assert (result.differ, codes(result)) == (False, ["too-few-samples"])
    assert result.headline == "There are too few parts to compare machine B with machine A."
    assert result.panels()
    assert pm.compare(machines(A=strokes(rng, 5), B=strokes(rng, 5) + 50)).differ


@pytest.mark.parametrize("shift", [0, 1.5])
@pytest.mark.parametrize("design", ["own x", "other x", "shorter", "denser"])
def test_only_what_was_measured_is_compared(rng, design, shift):
    def x_of(second):
        return {
            "own x": np.sort(rng.uniform(0, 10, rng.integers(12, 20))),
            "other x": X[:-1:2] + 0.2 * second,
            "shorter": X[: rng.integers(20, 26) if second else rng.integers(36, 42)],
            "denser": np.repeat(X, 1 + 2 * second),
        }[design]

    xs = [x_of(second) for second in np.repeat([0, 1], 40)]
    ys = [shape(x) + rng.normal(shift * (i >= 40), 0.3, len(x)) for i, x in enumerate(xs)]
    result = pm.compare(machines(xs, A=ys[:40], B=ys[40:]))
    assert [one["difference"] for one in result.where] == ([pytest.approx(shift, abs=0.1)] if shift else [])
    assert all(one["to"] <= max(x.max() for x in xs[40:]) for one in result.where)
    assert ("different-ranges" in codes(result)) == (design == "shorter")


def test_a_wider_loop_is_higher_on_the_way_out_and_lower_on_the_way_back(rng):
    data = cycles("unequal turns", rng, 25, then=[1.3] * 25)
    result = pm.compare(data, after=25)
    longest = sorted(result.where, key=lambda one: one["from"] - one["to"])[:2]
    assert {(one["branch"], one["direction"]) for one in longest} == {
        ("way out", "higher"),
        ("way back", "lower"),
    }
    assert result.headline == "The cycles after cycle 25 differ from the earlier ones."
    assert "way out, then way back" in result.figure().layout.xaxis2.title.text


@pytest.mark.parametrize("counts", [False, True])
@pytest.mark.parametrize("ratio", [1, 2])
def test_rates_are_compared_whatever_their_trials(rng, counts, ratio):
    rates, trials = np.array([0, 0.02, 0.1, 0.3]), np.repeat([40.0, 200.0], 30)[:, None] * np.ones(4)
    chances = rates * np.repeat([1, ratio], 30)[:, None]
    events = rng.poisson(trials * chances) if counts else rng.binomial(trials.astype(int), chances)
    data = replace(machines([1, 2, 3, 4], A=events[:30], B=events[30:]), y_names=("failed",))
    result = pm.compare(replace(data, **{"exposure" if counts else "trials": trials.ravel()}))
    assert [one["direction"] for one in result.where] == ["higher"] * (ratio - 1)
    assert result.spread["B"] == pytest.approx(1, abs=0.3)
    assert ("percentage points" in result.verdict) != counts


@pytest.mark.parametrize(
    ("first", "second", "differ"), [(0, 0, False), (0.1, 0.1, False), (1, 2, True), (1e9, 1e9 + 1e4, True)]
)
def test_curves_that_never_vary(first, second, differ):
    result = pm.compare(machines([1, 2, 3], A=np.full((9, 3), first), B=np.full((14, 3), second)))
    assert (result.differ, result.spread) == (differ, {"A": 1, "B": 1})
    assert not re.search(r"\b(nan|inf)\b", json.dumps(result.to_json(), allow_nan=False))


def test_any_small_table_gives_an_answer_or_a_message():
    for seed in range(60):
        rng = np.random.default_rng(seed)
        points, sizes = int(rng.choice([1, 2, 3, 14])), rng.choice([1, 2, 3, 6, 9], rng.integers(2, 4))
        y = (
            rng.normal(0, rng.choice([0.3, 5]), (sizes.sum(), points)).round()
            + 30 * rng.integers(2) * (np.arange(sizes.sum()) >= sizes[0])[:, None]
        )
        y[1:][rng.random(y[1:].shape) < rng.choice([0, 0.5])] = np.nan
        x = rng.random(y.shape) if seed % 3 == 0 else np.arange(points)
        try:
            result = pm.compare(machines(x, **dict(zip("ABC", np.split(y, sizes.cumsum()), strict=False))))
        except pm.InputError:
            continue
        text = json.dumps([result.to_json(), [one.figure for one in result.panels()]], allow_nan=False)
        assert not re.search(r"\b(nan|inf)\b", text + str(result)), seed


def test_identical_curves_leave_nothing_to_be_missed(rng):
    same = np.tile(strokes(rng, 1), (20, 1))
    assert pm.compare(machines(A=same, B=same)).verdict == (
        "No difference was found between machine B and machine A. The curves within each group do not vary."
    )
    assert (
        "No difference was found for machine B." in pm.compare(machines(A=same, B=same, C=same + 1)).verdict
    )
    first, second = (np.where(X > 8, strokes(rng, 20), same) for _ in range(2))
    partly = pm.compare(machines(A=first, B=second)).verdict
    assert 0.1 < float(re.search(r"or (\S+) kN at a typical point", partly)[1]) < 2
