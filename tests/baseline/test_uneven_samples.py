from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from tests.baseline.processes import LINE, VARYING_LINE, codes, with_fresh_x, with_missing

ARL = 25
POOL, RUNS = 150_000, 10_000  # the ARL's standard error is then about 1.5%
TWO_LONG = pm.LinearModel(np.arange(1.0, 8), [[3, 2], [2, 1]], [[1, 0.5], [0.5, 1]])
SPOILERS = {
    "missing readings": lambda data, model, rng: with_missing(data, 0.1, rng),
    "fresh x": with_fresh_x,
}


def arl_on(calibrated, pool, rng):
    """The mean run length over runs whose samples are drawn from a pool of standardised ones."""
    chart, limits = calibrated.chart, np.array(calibrated.limits.values)[:, None]
    state, alive, watched = chart.start(RUNS), RUNS, 0
    while alive:
        chosen = rng.integers(pool.steps, size=alive)
        block = type(pool)(*(np.ascontiguousarray(part[chosen].T) for part in pool))
        going = np.flatnonzero((chart.advance(state, block)[0] <= limits).all(axis=0))
        state.keep(going)
        alive, watched = len(going), watched + alive
    return watched / RUNS


@pytest.mark.parametrize("spoiler", SPOILERS)
@pytest.mark.parametrize(
    ("model", "charts"),
    [
        (LINE, [pm.ELR, pm.KMW, pm.MEWMA, pm.T2]),
        (TWO_LONG, [pm.ELRT, pm.MaxMEWMA, pm.MaxMCUSUM]),
    ],
    ids=["one response", "two responses"],
)
def test_the_in_control_arl_holds(model, charts, spoiler):
    rng = np.random.default_rng(0)
    data = SPOILERS[spoiler](pm.draw_profiles(model, POOL, seed=rng), model, rng)
    pool = charts[0](model).form.standardise(data.take(np.flatnonzero(model.usable(data))))
    arls = {chart.name: arl_on(pm.calibrate(chart(model), ARL, runs=40_000), pool, rng) for chart in charts}
    assert arls == pytest.approx(dict.fromkeys(arls, ARL), rel=0.05)


def test_varying_curves_keep_their_false_alarm_rate_with_missing_readings():
    rng = np.random.default_rng(0)
    data = with_missing(pm.draw_profiles(VARYING_LINE, POOL, seed=rng), 0.1, rng)
    assert 1 / pm.calibrate(pm.T2(VARYING_LINE), ARL).run(data).signalled.mean() == pytest.approx(
        ARL, rel=0.05
    )


@pytest.mark.parametrize("spoiler", SPOILERS)
def test_the_self_starting_scores_stay_standard_normal(spoiler):
    rng, count = np.random.default_rng(0), 40_000
    data = SPOILERS[spoiler](pm.draw_profiles(LINE, count, seed=rng), LINE, rng)
    result = pm.calibrate(pm.SelfStarting(LINE)).run(data)
    levels = result.components["w_mean"] * np.sqrt(data.sizes[result.positions])
    variances = result.components["w_variance"]  # χ²(3)/3 at the usual size
    assert levels.var() == pytest.approx(1, abs=3 * np.sqrt(2 / count))
    assert variances.mean() == pytest.approx(1, abs=3 * np.sqrt(2 / 3 / count))
    assert variances.var() == pytest.approx(2 / 3, abs=3 * np.sqrt(8 / 3 / count))


def test_a_sample_too_small_to_fit_is_skipped_with_a_notice():
    data = pm.draw_profiles(LINE, 12)
    data = replace(data, offsets=np.append(0, data.offsets[1:] - 2), x=data.x[2:], y=data.y[2:])
    baseline = pm.fit_baseline(data)
    assert baseline.model.baseline.samples == 11
    assert "sample-skipped" in codes(baseline)
    assert pm.calibrate(pm.T2(LINE)).run(data).samples == list(data.ids[1:])
