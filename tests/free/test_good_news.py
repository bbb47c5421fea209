"""A fall in variation, and what the verdict says of a short baseline."""

import json

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import verdict_of
from profmon_core.families import model_from_dict, model_to_dict
from tests.free.curves import X, profiles

SHAPE = np.exp(-(((X - 5) / 1.5) ** 2))
LINE = pm.LinearModel(np.arange(10.0), [3, 2], 1)


def peaks(rng, count, variation=1.0, noise=1.0):
    heights, offsets = variation * rng.standard_normal((2, count, 1))
    return (10 + heights) * SHAPE + 0.3 * offsets + 0.1 * noise * rng.standard_normal((count, len(X)))


def monitored(baseline, later, **options):
    return pm.monitor(profiles([*baseline, *later]), baseline=len(baseline), curve="free", **options)


def model_of(curves):
    return pm.fit_baseline(profiles(curves), curve="free").model


@pytest.mark.parametrize(
    ("fall", "words"), [({"noise": 0.5}, "has about 50% less noise"), ({"variation": 0.5}, "y1 varies about")]
)
def test_halved_variation_is_good_news_and_the_parts_stay_ok(fall, words):
    rng = np.random.default_rng(0)
    result = monitored(peaks(rng, 100), peaks(rng, 50, **fall), arl0=1000)
    assert result.state == "calm" and set(result.analysis.judgements.results) == {"ok"}
    assert "Good news" in result.verdict and words in result.verdict and "new baseline" in result.verdict


def test_unchanged_curves_are_seldom_good_news_and_halved_ones_nearly_always():
    rng = np.random.default_rng(1)
    models = [model_of(peaks(rng, 60)) for _ in range(12)]
    same, halved = (
        [model.calming(profiles(peaks(rng, 50, factor, factor))) is not None for model in models * 5]
        for factor in (1, 0.5)
    )
    assert sum(same) <= 3 and all(halved)


def test_a_frozen_sensor_a_fall_that_is_over_and_fewer_readings_are_no_good_news():
    rng = np.random.default_rng(2)
    model, calm = model_of(peaks(rng, 60)), peaks(rng, 40, 0.5, 0.5)
    assert model.calming(profiles(calm)).samples >= 30
    assert model.calming(profiles([*peaks(rng, 10), *[calm[0]] * 30])) is None
    assert model.calming(profiles([*calm, *[calm[0]] * 3])) is None
    assert model.calming(profiles([*calm, *peaks(rng, 15)])) is None
    assert model.calming(profiles(peaks(rng, 40)[:, ::2], [X[::2]] * 40)) is None


def test_calmer_curves_at_another_level_are_no_good_news():
    rng = np.random.default_rng(3)
    result = monitored(peaks(rng, 60), peaks(rng, 30, 0.5, 0.5) + 2)
    assert result.state == "signal" and "Good news" not in result.verdict


def test_a_model_file_keeps_its_gain_and_steadiness_and_one_without_them_gets_none():
    rng = np.random.default_rng(4)
    model, later = model_of(peaks(rng, 60)), profiles(peaks(rng, 30, 0.5, 0.5))
    content = json.loads(json.dumps(model_to_dict(model)))
    again = model_from_dict(content)
    older = model_from_dict({key: content[key] for key in content.keys() - {"gain", "steadiness"}})
    new, same, old = (pm.RankMEWMA(one).form.standardise(later).scores for one in (model, again, older))
    assert model.gain > 1 and np.array_equal(new, same) and np.allclose(new, model.gain * old)
    assert again.calming(later) == model.calming(later) is not None and older.calming(later) is None


@pytest.mark.parametrize(("factor", "is_good"), [(0.4, True), (2.5, False)])
def test_less_scatter_around_a_formula_is_good_news(factor, is_good):
    result = pm.monitor(pm.draw_profiles(LINE.shifted("sigma", factor), 20), model=LINE, chart="elr")
    assert result.state == "signal" and ("good news" in result.verdict) == is_good


@pytest.mark.parametrize(("size", "is_short"), [(30, True), (100, False)])
def test_a_short_baseline_is_told_with_its_range_and_stays_green(size, is_short):
    rng = np.random.default_rng(5)
    verdict = verdict_of(monitored(peaks(rng, size), peaks(rng, 5, 0.8)).analysis)
    assert verdict.look == "calm"
    assert ("every 20 to 1,000 samples, not every 200. Use 100" in str(verdict)) == is_short
