"""The samples between their specification limits, and Ppk along the curve."""

from collections.abc import Callable

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import branch_numbers, drawing_order
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.curves import MOST_RESPONSES
from profmon_core.figures.sample_axis import spread_over, thinned
from profmon_core.figures.style import ACCENT, HIGHLIGHT, INK, MUTED, plain
from profmon_core.specification import Conformance
from profmon_core.specification.limits import LimitCurves

Zero = Callable[[LimitCurves, Floats], Floats]  # what is taken from the values at each x

_MOST_CURVES = 30  # of each kind
_MOST_POINTS = 300  # of one curve
_HOVER = "%{text}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>"


def specification_figure(conformance: Conformance) -> Figure:
    """Red is for signals, so what is out of specification is orange."""
    data, columns = conformance.data, list(conformance.curves)[:MOST_RESPONSES]
    canvas = Canvas(len(columns), 3, row_height=220 if len(columns) == 1 else 150, legend=True, headings=True)
    outside = conformance.beyond_curves
    within = np.setdiff1d(np.flatnonzero(data.sizes), outside)
    for row, column in enumerate(columns):
        curves, closer, ppk = canvas.plots[3 * row : 3 * row + 3]
        tolerance = conformance.curves[column]
        for plot, zero in ((curves, lambda _, x: np.zeros_like(x)), (closer, _middle)):
            _draw_samples(plot, zero, conformance, column, spread_over(within, _MOST_CURVES), outside=False)
            _draw_samples(plot, zero, conformance, column, outside[-_MOST_CURVES:], outside=True)
            for limits in filter(None, (tolerance, tolerance.falling)):
                _draw_limits(plot, zero, limits)
        curves.titles(plain(data.x_names[0], 40), plain(data.y_names[column], 28))
        both = all(any(limit is not None for limit in side) for side in (tolerance.lower, tolerance.upper))
        closer.titles(plain(data.x_names[0], 40))
        curves.heading("The samples")
        closer.heading("Distance from the middle of the limits" if both else "Distance from the limit")
        _draw_performance(ppk, *conformance.performances[column])
        if not len(conformance.performances[column][0]):  # Plotly cannot lay out a plot with no point
            knots = np.array(tolerance.x)
            ppk.trace(knots, np.ones_like(knots), mode="markers", opacity=0, hoverinfo="skip")
        ppk.titles(plain(data.x_names[0], 40))
        ppk.heading("Ppk")
    return canvas.figure


def _middle(tolerance: LimitCurves, x: Floats) -> Floats:
    """Of the two limits, or else the only one. Seen from there, narrow limits round a steep curve open up."""
    knots = np.array(tolerance.x)
    widths = np.diff(tolerance.at(knots), axis=0)[0]
    both = ~np.isnan(widths)
    half = np.interp(x, knots[both], widths[both]) / 2 if both.any() else 0.0  # or a gap would make it jump
    lower, upper = tolerance.at(x)
    return np.where(
        np.isnan(lower), upper - half, np.where(np.isnan(upper), lower + half, (lower + upper) / 2)
    )


def _draw_samples(
    plot: Plot, zero: Zero, conformance: Conformance, column: int, positions: Ints, *, outside: bool
) -> None:
    data, (name, colour) = conformance.data, ("outside", HIGHLIGHT) if outside else ("within", MUTED)
    for position in positions.tolist():
        start, stop = data.offsets[position : position + 2]
        order = drawing_order(data.x[start:stop, 0])
        points, limits = start + order, conformance.curves[column]
        x, beyond = data.x[points, 0], conformance.excess[points, column] > 0
        y = data.y[points, column] - zero(limits, x)
        if limits.falling is not None:
            falls = branch_numbers(data[position])[order] % 2 == 1
            y[falls] = data.y[points[falls], column] - zero(limits.falling, x[falls])
        kept, marked = (
            thinned(np.nan_to_num(y), _MOST_POINTS),
            spread_over(np.flatnonzero(beyond), _MOST_CURVES),
        )
        label = {"text": plain(data.named(data.ids[position]), 80), "hovertemplate": _HOVER}
        looks = {"mode": "lines" if len(x) > 1 else "markers", "line": line_style(colour, 1), "opacity": 0.7}
        plot.trace(x[kept], y[kept], name, legend=True, **label, **looks)
        if len(marked):
            cross = {"symbol": "x", "size": 7, "color": colour}
            plot.trace(x[marked], y[marked], name, legend=False, **label, mode="markers", marker=cross)


def _draw_limits(plot: Plot, zero: Zero, tolerance: LimitCurves) -> None:
    x = np.array(tolerance.x)
    for limits, symbol in ((tolerance.lower, "triangle-up"), (tolerance.upper, "triangle-down")):
        if any(limit is not None for limit in limits):
            plot.trace(
                x,
                np.array(limits, dtype=np.float64) - zero(tolerance, x),
                "specification",
                legend=True,
                mode="lines+markers" if len(limits) <= _MOST_CURVES else "lines",
                line=line_style(INK, 1.5, "dash"),
                marker={"symbol": symbol, "size": 7, "color": MUTED},
                hovertemplate="limit<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
            )


def _draw_performance(plot: Plot, x: Floats, ppk: Floats) -> None:
    kept, hover = thinned(ppk), "Ppk %{y:.2f} at %{x:.6~g}<extra></extra>"
    plot.trace(
        x[kept],
        ppk[kept],
        mode="lines" if len(x) > _MOST_CURVES else "lines+markers",
        line=line_style(ACCENT),
        hovertemplate=hover,
    )
    plot.level(1, "Ppk 1", dash="dot")
    plot.y_axis["autorangeoptions"] = {"include": [0, 1.4]}
    if len(x) and 0 < ppk.min() < ppk.max() / 8:  # or the stretch that matters would be flattened
        plot.log_scale([1.0, float(ppk.min()), float(ppk.max())])
    if len(x):
        worst = [int(ppk.argmin())]
        ring = {"symbol": "circle-open", "size": 13, "color": ACCENT, "line": {"width": 2}}
        plot.trace(
            x[worst], ppk[worst], "worst x", legend=True, mode="markers", marker=ring, hoverinfo="skip"
        )
