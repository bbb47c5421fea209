"""Figures of the baseline: choosing it, screening it, and the evidence of each check."""

import numpy as np

from profmon_core.analysis import Analysis
from profmon_core.analysis.held_out import held_out_trial
from profmon_core.baseline import Baseline
from profmon_core.families.base.checks import Check
from profmon_core.figures.canvas import Canvas, Figure, Panel, line_style
from profmon_core.figures.control import Track, control_figure
from profmon_core.figures.sample_axis import MOST_POINTS, SampleAxis, line_mode, spread_over, thinned
from profmon_core.figures.style import ACCENT, ACCENT_SHADE, HIGHLIGHT, INK, MUTED, plain
from profmon_core.problems import sentence_case

_SMALLEST_P = 1e-12


def overview_figure(analysis: Analysis) -> Figure:
    """Every sample's mean response. Dragging across it selects a baseline."""
    data, span = analysis.data, analysis.baseline_span
    canvas, axis = Canvas(row_height=130), SampleAxis(data)
    (plot,), filled = canvas.plots, np.flatnonzero(data.sizes)
    totals, counts = (
        np.bincount(data.owners, w, len(data))[filled] for w in (data.y[:, 0], data.denominators)
    )
    means = totals / counts
    kept = thinned(means)
    hover = {"text": axis.names(filled[kept]), "hovertemplate": "%{text}<br>%{y:.6~g}<extra></extra>"}
    style = {
        "mode": "lines+markers",
        "line": line_style(MUTED, 1.5),
        "marker": {"size": 5 if len(kept) < 200 else 1},
    }
    plot.trace(axis.x(filled[kept]), means[kept], **style | hover)  # type: ignore[arg-type]
    plot.band(axis.at(span.start - 0.5), axis.at(span.stop - 0.5), ACCENT_SHADE, "baseline")
    axis.dress(plot)
    plot.titles(y=f"{'rate of' if data.counts_events else 'mean'} {plain(data.y_names[0], 16)}")
    canvas.figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    return canvas.figure


def screening_figure(baseline: Baseline) -> Figure | None:
    """How unusual each baseline sample is on each test. None for a baseline too short to screen."""
    if not baseline.screening:
        return None
    canvas, axis = (
        Canvas(1, len(baseline.screening), row_height=130, headings=True),
        SampleAxis(baseline.data),
    )
    threshold = -np.log10(baseline.threshold)
    for plot, (test, p_values) in zip(canvas.plots, baseline.screening.items(), strict=True):
        oddness = -np.log10(np.maximum(p_values, _SMALLEST_P))
        axis.dress(plot, ticks=6)
        plot.heading(sentence_case(test))
        plot.level(threshold, "flagged above")
        plot.y_axis["autorangeoptions"] = {"include": [0, 1.3 * threshold]}
        flagged = {"symbol": "diamond", "size": 11, "color": HIGHLIGHT}
        for kept, style in (
            (thinned(oddness), {"mode": line_mode(len(oddness)), "line": line_style(ACCENT, 1.5)}),
            (np.flatnonzero(p_values < baseline.threshold), {"mode": "markers", "marker": flagged}),
        ):
            hover = {"text": axis.names(kept), "hovertemplate": "%{text}<extra></extra>"}
            plot.trace(axis.x(kept), oddness[kept], **style | hover)  # type: ignore[arg-type]
    canvas.plots[0].titles(y="how unusual")
    return canvas.figure


def check_figure(check: Check) -> Figure:
    evidence, canvas = check.evidence, Canvas(row_height=150)
    (plot,), kept = canvas.plots, spread_over(np.arange(len(evidence.x)), MOST_POINTS)
    marker = {"size": 6 if len(kept) < 200 else 3.5, "color": ACCENT, "opacity": 0.7}
    hover = "%{x:.5~g}, %{y:.4~g}<extra></extra>"
    plot.trace(evidence.x[kept], evidence.y[kept], mode="markers", marker=marker, hovertemplate=hover)
    if evidence.slope is not None:
        ends = np.array([evidence.x.min(), evidence.x.max()])
        plot.trace(
            ends, evidence.slope * ends, mode="lines", line=line_style(INK, 1.2, "dash"), hoverinfo="skip"
        )
    plot.titles(plain(evidence.x_title, 40), plain(evidence.y_title, 30))
    return canvas.figure


def held_out_panel(analysis: Analysis) -> Panel | None:
    if (trial := held_out_trial(analysis)) is None or analysis.baseline is None:
        return None
    tracks = [Track(result, start) for result, start in trial.results]
    figure = control_figure(analysis.baseline.data, tracks) if tracks else {}
    caption = (
        "Each stretch of the baseline is charted afresh, by a model that was fitted to the rest. "
        * bool(tracks)
    )
    return Panel("held-out", "The chart on samples that it has not seen", caption + trial.sentence, figure)
