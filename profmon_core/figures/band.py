"""Free curves over the band of their baseline, and the ways in which good curves vary."""

import html
import math
from itertools import pairwise

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import drawing_order
from profmon_core.families.base.parameters import Stretch
from profmon_core.families.base.views import BandView
from profmon_core.figures.canvas import Canvas, Panel, Plot, line_style
from profmon_core.figures.sample_axis import spread_over, thinned
from profmon_core.figures.style import ACCENT, HIGHLIGHT, INK, MUTED, plain, series_colour
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.problems import rounded

_BAND_COLOUR, _STRETCH_COLOUR = "rgba(134,142,150,0.22)", "rgba(240,140,0,0.16)"
_MOST_CURVES, _POINTS_A_CURVE, _POINTS_IN_FOCUS = 25, 250, 1200
_MOST_AVERAGED = 500
_MOST_RANKED = 12
_MOST_NAMED_BRANCHES = 4
_SIGMAS = 3
_WIDE_GAP = 0.05  # of the points
_HOVER = "%{fullData.name}<br>%{x:.6~g}, %{y:.5~g}<extra></extra>"


class _Focus:
    """The curves that the verdict is about, and the response that moved most in them."""

    def __init__(self, view: Viewpoint, band: BandView) -> None:
        in_change = view.chosen in view.changed
        positions = view.changed if in_change else np.array([view.chosen])
        self.count, self.curves = (
            len(positions),
            band.curves(view.data.take(spread_over(positions, _MOST_AVERAGED))),
        )
        found = view.subject.movements if view.subject and in_change else ()
        self.stretches = [one.where for one in found if one.where]
        self.departures = band.departures(self.curves)
        self.response = self.stretches[0].response if self.stretches else int(self.departures.argmax())

    @property
    def mean(self) -> Floats:
        """NaN where most of the curves have no reading."""
        counts = (~np.isnan(self.curves)).sum(axis=0)
        mean = np.nansum(self.curves, axis=0) / np.maximum(counts, 1)
        return np.where(2 * counts >= max(counts.max(), 1), mean, np.nan)


def draw_band(plot: Plot, x: Floats, low: Floats, high: Floats, name: str) -> None:
    """Thinned edges keep the band's widest points."""
    tops, bottoms = thinned(high, 2 * _POINTS_A_CURVE), thinned(low, 2 * _POINTS_A_CURVE)[::-1]
    shade = {"fill": "toself", "fillcolor": _BAND_COLOUR, "line": {"width": 0}, "hoverinfo": "skip"}
    plot.trace(
        np.r_[x[tops], x[bottoms]],
        shortened_values(np.r_[high[tops], low[bottoms]]),
        name,
        legend=True,
        mode="lines",
        **shade,
    )


def _drawn_points(y: Floats, most: int) -> Ints:
    """Those with a reading, and the first of each wide gap, where the line breaks."""
    seen = np.flatnonzero(~np.isnan(y))
    breaks = seen[:-1][np.diff(seen) > max(2, _WIDE_GAP * len(y))] + 1
    return np.union1d(seen[thinned(y[seen], most)], breaks)


def draw_baseline_band(plot: Plot, band: BandView, response: int, name: str) -> None:
    """Against the user's x, so a loop has a band for each branch."""
    x = band.across
    turns = np.flatnonzero(np.diff(np.diff(x) > 0)) + 1
    for first, last in pairwise([0, *turns.tolist(), len(x) - 1]):
        own = slice(first, last + 1)
        draw_band(plot, x[own], band.low[response, own], band.high[response, own], name)


def mark_branches(plot: Plot, band: BandView, *, named: bool = True) -> None:
    """On a plot along a loop's path, the ticks give the user's x, and lines part the branches."""
    if (loop := band.loop) is None:
        return
    ends, few = loop.distances, len(loop.branches) <= _MOST_NAMED_BRANCHES
    ticks = (
        np.sort(np.r_[ends, (ends[1:] + ends[:-1]) / 2])
        if few and named
        else ends[:: 1 + len(ends) // 12 * 2]
    )
    plot.x_axis.update(tickvals=ticks.tolist(), ticktext=list(map(loop.said, loop.x_at(ticks).tolist())))
    for end in ends[1:-1].tolist():
        plot.moment(end, colour=MUTED)
    for branch, (start, end) in zip(loop.branches, pairwise(ends.tolist()), strict=True):
        if few and named:
            plot.band(start, end, "rgba(0,0,0,0)", branch)
    for trace in plot.figure["data"]:
        if trace["xaxis"] == f"x{plot.suffix}" and "hovertemplate" in trace:
            trace["customdata"] = shortened_values(loop.x_at(np.array(trace["x"]))).tolist()
            trace["hovertemplate"] = trace["hovertemplate"].replace("%{x:", "%{customdata:")


def _mark_stretch(whole: Plot, rest: Plot, band: BandView, stretch: Stretch) -> None:
    """Both branches of a loop pass through an upright strip, so there the mark follows the one branch."""
    half_step = float(np.median(np.diff(band.x))) / 2
    start, end = stretch.start - half_step, stretch.end + half_step
    for plot in (rest,) if band.loop else (whole, rest):
        plot.band(start, end, _STRETCH_COLOUR)
    if band.loop:
        at = np.linspace(max(start, band.x[0]), min(end, band.x[-1]), _POINTS_A_CURVE)
        whole.trace(
            shortened_values(band.loop.x_at(at)),
            shortened_values(np.interp(at, band.x, band.mean[stretch.response])),
            mode="lines",
            line=line_style(_STRETCH_COLOUR, 22),
            hoverinfo="skip",
        )


def draw_curve(
    plot: Plot, x: Floats, y: Floats, name: str, colour: str, width: float = 2, dash: str = "solid"
) -> None:
    kept = _drawn_points(y, _POINTS_IN_FOCUS)
    plot.trace(
        x[kept],
        shortened_values(y[kept]),
        name,
        legend=True,
        mode="lines",
        line=line_style(colour, width, dash),
        hovertemplate=_HOVER,
    )


def draw_faint_curves(plot: Plot, x: Floats, rows: Floats, name: str) -> None:
    kept = spread_over(np.arange(len(x)), _POINTS_A_CURVE)
    across = np.tile(np.append(x[kept], np.nan), len(rows))
    heights = np.column_stack([shortened_values(rows[:, kept]), np.full(len(rows), np.nan)]).ravel()
    plot.trace(
        across,
        heights,
        name,
        legend=True,
        mode="lines",
        line=line_style(ACCENT, 0.8),
        opacity=0.35,
        hoverinfo="skip",
    )


def shortened_values(values: Floats) -> Floats:
    """Without the digits that no screen shows, which are most of a figure's size."""
    spread = float(np.ptp(finite)) if (finite := values[np.isfinite(values)]).size else 0.0
    return values.round(5 - math.floor(math.log10(spread))) if 1e-15 < spread < 1e15 else values


def band_panel(view: Viewpoint, band: BandView) -> Panel:
    focus, canvas = _Focus(view, band), Canvas(1, 2, row_height=175, legend=True, headings=True)
    (whole, rest), k, x = canvas.plots, focus.response, band.x
    others = band.curves(view.data.take(spread_over(view.charted, _MOST_CURVES)))
    reach, name = _SIGMAS * band.unexplained_sigma[k], view.axis.name(view.chosen)
    for stretch in (one for one in focus.stretches if one.response == k):
        _mark_stretch(whole, rest, band, stretch)
    draw_baseline_band(whole, band, k, "baseline")
    draw_band(rest, x, -reach, reach, "baseline")
    draw_faint_curves(whole, band.across, others[:, k], "new curves")
    chosen = view.data[view.chosen]
    shown = [(name, band.curves(chosen)[0], HIGHLIGHT)]
    latest = None if view.uncharted is None else view.data[view.uncharted]
    if latest is not None and len(latest.x) and not len(view.changed):
        shown = []  # the verdict is about the latest sample alone
    if focus.count > 1:
        mean = f"mean of the {focus.count:,} that changed"
        shown.append((mean, focus.mean, series_colour(3)))
    for label, curve, colour in shown:
        if band.loop and label == name:  # with its own turns, and any readings beyond the usual ones
            draw_curve(whole, chosen.x[:, 0], chosen.y[:, k], label, colour)
        else:
            draw_curve(whole, band.across, curve[k], label, colour)
        draw_curve(rest, x, band.unexplained(curve)[k], label, colour, 1.5)
    for plot in canvas.plots:
        plot.titles(plain(view.model.x_names[0], 40), plain(view.model.y_names[k], 24))
    rest.x_axis["range"] = [float(x[0]), float(x[-1])]
    if band.loop is None:
        whole.x_axis["range"], rest.x_axis["matches"] = [float(x[0]), float(x[-1])], "x"
    mark_branches(rest, band)
    unjudged = "" if view.uncharted is None else _draw_uncharted(whole, view, view.uncharted, k, bool(shown))
    whole.heading(f"<b>{plain(view.model.y_names[k], 30)}</b> over the baseline's band")
    rest.heading("What is left without the usual variation")
    caption = (
        "The band holds 98% of the baseline's readings at each x. On the right, the ways in which good "
        f"curves vary are taken out, and the band is ±{_SIGMAS}σ of what they leave. {band.remark}"
    )
    return Panel("band", "The curves", f"{unjudged} {caption}".strip(), canvas.figure, wide=True)


def _draw_uncharted(plot: Plot, view: Viewpoint, position: int, response: int, among_others: bool) -> str:
    """Its readings as they came, since they make no curve. Returns a sentence for the caption."""
    sample, name = view.data[position], view.axis.name(position)
    if not len(sample.x):
        return f"The latest, {html.unescape(name)}, has no readings to draw."
    order = drawing_order(sample.x[:, 0])
    x, y = sample.x[order, 0], sample.y[order, response]
    kept = thinned(y, _POINTS_IN_FOCUS)
    plot.trace(
        x[kept],
        y[kept],
        f"{name}, not judged",
        legend=True,
        mode="markers",
        marker={"size": 5, "color": INK if among_others else HIGHLIGHT},
        hovertemplate=_HOVER,
    )
    if "range" in plot.x_axis:
        low, high = plot.x_axis["range"]
        plot.x_axis["range"] = [min(low, float(x.min())), max(high, float(x.max()))]
    return f"The dots are the readings of {html.unescape(name)}, which could not be judged."


def variation_panels(view: Viewpoint, band: BandView) -> list[Panel]:
    focus = _Focus(view, band)
    return list(filter(None, [_ranking_panel(view, focus), _modes_panel(view, band, focus.response)]))


def _ranking_panel(view: Viewpoint, focus: _Focus) -> Panel | None:
    if len(focus.departures) == 1:
        return None
    order = np.argsort(-focus.departures, kind="stable")[:_MOST_RANKED][::-1]
    canvas, names = (
        Canvas(row_height=max(20 * len(order), 120)),
        [plain(view.model.y_names[k], 24) for k in order],
    )
    (plot,), colours = canvas.plots, [HIGHLIGHT if k == focus.response else MUTED for k in order]
    bars = {
        "type": "bar",
        "orientation": "h",
        "marker": {"color": colours},
        "hovertemplate": "%{x:.3~g}<extra></extra>",
    }
    plot.trace(focus.departures[order], list(range(len(order))), **bars)  # type: ignore[arg-type]
    plot.y_axis.update(tickvals=list(range(len(order))), ticktext=names, showgrid=False)
    plot.titles("largest departure, in standard errors")
    whose = view.axis.name(view.chosen) if focus.count == 1 else "the curves that changed"
    caption = (
        f"How far each response departs from the baseline in {html.unescape(whose)}. Up to about 4 is usual."
    )
    return Panel("responses", "Which response moved", caption, canvas.figure)


def _modes_panel(view: Viewpoint, band: BandView, response: int) -> Panel | None:
    modes, shares = band.modes()
    if not len(modes):
        return None
    canvas = Canvas(1, len(modes), row_height=150, legend=True, headings=True)
    for number, (plot, mode, share) in enumerate(
        zip(canvas.plots, modes[:, response], shares, strict=True), 1
    ):
        mode = mode * (np.sign(mode[np.abs(mode).argmax()]) or 1)
        draw_curve(plot, band.across, band.mean[response], "mean", INK, 1.2, "dash")
        draw_curve(plot, band.across, band.mean[response] + 2 * mode, "+2σ", series_colour(0), 1.5)
        draw_curve(plot, band.across, band.mean[response] - 2 * mode, "−2σ", series_colour(1), 1.5)
        plot.heading(f"Way {number}: {share:.0%}, up to ±{rounded(2 * np.abs(mode).max())}")
        plot.titles(
            plain(view.model.x_names[0], 30), plain(view.model.y_names[response], 22) if number == 1 else None
        )
    caption = (
        "The main ways in which the baseline's curves differ from each other, each with its share of their "
        "variance and its largest effect. These are normal, so the chart allows for them."
    )
    return Panel("variation", "How good curves vary", caption, canvas.figure, wide=True, columns=len(modes))
