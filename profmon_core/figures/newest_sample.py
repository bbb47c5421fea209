"""The newest sample of a running process, over the few before it and the in-control model."""

from collections.abc import Callable
from typing import Any

import numpy as np

from profmon_core.curves.log_x import on_scale, scale_names
from profmon_core.families import Model
from profmon_core.families.base.views import BandView, CurveView, RateView
from profmon_core.figures.band import draw_band, draw_baseline_band, draw_curve, mark_branches
from profmon_core.figures.canvas import Canvas, Figure, Plot, line_style
from profmon_core.figures.curves import across, across_title, draw_curves, draw_reference, scale_across
from profmon_core.figures.rates import as_rates, draw_rates_by_risk, dress_rates
from profmon_core.figures.style import ACCENT, HIGHLIGHT, INK, MUTED, plain
from profmon_core.figures.viewpoint import Group
from profmon_core.profiles import Profiles

RECENT = 8  # samples drawn

_MOST_RESPONSES = 3
_MOST_ITEMS = 300
_REACH = 4  # σ always on view, so that the axes hold still


def newest_figure(model: Model, recent: Profiles) -> Figure:
    shown = model.view()
    canvas = _CANVASES[type(shown)](model, shown, recent)
    ticks = 6 if canvas.columns == 1 else 4
    for plot in canvas.plots:
        for axis in (plot.x_axis, plot.y_axis):
            axis.update(nticks=ticks, automargin=False, tickfont={"size": 11})
    layout = canvas.figure["layout"]
    layout["margin"] |= {"l": 52, "r": 6, "b": 36}
    layout["legend"] |= {"font": {"size": 11}, "itemsizing": "trace"}
    return canvas.figure


def _include(axis: dict[str, object], centre: float, reach: float) -> None:
    axis["autorangeoptions"] = {"include": [centre - reach, centre + reach]}


def _curves(model: Model, curve: CurveView, recent: Profiles) -> Canvas:
    """A column for each response: its curves, and beneath them their departures from the in-control one."""
    count, positions = min(len(model.y_names), _MOST_RESPONSES), np.arange(len(recent))
    canvas = Canvas(2, count, row_height=80, shared_x=True, legend=True)
    groups = [Group("earlier", positions[:-1], MUTED), Group("newest", positions[-1:], HIGHLIGHT)]
    groups = [group for group in groups if len(group.positions)]
    for response in range(count):
        curves, departures = canvas.plots[response], canvas.plots[count + response]
        draw_curves(curves, model, recent, groups[-1:], response, departures=False)
        draw_reference(curves, model, curve.x, response)
        for plot in (curves, departures):
            scale_across(plot, model, curve.x)
        draw_curves(departures, model, recent, groups, response, departures=True)
        along = across(model, curve.x, response)
        departures.trace(
            np.array([along.min(), along.max()]), [0, 0], mode="lines", line=line_style(INK, 1.5, "dash")
        )
        if curve.even:
            sides = np.array([-3, 0, 3]) * curve.sigmas[response]
            departures.y_axis.update(
                tickvals=sides.tolist(), ticktext=["−3σ", "0", "+3σ"], showticklabels=not response
            )
        mean, reach = model.mean(curve.x)[:, response], _REACH * curve.sigmas[response]
        _include(curves.y_axis, float(mean.max() + mean.min()) / 2, np.ptp(mean) / 2 + reach)
        _include(departures.y_axis, 0, reach)
        name = plain(model.y_names[response], 12)
        curves.titles("", "" if response else name if count == 1 else "reading")
        x_title = across_title(model, response)
        departures.titles(
            x_title if count == 1 or len(model.x_names) > 1 else name, "" if response else "residual"
        )
    return canvas


def _outcomes(model: Model, shown: RateView, recent: Profiles) -> Canvas:
    """The newest sample's predictors, and the recent samples' event rate against the model's."""
    canvas = Canvas(1, 2, row_height=170, legend=True)
    items, rates = canvas.plots
    items.x_axis["domain"], rates.x_axis["domain"] = [0, 0.41], [0.59, 1]
    if shown.x is None:
        _draw_items(items, model, shown, recent[-1:])
    else:
        newest = [Group("newest", np.array([len(recent) - 1]), HIGHLIGHT)] * bool(len(recent))
        draw_curves(items, model, as_rates(recent), newest, 0, departures=False)
        draw_reference(items, model, shown.x, 0)
        scale_across(items, model, shown.x, recent.x)
        items.titles(y=f"rate of {plain(model.y_names[0], 12)}")
    if len(recent):
        draw_rates_by_risk(
            rates, shown, recent, [Group(f"last {RECENT} samples", np.arange(len(recent)), ACCENT)]
        )
    else:
        dress_rates(rates, shown)
    return canvas


def _draw_items(plot: Plot, model: Model, shown: RateView, sample: Profiles) -> None:
    """Against the first two predictors; with one, against it and the share of events."""
    x, shares = on_scale(sample.x[:_MOST_ITEMS], model.log_x), as_rates(sample).y[:_MOST_ITEMS, 0]
    paired, event = x.shape[1] > 1, plain(model.y_names[0], 12)
    y = x[:, 1] if paired else shares
    for name, own, colour, size in (("item", shares == 0, MUTED, 4), (event, shares > 0, HIGHLIGHT, 8)):
        plot.trace(
            x[own, 0], y[own], name, legend=True, mode="markers", marker={"size": size, "color": colour}
        )
    centre, spreads = shown.centre, shown.spreads
    plot.moment(centre[0], colour=INK)
    _include(plot.x_axis, centre[0], _REACH * spreads[0])
    if paired:
        plot.level(centre[1], dash="dot")
        _include(plot.y_axis, centre[1], _REACH * spreads[1])
    plot.titles(
        plain(scale_names(model.x_names, model.log_x)[0], 16),
        plain(model.x_names[1], 16) if paired else f"rate of {event}",
    )


def _band(model: Model, band: BandView, recent: Profiles) -> Canvas:
    """The first response over the baseline's band, and beneath it what the usual variation leaves."""
    reach = 3 * band.unexplained_sigma[0]
    canvas = Canvas(2, row_height=80, shared_x=band.loop is None, legend=True)
    if band.loop:  # each plot has ticks of its own
        canvas.plots[0].y_axis["domain"], canvas.plots[1].y_axis["domain"] = [0.47, 1], [0, 0.35]
    whole, rest = canvas.plots
    draw_baseline_band(whole, band, 0, "good curves")
    draw_band(rest, band.x, -reach, reach, "good curves")
    if len(recent):
        (newest,) = band.curves(recent[-1:])
        draw_curve(whole, band.across, newest[0], "newest", HIGHLIGHT, 1.5)
        draw_curve(rest, band.x, band.unexplained(newest)[0], "newest", HIGHLIGHT, 1.2)
    mark_branches(rest, band, named=False)
    _include(rest.y_axis, 0, 1.5 * reach.max())
    whole.titles(y=plain(model.y_names[0], 12))
    rest.titles(plain(model.x_names[0], 30), "unusual part")
    return canvas


_CANVASES: dict[type, Callable[[Model, Any, Profiles], Canvas]] = {
    CurveView: _curves,
    RateView: _outcomes,
    BandView: _band,
}
