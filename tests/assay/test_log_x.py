from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

import profmon_core as pm
from benchmarks.assays_and_counts import as_profiles
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from tests.baseline.processes import codes
from tests.figures.drawing import assert_finite
from tests.monitors import append, store_in

DOSES = np.array([0, 1, 3, 10, 30, 100, 300.0])
LOGS = np.log10(np.maximum(DOSES, 0.01))
QUICK = ChartSettings(arl0=100, runs=300)


def lines(count, seed=0):
    return as_profiles(DOSES, 3 + 2 * LOGS + 0.1 * np.random.default_rng(seed).standard_normal((count, 7)))


def kills(ed50s, seed=0):
    dead = np.random.default_rng(seed).binomial(50, expit(3 * (LOGS - np.log10(ed50s)[:, None])))
    return as_profiles(DOSES, dead, trials=np.full(dead.size, 50.0))


def test_the_first_lamprey_month_gives_the_published_lc50(public_data):
    frame = pd.read_csv(public_data / "lamprey_tox.csv").query("month == 'May' and nominal_dose > 0")
    data = pm.read_profiles(frame, sample="month", x="dose", y="response", trials="total")
    assert round(pm.fit_baseline(data, log_x=True).model.named_values()["ed50"], 3) == 1.256


@pytest.mark.parametrize(("data", "options"), [(lines(30), {"degree": 2}), (kills(np.full(30, 20)), {})])
def test_log_x_is_the_same_as_logs_in_the_file_without_the_blanks(data, options):
    dosed = data.with_points(data.x[:, 0] > 0)
    logged = replace(dosed, x=np.log10(dosed.x))
    ours, theirs = pm.fit_baseline(data[:20], log_x=True, **options), pm.fit_baseline(logged[:20], **options)
    np.testing.assert_allclose(ours.model.coefficients, theirs.model.coefficients, rtol=1e-9)
    assert codes(ours) == codes(theirs) | {"zero-left-out"}
    first, second = (
        pm.calibrate(pm.recommended_chart(fit.model), limit=9).run(own).to_frame()
        for fit, own in ((ours, data), (theirs, logged))
    )
    pd.testing.assert_frame_equal(first, second)


@pytest.mark.parametrize("data", [lines(20), kills(np.full(20, 20))])
def test_the_shape_check_offers_log_x_where_it_fits(data):
    shape = next(notice for notice in pm.fit_baseline(data).notices if notice.code == "lack-of-fit")
    assert shape.remedies[0][:2] == ("log_x", True)


def test_a_parabola_is_offered_neither_log_x_nor_a_standard_curve():
    data = pm.draw_profiles(pm.LinearModel(np.arange(1.0, 9), [3, 2, 0.5], 1, degree=2), 20)
    shape = next(notice for notice in pm.fit_baseline(data).notices if notice.code == "lack-of-fit")
    assert [remedy[:2] for remedy in shape.remedies] == [
        ("degree", 2),
        ("mean_curve", True),
        ("curve", "auto"),
    ]


def test_a_moved_ed50_is_told_drawn_and_saved_with_its_blanks(tmp_path):
    data = kills(np.repeat([20, 40], [25, 5]))
    plan = Plan(BaselineSettings(20, options={"log_x": True}), settings=QUICK)
    analysis = analyse(data, plan)
    before, after = (
        str(verdict_of(analysis)).partition("The ED50 rose from ")[2].rstrip(".").split(" to about ")
    )
    assert (float(before), float(after)) == pytest.approx((20, 40), rel=0.15)
    assert [notice.code for notice in analysis.notices] == ["zero-left-out"]
    assert_finite(analysis)
    store = store_in(tmp_path)
    monitor = store.save("Doses", analyse(data[:22], plan), QUICK)
    assert append(store, monitor, data[21:]).repeated == ["22"]
    assert verdict_of(store_in(tmp_path).history(monitor).analysis) == verdict_of(analysis)


def test_a_negative_x_is_refused_by_name():
    data = lines(5)
    data.x[15] = -1
    with pytest.raises(pm.InputError, match="In sample 3, “x” is below 0"):
        pm.fit_baseline(data, log_x=True)


def test_a_polynomial_can_be_weighted_by_its_response():
    x, rng = np.arange(8.0), np.random.default_rng(0)
    data = as_profiles(x, (1 + 5 * x) * (1 + 0.05 * rng.standard_normal((40, 8))))
    model = pm.fit_baseline(data, weights="1/y2").model
    expected = np.polyfit(data.x[:, 0], data.y[:, 0], 1, w=1 / model.mean(data.x)[:, 0])[::-1]
    np.testing.assert_allclose(model.coefficients[:, 0], expected, rtol=1e-6)
    assert model.sigmas[0] == pytest.approx(0.05, rel=3 / (2 * 240) ** 0.5)
