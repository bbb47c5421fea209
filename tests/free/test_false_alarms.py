"""The shuffle test, with few baselines. `benchmarks/shuffle.py` runs it with many."""

from itertools import product

import numpy as np
import pytest
from scipy.signal import lfilter

import profmon_core as pm
from benchmarks.curve_pools import as_profiles, etch_wafers, public_pools, simulated_pools
from benchmarks.shuffle import flagged_singly, shuffle_test
from profmon_core.examples import PROCESSES
from profmon_core.families.base.rank_scores import Ranking
from tests.free.curves import chart_of

BASELINES = 21
PUBLIC = ["spot_welding", "ucr_wafer", "hydraulic_ts1", "tecator", "air"]


def assert_promise_kept(pool, size, slowest=12):
    pca, in_control, level = shuffle_test(pool, size, BASELINES).T[:3]
    assert np.median(in_control) >= 100 and np.median(in_control) > np.median(pca)
    assert np.median(level) <= slowest


@pytest.mark.parametrize("name", simulated_pools())
def test_the_promise_holds_on_simulated_curves(name):
    assert_promise_kept(simulated_pools()[name][:500], 30)


@pytest.mark.parametrize(("name", "size"), [*product(PUBLIC, (30, 100)), ("ecg200", 30)])
def test_the_promise_holds_on_real_curves(public_data, name, size):
    assert_promise_kept(public_pools(public_data)[name], size, 30 if name == "tecator" else 12)


def test_faulty_wafers_are_flagged_singly_and_good_ones_are_not(public_data):
    good, faulty = etch_wafers(public_data)
    faults, false_alarms = flagged_singly(good[:80], faulty, good[80:])
    assert faults >= 10 and false_alarms <= 1


@pytest.mark.parametrize("normalised", [False, True])
def test_curves_drawn_from_a_model_are_in_control_against_it(normalised):
    curves = simulated_pools()["Simulated press"]
    curves = curves - normalised * curves.mean(axis=2, keepdims=True)
    model = pm.fit_baseline(as_profiles(curves), curve="free").model
    result = pm.calibrate(pm.RankMEWMA(model)).run(pm.draw_profiles(model, 6000))
    spells = np.diff(result.signalled.astype(int), prepend=0).clip(0).sum()
    assert spells < 6000 / 100


def test_heavy_tails_get_a_gain_that_brings_their_statistic_nearer_to_a_normal_one():
    rng, weights = np.random.default_rng(0), np.ones(14)

    def gain_and_heights(freedom):
        features = rng.standard_normal((4100, 14)) / np.sqrt(rng.chisquare(freedom, (4100, 1)) / freedom)
        ranking = Ranking.of(features[:100], np.full(14, 0.03), weights)
        gain = ranking.gain_for(features[:100])
        scores = [one.scores(features[100:]) for one in (ranking, ranking.amplified(gain))]
        return gain, *(
            np.quantile((lfilter([1], [1, -0.8], own, axis=0) ** 2).sum(axis=1), 0.99) for own in scores
        )

    normal, heavy = (np.mean([gain_and_heights(freedom) for _ in range(20)], axis=0) for freedom in (1e6, 3))
    assert normal[0] + 0.03 < heavy[0]
    assert 1.03 * heavy[1] < heavy[2] < normal[2]


def test_a_higher_guarantee_widens_both_limits():
    chart = chart_of(pm.draw_profiles(PROCESSES["press"].model, 30)).chart
    limits = [pm.calibrate(chart, guarantee=share).limits.values for share in (0, 0.5, 0.9)]
    assert (np.diff(limits, axis=0) > 0).all()
