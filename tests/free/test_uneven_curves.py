"""Curves that do not share one tidy grid."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from tests.charts.designs import numbers_of
from tests.free.curves import BASELINE, X, charted, codes, dent, peak, profiles

PLAN = Plan(BaselineSettings(BASELINE, options={"curve": "free"}), ("rank-mewma",), ChartSettings())
GRIDS = {
    "four points": (lambda rng: np.array([1.0, 4, 5, 7]), []),
    "ten thousand points": (lambda rng: np.linspace(0, 10, 10_000), []),
    "descending": (lambda rng: X[::-1], []),
    "jittered": (lambda rng: X + rng.uniform(-0.04, 0.04, len(X)), ["interpolated"]),
    "random, in no order": (lambda rng: rng.uniform(0, 10, 150), ["interpolated"]),
    "missing readings": (lambda rng: X[rng.random(len(X)) > 0.2], ["interpolated"]),
    "replicates": (lambda rng: np.repeat(np.arange(11.0), 3), ["replicates-averaged"]),
    "the same x, in no order": (lambda rng: rng.permutation(X), []),
    "replicates, in no order": (lambda rng: rng.permutation(np.tile(X, 2)), ["replicates-averaged"]),
    "out and back over the same x": (lambda rng: np.r_[X, X[::-1]], ["replicates-averaged"]),
    "out and back": (lambda rng: np.r_[X, X[::-1] + 0.01], []),
}


@pytest.mark.parametrize("name", GRIDS)
def test_a_dent_is_found_on_any_grid_and_what_was_done_is_said(name):
    rng, (grid, said) = np.random.default_rng(0), GRIDS[name]
    xs = [grid(rng) for _ in range(BASELINE + 1)]
    result = charted(profiles([peak(rng, x) + dent(x) * (x is xs[-1]) for x in xs], xs))
    first = pm.diagnose(result).where[0]
    assert codes(result) == said
    assert first["direction"] == "lower" and 6.3 < first["from"] <= 7 <= first["to"] < 7.7


def test_unequal_lengths_are_stretched_and_the_length_is_watched():
    rng = np.random.default_rng(1)
    xs = [0.1 * np.arange(size) for size in [*rng.integers(92, 109, BASELINE), 150]]
    result = charted(profiles([peak(rng, 10 * x / x[-1]) for x in xs], xs))
    assert codes(result) == ["stretched"]
    assert "Sample 51 is longer than usual, by about" in str(pm.diagnose(result))


def test_a_curve_that_is_cut_short_is_named_in_the_verdict():
    rng, xs = np.random.default_rng(2), [X] * (BASELINE + 2) + [X[:50]]
    analysis = analyse(profiles([peak(rng, x) for x in xs], xs), PLAN)
    assert "Sample 53 ended early, at x = 4.9, where good ones end at 10." in str(verdict_of(analysis))
    assert "cut-short" in codes(analysis)


@pytest.mark.parametrize(("gain", "offset"), [(1e20, 0), (1e-15, 0), (3, 1e6)])
def test_the_units_do_not_matter(gain, offset):
    rng = np.random.default_rng(3)
    data = profiles([peak(rng) for _ in range(BASELINE + 20)])
    other = replace(data, x=data.x * 60 + 5, y=data.y * gain + offset)
    np.testing.assert_allclose(numbers_of(charted(other)), numbers_of(charted(data)), rtol=0.02, atol=0.02)


def test_a_response_that_never_moved_signals_when_it_does():
    rng = np.random.default_rng(4)
    curves = [np.column_stack([peak(rng), 3 + 0 * X]) for _ in range(BASELINE + 3)]
    curves[-1][60:65, 1] += 1
    result = charted(profiles(curves))
    assert result.signals == ["53"]
    assert pm.diagnose(result).where[0] == {"response": "y2", "from": 6, "to": X[64], "direction": "higher"}


def test_a_spike_between_the_baselines_points_is_seen():
    rng, fine = np.random.default_rng(5), np.linspace(0, 10, 1001)
    spiked = peak(rng, fine)
    spiked[702:709] += 3
    result = charted(profiles([*(peak(rng) for _ in range(BASELINE)), spiked], [X] * BASELINE + [fine]))
    assert pm.diagnose(result).where[0]["from"] == pytest.approx(7, abs=0.11)


@pytest.mark.parametrize(("x", "words"), [(X[:86], "Cut short"), (0.1 * np.arange(150), "Readings beyond")])
def test_a_curve_that_is_judged_in_part_is_named_with_the_verdict(x, words):
    rng, xs = np.random.default_rng(6), [X] * BASELINE + [x]
    analysis = analyse(profiles([peak(rng, own) for own in xs], xs), PLAN)
    assert any(words in detail and "sample 51" in detail for detail in verdict_of(analysis).details)
