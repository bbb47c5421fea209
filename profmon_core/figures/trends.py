"""Panels against the samples: a statistic's parts, and each parameter's trend."""

import numpy as np

from profmon_core.analysis.trends import Trend, trends_of
from profmon_core.families import family_of
from profmon_core.figures.canvas import Canvas, Panel, Plot, line_style
from profmon_core.figures.style import DASHES, HIGHLIGHT, number, plain, series_colour
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.problems import sentence_case

_MOST_TRENDS = 12


def parts_panel(view: Viewpoint) -> Panel | None:
    result, chart = view.result, view.result.chart
    if not (parts := chart.shown_parts()):
        return None
    canvas = Canvas(row_height=170, legend=True)
    (plot,), limit = canvas.plots, result.calibrated.limits.values[0]
    view.over_time(plot, ticks=10)
    plot.level(limit, f"limit {number(limit)}", beside=True)
    for i, (key, watches) in enumerate(parts.items()):
        values, name = result.components[key], watches if key == watches else f"{watches} ({key})"
        view.series(plot, view.charted, values, name, series_colour(i), DASHES[i])
    if signed := any((result.components[key] < -1e-9).any() for key in parts):
        plot.level(-limit, f"limit {number(-limit)}", beside=True)
    plot.y_axis["autorangeoptions"] = {"include": [1.3 * limit, -1.2 * limit * signed]}
    if not signed:
        plot.keep_limit_visible(limit, np.concatenate([result.components[key] for key in parts]))
    return Panel("parts", f"The parts of {chart.title}", chart.parts_caption, canvas.figure, wide=True)


def trend_panel(view: Viewpoint) -> Panel | None:
    if not (everything := trends_of(view.result, view.model)):
        return None
    moved = [key for change in view.changes for key in change.moved]
    wanted = sorted(
        everything, key=lambda one: (one.parameter.key not in moved, one.parameter.role != "sigma")
    )[:_MOST_TRENDS]
    trends = [trend for trend in everything if any(trend is other for other in wanted)]
    columns = len(trends) if len(trends) <= 3 else 2 if len(trends) == 4 else 3
    canvas = Canvas(
        -(-len(trends) // columns), columns, row_height=150 if len(trends) <= 3 else 105, headings=True
    )
    drawn = False
    for plot, trend in zip(canvas.plots, trends, strict=False):
        view.over_time(plot, drawn=trend.positions + view.offset)
        plot.heading(_heading(trend, trend.parameter.key in moved))
        plot.level(trend.target)
        view.series(plot, trend.positions + view.offset, trend.values, "")
        drawn |= _draw_pattern(plot, view, trend)
        room = 0.08 * float(np.abs(trend.values - trend.target).max())
        plot.y_axis["autorangeoptions"] = {"include": [trend.target - room, trend.target + room]}
    canvas.hide_after(len(trends))
    caption = family_of(view.model).trend_caption + " The orange line is the fitted pattern." * drawn
    if len(everything) > len(trends):
        caption += f" These are {len(trends)} of {len(everything)} parameters, with all that moved."
    return Panel("trends", "What moved", caption, canvas.figure, wide=True, columns=columns)


def _draw_pattern(plot: Plot, view: Viewpoint, trend: Trend) -> bool:
    """What the verdict says of this parameter, up to the sample diagnosed at."""
    diagnosis, parameter, moved = view.diagnosis, trend.parameter, False
    fitted = np.full(diagnosis.position + 1 if diagnosis else 0, parameter.value)
    for change in view.changes:
        movement = next((one for one in change.movements if one.parameter.key == parameter.key), None)
        if movement is not None:
            before, after = movement.before, movement.after
            if (where := movement.where) is not None:  # a stretch moves the mean height by its share of x
                share = (where.end - where.start) / np.abs(np.diff(view.model.x[:, 0])).sum()
                before, after = parameter.value, parameter.value + share * (after - before)
            fitted[change.positions], moved = before + change.shares * (after - before), True
        elif change.start.split in (
            one.last for one in view.changes
        ):  # it stays where the last change left it
            fitted[change.positions] = fitted[change.start.split]
    if moved:
        places = trend.positions[trend.positions < len(fitted)]
        values = (fitted[places] / parameter.value) ** 2 if parameter.scale.is_factor else fitted[places]
        bends = np.abs(np.diff(values, 2, prepend=np.inf, append=np.inf)) > 1e-9 * np.ptp(values)
        x, line = view.axis.x(places[bends] + view.offset), line_style(HIGHLIGHT, 2)
        mode = "lines" if len(x) > 1 else "markers"
        plot.trace(x, values[bends], "fitted pattern", mode=mode, line=line, hoverinfo="skip")
    return moved


def _heading(trend: Trend, moved: bool) -> str:
    label = trend.parameter.label
    if trend.parameter.scale.is_factor:
        label = "variance ratio" + (label.removeprefix("scatter") if label.startswith("scatter of") else "")
    text = plain(sentence_case(label), 36) + (f" ({trend.symbol})" if trend.symbol else "")
    return f"<b>{text} · moved</b>" if moved else text
