"""The 1%, and the warning for when it does not hold. benchmarks/group_comparison.py measures both closely."""

import numpy as np
import pytest
from scipy import stats

import profmon_core as pm
from profmon_core.comparing.dependence import serial_correlation
from profmon_core.comparing.permutation import Shuffling
from tests.comparing.machines import X, codes, machines, strokes

RUNS = 100
AT_MOST = stats.binom.ppf(0.999, RUNS, 0.01)


def skewed(rng, count):
    return rng.exponential(size=(count, 1)) + rng.exponential(size=(count, 4)) - 2


@pytest.mark.parametrize(
    ("shift", "scale", "false"),
    [
        (0, 1, {"higher", "lower", "noisier", "steadier"}),
        (0, 3, {"higher", "lower"}),
        (9, 1, {"noisier", "steadier"}),
    ],
)
def test_skewed_groups_of_unequal_size_seldom_give_a_false_finding(shift, scale, false):
    rng = np.random.default_rng(0)
    results = [
        pm.compare(machines(X[:4], A=skewed(rng, 30), B=shift + scale * skewed(rng, 10))) for _ in range(RUNS)
    ]
    assert sum(any(one["direction"] in false for one in result.where) for result in results) <= AT_MOST
    assert sum("serial-correlation" in codes(result) for result in results) <= AT_MOST


def test_one_column_gets_the_limit_and_the_margin_of_students_t():
    values, groups = np.random.default_rng(0).normal(size=(80, 1)), np.repeat([0, 1], 40)
    test, expected = (
        Shuffling(values, groups, 0, pooled=True),
        stats.ttest_ind(values[40:, 0], values[:40, 0]),
    )
    low, high = expected.confidence_interval(0.95)
    assert test.observed.margin(stats.norm.ppf(0.975)).item() == pytest.approx((high - low) / 2, rel=1e-3)
    assert test.limit(0.05) == pytest.approx(1.96, abs=0.15)  # its standard error is 0.04


def test_wander_is_warned_of_unless_the_groups_share_it():
    rng = np.random.default_rng(0)
    curves = strokes(rng, 120) + 0.3 * rng.normal(size=(120, 1)).cumsum(axis=0)
    data = machines(A=curves[:60], B=curves[60:])
    result = pm.compare(data, after=60)
    assert codes(result) == ["serial-correlation"]
    assert "Successive parts resemble each other, so" in result.verdict
    assert serial_correlation(curves[:, None], np.arange(120) % 2) is None
    far_apart = pm.compare(machines(A=curves[:60], B=curves[60:] + 50))
    assert (far_apart.headline, codes(far_apart)) == (
        "Machine B differs from machine A.",
        ["serial-correlation"],
    )
