"""Each known condition's effect on the curve."""

import numpy as np

from profmon_core.adjusting import adjustments_of
from profmon_core.adjusting.conditions.adjustment import KnownConditions
from profmon_core.adjusting.conditions.effects import ConditionEffect
from profmon_core.families import Model
from profmon_core.figures.canvas import Canvas, Figure, Panel, line_style
from profmon_core.figures.style import DASHES, plain, series_colour
from profmon_core.quotes import quoted

_MOST_PANELS = 8
_MOST_MARKERS = 20


def condition_panels(model: Model) -> list[Panel]:
    known = (one for one in adjustments_of(model) if isinstance(one, KnownConditions))
    effects = [effect for one in known for effect in one.effects(model)][:_MOST_PANELS]
    several = len(model.y_names) > 1
    return [
        Panel(
            f"condition-{number}",
            f"The effect of {quoted(one.condition.name)}{f' on {quoted(one.y_name)}' if several else ''}",
            f"{one.sentence} Each sample is charted as it would be under the baseline's average conditions.",
            _figure(one, model.log_x),
            wide=True,
            columns=2,
        )
        for number, one in enumerate(effects, 1)
    ]


def _figure(effect: ConditionEffect, log_x: bool) -> Figure:
    canvas, knots = Canvas(1, 2, row_height=175, legend=True, headings=True), effect.knots
    order = np.arange(len(knots)) if knots.is_line else np.argsort(knots.x, kind="stable")
    whole, change = canvas.plots
    mode = "markers" if not knots.is_line else "lines+markers" if len(knots) <= _MOST_MARKERS else "lines"
    for index, (value, curve) in enumerate(effect.curves.items()):
        name, colour = plain(value, 24), series_colour(index)
        for plot, heights in ((whole, effect.mean + curve), (change, curve)):
            plot.trace(
                knots.x[order],
                heights[order],
                name,
                legend=True,
                mode=mode,
                line=line_style(colour, 1.8, DASHES[index % len(DASHES)]),
                marker={"size": 5, "color": colour},
                hovertemplate=f"{name}<br>%{{x:.6~g}}, %{{y:.4~g}}<extra></extra>",
            )
    for plot in canvas.plots:
        plot.titles(plain(effect.x_names[0], 40), plain(effect.y_name, 24))
        if log_x and knots.x.min() > 0:
            plot.log_scale(knots.x.tolist(), across=True)
    whole.heading("The mean curve")
    change.heading("Its difference from the average")
    return canvas.figure
