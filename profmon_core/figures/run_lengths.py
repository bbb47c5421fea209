"""A design study's figures. Each chart keeps one colour and one dash in all of them."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from profmon_core.charts.base import Smoothed
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.design import DesignQuestion, Study
from profmon_core.design.recommendation import SMOOTHINGS
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.style import DASHES, INK, number, plain, series_colour
from profmon_core.problems import sentence_case
from profmon_core.runlength.simulation import RunLengths

_BAND_IN_ERRORS = 2
_MOST_STEPS = 200


def arl_figure(found: Study) -> Figure:
    """ARL against the size of the shift."""
    question, canvas = found.question, Canvas(row_height=290, legend=True)
    (plot,) = canvas.plots
    for curve in found.curves:
        _arls(plot, found, curve.at_shift.calibrated, question.sizes, curve.points)
    plot.titles(_size_title(question), "ARL, samples")
    plot.moment(question.size, "your shift")
    low, high = min(question.sizes), max(question.sizes)
    plot.x_axis["range"] = [low - (high - low) / 50, high + (high - low) / 50]
    arls = [point.arl for curve in found.curves for point in curve.points]
    top = 1.5 * max([*arls, found.question.settings.arl0])  # with room for the label
    plot.log_scale([1, top], tall=True)
    return canvas.figure


def _size_title(question: DesignQuestion) -> str:
    if question.shift.second is not None:
        return "Both parameters together: size, as a multiple of your shift"
    parameter = question.model.parameter(question.shift.parameter)
    return f"{sentence_case(plain(parameter.label))}: size of the shift ({parameter.scale.unit})"


def smoothing_figure(found: Study) -> Figure:
    """ARL at the shift against λ, for the charts that may be recommended."""
    canvas, arls = Canvas(row_height=200, legend=True), []
    (plot,) = canvas.plots
    for kind in dict.fromkeys(type(other.calibrated.chart) for other in found.others):
        own = sorted(
            (one for one in found.trials if type(one.calibrated.chart) is kind),
            key=lambda one: one.calibrated.chart.memory,
        )
        smoothings, lengths = [one.calibrated.chart.memory for one in own], [one.lengths for one in own]
        _arls(plot, found, own[0].calibrated, smoothings, lengths)
        arls += [one.arl for one in lengths]
    if (best := found.recommendation and found.recommendation.best) and isinstance(
        best.calibrated.chart, Smoothed
    ):
        ring = {"symbol": "circle-open", "size": 16, "color": INK, "line": {"width": 2}}
        plot.trace(
            [best.calibrated.chart.memory], [best.lengths.arl], mode="markers", marker=ring, hoverinfo="skip"
        )
    ticks = sorted({*SMOOTHINGS, found.question.smoothing})
    span = [math.log10(ticks[0]) - 0.05, math.log10(ticks[-1]) + 0.05]
    plot.x_axis.update(type="log", range=span, tickvals=ticks, ticktext=[number(tick) for tick in ticks])
    plot.titles("Smoothing λ", "ARL, samples")
    arls = arls or [1, found.question.settings.arl0]
    plot.log_scale([max(min(arls) / 1.3, 1), max(arls)])  # with room for the ring
    return canvas.figure


def chance_figure(found: Study, within: int) -> Figure:
    """The distribution of the run length at the shift."""
    canvas = Canvas(row_height=280, legend=True)
    (plot,) = canvas.plots
    ends = [curve.at_shift.lengths.quantile(0.99) for curve in found.curves]
    last = max(math.ceil(1.5 * min(ends, default=0)), math.ceil(1.25 * within), 5)
    counts = np.unique(np.linspace(0, last, _MOST_STEPS).round().astype(int))
    for curve in found.curves:
        calibrated, lengths, _ = curve.at_shift
        known = counts[counts <= lengths.lengths.max()] if lengths.is_lower_bound else counts
        plot.trace(
            known,
            [lengths.chance_within(count) for count in known],
            calibrated.chart.title,
            legend=True,
            mode="lines",
            line=_line(found, calibrated),
            hovertemplate=f"{calibrated.title}: %{{y:.0%}} within %{{x}}<extra></extra>",
        )
    plot.moment(within)
    plot.titles("Samples since the shift", "Chance of a signal")
    plot.x_axis["range"] = [0, last]
    plot.y_axis.update(range=[0, 1.03], tickformat=".0%")
    return canvas.figure


def _line(found: Study, calibrated: CalibratedChart) -> dict[str, Any]:
    index = found.question.charts.index(type(calibrated.chart))
    return line_style(series_colour(index), 2, DASHES[index % len(DASHES)])


def _arls(
    plot: Plot,
    found: Study,
    calibrated: CalibratedChart,
    places: Sequence[float],
    points: Sequence[RunLengths],
) -> None:
    """Means as a line in its error band, and lower bounds apart from it, as triangles."""
    title, line = calibrated.chart.title, _line(found, calibrated)
    x, bound = np.array(places), np.array([point.is_lower_bound for point in points])
    arl, error = np.array([(point.arl, _BAND_IN_ERRORS * point.se) for point in points]).T
    hover: dict[str, Any] = {
        "text": [f"{title}: ARL {point.describe()}" for point in points],
        "hovertemplate": "%{text} at %{x:.3g}<extra></extra>",
    }
    edge = np.r_[(arl + error)[~bound], np.maximum(arl - error, 1)[~bound][::-1]]
    shade = {"fill": "toself", "fillcolor": line["color"], "opacity": 0.25, "line": {"width": 0}}
    plot.trace(np.r_[x[~bound], x[~bound][::-1]], edge, title, mode="lines", hoverinfo="skip", **shade)
    means = np.where(bound, np.nan, arl)
    plot.trace(x, means, title, legend=True, mode="lines+markers", line=line, marker={"size": 4}, **hover)
    if bound.any():
        triangle = {"symbol": "triangle-up-open", "size": 10, "color": line["color"], "line": {"width": 2}}
        plot.trace(x, np.where(bound, arl, np.nan), title, mode="markers", marker=triangle, **hover)
