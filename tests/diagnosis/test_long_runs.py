"""Thousands of simulated samples after a short baseline."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.diagnosis.steady_start import steady_length
from profmon_core.monitoring.lengthening import LONGER_BASELINE, lengthening_of
from tests.analysis.verdict_checks import charted, check

X = np.linspace(0, 1, 12)


def lines(levels, seed):
    """Straight lines with σ = 1, each raised by its level."""
    noise = np.random.default_rng(seed).normal(size=(len(levels), len(X)))
    return pm.Profiles.from_arrays(3 + 2 * X + np.asarray(levels)[:, None] + noise, X)


@cache
def limit():
    return pm.calibrate(pm.MEWMA(pm.fit_baseline(lines(np.zeros(100), 0)).model)).limits.values


def monitored(data, **options):
    return pm.monitor(data, baseline=100, curve="polynomial", chart="mewma", limit=limit(), **options)


def test_unchanged_free_curves_show_no_lasting_change():
    x, told = np.linspace(0, 1, 30), 0
    for seed in range(5):
        rng = np.random.default_rng(seed)
        y = 10 * np.sin(np.pi * x) * rng.normal(1, 0.02, (10_000, 1)) + rng.normal(0, 0.1, (10_000, 30))
        data = pm.Profiles.from_arrays(y, x)
        model = pm.fit_baseline(data[:100], curve="free").model
        result = pm.calibrate(pm.recommended_chart(model), runs=400).run(data[100:])
        changes = pm.diagnose(result, at=data.ids[-1]).changes
        told += any(one.is_clear and len(one.positions) > 1 for one in changes)
    assert told <= 1


def test_the_verdict_compares_scattered_signals_with_chance():
    result = pm.monitor(lines(np.zeros(6000), 1), model=pm.LinearModel(X, [3, 2], 1), chart="mewma")
    verdict, content = check(result.analysis)
    assert "No lasting change shows." in result.report()
    assert verdict.headline == "Back in control now, after signals that are about what chance gives."
    assert "in 6,000 samples, where chance alone gives about 30. No lasting change shows." in str(verdict)
    assert content["changes"] == []


def test_far_too_many_signals_are_not_put_down_to_chance():
    model = pm.LinearModel(X, [3, 2], 1)
    chart = pm.calibrate(pm.MEWMA(model), arl0=30)
    claimed = replace(chart, limits=replace(chart.limits, arl0=200.0))
    verdict, _ = check(charted([claimed], lines(np.zeros(3000), 1)))
    assert "about what chance" not in str(verdict) and "may be a little off" in str(verdict)


@pytest.mark.parametrize("seed", range(3))
def test_a_small_step_is_dated_and_the_samples_before_it_are_no_change(seed):
    changes = monitored(lines(0.12 * (np.arange(6000) >= 3500), seed)).to_json()["changes"]
    assert len(changes) == 1 and abs(int(changes[0]["from"]) - 3500) < 150  # its error is about 30


def test_steady_length_finds_a_change_of_level_or_of_spread():
    scores = np.random.default_rng(0).normal(size=(2000, 4))
    later = (np.arange(2000) >= 1200)[:, None]
    assert steady_length(scores) == 2000
    assert abs(steady_length(scores + later) - 1200) < 20
    assert abs(steady_length(scores * (1 + later)) - 1200) < 20


def test_calm_history_is_offered_with_its_chance_signals_and_without_its_faults():
    levels = np.zeros(1500)
    levels[400] = 5
    result = monitored(lines(levels, 2))
    found = lengthening_of(result.analysis)
    assert (found.span, list(found.left_out)) == (range(1000), ["401"])
    assert any(int(one) < 400 for one in result.to_json()["signals"])
    (offer,) = (one for one in result.to_json()["offers"] if one["code"] == LONGER_BASELINE)
    assert "by 68%" in offer["message"] and "--baseline 1000, --exclude 401" in offer["message"]


@pytest.mark.parametrize(
    ("levels", "latest"),
    [
        (np.zeros(180), 0),
        (np.linspace(0, 0.25, 2000), 0),
        (1.0 * (np.arange(2000) >= 600), 600),
        (np.maximum(np.arange(2000) - 700, 0) / 2000, 750),
    ],
    ids=["short", "drift", "step", "later drift"],
)
def test_the_offer_stops_before_a_change(levels, latest):
    found = lengthening_of(monitored(lines(levels, 3)).analysis)
    assert latest / 3 < found.span.stop <= latest if latest else found is None
