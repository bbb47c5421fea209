"""The windows of tolerances on the curves, and each feature's values between its limits."""

from collections.abc import Sequence

import numpy as np

from profmon_core.curves.loops import drawing_order
from profmon_core.figures.band import shortened_values
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.sample_axis import SampleAxis, spread_over, thinned, unhidden
from profmon_core.figures.style import ACCENT, ACCENT_SHADE, HIGHLIGHT, MUTED, SHADE, plain
from profmon_core.problems import sample_word
from profmon_core.profiles import Profiles
from profmon_core.specification import Tolerance
from profmon_core.specification.tolerances import written

MOST_GOOD, MOST_OTHERS = 30, 8
_MOST_POINTS, _MOST_MARKERS, _MOST_VALUES = 250, 25, 2000


def windows_figure(
    good: Profiles,
    others: Profiles,
    response: int,
    tolerances: Sequence[Tolerance],
    draft: Tolerance | None = None,
) -> Figure:
    """Good samples, and `others` that are not ok. A drag on it selects a stretch of x."""
    canvas = Canvas(row_height=190, legend=True)
    plot, word = canvas.plots[0], sample_word(good.sample_name, several=True)
    _draw_curves(
        plot, good.take(spread_over(np.arange(len(good)), MOST_GOOD)), response, f"good {word}", MUTED
    )
    _draw_curves(plot, others, response, "the latest that are not ok", HIGHLIGHT)
    y_name = plain(good.y_names[response], 24)
    plot.titles(plain(good.x_names[0]), f"rate of {y_name}" if good.counts_events else y_name)
    if len(x := np.append(good.x[:, 0], others.x[:, 0])):
        first = good if len(good.x) else others  # Plotly reports no drag on a plot of lines alone
        height = first.y[:1, response] / first.denominators[:1]
        plot.trace(x[:1], height, mode="markers", opacity=0, hoverinfo="skip")
        names: dict[tuple[float, float], list[str]] = {}
        for one in tolerances:
            if one.has_window and one.column_in(good) == response:
                names.setdefault(_ends(one, x.min(), x.max()), []).append(one.name)
        for place, (ends, own) in enumerate(sorted(names.items())):
            plot.band(*ends, SHADE, plain(", ".join(own), 30), low=place % 2 == 1)
        if draft and draft.has_window:
            plot.band(*(ends := _ends(draft, x.min(), x.max())), ACCENT_SHADE)
            for end in ends:
                plot.moment(end, colour=ACCENT)
        if draft and draft.level is not None:
            plot.level(draft.level, "level", dash="dot")
    canvas.figure["layout"] |= {"dragmode": "select", "selectdirection": "h"}
    return canvas.figure


def _ends(tolerance: Tolerance, least: float, most: float) -> tuple[float, float]:
    start, stop = tolerance.from_, tolerance.to
    start = min(least, most if stop is None else stop) if start is None else start
    return float(start), float(max(most, start) if stop is None else stop)


def _draw_curves(plot: Plot, data: Profiles, response: int, name: str, colour: str) -> None:
    if not len(data.x):
        return
    x, y, pieces = data.x[:, 0], data.y[:, response] / data.denominators, []
    for first, last in zip(data.offsets[:-1], data.offsets[1:], strict=True):
        order = first + drawing_order(x[first:last])
        pieces.append(order[thinned(y[order], _MOST_POINTS)])
    points, gaps = np.concatenate(pieces), np.cumsum([len(one) for one in pieces])[:-1]
    plot.trace(
        np.insert(x[points], gaps, np.nan),
        np.insert(shortened_values(y[points]), gaps, np.nan),
        name,
        legend=True,
        mode="lines+markers" if data.sizes.max() <= _MOST_MARKERS else "lines",
        line=line_style(colour, 1),
        marker={"size": 4, "color": colour},
        opacity=0.6,
        hovertemplate="%{x:.6~g}, %{y:.6~g}<extra></extra>",
    )


def values_figure(tolerance: Tolerance, data: Profiles, baseline: range, *, height: int = 110) -> Figure:
    """One point for each sample, or for the latest of very many. `baseline` holds positions in `data`."""
    if (skipped := len(data) - _MOST_VALUES) > 0:
        data, baseline = data[skipped:], range(max(baseline.start - skipped, 0), baseline.stop - skipped)
    canvas, measured = Canvas(row_height=height), tolerance.measure(data)
    plot, axis, values = canvas.plots[0], SampleAxis(data), measured.values
    limits = [one for one in (tolerance.lower, tolerance.upper) if one is not None]
    lacking = np.isnan(values)
    heights = np.where(lacking, min([*limits, *measured.known.tolist()], default=0.0), values)
    earlier = np.arange(len(data)) < baseline.stop
    for chosen, symbol, size, colour, told in (
        (~measured.broken & ~lacking & earlier, "circle", 5, MUTED, "%{y:.6~g}"),
        (~measured.broken & ~lacking & ~earlier, "circle", 5, ACCENT, "%{y:.6~g}"),
        (measured.broken & ~lacking, "x", 7, HIGHLIGHT, "%{y:.6~g}, outside"),
        (measured.broken & lacking, "triangle-down-open", 8, HIGHLIGHT, "has no such value"),
    ):
        if len(at := np.flatnonzero(chosen)):
            at = at[unhidden(at, heights[at])]
            plot.trace(
                axis.x(at),
                heights[at],
                mode="markers",
                marker={"symbol": symbol, "size": size, "color": colour},
                text=[axis.name(one) for one in at.tolist()],
                hovertemplate=f"%{{text}}<br>{told}<extra></extra>",
            )
    if len(baseline):
        plot.band(axis.at(baseline.start - 0.5), axis.at(baseline.stop - 0.5), SHADE, "baseline")
    for limit in limits:
        plot.level(limit, written(limit, 7), beside=True)
    if shown := [*limits, *measured.known.tolist()]:
        room = 0.12 * ((max(shown) - min(shown)) or abs(shown[0]) or 1.0)
        plot.y_axis["range"] = [min(shown) - room, max(shown) + (2.5 if len(baseline) else 1) * room]
    axis.dress(plot, ticks=4)
    plot.titles(y=plain(measured.unit.strip(), 16) or None)
    plot.y_axis["nticks"] = 5
    return canvas.figure
