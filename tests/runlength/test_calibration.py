import numpy as np
import pytest

import profmon_core as pm
from benchmarks import numpy_baseline
from profmon_core.charts.registry import build_chart
from profmon_core.runlength.arl_curve import ArlCurve
from profmon_core.runlength.paths import Records
from tests.charts.designs import LINE, PASS_FAIL, TWO_RESPONSES, every_chart, model_for

SMALL_LOGISTIC = pm.LogisticModel([-1, 0.5], [0], 1, points=8, trials=10)


@every_chart
@pytest.mark.parametrize(("smoothing", "arl0"), [(0.2, 200), (0.05, 200), (0.2, 1000)])
def test_a_calibrated_limit_gives_its_arl_under_a_fresh_seed(name, smoothing, arl0):
    slow = name in PASS_FAIL or name == "self-starting"
    model, runs = (
        SMALL_LOGISTIC if name in PASS_FAIL else model_for(name),
        (200_000 if slow else 2_000_000) // arl0,
    )
    chart = pm.calibrate(build_chart(name, model, smoothing=smoothing), arl0, runs=runs, seed=1)
    found = pm.run_lengths(chart, runs=runs, seed=2)
    assert found.arl == pytest.approx(arl0, abs=3.5 * np.hypot(found.se, chart.limits.se))


@pytest.mark.parametrize(
    ("chart", "reference"),
    [
        (pm.ELR(LINE), lambda runs: numpy_baseline.ELRT(LINE.x, 1, runs)),
        (pm.ELRT(TWO_RESPONSES), lambda runs: numpy_baseline.ELRT(TWO_RESPONSES.x, 2, runs)),
        (pm.MaxMEWMA(TWO_RESPONSES), lambda runs: numpy_baseline.MaxMEWMA(TWO_RESPONSES.x, 2, runs)),
        (pm.EWMAGLM(SMALL_LOGISTIC), lambda runs: numpy_baseline.EWMAGLM(np.array([-1, 0.5]), 8, 10, runs)),
    ],
    ids=["elr", "elrt", "max-mewma", "ewma-glm"],
)
def test_a_calibrated_limit_gives_its_arl_in_plain_numpy(chart, reference):
    runs = 2000 if chart.name in PASS_FAIL else 20_000
    limits = pm.calibrate(chart, 30, runs=4 * runs).limits
    lengths = numpy_baseline.run_lengths(reference(runs), limits.values[0], runs, seed=0)
    assert lengths.mean() == pytest.approx(30, abs=3.5 * np.hypot(lengths.std() / np.sqrt(runs), limits.se))


def test_the_stated_error_of_a_limit_is_its_spread_over_seeds():
    limits = [pm.calibrate(pm.ELR(LINE), 50, runs=1000, seed=seed).limits for seed in range(100)]
    spread = np.std([each.values[0] for each in limits], ddof=1)
    assert np.mean([each.limit_se for each in limits]) == pytest.approx(spread, rel=3.5 / np.sqrt(200))


def test_the_records_of_two_paths_give_the_arl_at_every_limit():
    records = Records(np.array([0, 1, 0, 1]), np.array([1, 2, 5, 9]), np.array([1.0, 2.0, 3.0, 4.0]))
    curve = ArlCurve.of(records, runs=2, length=20, floor=0, stop=2.5)
    assert [curve.arl_at(limit) for limit in (0.5, 1.5, 2.5)] == [1.5, 3.5, 7]
    assert curve.limit_for(3) == pytest.approx(1)


def pass_fail_at_three_points(trials):
    return pm.ShewhartGLM(pm.LogisticModel([0, 1], [0], 1, 3, trials, True, np.array([-1.0, 0, 1])))


def test_a_statistic_with_few_values_states_the_arl_that_its_limit_really_gives():
    chart = pm.calibrate(pass_fail_at_three_points(trials=5), 30, runs=1000)
    found = pm.run_lengths(chart, runs=1000, seed=1)
    assert chart.limits.arl0 >= 30
    assert found.arl == pytest.approx(chart.limits.arl0, abs=3.5 * np.hypot(found.se, chart.limits.se))


def test_a_limit_that_nothing_could_pass_is_refused():
    with pytest.raises(pm.InputError, match="too few distinct values"):
        pm.calibrate(pass_fail_at_three_points(trials=1), 50)


@pytest.mark.parametrize("kind", [pm.ELR, pm.MEWMA])
def test_variable_intervals_keep_the_in_control_sampling_rate(kind):
    chart = pm.calibrate(kind(LINE), intervals=(0.1, 1.9), runs=10_000)
    time = pm.run_lengths(chart, after=40).time_to_signal
    assert time.mean == pytest.approx(time.fixed, abs=3.5 * time.se)


def test_a_statistic_past_the_warning_limit_asks_for_the_short_interval():
    chart = pm.calibrate(pm.MEWMA(LINE), intervals=(0.1, 1.9))
    data = pm.draw_profiles(LINE, 40)
    warned = chart.run(data).statistics["MEWMA"] > chart.limits.intervals.warning
    stream = chart.start()
    assert [stream.update(data[i]).next_interval for i in range(40)] == np.where(warned, 0.1, 1.9).tolist()
    assert 0 < warned.sum() < 40
