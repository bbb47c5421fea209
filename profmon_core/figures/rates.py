"""Observed against expected event rates, for pass/fail data and counts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from profmon_core.families.base.views import RateView
from profmon_core.figures.canvas import Canvas, Panel, Plot, line_style
from profmon_core.figures.curves import profile_panel
from profmon_core.figures.style import INK, MUTED, plain
from profmon_core.figures.viewpoint import Group, Viewpoint
from profmon_core.profiles import Profiles


def draw_rates_by_risk(plot: Plot, rates: RateView, data: Profiles, groups: Sequence[Group]) -> None:
    """One trace a group, and the line on which they lie in control."""
    highest, digits = 0.0, _format(rates)
    for group in groups:
        expected, observed = rates.by_risk(data.take(group.positions))
        highest = max(highest, float(expected.max()))
        plot.trace(
            expected,
            observed,
            group.name,
            legend=True,
            mode="markers",
            marker={"size": 8, "color": group.colour},
            hovertemplate=f"expected %{{x:{digits}}}<br>observed %{{y:{digits}}}<extra></extra>",
        )
    lowest = float(rates.mean(data.x).min())
    ends = [lowest, highest]
    plot.trace(ends, ends, "in control", mode="lines", line=line_style(INK, 1.2, "dash"), hoverinfo="skip")
    dress_rates(plot, rates)


def dress_rates(plot: Plot, rates: RateView) -> None:
    plot.titles("expected rate", "observed rate")
    plot.x_axis["tickformat"] = plot.y_axis["tickformat"] = _format(rates)


def _format(rates: RateView) -> str:
    return ".2~%" if rates.in_percent else ",.4~r"


def as_rates(data: Profiles) -> Profiles:
    return replace(data, y=data.y / data.denominators[:, None])


def rate_panels(view: Viewpoint, rates: RateView) -> list[Panel]:
    data, positions = view.data, view.charted
    canvas = Canvas(1, 2, row_height=210, legend=True)
    by_sample, by_risk = canvas.plots
    trials, expected, observed = (
        np.bincount(data.owners, weights, len(data))[positions]
        for weights in (data.denominators, data.denominators * rates.mean(data.x)[:, 0], data.y[:, 0])
    )
    view.over_time(by_sample)
    view.series(by_sample, positions, expected / trials, "expected", MUTED, "dash")
    view.series(by_sample, positions, observed / trials, "observed")
    by_sample.titles(y=f"rate of {plain(view.model.y_names[0], 20)}")
    by_sample.y_axis["tickformat"] = _format(rates)
    draw_rates_by_risk(by_risk, rates, data, view.sides())
    caption = (
        "The event rate that the in-control model expects from each sample's predictors, and the rate "
        "seen. On the right, points are grouped by expected rate. On the dashed line the two are equal, and "
        "the points leave it when the relationship changes."
    )
    panels = [Panel("rates", "Observed against expected", caption, canvas.figure, wide=True)]
    if rates.x is not None:
        panels.insert(0, profile_panel(view, as_rates(data), rates.x))
        axis = panels[0].figure["layout"]["yaxis"]
        axis["tickformat"], axis["title"]["text"] = (
            _format(rates),
            f"rate of {plain(view.model.y_names[0], 20)}",
        )
    return panels
