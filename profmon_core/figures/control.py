"""Control charts: statistics against their limits, on one axis of samples."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.analysis.account import told_story
from profmon_core.arrays import Floats, Ints
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.sample_axis import MOST_MARKERS, SampleAxis, line_mode, thinned, unhidden
from profmon_core.figures.style import (
    ACCENT,
    ACCENT_SHADE,
    HIGHLIGHT,
    INK,
    MUTED,
    SHADE,
    SIGNAL,
    distinct_numbers,
)
from profmon_core.profiles import Profiles

_LABEL_SYMBOLS = {"": "diamond", "mean": "triangle-up", "variability": "square", "both": "star"}


class Track(NamedTuple):
    """A result whose data start at `offset` on the axis. Tracks of the same chart share their rows."""

    result: Result
    offset: int = 0


class Mark(NamedTuple):
    """A line across all rows. A change between two samples stands at a position ending in .5."""

    position: float
    label: str
    colour: str = INK
    low: bool = False
    right: bool = False


class Band(NamedTuple):
    first: float
    last: float
    label: str = ""
    colour: str = SHADE


def control_figure(
    data: Profiles,
    tracks: Sequence[Track],
    marks: Sequence[Mark] = (),
    bands: Sequence[Band] = (),
    *,
    small: bool = False,
) -> Figure:
    """One row for each statistic. A point's `customdata` is its track's index.

    The traces depend on the charts alone, so those of later samples can extend those of earlier ones.
    """
    axis = SampleAxis(data)
    rows: dict[tuple[str, str], dict[int, Track]] = {}
    for index, track in enumerate(tracks):
        for name in track.result.chart.statistics:
            rows.setdefault((track.result.calibrated.title, name), {})[index] = track
    legend = not small and any(t.result.chart.labels_signals or t.result.chart.mark for t in tracks)
    height = {1: 250, 2: 140}.get(len(rows), 105) * (3 if small else 10) // 10
    canvas = Canvas(len(rows), row_height=height, shared_x=True, headings=True)
    layout = canvas.figure["layout"]
    layout["legend"] |= {"x": 1, "xanchor": "right", "y": 1}  # on the first heading's line
    layout["showlegend"] = legend
    for plot, ((_, name), own) in zip(canvas.plots, rows.items(), strict=True):
        top = plot is canvas.plots[0]
        axis.dress(plot, titled=plot is canvas.plots[-1], ticks=4 if small else 10)
        plot.y_axis["nticks"] = 3 if small else plot.y_axis["nticks"]
        for band in bands:
            plot.band(
                axis.at(band.first),
                axis.at(band.last),
                band.colour,
                band.label if top and not small else "",
                low=True,
            )
        for mark in marks:
            plot.moment(
                axis.at(mark.position),
                mark.label if top else "",
                colour=mark.colour,
                low=mark.low,
                right=mark.right,
            )
        _draw_limits(plot, axis, list(own.values()), name, whole=len(own) == 1 == len(_periods(tracks)))
        _draw_series(plot, axis, own, name)
        calibrated = next(iter(own.values())).result.calibrated
        lower, upper = calibrated.bounds[name]
        values = np.concatenate([track.result.statistics[name] for track in own.values()])
        logarithmic = lower is None and plot.keep_limit_visible(upper, values)
        plot.heading(_heading(calibrated, name) + " · log scale" * logarithmic)
    return canvas.figure


def analysis_figure(analysis: Analysis, *, small: bool = False) -> Figure:
    """An analysis's charts, with its baseline, its change point and the sample being looked at.

    A `small` one has only the chart that leads.
    """
    span = analysis.baseline_span
    marks, bands = diagnosis_marks(analysis)
    if span:
        bands.append(Band(span.start - 0.5, span.stop - 0.5, "baseline"))
    tracks = [
        Track(result, analysis.offset(result)) for result in ([analysis.lead] if small else analysis.results)
    ]
    return control_figure(analysis.data, tracks, marks, bands, small=small)


def diagnosis_marks(analysis: Analysis, offset: int = 0) -> tuple[list[Mark], list[Band]]:
    """The change point, its confidence set, and the chosen sample, for data that start at `offset`."""
    story = told_story(analysis)
    marks: list[Mark] = []
    bands: list[Band] = []
    no_room = 0.08 * (offset + len(analysis.data))  # for a label on the left
    offset += analysis.offset(analysis.lead)
    if story is None:
        return marks, bands
    for change in story.marked:
        start = change.start.split + offset + 0.5
        marks.append(Mark(start, "drift" if change.drifts else "change", right=start < no_room))
        ending = "followed" if change.is_absorbed else "end"
        marks += [Mark(change.last + offset + 0.5, ending, right=True)] * change.came_back
        first, last = change.start.plausible[[0, -1]] + offset + 0.5
        if last > first and change is story.subject and not story.is_alone(change):
            bands.append(Band(first, last, colour=ACCENT_SHADE))
    if analysis.at is not None:
        chosen = story.diagnosis.position + offset
        marks.append(Mark(chosen, "chosen", HIGHLIGHT, low=True, right=chosen < no_room))
    return marks, bands


def _periods(tracks: Sequence[Track]) -> set[int]:
    return {track.offset + len(track.result.data) for track in tracks}


def _heading(calibrated: CalibratedChart, name: str) -> str:
    chart = calibrated.chart
    settings = calibrated.title.removeprefix(chart.title).replace(",", " ·")
    return f"<b>{chart.title}</b>{settings} · {chart.watched(name)}"


def _draw_limits(plot: Plot, axis: SampleAxis, tracks: list[Track], name: str, *, whole: bool) -> None:
    """The latest limits are labelled beside the plot, and earlier ones if any have changed since."""
    later_limits: set[tuple[float | None, float]] = set()
    for result, offset in reversed(tracks):
        latest = not later_limits
        (lower, upper), intervals = result.calibrated.bounds[name], result.calibrated.limits.intervals
        span = None if whole else (axis.at(offset - 0.5), axis.at(offset + max(len(result.data), 1) - 0.5))
        values = [upper] if lower is None else [upper, lower]
        later_limits.add((lower, upper))
        labelled = latest or len(later_limits) > 1
        for value, text in zip(values, distinct_numbers(values), strict=True):
            plot.level(value, f"limit {text}" if labelled else "", span=span, beside=latest)
        if intervals is not None:
            label = f"warning {intervals.warning:.3g}" if labelled else ""
            plot.level(intervals.warning, label, dash="dot", span=span, beside=latest)
        room = 0.14 * (upper - (lower or 0))
        reach = [upper + room, upper - room] if lower is None else [upper + room, lower - room]
        plot.y_axis.setdefault("autorangeoptions", {}).setdefault("include", []).extend(reach)


def _draw_series(plot: Plot, axis: SampleAxis, tracks: dict[int, Track], name: str) -> None:
    chart = next(iter(tracks.values())).result.chart
    labels = [*chart.parts.values(), "both"] if chart.labels_signals else [""]
    line, marked, signals = _Points(), _Points(), {label: _Points() for label in labels}
    for index, (result, offset) in tracks.items():
        values, (lower, upper) = result.statistics[name], result.calibrated.bounds[name]
        beyond = result.signalled & ((values > upper) | (lower is not None and values < lower))
        positions, kinds = result.positions + offset, np.array(result.labels, dtype=str)
        kept = thinned(values)
        line.add(axis, positions[kept], values[kept], index, gap=bool(line.x))
        for label, points in signals.items():
            own = np.flatnonzero(beyond & (kinds == label))
            own = own[unhidden(positions[own], values[own])]
            points.add(axis, positions[own], values[own], index)
        own = kept[result.marked[kept]]
        marked.add(axis, positions[own], values[own], index)
    hover = "%{text}<br>%{y:.5~g}"
    line.draw(plot, name, hover, mode=line_mode(len(line.x)), line=line_style(ACCENT), marker={"size": 6})
    if note := chart.mark:
        ring = {"symbol": "circle-open", "size": 12, "color": MUTED, "line": {"width": 1.5}}
        marked.draw(plot, note, f"{hover}<br>{note}", mode="markers", marker=ring, legend=True)
    for label, points in signals.items():
        title, crowded = f"signal: {label}" if label else "signal", len(points.x) > MOST_MARKERS
        marker = {"symbol": _LABEL_SYMBOLS[label], "size": 5 if crowded else 11, "color": SIGNAL}
        points.draw(plot, title, f"{hover}<br>{title}", mode="markers", marker=marker, legend=True)


class _Points:
    """One trace's points, gathered over tracks."""

    def __init__(self) -> None:
        self.x: list[int | None] = []
        self.y: list[float | None] = []
        self.text: list[str] = []
        self.track: list[int] = []

    def add(self, axis: SampleAxis, positions: Ints, y: Floats, track: int, gap: bool = False) -> None:
        self.x += [None] * gap + axis.x(positions).tolist()
        self.y += [None] * gap + y.tolist()
        self.text += [""] * gap + axis.names(positions)
        self.track += [track] * (gap + len(positions))

    def draw(self, plot: Plot, name: str, hover: str, **style: Any) -> None:
        labels: dict[str, Any] = {
            "text": self.text,
            "customdata": self.track,
            "hovertemplate": f"{hover}<extra></extra>",
        }
        plot.trace(self.x, self.y, name, cliponaxis=False, **labels | style)
