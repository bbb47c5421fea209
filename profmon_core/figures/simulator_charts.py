"""The Simulator's control charts: drawn at events, and otherwise extended."""

from bisect import bisect_left
from typing import Any

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.figures.canvas import Figure, Plot
from profmon_core.figures.control import Band, Mark, Track, control_figure, diagnosis_marks
from profmon_core.figures.style import ACCENT, MUTED
from profmon_core.simulator.run import Run

WINDOW = 100  # samples on view

_LABELLED_SAMPLES = 4 * WINDOW  # over more, the labels of false alarms would run into each other
_GROWING = ("x", "y", "text", "customdata")


def live_figure(run: Run, first: int, analysis: Analysis | None) -> Figure:
    """The samples from number `first` on, with the true changes, the repairs and the estimated change."""
    scenario = run.scenario
    marks = [Mark(shift.start - first - 0.5, "true change") for shift in scenario.shifts]
    marks += [Mark(sample - first - 0.5, "repair", MUTED) for sample in scenario.repairs]
    bands: list[Band] = []
    if analysis is not None:
        found, bands = diagnosis_marks(analysis, int(analysis.data.ids[0]) - first)
        marks += [
            mark._replace(label="estimate" * (mark is found[0]), colour=ACCENT, right=False) for mark in found
        ]
    figure = _figure(run, first, [mark for mark in marks if mark.position > -1], bands)
    if (layout := figure["layout"])["showlegend"]:  # this figure is too narrow for it beside a heading
        layout["legend"] |= {"yref": "container", "y": 1, "yanchor": "top", "font": {"size": 11}}
        layout["margin"]["t"] += 20
    for name, axis in layout.items():
        if name.startswith(("xaxis", "yaxis")):
            axis.pop("dtick", None)
            if axis.get("type") == "log":  # its traces will grow past any range that is set now
                axis.update(autorange=True, tickmode="linear", dtick=1)
            axis.update(fixedrange=True, automargin=False, nticks=4 if name.startswith("y") else 12)
    return figure


def extension(run: Run, first: int) -> dict[str, list[Any]]:
    """What the samples from number `first` on add to each trace: a list for each, by attribute."""
    traces = _figure(run, first, [], [])["data"]
    return {key: [trace[key] for trace in traces] for key in _GROWING}


def _figure(run: Run, first: int, marks: list[Mark], bands: list[Band]) -> Figure:
    results = run.results(first)
    figure = control_figure(results[0].data, [Track(result) for result in results], marks, bands)
    rows = iter(dict.fromkeys(trace["xaxis"].removeprefix("x") for trace in figure["data"]))
    labelled = not run.scenario.mystery and len(results[0].data) <= _LABELLED_SAMPLES
    for live, result in zip(run.live_charts, results, strict=True):
        alarms = live.false_alarms[bisect_left(live.false_alarms, first) :] if labelled else []
        places = np.searchsorted(result.positions + first, alarms)
        for name, (lower, upper) in result.calibrated.bounds.items():
            plot, values = Plot(figure, next(rows)), result.statistics[name][places]
            if lower is None and plot.y_axis.get("type") != "log":
                plot.y_axis["autorangeoptions"]["include"].append(0)
            beyond = (values > upper) | (lower is not None and values < lower)
            _label_false_alarms(plot, result.positions[places][beyond] + first, values[beyond])
    return figure


def _label_false_alarms(plot: Plot, samples: np.ndarray, values: np.ndarray) -> None:
    words = {"text": ["false alarm"] * len(samples), "customdata": [None] * len(samples)}
    looks = {
        "mode": "markers+text",
        "textposition": "middle left",
        "textfont": {"size": 11},
        "marker": {"size": 11, "opacity": 0},
        "hoverinfo": "skip",
    }
    plot.trace(samples, values, "false alarm", legend=False, cliponaxis=False, **words, **looks)
