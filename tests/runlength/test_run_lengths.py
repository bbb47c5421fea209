import numpy as np
import pytest
from scipy import stats

import profmon_core as pm
from tests.charts.designs import LINE, TWO_RESPONSES, with_published_limit


@pytest.mark.parametrize("after", [0, 100])
def test_t2_has_geometric_run_lengths(after):
    chart = pm.calibrate(pm.T2(LINE))
    truth = stats.geom(stats.ncx2.sf(chart.limits.values[0], 2, 4 * 0.5**2))
    found = pm.run_lengths(chart, LINE.shifted("intercept", 0.5), after=after, runs=50_000)
    assert found.runs == 50_000
    assert found.arl == pytest.approx(truth.mean(), abs=3.5 * found.se)
    assert found.sdrl == pytest.approx(truth.std(), abs=3.5 * np.sqrt(2) * found.se)
    assert found.quantile(0.5) == pytest.approx(truth.median(), abs=1)
    assert found.chance_within(10) == pytest.approx(truth.cdf(10), abs=3.5 * np.sqrt(0.25 / found.runs))


def test_runs_that_hardly_ever_end_give_a_lower_bound():
    found = pm.run_lengths(with_published_limit("kmw"), LINE.shifted("sigma", 0.3), runs=100)
    assert found.is_lower_bound
    assert found.describe() == "more than 10,000"
    assert found.chance_within(10**6) == 0


def test_one_capped_run_is_enough_to_make_a_lower_bound():
    chart = pm.calibrate(pm.T2(LINE))
    found = pm.run_lengths(chart, cap=1000, runs=2000)
    assert 0 < found.capped < 40
    assert found.describe().startswith("more than")


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"shifted": TWO_RESPONSES}, "shifted model must have"),
        ({"after": -1}, "samples before the shift"),
        ({"after": 5000, "runs": 100}, "Let the shift come sooner"),
        ({"runs": 1}, "runs must be from 20"),
    ],
)
def test_a_study_that_cannot_run_says_why(settings, message):
    with pytest.raises(pm.InputError, match=message):
        pm.run_lengths(with_published_limit("elr"), **settings)
