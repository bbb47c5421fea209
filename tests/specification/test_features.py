"""The nine features, what a tolerance makes of them, and the limits that are proposed."""

import json
from dataclasses import replace

import numpy as np
import pytest

from profmon_core import Profiles
from profmon_core.curves.features import FEATURES
from profmon_core.rules import ToleranceRule, rules_from_file, rules_to_file
from profmon_core.specification import Tolerance, judge
from profmon_core.specification.proposals import proposed_limits


def curves(y, x):
    return replace(Profiles.from_arrays(y, x), x_names=("travel (mm)",), y_names=("force (kN)",))


def measure(data, feature, **fields):
    return Tolerance(feature=feature, **fields).measure(data)


def by_hand(feature, x, y, level):
    if len(x) < (2 if feature in ("slope", "area") else 1):
        return np.nan
    if feature == "crossing":
        for i in range(len(x)):
            if y[i] == level:
                return x[i]
            if i + 1 < len(x) and (y[i] - level) * (y[i + 1] - level) < 0:
                return x[i] + (level - y[i]) / (y[i + 1] - y[i]) * (x[i + 1] - x[i])
        return np.nan
    if feature == "slope":
        return np.polyfit(x, y, 1)[0]
    plain = {"peak": y.max(), "lowest": y.min(), "mean": y.mean(), "end_x": x[-1], "end_y": y[-1]}
    return (plain | {"area": np.trapezoid(y, x), "x_at_peak": x[y.argmax()]})[feature]


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize(("start", "stop"), [(None, None), (3, 9), (None, 2), (12, None), (90, 99)])
def test_each_feature_is_what_one_curve_at_a_time_gives(feature, start, stop):
    rng, level = np.random.default_rng(0), 2.0 if feature == "crossing" else None
    xs = [np.cumsum(rng.integers(1, 4, size)) * 1.0 for size in rng.integers(1, 14, 60)]
    ys = [np.where(rng.random(len(x)) < 0.15, np.nan, rng.integers(-4, 5, len(x))) for x in xs]
    inside = [(x >= (start or 0)) & (x <= (stop or 99)) & ~np.isnan(y) for x, y in zip(xs, ys, strict=True)]
    expected = [by_hand(feature, x[own], y[own], level) for x, y, own in zip(xs, ys, inside, strict=True)]
    found = measure(curves(ys, xs), feature, from_=start, to=stop, level=level).values
    np.testing.assert_allclose(found, expected, atol=1e-9)


def test_a_loop_gives_the_area_that_it_encloses_whichever_way_it_runs():
    x, y = np.array([0, 1, 2, 3, 3, 2, 1, 0]), np.array([9, 9, 9, 9, 7, 7, 7, 7])
    data = curves([y, y[::-1], -y], [x, x, x])
    assert measure(data, "area").values.tolist() == [6, 6, 6]
    assert measure(data, "area", from_=1, to=2).values.tolist() == [2, 2, 2]
    assert measure(curves([[-1, -1]], [0, 2]), "area").values.tolist() == [-2]
    assert measure(data[0], "crossing", level=8).values.tolist() == [3]
    assert measure(data[0], "crossing", level=8, to=2).broken.all()  # it was passed outside the window


def test_a_limit_and_a_window_include_their_own_values():
    data = curves([[0.1, 0.2, 0.1 + 0.2], [0, 0.3, 0.30001], [0, 0.1, 0.29999]], np.arange(1, 4) * 0.1)
    assert measure(data, "peak", upper=0.3, to=0.3).broken.tolist() == [False, True, False]
    assert measure(data, "peak", lower=0.3, to=0.3).broken.tolist() == [False, False, True]


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"feature": "peak", "upper": 12.3}, "The peak force is 12.30004 kN, and must be at most 12.3 kN."),
        (
            {"feature": "slope", "lower": 3, "upper": 9, "from": 0, "to": 3, "name": "Stiffness"},
            "“Stiffness”, the slope of force for travel from 0 to 3 mm, is 1.333 kN/mm, and must be at least "
            "3 kN/mm.",
        ),
        (
            {"feature": "mean", "upper": 99, "from": 8, "to": 10},
            "There is no reading for travel from 8 to 10 mm, so the mean force is unknown: travel covers 0 "
            "to 6 mm.",
        ),
        ({"feature": "crossing", "level": 20}, "The force never reaches 20 kN."),
        (
            {"feature": "area", "upper": 99, "from": 5},
            "There are too few readings for travel from 5 mm on, so the area of force is unknown.",
        ),
    ],
)
def test_a_reason_gives_value_limit_and_unit_and_a_sample_without_readings_has_none(fields, reason):
    data = curves([[0, 4, 12.30004], [np.nan] * 3], [0, 3, 6])
    assert ToleranceRule([Tolerance.checked(fields)]).faults(data) == [(0, reason)]


@pytest.mark.parametrize("per", ["trials", "exposure"])
def test_events_are_taken_as_rates(per):
    data = replace(Profiles.from_arrays([[5, 8]], [1, 2]), **{per: np.array([10.0, 40.0])})
    assert [measure(data, one).values[0] for one in ("peak", "x_at_peak", "end_y")] == [0.5, 1, 0.2]


def test_names_are_kept_apart_and_the_json_is_plain():
    data = Profiles.from_arrays([[[1, 10], [2, 20]], [[1, 11], [4, 21]], [[1, 12], [np.nan, 0]]], [1, 2])
    rule = ToleranceRule(
        [
            Tolerance(feature="peak", upper=9, response="y1", from_=2),
            Tolerance(feature="peak", lower=0, upper=20, response="y2"),
            Tolerance(feature="lowest", lower=0, response="y1"),
        ]
    )
    assert rules_from_file(json.loads(json.dumps(rules_to_file([rule])))) == (rule,)
    spec = json.loads(json.dumps(judge(None, data, rule.tolerances).as_json(), allow_nan=False))
    assert spec["outside"] == ["2", "3"]
    assert {name: (one["outside"], one["ppk"]) for name, one in spec["features"].items()} == {
        "peak": (["3"], pytest.approx((9 - 3) / (3 * np.sqrt(2)))),
        "peak #2": (["2"], pytest.approx((20 - 53 / 3) / (3 * np.std([20, 21, 12], ddof=1)))),
        "lowest": ([], None),
    }


@pytest.mark.parametrize("size", [30, 100])
@pytest.mark.parametrize(
    "draw",
    [
        lambda rng, n: rng.normal(1e4, 0.01, n),
        lambda rng, n: -rng.exponential(1, n),
        lambda rng, n: rng.lognormal(0, 0.5, n),
        lambda rng, n: rng.poisson(0.2, n),
    ],
    ids=["normal", "exponential", "lognormal", "steps"],
)
def test_proposed_limits_pass_99_in_100_good_values_and_no_wild_one(draw, size):
    rng = np.random.default_rng(0)
    later, rejected = draw(rng, 20_000), []
    for _ in range(100):
        lower, upper = proposed_limits(measure(curves(draw(rng, size)[:, None], [0]), "peak"))
        rejected.append(np.mean((later < lower) | (later > upper)))
        assert upper - lower < 25 * later.std()
    assert np.mean(rejected) < 0.01


def test_limits_are_proposed_for_values_that_are_all_alike_but_not_for_too_few():
    data = curves(np.ones((6, 3)), [0, 0.5, 1])
    assert proposed_limits(measure(data, "end_x")) == (0.25, 1.75)
    rates = replace(curves([[0], [3], [1], [4], [2]], [0]), trials=np.full(5, 4.0))
    assert proposed_limits(measure(rates, "peak")) == (0, 1)
    assert proposed_limits(measure(data[:4], "end_x")) is None
