"""The samples' own curves, over the in-control one and as departures from it."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.curves.loops import runs_back
from profmon_core.families import Model
from profmon_core.families.base.views import CurveView
from profmon_core.figures.canvas import Canvas, Panel, Plot, line_style
from profmon_core.figures.sample_axis import spread_over
from profmon_core.figures.style import INK, plain
from profmon_core.figures.viewpoint import Group, Viewpoint
from profmon_core.profiles import Profiles

MOST_RESPONSES = 6
_MOST_CURVES = 40
_MOST_POINTS = 4000  # in each group


def across(model: Model, x: Floats, response: int) -> Floats:
    """What curves are drawn against: x, or the in-control response where there are several x."""
    if x.shape[1] > 1:
        return model.mean(x)[:, response]
    return np.where(x[:, 0] > 0, x[:, 0], _blank_place(model)) if model.log_x else x[:, 0]


def _blank_place(model: Model) -> float:
    """A log axis has no 0, so a blank stands a little apart from the lowest dose."""
    doses = np.array([1.0]) if model.x is None else model.x[model.x[:, 0] > 0, 0]
    return float(doses.min() * (doses.min() / doses.max()) ** 0.2)


def scale_across(plot: Plot, model: Model, *drawn: Floats) -> None:
    """A log axis, where the model has one, over the `drawn` points."""
    if model.log_x and len(model.x_names) == 1:
        x = np.vstack(drawn)
        plot.log_scale(across(model, x, 0).tolist(), across=True)
        if (x == 0).any():
            blank, axis = _blank_place(model), plot.x_axis
            ticks = [
                one
                for one in zip(axis["tickvals"], axis["ticktext"], strict=True)
                if one[0] > x[x > 0].min() / 1.5
            ]
            axis["tickvals"], axis["ticktext"] = map(list, zip((blank, "0"), *ticks, strict=True))


def across_title(model: Model, response: int) -> str:
    return plain(model.x_names[0] if len(model.x_names) == 1 else f"in-control {model.y_names[response]}", 40)


def shown_of(data: Profiles, group: Group) -> Profiles:
    room = _MOST_POINTS // max(int(data.sizes[group.positions].max()), 1)
    return data.take(spread_over(group.positions, min(max(room, 1), _MOST_CURVES)))


def draw_curves(
    plot: Plot,
    model: Model,
    data: Profiles,
    groups: Sequence[Group],
    response: int,
    *,
    departures: bool,
) -> None:
    """One trace a group; a group of one sample is drawn bold."""
    for group in groups:
        shown, bold = shown_of(data, group), group is groups[-1] and len(group.positions) == 1
        x, y = across(model, shown.x, response), shown.y[:, response]
        y = y - model.mean(shown.x)[:, response] if departures else y
        order = _joining_order(shown, x)[:: len(x) // (2 * _MOST_POINTS) + 1]
        gaps = np.flatnonzero(np.diff(shown.owners[order])) + 1
        names = np.array([plain(data.named(sample), 80) for sample in shown.ids], dtype=object)
        plot.trace(
            np.insert(x[order], gaps, np.nan),
            np.insert(y[order], gaps, np.nan),
            group.name,
            legend=True,
            mode="lines+markers" if len(order) <= (60 if bold else 200) else "lines",
            line=line_style(group.colour, 2.2 if bold else 1),
            marker={"size": 7 if bold else 4},
            opacity=1 if bold else 0.6,
            text=np.insert(names[shown.owners[order]], gaps, "").tolist(),
            hovertemplate="%{text}<br>%{x:.6~g}, %{y:.6~g}<extra></extra>",
        )


def _joining_order(data: Profiles, x: Floats) -> Ints:
    """Sample by sample, along x. A loop keeps its recorded order."""
    order = np.lexsort([x, data.owners])
    for first, last in pairwise(data.offsets.tolist() if len(data.x_names) == 1 else []):
        if runs_back(x[first:last]):
            order[first:last] = np.arange(first, last)
    return order


def draw_reference(plot: Plot, model: Model, x: Floats, response: int) -> None:
    """The in-control curve."""
    along = across(model, x, response)
    order = np.argsort(along)
    style = {"mode": "lines", "line": line_style(INK, 1.5, "dash"), "hoverinfo": "skip"}
    plot.trace(along[order], model.mean(x)[order, response], "in control", legend=True, **style)
    plot.titles(across_title(model, response), plain(model.y_names[response], 28))


def _limits_of_view(view: Viewpoint, model: Model) -> str:
    notes = [f" At most {_MOST_CURVES} samples a group are drawn."] if len(view.data) > _MOST_CURVES else []
    if len(model.y_names) > MOST_RESPONSES:
        notes.append(f" These are the first {MOST_RESPONSES} responses.")
    return "".join(notes)


def curve_panels(view: Viewpoint, curve: CurveView) -> list[Panel]:
    return [profile_panel(view, view.data, curve.x), _residual_panel(view, view.model, curve)]


def profile_panel(view: Viewpoint, data: Profiles, x: Floats) -> Panel:
    """`x` is where the in-control curve is drawn."""
    model = view.model
    count = min(len(model.y_names), MOST_RESPONSES)
    columns = 2 if count == 4 else min(count, 3)
    canvas = Canvas(-(-count // columns), columns, row_height=210, legend=True)
    canvas.hide_after(count)
    for response, plot in enumerate(canvas.plots[:count]):
        draw_curves(plot, model, data, [*view.sides(), view.spotlight()], response, departures=False)
        draw_reference(plot, model, x, response)
        scale_across(plot, model, x, view.data.x)
    sides = ", with those that changed in blue" * bool(view.changes)
    caption = f"The samples over the in-control curve{sides}.{_limits_of_view(view, model)}"
    wide = count > 1 or view.diagnosis is None
    return Panel("profiles", "The profiles", caption, canvas.figure, wide=wide, columns=columns)


def _residual_panel(view: Viewpoint, model: Model, curve: CurveView) -> Panel:
    count = min(len(model.y_names), MOST_RESPONSES)
    canvas = Canvas(count, 2, row_height=190 if count == 1 else 120, legend=True)
    groups = [*view.sides(), view.spotlight()]
    for response in range(count):
        by_x, by_sample = canvas.plots[2 * response : 2 * response + 2]
        draw_curves(by_x, model, view.data, groups, response, departures=True)
        by_x.titles(
            across_title(model, response), plain(model.y_names[response], 18) if count > 1 else "residual"
        )
        scale_across(by_x, model, view.data.x)
        view.over_time(by_sample, drawn=np.concatenate([group.positions for group in groups]))
        for group in groups:
            _draw_strip(by_sample, view, model, group, response)
        sigma = float(curve.sigmas[response])
        for plot in (by_x, by_sample):
            plot.level(0)
            for side in (3, -3) if curve.even else ():
                plot.level(side * sigma, "±3σ" * (side > 0), dash="dot")
                plot.y_axis["autorangeoptions"] = {"include": [-4 * sigma, 4 * sigma]}
        by_sample.y_axis["matches"] = f"y{by_x.suffix}"
    caption = (
        "Each reading minus the in-control curve, against x and against the samples. An offset is a "
        "change of level, a tilt is a change of slope, and a wider spread is more scatter."
    )
    return Panel("residuals", "Residuals", caption, canvas.figure, wide=True)


def _draw_strip(plot: Plot, view: Viewpoint, model: Model, group: Group, response: int) -> None:
    room = _MOST_POINTS // 4
    positions = spread_over(group.positions, max(room // int(view.data.sizes[group.positions].max()), 20))
    shown = view.data.take(positions)
    points = spread_over(np.arange(len(shown.x)), room)
    places = positions[shown.owners[points]]
    plot.trace(
        view.axis.x(places),
        (shown.y - model.mean(shown.x))[points, response],
        group.name,
        mode="markers",
        marker={"size": 6 if len(view.data.x) < 300 else 3.5, "color": group.colour},
        text=view.axis.names(places),
        hovertemplate="%{text}<br>%{y:.4~g}<extra></extra>",
    )
