"""What is said of a change where a condition is beyond the baseline's range."""

import numpy as np
import pytest

import profmon_core as pm

X = np.linspace(0, 1, 8)
COUNT = np.arange(220)
AMBIENT = np.where(COUNT < 100, 20, 27.5) + np.where(COUNT < 100, 4, 3) * np.sin(COUNT / 9)
DOUBT = "adjusting for “ambient” beyond the baseline's range can explain a change this small."


def told(levels, ambient=AMBIENT, scatter=1):
    """Of simulated lines whose level has an sd of 0.35, and falls by 0.5 for each degree."""
    noise = np.random.default_rng(0).normal(size=(len(COUNT), len(X))) * np.reshape(scatter, (-1, 1))
    y = 30 + 2 * X + (levels - 0.5 * ambient)[:, None] + noise
    data = pm.Profiles.from_arrays(y, X, labels={"ambient": ambient, "lot": np.where(COUNT < 100, "A", "B")})
    return pm.monitor(data, baseline=100, adjust_for="ambient", curve="polynomial").to_json()


def test_a_change_that_the_error_of_the_slope_can_explain_is_not_told_with_confidence():
    answer = told(0.045 * (AMBIENT - 20) * (COUNT < 100))  # as if that slope were off by 3.6 standard errors
    assert answer["state"] == "signal" and answer["headline"] == f"Perhaps out of control, but {DOUBT}"
    assert answer["hindsight"]["coincides"] in ([], ["lot"])


def test_a_label_that_is_adjusted_for_is_no_coincidence():
    answer = told(-2.0 * (COUNT >= 100))
    assert answer["hindsight"]["coincides"] == ["lot"] and "coincides with lot B." in answer["verdict"]


@pytest.mark.parametrize(
    "case",
    [
        {"levels": -1.3 * (COUNT >= 100)},
        {"levels": -0.45 * (COUNT >= 160)},
        {"levels": 0 * COUNT, "scatter": np.where(COUNT < 100, 1, 1.6)},
        {"levels": -0.45 * (COUNT >= 100), "ambient": 20 + 4 * np.sin(COUNT / 9)},
    ],
    ids=["too large", "a step under the same conditions", "more scatter", "within the range"],
)
def test_any_other_change_is_told_plainly(case):
    answer = told(**case)
    assert answer["now"] == "out" and "baseline's range" not in answer["headline"]
