"""A figure as a grid of plots."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.figures.style import FONT, GRID, INK, MUTED

Figure = dict[str, Any]

_COLUMN_GAP = 0.085
_LABEL_MARGIN, _LONE_MARGIN = 84, 44
DWARFED = 30


class Panel(NamedTuple):
    """A figure with the words that go with it."""

    key: str
    title: str
    caption: str
    figure: Figure
    wide: bool = False  # needs the page's whole width
    columns: int = 1  # of a grid whose plots a narrow page may put one below another


def line_style(colour: str, width: float = 2, dash: str = "solid") -> dict[str, Any]:
    return {"color": colour, "width": width, "dash": dash}


def _listed(values: Any) -> Any:
    """Arrays as lists, with gaps as None: JSON has no NaN, and a trace that is a list can be extended."""
    if not isinstance(values, np.ndarray):
        return values
    return np.where(np.isfinite(values), values, None).tolist()  # type: ignore[call-overload]


@dataclass(frozen=True)
class Plot:
    """One pair of axes. Texts must come through `style.plain` where they are a user's."""

    figure: Figure
    suffix: str

    @property
    def x_axis(self) -> dict[str, Any]:
        return self.figure["layout"][f"xaxis{self.suffix}"]

    @property
    def y_axis(self) -> dict[str, Any]:
        return self.figure["layout"][f"yaxis{self.suffix}"]

    def titles(self, x: str | None = None, y: str | None = None) -> None:
        for axis, text in ((self.x_axis, x), (self.y_axis, y)):
            if text is not None:
                axis["title"] = {"text": text, "standoff": 6, "font": {"size": 12}}

    def log_scale(self, values: Sequence[float], *, tall: bool = False, across: bool = False) -> None:
        """A log axis over these values, with ticks that a reader knows: Plotly's own are lone digits."""
        low, high, axis = min(values) / 1.15, max(values) * 1.25, self.x_axis if across else self.y_axis
        roomy = high < (2000 if tall else 300) * low
        steps = (1, 1.2, 1.5, 2, 3, 4, 5, 7) if high < 6 * low else (1, 2, 5) if roomy else (1,)
        span = [math.log10(low), math.log10(high)]
        powers = range(math.floor(span[0]), math.ceil(span[1]), math.ceil((span[1] - span[0]) / 6))
        ticks = [tick for power in powers for step in steps if low <= (tick := step * 10.0**power) <= high]
        axis.pop("autorangeoptions", None)  # on a log axis, Plotly cuts the data off at `include`
        axis.update(type="log", range=span, tickvals=ticks, ticktext=[f"{t:,.7g}" for t in ticks])

    def keep_limit_visible(self, limit: float, values: Floats) -> bool:
        """Turn to a log scale where the values dwarf their limit, and say whether it did."""
        if not len(values) or values.max() < DWARFED * limit:
            return False
        self.log_scale([float(np.clip(values.min(), limit / 300, limit / 3)), float(1.5 * values.max())])
        return True

    def heading(self, text: str) -> None:
        self.figure["layout"]["annotations"].append(
            {"text": text, "xref": f"x{self.suffix} domain", "yref": f"y{self.suffix} domain", "x": 0, "y": 1}
            | {"xanchor": "left", "yanchor": "bottom", "showarrow": False, "font": {"size": 13}}
        )

    def trace(self, x: Any, y: Any, name: str = "", *, legend: bool = False, **style: Any) -> None:
        """A legend entry is made once for each name."""
        traces = self.figure["data"]
        listed = any(trace["showlegend"] and trace["name"] == name for trace in traces)
        traces.append(
            {"type": "scatter", "x": _listed(x), "y": _listed(y), "name": name, "legendgroup": name}
            | {"showlegend": legend and not listed, "xaxis": f"x{self.suffix}", "yaxis": f"y{self.suffix}"}
            | {key: _listed(value) for key, value in style.items()}
        )

    def level(
        self,
        y: float,
        label: str = "",
        *,
        dash: str = "dash",
        span: tuple[float, float] | None = None,
        beside: bool = False,
    ) -> None:
        """A horizontal line, across the plot or over a span of x. Its label may stand `beside` its end."""
        if beside and span:  # Plotly clips the label of a span at the plot's edge
            self.level(y, dash=dash, span=span)
            x0, x1, span = 0.999, 1.0, None
        else:
            x0, x1 = span or (0, 1)
        if beside:
            self.figure["layout"]["margin"]["r"] = _LABEL_MARGIN
        above = {"textposition": "start", "yanchor": "bottom"}
        after = {"textposition": "end", "yanchor": "middle" if dash == "dash" else "top"}
        self._shape(
            {"type": "line", "x0": x0, "x1": x1, "y0": y, "y1": y, "yref": f"y{self.suffix}"}
            | {"xref": f"x{self.suffix}{'' if span else ' domain'}"}
            | {"line": line_style(INK if dash == "dash" else MUTED, 1.2, dash)},
            label and f"\u00a0{label}",
            {"xanchor": "left", "padding": 0 if beside else 2, **(after if beside else above)},
        )

    def moment(
        self, x: float, label: str = "", *, colour: str = INK, low: bool = False, right: bool = False
    ) -> None:
        """A vertical line, labelled at its top left unless `low` or `right`."""
        self._shape(
            {"type": "line", **self._upright(x, x), "line": line_style(colour, 1.5, "dot")},
            label and (f"\u00a0{label}" if right else f"{label} "),
            {
                "textposition": "start" if low else "end",
                "textangle": 0,
                "xanchor": "left" if right else "right",
                "padding": 2,
            }
            | {"yanchor": "bottom" if low else "top"},
        )

    def band(self, x0: float, x1: float, colour: str, label: str = "", *, low: bool = False) -> None:
        self._shape(
            {"type": "rect", **self._upright(x0, x1), "fillcolor": colour, "line": {"width": 0}},
            label,
            {"textposition": "bottom left" if low else "top left"},
        )

    def _upright(self, x0: float, x1: float) -> dict[str, Any]:
        return {
            "x0": x0,
            "x1": x1,
            "y0": 0,
            "y1": 1,
            "xref": f"x{self.suffix}",
            "yref": f"y{self.suffix} domain",
        }

    def _shape(self, shape: dict[str, Any], label: str, placing: dict[str, Any]) -> None:
        text = {"label": {"text": label, "font": {"size": 11, "color": INK}, **placing}} if label else {}
        self.figure["layout"]["shapes"].append(shape | {"layer": "below"} | text)


class Canvas:
    """`plots` run row by row. With `shared_x`, each column zooms as one."""

    def __init__(
        self,
        rows: int = 1,
        columns: int = 1,
        *,
        row_height: int = 240,
        shared_x: bool = False,
        headings: bool = False,
        legend: bool = False,
    ) -> None:
        gap = (14 if shared_x else 52) + 22 * headings
        margin = {"l": 56, "r": 12, "t": 10 + 16 * headings + 26 * legend, "b": 42}
        inner = rows * row_height + (rows - 1) * gap
        layout: dict[str, Any] = {
            "height": inner + margin["t"] + margin["b"],
            "margin": margin,
            "font": {"family": FONT, "size": 12, "color": INK},
            "paper_bgcolor": "rgba(0,0,0,0)",
            "plot_bgcolor": "rgba(0,0,0,0)",
            "hovermode": "closest",
            "hoverlabel": {"bgcolor": "#212529", "bordercolor": "#212529", "font": {"color": "#ffffff"}},
            "modebar": {"bgcolor": "rgba(0,0,0,0)", "color": MUTED, "activecolor": MUTED},
            "showlegend": legend,
            "legend": {"orientation": "h", "x": 0, "y": 1 + (4 + 18 * headings) / inner, "yanchor": "bottom"}
            | {"bgcolor": "rgba(0,0,0,0)", "tracegroupgap": 0, "traceorder": "normal"},
            "shapes": [],
            "annotations": [],
        }
        self.figure: Figure = {"data": [], "layout": layout}
        self.plots: list[Plot] = []
        self.columns = columns
        across = min(_COLUMN_GAP, 0.2 / columns)
        width = (1 - across * (columns - 1)) / columns
        common = {"gridcolor": GRID, "zeroline": False, "automargin": True, "exponentformat": "power"}
        for index in range(rows * columns):
            row, column = divmod(index, columns)
            suffix, left, top = (
                _suffix(index),
                column * (width + across),
                1 - row * (row_height + gap) / inner,
            )
            x_axis: dict[str, Any] = {
                "domain": [left, min(left + width, 1)],
                "anchor": f"y{suffix}",
                "linecolor": MUTED,
            }
            if shared_x and row < rows - 1:
                x_axis |= {"matches": f"x{_suffix((rows - 1) * columns + column)}", "showticklabels": False}
            layout[f"xaxis{suffix}"] = common | x_axis | {"showline": True, "showgrid": False}
            domain = [max(top - row_height / inner, 0), top]
            layout[f"yaxis{suffix}"] = common | {
                "domain": domain,
                "anchor": f"x{suffix}",
                "nticks": 6,
                "ticklabelstandoff": 5,
            }
            self.plots.append(Plot(self.figure, suffix))

    def hide_after(self, count: int) -> None:
        """Blank the cells that a grid has to spare."""
        for plot in self.plots[count:]:
            plot.x_axis["visible"] = plot.y_axis["visible"] = False


def plots_apart(figure: Figure) -> list[Figure]:
    """Each plot of a grid as a figure of its own. The first keeps the legend."""
    layout, figures = figure["layout"], []
    margins = layout["margin"]["t"] + layout["margin"]["b"]
    height = (layout["height"] - margins) * (1 - layout["yaxis"]["domain"][0])
    common = {key: value for key, value in layout.items() if not key.startswith(("xaxis", "yaxis"))}
    common |= {"height": round(height + margins), "margin": layout["margin"] | {"l": _LONE_MARGIN}}
    common["legend"] = layout["legend"] | {"y": 1, "yanchor": "top", "yref": "container", "x": 0}
    for suffix in dict.fromkeys(trace["xaxis"].removeprefix("x") for trace in figure["data"]):
        own = {key: _on_first_axes(layout[key], suffix) for key in ("shapes", "annotations")}
        own_axes = {
            f"{letter}axis": layout[f"{letter}axis{suffix}"] | {"domain": [0, 1], "anchor": other}
            for letter, other in ("xy", "yx")
        }
        figures.append({"data": _on_first_axes(figure["data"], suffix), "layout": common | own | own_axes})
    return figures


def _on_first_axes(items: list[dict[str, Any]], suffix: str) -> list[dict[str, Any]]:
    """The traces, shapes or annotations of one plot, as those of a figure's only plot."""
    references = {"xaxis", "yaxis", "xref", "yref"}
    return [
        item | {key: item[key].replace(suffix, "", 1) for key in references & item.keys()}
        for item in items
        if (item.get("xaxis") or item["xref"]).split()[0] == f"x{suffix}"
    ]


def _suffix(index: int) -> str:
    return str(index + 1) if index else ""
