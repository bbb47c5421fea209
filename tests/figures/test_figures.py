import json
from dataclasses import replace

import numpy as np
import plotly.graph_objects as go
import pytest
from hypothesis import given
from hypothesis import strategies as st

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.charts.registry import charts_for
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.figures.control import analysis_figure
from profmon_core.figures.evidence import evidence_panels
from profmon_core.figures.sample_axis import MOST_POINTS, SampleAxis, thinned
from tests.examples import analysed
from tests.figures.drawing import all_figures, assert_finite

LINE = PROCESSES["line"].model


def test_a_nan_does_not_pass_for_finite():
    analysis = analysed("optical")
    analysis.lead.components["EI"][2] = np.nan
    with pytest.raises(AssertionError):
        assert_finite(analysis)


def trace(figure, name):
    return next(trace for trace in figure["data"] if trace["name"] == name)


@pytest.mark.parametrize("key", ["optical", "start-up", "torque", "aec"])
def test_figures_follow_plotlys_schema(key):
    for figure in all_figures(analysed(key)):
        assert go.Figure(figure).data


@pytest.mark.parametrize(
    ("key", "chart"),
    [(key, chart) for key, process in PROCESSES.items() for chart in charts_for(process.model)],
)
def test_every_chart_draws_finite_figures_with_gaps_and_an_outlier(key, chart):
    model = PROCESSES[key].model
    data = pm.draw_profiles(model, 14, seed=1)
    y, offsets = data.y.copy(), data.offsets.copy()
    y[offsets[-2] :] = 1 if model.kind == "logistic" else 1e6
    offsets[8] = offsets[7]  # the eighth sample is left empty
    settings = ChartSettings.of(limits={chart.name: [3] * len(chart.statistics)})
    analysis = analyse(replace(data, y=y, offsets=offsets), Plan(model, (chart.name,), settings))
    assert_finite(analysis)


def change_marks(figure):
    return [shape["x0"] for shape in figure["layout"]["shapes"] if "change" in str(shape.get("label"))]


def test_the_chart_shows_the_statistic_its_signals_and_the_change():
    analysis = analysed("optical")
    figure = analysis_figure(analysis)
    assert trace(figure, "ELR")["y"] == analysis.lead.statistics["ELR"].tolist()
    assert trace(figure, "signal")["x"] == [4, 5, 6]
    assert change_marks(figure) == [3.5]
    assert change_marks(analysis_figure(analysis.looking_at("4"))) == [3.5]


def test_a_sample_with_no_failures_is_marked():
    analysis = analysed("aec")
    failures = np.bincount(analysis.data.owners, analysis.data.y[:, 0])
    marked = trace(analysis_figure(analysis), "too few or too many events to fit alone")["x"]
    assert set(np.flatnonzero(failures == 0) + 1) <= set(marked)
    assert 0 < len(marked) < 15


def test_a_long_series_is_thinned_and_keeps_every_signal():
    analysis = analyse(pm.draw_profiles(LINE, 50_000), Plan(LINE, ("t2",)))
    figure = analysis_figure(analysis)
    assert len(trace(figure, "T2")["x"]) <= MOST_POINTS + 2
    assert list(map(str, trace(figure, "signal")["x"])) == analysis.lead.signals
    assert len(json.dumps(all_figures(analysis))) < 2_000_000


@given(st.integers(1, 5000), st.integers(0, 100))
def test_thinning_keeps_the_extremes_and_the_ends(count, seed):
    values = np.random.default_rng(seed).standard_normal(count)
    assert {0, count - 1, values.argmin(), values.argmax()} <= set(thinned(values, 50))


@pytest.mark.parametrize(
    "ids", [("10", "2", "7"), ("5", "6", "7"), ("b", "a", "2026-01-01"), ("05", "06", "07")]
)
def test_a_place_on_the_axis_leads_back_to_its_sample(ids):
    axis = SampleAxis(replace(pm.draw_profiles(LINE, 3), ids=ids))
    assert [axis.position(x) for x in axis.x(np.arange(3))] == [0, 1, 2]


def test_a_users_text_holds_no_tag_template_or_tex():
    text, data = "<a href=x>$%{y}", EXAMPLES["start-up"].data
    names = {"sample_name": text, "x_names": (text,), "y_names": (text + "y",)}
    data = replace(data, ids=tuple(text + sample for sample in data.ids), **names)
    drawn = json.dumps(
        all_figures(analyse(data, Plan(BaselineSettings(10), ("mewma",), ChartSettings.of(guarantee=0))))
    )
    assert "&lt;a href=x&gt;&#36;&#37;{y}" in drawn
    assert "<a " not in drawn
    assert "$" not in drawn


@pytest.mark.parametrize("size", [1, 1e3, 1e60])
def test_a_wild_reading_and_the_limit_both_stay_on_the_chart(size):
    data = EXAMPLES["optical"].data
    analysis = analysed("optical", replace(data, y=data.y + size * (np.arange(18) == 16)[:, None] * 3))
    axis = analysis_figure(analysis)["layout"]["yaxis"]
    low, high = 10.0 ** np.array(axis["range"])
    assert low < analysis.lead.calibrated.limits.values[0] < analysis.lead.statistics["ELR"].max() < high
    assert 2 <= len(axis["tickvals"]) <= 9


def test_a_few_samples_after_a_long_baseline_get_whole_ticks():
    analysis = analyse(
        EXAMPLES["start-up"].data[:22], Plan(BaselineSettings(20), ("elr",), ChartSettings(runs=500))
    )
    trends = next(panel for panel in evidence_panels(analysis) if panel.key == "trends")
    assert trends.figure["layout"]["xaxis"]["dtick"] == 1
