import json

import numpy as np
import pytest

import profmon_core as pm
from tests.free.curves import BASELINE, X, codes, dent, peak, profiles


def fitted(curves, xs=None, **options):
    return pm.fit_baseline(profiles(curves, xs), curve="free", **options)


def peaks(seed, count=BASELINE):
    rng = np.random.default_rng(seed)
    return np.array([peak(rng) for _ in range(count)])


@pytest.mark.parametrize("bad", [1, 3, 5])
def test_curves_with_the_same_fault_do_not_hide_each_other(bad):
    curves = peaks(bad)
    curves[7::9][:bad] += dent()
    assert list(fitted(curves).flagged) == [str(8 + 9 * i) for i in range(bad)]


def test_clean_baselines_are_seldom_flagged():
    runs, rate = 40, 0.05
    flagged = sum(bool(fitted(peaks(seed, 30), false_alarm_rate=rate).flagged) for seed in range(runs))
    assert flagged <= runs * rate + 3 * (runs * rate * (1 - rate)) ** 0.5


def test_a_wild_curve_is_left_out_of_the_fit_and_named():
    curves = peaks(0)
    curves[4, 30] = -999
    baseline = fitted(curves)
    assert "5" in baseline.flagged and "baseline-left-out" in codes(baseline)
    assert baseline.model.mean_curve[0, 30] == pytest.approx(peaks(0)[:, 30].mean(), abs=0.1)


def test_it_says_what_so_many_curves_can_prove():
    (notice,) = fitted(peaks(0)).notices
    assert "cannot prove a false-alarm rate below 1 in 50" in notice.message and not notice.warns


@pytest.mark.parametrize(
    ("curves", "xs", "cause"),
    [
        (peaks(0, 12), None, "at least 20 samples to set a limit, and this one has 12. Add 8"),
        (np.tile(peaks(0, 12), (3, 1)), None, "only 12 complete and different curves"),
        (np.tile(X, (30, 1)), None, "All the baseline's curves are the same"),
        (peaks(0)[:, :3], [X[:3]] * BASELINE, "at least 4 points"),
        (np.zeros((20, 10_001)), [np.arange(10_001.0)] * 20, "4 to 10,000"),
        (np.zeros((20, len(X), 51)), None, "51 responses, and the limit is 50"),
    ],
)
def test_a_baseline_that_supports_no_limit_is_refused(curves, xs, cause):
    with pytest.raises(pm.InputError, match=cause):
        fitted(curves, xs)


def test_a_damaged_model_file_is_refused(tmp_path):
    paths = [tmp_path / name for name in ("one.json", "other.json")]
    pm.write_model(fitted(peaks(0)).model, paths[0])
    pm.write_model(fitted(peaks(0)[:, :60], [X[:60]] * BASELINE).model, paths[1])
    one, other = (json.loads(path.read_text()) for path in paths)
    for damage in ({"reference": other["reference"]}, {"band": "abc"}, {"placement": None}, {"y_names": []}):
        paths[0].write_text(json.dumps(one | damage))
        with pytest.raises(pm.InputError, match="model"):
            pm.read_model(paths[0])
