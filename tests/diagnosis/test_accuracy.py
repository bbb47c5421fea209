import numpy as np
import pytest

import profmon_core as pm
from benchmarks.diagnosis_accuracy import score, signalling_runs
from tests.baseline.processes import LINE, LOGISTIC, TWO_RESPONSES, sampling_error


def scores(chart, limit, key, size, runs):
    results = signalling_runs(pm.calibrate(chart, limit=limit), chart.model.shifted(key, size), runs)
    return [score(result, key) for result in results]


@pytest.mark.parametrize(
    ("chart", "limit", "key", "size", "runs"),
    [
        (pm.ELR(LINE), 1.737, "intercept", 0.5, 150),
        (pm.SelfStarting(LINE), [0.9276, 1.2959], "sigma", 2, 150),
        (pm.ELRT(TWO_RESPONSES), 3.79, "sigma:y1", 2, 150),
        (pm.EWMAGLM(LOGISTIC), 15.75, "intercept", 0.3, 50),
    ],
    ids=["known", "unknown", "two responses", "logistic"],
)
def test_the_confidence_set_covers_the_change_nine_times_in_ten(chart, limit, key, size, runs):
    found = scores(chart, limit, key, size, runs)
    assert np.mean([each.covered for each in found]) >= 0.9 - 3 * sampling_error(0.9, runs)
    # Of more than 30 splits. A small step cannot be told from a drift that began earlier.
    assert np.median([each.set_size for each in found]) < (25 if size == 0.5 else 15)


@pytest.mark.parametrize(("key", "size", "share"), [("intercept", 1, 0.92), ("sigma", 2, 0.64)])
def test_the_right_parameter_is_named_at_the_signal(key, size, share):
    named = [each.named for each in scores(pm.ELR(LINE), 1.737, key, size, 150)]
    assert np.mean(named) == pytest.approx(share, abs=3 * sampling_error(share, len(named)))


def test_a_set_of_one_sample_is_seldom_wrong():
    found = scores(pm.MEWMA(pm.LinearModel([1, 2, 3], [0, 1], 1)), 11.87, "intercept", 3, 300)
    single = [each.covered for each in found if each.set_size == 1]
    assert len(single) > 20
    assert np.mean(single) >= 0.9 - 3 * sampling_error(0.9, len(single))
