import numpy as np
import pytest

import profmon_core as pm
from profmon_core.charts.registry import build_chart
from profmon_core.design.published import moved, published_rows, recompute
from profmon_core.examples import published_model
from profmon_core.runlength.intervals import settling_time
from tests.charts.designs import LIMITS, LINE, with_published_limit

ROWS = published_rows()


def seeded_rows(each):
    rng = np.random.default_rng(0)
    for chart in sorted({row.chart for row in ROWS}):
        numbers = [i for i, row in enumerate(ROWS) if row.chart == chart]
        for i in rng.permutation(numbers)[:each]:
            yield pytest.param(ROWS[i], id=f"{chart}-row{i + 1}")


@pytest.mark.parametrize("row", list(seeded_rows(each=4)))
def test_published_rows(row):
    found = next(recompute([row], runs=2000 if row.model == "logistic" else 20_000)).lengths
    # Four standard errors, and the rounding of the reference to two decimals.
    assert found.arl == pytest.approx(row.recomputed, abs=4 * np.hypot(found.se, row.se) + 0.005)


@pytest.mark.parametrize(
    ("name", "design", "limit", "arl", "runs"),
    [
        ("elr", "line", 1.737, 200, 20_000),
        ("elr", "optical", 1.732, 200, 20_000),
        ("elr", "optical", 1.752, 214, 20_000),
        ("mewma", "line", 11.866, 200, 20_000),
        ("kmw", "line", LIMITS["kmw"], 198, 20_000),
        ("elrt", "two-response", 3.79, 200, 20_000),
        ("max-mewma", "two-response", 2.94, 200, 20_000),
        ("max-mcusum", "two-response", 3.88, 200, 20_000),
        ("elrt", "torque", 4.25, 200, 20_000),
        ("max-mewma", "torque", 2.96, 213, 20_000),
        ("ewma-glm", "logistic", 15.75, 200, 5000),
        ("shewhart-glm", "logistic", 16.8, 200, 5000),
        ("newma-glm", "logistic", 15.8, 200, 5000),
    ],
)
def test_published_limits_give_their_in_control_arl(name, design, limit, arl, runs):
    chart = build_chart(name, published_model(design), target=published_model("two-response-target"))
    assert pm.run_lengths(pm.calibrate(chart, limit=limit), runs=runs).arl == pytest.approx(arl, rel=0.06)


def test_the_published_capacitor_limit():
    found = pm.run_lengths(pm.calibrate(pm.EWMAGLM(published_model("aec")), limit=17.7), runs=800)
    assert found.arl == pytest.approx(187, abs=3 * np.hypot(found.se, 9))


@pytest.mark.parametrize(("design", "limit"), [("line", 1.737), ("optical", 1.732)])
def test_elr_has_the_published_limits(design, limit):
    assert pm.calibrate(pm.ELR(published_model(design))).limits.values == pytest.approx([limit], abs=0.005)


@pytest.mark.parametrize(
    ("baseline", "shift", "published"),
    [
        (80, {"coefficients": [[0.4], [0]]}, 18.2),
        (80, {"coefficients": [[0], [0.1]]}, 10.4),
        (80, {"sd_factor": [1.4]}, 11.4),
        (10, {"coefficients": [[1], [0]]}, 3.85),
        (10, {"sd_factor": [2]}, 3.18),
    ],
)
def test_self_starting_arls(baseline, shift, published):
    chart = with_published_limit("self-starting", baseline=baseline)
    found = pm.run_lengths(chart, moved(LINE, **shift), after=20, runs=15_000)
    assert found.arl == pytest.approx(published, rel=0.06)


@pytest.mark.parametrize(
    ("intervals", "warning", "times"),
    [((0.5, 1.25), 0.79, [51.9, 8.3, 2.5, 6.9]), ((0.1, 1.9), 0.67, [47.9, 6.3, 2.1, 6.1])],
)
def test_times_to_signal_with_variable_intervals(intervals, warning, times):
    chart = pm.calibrate(pm.ELR(LINE), limit=1.737, intervals=intervals)
    shifts = [
        *(moved(LINE, coefficients=[[size], [0]]) for size in (0.2, 0.5, 1)),
        moved(LINE, sd_factor=[1.4]),
    ]
    found = [
        pm.run_lengths(chart, shift, after=settling_time(chart.chart)).time_to_signal for shift in shifts
    ]
    assert chart.limits.intervals.warning == pytest.approx(warning, abs=0.01)
    assert [time.mean for time in found] == pytest.approx(times, rel=0.06)
    assert [time.fixed for time in found] == pytest.approx([56.9, 10.5, 3.2, 8.3], rel=0.06)
