import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import chi2, geom, ncx2

from profmon_core import InputError, LogisticModel, fit_baseline
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.charts.limits import Limits
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.charts.registry import CHARTS, build_chart
from profmon_core.design import OPENING, DesignQuestion, Study, comparison, study, wording
from profmon_core.design.comparison import Curve
from profmon_core.design.recommendation import SMOOTHINGS, Recommendation
from profmon_core.design.simulated_data import simulated_data
from profmon_core.design.trials import Trial, trial, trial_of
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.figures.run_lengths import arl_figure, chance_figure, smoothing_figure
from profmon_core.figures.style import SIGNAL
from profmon_core.runlength.engine import Engine
from profmon_core.runlength.simulation import RunLengths
from profmon_core.shifts import Move, Shift

LINE = PROCESSES["line"].model


class JsonCache(dict):
    def set(self, key, value):
        self[key] = json.loads(json.dumps(value))


@pytest.fixture(scope="module")
def engine():
    return Engine(cache=JsonCache())


@pytest.fixture(scope="module")
def opening(engine):
    shown, progress = [], []
    found = study(OPENING, replace(engine, progress=progress.append), shown.append)
    return found, shown, progress


def curve_of(found, name):
    return next(curve for curve in found.curves if curve.at_shift.calibrated.chart.name == name)


def made_up(name, arl, *, capped=0, se=0.0):
    """A trial whose ARL has a standard error of 0.1."""
    calibrated = CalibratedChart(build_chart(name, LINE), Limits((1.0,), "exact", 200, se))
    return Trial(calibrated, RunLengths(arl + np.tile([-1.0, 1.0], 50), capped, 0.0))


def test_curves_appear_one_by_one_while_progress_rises(opening):
    found, shown, progress = opening
    assert [len(step.curves) for step in shown[:8]] == list(range(8))
    assert [step.finished for step in shown] == [False] * (len(shown) - 1) + [True]
    assert [type(curve.at_shift.calibrated.chart) for curve in found.curves] == OPENING.charts
    assert np.diff(progress).min() > -1e-9
    assert progress[0] >= 0 and 0.9 < progress[-1] <= 1


def test_the_t2_curve_and_distribution_match_their_formulas(opening):
    curve, limit = curve_of(opening[0], "t2"), chi2.isf(1 / 200, 2)
    for size, point in zip(OPENING.sizes, curve.points, strict=True):
        chance = ncx2.sf(limit, 2, 4 * size**2) if size else 1 / 200
        assert point.arl == pytest.approx(1 / chance, abs=4 * point.se)
    lengths, exact = curve.at_shift.lengths, geom(ncx2.sf(limit, 2, 1))
    assert lengths.chance_within(10) == pytest.approx(exact.cdf(10), abs=4 * np.sqrt(0.25 / lengths.runs))
    assert wording.spread(curve, 10).caught.startswith(f"{lengths.chance_within(10):.1%} ± ")


def test_the_recommendation_is_the_quickest_that_looks_both_ways(opening):
    found = opening[0]
    rivals = [one for one in found.trials if one.calibrated.chart.name not in ("max-mcusum", "self-starting")]
    assert len(rivals) == 4 * len(SMOOTHINGS) + 1
    best = found.recommendation.best
    assert best.lengths.arl == min(one.lengths.arl for one in rivals)
    answer = wording.answer(found)
    assert answer.headline == f"Recommended: {best.calibrated.title}."
    assert "a rise of 0.5σ in the level of y (from 13.00 to 13.50)" in str(answer)
    assert "Max-MCUSUM takes only" in answer.details[-1]


def test_a_second_study_comes_from_the_cache(opening, engine):
    class Unusable:
        def submit(self, *_):
            raise AssertionError("nothing should be simulated")

    again = study(OPENING, replace(engine, executor=Unusable()))
    assert wording.answer(again) == wording.answer(opening[0])
    assert [wording.spread(c, 5) for c in again.curves] == [wording.spread(c, 5) for c in opening[0].curves]


def test_the_zero_state_is_the_papers_and_not_the_cached_steady_state(opening, engine):
    question = replace(OPENING, steady=False)
    zero = trial(question, question.calibrated(CHARTS["elr"], engine), engine)
    assert zero.lengths.arl == pytest.approx(12.2, abs=0.05 + 4 * zero.error)
    assert curve_of(opening[0], "elr").at_shift.lengths.arl < zero.lengths.arl - 4 * zero.error


def test_an_aimed_chart_follows_the_direction_of_the_shift(engine):
    fall = DesignQuestion(LINE, Shift("intercept", -0.5), ChartSettings.of(runs=2000))
    blind, aimed = (
        trial(question, question.calibrated(CHARTS["max-mcusum"], engine), engine)
        for question in (fall, replace(fall, one_way=True))
    )
    assert aimed.lengths.arl < 10 < 50 < blind.lengths.arl
    assert Recommendation.among(fall, [aimed]) is None
    assert Recommendation.among(replace(fall, one_way=True), [aimed]).best is aimed


def test_variable_intervals_match_the_reference_values(engine):
    found = study(replace(OPENING, settings=replace(OPENING.settings, intervals=(0.1, 1.9))), engine)
    assert found.sampling[0].calibrated.title == found.recommendation.best.calibrated.title
    elr = next(one for one in found.sampling if one.calibrated.title == "ELR, λ = 0.2")
    times = elr.lengths.time_to_signal
    assert elr.calibrated.limits.intervals.warning == pytest.approx(0.67, abs=0.01)
    assert (times.mean, times.fixed) == pytest.approx((6.3, 10.5), rel=0.06)
    assert times.samples == pytest.approx(elr.lengths.arl, rel=0.06)
    assert "With variable sampling the signal comes after" in wording.answer(found).details[-1]


def test_a_fall_in_scatter_gives_bounds_that_are_never_means(engine):
    found = study(DesignQuestion(LINE, Shift("sigma", 0.5), OPENING.settings), engine)
    kmw = wording.spread(curve_of(found, "kmw"), 1_000_000)
    assert kmw.arl.startswith("more than") and kmw.sdrl == "unknown"
    assert kmw.quantiles[-1].startswith("more than") and kmw.caught.startswith("at least")
    assert found.recommendation.best.calibrated.chart.name in ("elr", "max-mewma")
    _, line, triangles = (trace for trace in arl_figure(found)["data"] if trace["name"] == "KMW")
    assert line["y"][-1] is None and triangles["y"][-1] > 1000


def test_a_capped_chart_is_never_recommended():
    capped, slower = made_up("kmw", 5, capped=1), made_up("elr", 9)
    assert Recommendation.among(OPENING, [capped, slower]).best is slower
    assert Recommendation.among(OPENING, [capped]) is None
    assert wording.answer(Study(OPENING, finished=True)).headline == "No chart can be recommended."


def test_ties_allow_for_the_error_of_the_runs_and_of_the_limit():
    best, near, far, rough = (
        made_up("elr", 10),
        made_up("mewma", 10.2),
        made_up("kmw", 10.5),
        made_up("max-mewma", 10.5, se=20),
    )
    advice = Recommendation.among(OPENING, [far, near, best, rough])
    assert (advice.best, advice.ties) == (best, (near, rough))
    found = Study(OPENING, (Curve(best, ()),), recommendation=advice, finished=True)
    assert wording.answer(found).details == (
        "Its limit is 1.",
        "MEWMA at λ = 0.2 and Max-MEWMA at λ = 0.2 tie with it within simulation error.",
    )


def test_an_estimated_model_is_ranked_at_the_limits_that_monitor_uses(engine):
    data, settings = draw_profiles(LINE, 12, seed=0), ChartSettings.of(arl0=40, baseline=10, runs=2000)
    question = DesignQuestion(fit_baseline(data[:10]).model, Shift("intercept", 0.5), settings)
    found = study(question, engine)
    advice = found.recommendation
    for calibrated, _, _ in (advice.best, *advice.ties, *(curve.at_shift for curve in found.curves)):
        chart = calibrated.chart
        plan = Plan(BaselineSettings(10), (chart.name,), settings.changed(**chart.settings()))
        assert analyse(data, plan, engine).lead.calibrated.limits.values == calibrated.limits.values
    assert all(one.calibrated.limits.guarantee or one.calibrated.chart.learns for one in found.trials)
    textbook = trial_of(question, advice.best.calibrated.chart, engine, guarantee=0)
    assert advice.best.lengths.arl > textbook.lengths.arl + 4 * advice.best.error
    details = wording.answer(found).details
    assert f"{advice.best.calibrated.limits.values[0]:.4g}" in details[0]
    assert "estimated from 10 samples" in details[-1]
    assert wording.spread(found.curves[0], 10).false_alarm == "about 22%"


def test_a_published_limit_is_the_designs_as_it_is_monitors():
    process = PROCESSES["aec"]
    settings = ChartSettings(published=dict(process.published_limits))
    calibrated = DesignQuestion(process.model, Shift("intercept", 1), settings).calibrated(
        CHARTS["ewma-glm"], Engine()
    )
    assert wording.limit_cells(calibrated) == ("17.7000", "about 200", "Published")


def test_two_parameters_grow_together_along_the_curve(engine):
    question = replace(OPENING, shift=Shift("intercept", 0.5, second=Move("sigma", 1.5)))
    found = study(question, engine)
    for multiple, point in zip(question.sizes, curve_of(found, "t2").points, strict=True):
        variance = 1.5 ** (2 * multiple)
        chance = ncx2.sf(chi2.isf(1 / 200, 2) / variance, 2, multiple**2 / variance + 1e-12)
        assert point.arl == pytest.approx(1 / chance, abs=4 * point.se)
    assert "(from 13.00 to 13.50) together with a rise in the scatter" in str(wording.answer(found))
    assert "multiple of your shift" in json.dumps(arl_figure(found))
    data, summary = simulated_data(question, found.recommendation.best)
    assert "together with" in summary and len(data) > 20
    aimed = replace(question, shift=Shift("sigma", 1.5, second=Move("slope", -1)), one_way=True).target
    assert aimed.sigmas == LINE.sigmas and aimed.coefficients[1] < LINE.coefficients[1]


def test_a_pass_fail_model_is_designed_for():
    model = LogisticModel([0, 1], [0], 1, points=6, trials=20)
    found = study(
        DesignQuestion(model, Shift("intercept", 0.3), ChartSettings.of(arl0=20, runs=500), steady=False)
    )
    assert len(found.curves) == 3
    for curve in found.curves:
        calm, limits = curve.points[0], curve.at_shift.calibrated.limits
        assert calm.arl == pytest.approx(20, abs=4 * np.hypot(calm.se, limits.se))
    assert found.recommendation.best.calibrated.chart.name != "shewhart-glm"


def test_figures_are_strict_json_without_red_from_the_first_step_on(opening):
    for found in (opening[1][0], opening[0]):
        figures = [arl_figure(found), smoothing_figure(found), chance_figure(found, 10)]
        assert SIGNAL not in json.dumps(figures, allow_nan=False)
    assert [sum(trace["showlegend"] for trace in figure["data"]) for figure in figures] == [7, 4, 7]


def test_simulated_data_shift_when_they_say():
    data, summary = simulated_data(DesignQuestion(LINE, Shift("intercept", 50)), made_up("elr", 3))
    assert "20 samples in control, then 10 after a rise of 50σ" in summary
    assert [bool(data[i].y.mean() > 38) for i in range(len(data))] == [False] * 20 + [True] * 10


def test_sizes_stop_where_a_correlation_cannot_go():
    torque = PROCESSES["torque"].model
    question = DesignQuestion(torque, Shift.usual(torque, "correlation:hard:soft", small=True))
    assert question.sizes[0] == 0 and question.shift.size in question.sizes
    assert DesignQuestion(PROCESSES["two-response"].model, Shift("correlation:y1:y2", 0.4)).sizes[-1] == 0.4


@pytest.mark.parametrize(
    ("key", "size", "message"),
    [
        ("intercept", 0, "changes nothing"),
        ("sigma", 1, "changes nothing"),
        ("sigma", -2, "a factor on σ"),
        ("bend", 1, "has no parameter"),
    ],
)
def test_an_impossible_shift_is_explained(key, size, message):
    with pytest.raises(InputError, match=message):
        DesignQuestion(LINE, Shift(key, size))


def test_bad_waits_are_refused_before_any_work():
    shown = []
    with pytest.raises(InputError, match="short interval between 0 and 1"):
        study(DesignQuestion(LINE, OPENING.shift, ChartSettings.of(intervals=(2, 3))), show=shown.append)
    assert not shown


def test_a_slow_study_sketches_every_curve_and_then_refines_each():
    model = replace(PROCESSES["aec"].model, points=200)
    question, shown = DesignQuestion(model, Shift("intercept", 1), ChartSettings(arl0=60)), []
    for found in comparison._steps(question, Engine()):
        shown.append(found)
        if found.rough == len(question.charts) - 1 < len(found.curves):
            break
    charts = len(question.charts)
    assert [(len(one.curves), one.rough) for one in shown] == [
        *((n, n) for n in range(charts + 1)),
        (charts, charts - 1),
    ]
    rough, refined = (one.curves[0].at_shift for one in shown[-2:])
    assert refined.lengths.runs > 10 * rough.lengths.runs
    assert rough.lengths.arl == pytest.approx(refined.lengths.arl, abs=4 * rough.error)
