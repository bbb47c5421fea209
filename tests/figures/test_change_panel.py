"""Whatever the pattern of a change, its line, its decomposition and the variance's trend are shown."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.figures.canvas import plots_apart
from profmon_core.figures.control import analysis_figure
from profmon_core.figures.evidence import evidence_panels
from profmon_core.report import report_html
from tests.baseline.processes import LINE, raised
from tests.examples import analysed


def with_levels(sizes):
    data = pm.draw_profiles(LINE, len(sizes))
    y = data.y + np.repeat(sizes, 4)[:, None]
    return analyse(replace(data, y=y), Plan(LINE, ("elr",), ChartSettings.of(limits={"elr": [1.737]})))


def panels_of(analysis):
    return {panel.key: panel for panel in evidence_panels(analysis)}


@pytest.mark.parametrize(
    ("pattern", "sizes"),
    [
        ("step", [0] * 8 + [3] * 8),
        ("isolated", [0] * 8 + [6] + [0] * 7),
        ("isolated", [6] + [0] * 7),
        ("ended", [0] * 8 + [3] * 5 + [0] * 8),
        ("drift", [0] * 8 + [0.4 * i for i in range(1, 16)]),
        (None, [6]),
    ],
)
def test_each_pattern_has_its_line_and_its_panels_on_an_axis_of_real_samples(pattern, sizes):
    analysis = with_levels(sizes)
    assert analysis.told.pattern == pattern
    lines = [shape["x0"] for shape in analysis_figure(analysis)["layout"]["shapes"] if shape["xref"] == "x"]
    assert analysis.told.split + 1.5 in lines
    panels = panels_of(analysis)
    assert "(EE)" in str(panels["trends"].figure["layout"]["annotations"])
    names = [trace["name"] for trace in panels["change"].figure["data"]]
    assert names == ["level (I_lr)", "slope (S_lr)", "scatter (σ_lr)", "lr"]
    low, high = panels["change"].figure["layout"]["xaxis"]["range"]
    assert 0 < low < analysis.told.split + 1.5 < high < len(sizes) + 1


def test_the_optical_one_off_has_the_parts_of_day_4_on_the_page_and_in_the_report():
    analysis = analysed("optical")
    panel = panels_of(analysis)["change"]
    assert [trace["y"][-1] for trace in panel.figure["data"][:3]] == pytest.approx([7.6, 30.3, 7.2], abs=0.05)
    assert "up to day 4" in panel.caption
    assert panel.caption in report_html(analysis, "Optical")


def test_a_false_alarm_does_not_take_the_panel_from_a_later_change():
    data = raised(pm.draw_profiles(LINE, 47), range(41, 47), 3)
    analysis = analyse(data, Plan(LINE, ("t2",), ChartSettings(arl0=10)))
    assert analysis.told.change.is_doubtful
    total = panels_of(analysis)["change"].figure["data"][-1]
    assert total["x"][np.argmax(total["y"])] == 41.5


def test_a_grid_comes_apart_into_plots_that_keep_their_own_traces_and_lines():
    whole = panels_of(analysed("torque-scatter"))["trends"].figure
    figures = plots_apart(whole)
    assert len(figures) == 9
    for part, key in ((whole, "data"), (whole["layout"], "shapes"), (whole["layout"], "annotations")):
        pieces = [(figure if key == "data" else figure["layout"])[key] for figure in figures]
        assert sum(map(len, pieces)) == len(part[key])
        references = {item.get("yaxis", item.get("yref")) for piece in pieces for item in piece}
        assert references <= {"y", "y domain"}
