"""The samples between their specification limits, and Ppk along the curve."""

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.curves import MOST_RESPONSES
from profmon_core.figures.sample_axis import line_mode, spread_over, thinned
from profmon_core.figures.style import ACCENT, HIGHLIGHT, INK, MUTED, plain
from profmon_core.specification import Conformance
from profmon_core.specification.limits import Tolerance

_MOST_CURVES = 30  # of each kind
_MOST_POINTS = 300  # of one curve
_HOVER = "%{text}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>"


def specification_figure(conformance: Conformance) -> Figure:
    """Red is for signals, so what is out of specification is orange."""
    data, columns = conformance.data, list(conformance.tolerances)[:MOST_RESPONSES]
    canvas = Canvas(len(columns), 2, row_height=220 if len(columns) == 1 else 150, legend=True)
    outside = conformance.outside_positions
    within = np.setdiff1d(np.flatnonzero(data.sizes), outside)
    for row, column in enumerate(columns):
        curves, ppk = canvas.plots[2 * row : 2 * row + 2]
        _draw_samples(curves, conformance, column, spread_over(within, _MOST_CURVES), "within", MUTED)
        _draw_samples(curves, conformance, column, outside[-_MOST_CURVES:], "outside", HIGHLIGHT)
        _draw_limits(curves, conformance.tolerances[column])
        curves.titles(plain(data.x_names[0], 40), plain(data.y_names[column], 28))
        _draw_performance(ppk, *conformance.performances[column])
        ppk.titles(plain(data.x_names[0], 40), "Ppk")
    return canvas.figure


def _draw_samples(
    plot: Plot, conformance: Conformance, column: int, positions: Ints, name: str, colour: str
) -> None:
    data = conformance.data
    for position in positions.tolist():
        start, stop = data.offsets[position : position + 2]
        points = start + np.argsort(data.x[start:stop, 0], kind="stable")
        x, y, beyond = data.x[points, 0], data.y[points, column], conformance.excess[points, column] > 0
        kept, marked = thinned(y, _MOST_POINTS), spread_over(np.flatnonzero(beyond), _MOST_CURVES)
        label = {"text": plain(data.named(data.ids[position]), 80), "hovertemplate": _HOVER}
        looks = {"mode": "lines" if len(x) > 1 else "markers", "line": line_style(colour, 1), "opacity": 0.7}
        plot.trace(x[kept], y[kept], name, legend=True, **label, **looks)
        if len(marked):
            cross = {"symbol": "x", "size": 7, "color": colour}
            plot.trace(x[marked], y[marked], name, legend=False, **label, mode="markers", marker=cross)


def _draw_limits(plot: Plot, tolerance: Tolerance) -> None:
    for limits, symbol in ((tolerance.lower, "triangle-up"), (tolerance.upper, "triangle-down")):
        if any(limit is not None for limit in limits):
            plot.trace(
                list(tolerance.x),
                list(limits),
                "specification",
                legend=True,
                mode="lines+markers" if len(limits) <= _MOST_CURVES else "lines",
                line=line_style(INK, 1.5, "dash"),
                marker={"symbol": symbol, "size": 7, "color": MUTED},
                hovertemplate="limit<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
            )


def _draw_performance(plot: Plot, x: Floats, ppk: Floats) -> None:
    kept, hover = thinned(ppk), "Ppk %{y:.2f} at %{x:.6~g}<extra></extra>"
    plot.trace(x[kept], ppk[kept], mode=line_mode(len(kept)), line=line_style(ACCENT), hovertemplate=hover)
    plot.level(1, "Ppk 1", dash="dot")
    plot.y_axis["autorangeoptions"] = {"include": [0, 1.4]}
    if len(x):
        worst = [int(ppk.argmin())]
        ring = {"symbol": "circle-open", "size": 13, "color": ACCENT, "line": {"width": 2}}
        plot.trace(
            x[worst], ppk[worst], "worst x", legend=True, mode="markers", marker=ring, hoverinfo="skip"
        )
