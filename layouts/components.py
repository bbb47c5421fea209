"""Building blocks that give all pages one look. Their styles are in assets/."""

from collections.abc import Callable, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import dcc, hooks, html
from dash.development.base_component import Component

from profmon_core.figures.canvas import Figure
from profmon_core.figures.style import CONFIG
from profmon_core.reading import MAX_BYTES

Id = str | dict[str, Any]

DATA_FILES = ".csv,.tsv,.txt,.dat,.asc,.lvm,.prn,.zip,.xlsx,.xlsm,.xlsb,.xls,.ods"

# It lies in the library and not in assets/, since reports hold it too.
hooks.script([{"namespace": "profmon_core", "relative_package_path": "figures/labels.js"}])


def icon(name: str) -> Component:
    """A glyph of assets/icons.css, in the colour of the text around it."""
    return html.Span(className=f"icon icon-{name}", **{"aria-hidden": "true"})  # type: ignore[arg-type]


def page(title: str, side: Sequence[Any], main: Sequence[Any], **props: Any) -> Component:
    """Settings in a side panel, and results beside it."""
    heading = html.H1(title, className="visually-hidden")
    panel = html.Section(list(side), className="side", **{"aria-label": "Settings"})  # type: ignore[arg-type]
    skip = html.Button("Skip to the results", className="skip")
    results = html.Div(list(main), className="results", tabIndex=-1)
    return html.Div([heading, skip, panel, results], className="page", **props)


def side_section(title: str, *children: Any) -> Component:
    return html.Div([html.H2(title), *children], className="side-section")


def folded(title: str, *children: Any, **props: Any) -> Component:
    return html.Details([html.Summary(title), html.Div(list(children), className="stack")], **props)


def card(
    title: str | None, *children: Any, actions: Sequence[Any] = (), wide: bool = True, **props: Any
) -> Component:
    """In a `card-grid`, a card that is not wide takes half a row."""
    head = [html.Div([html.H2(title), row(*actions)], className="card-head")] if title else []
    return html.Section([*head, *children], className=f"card{' wide' * wide}", **props)


def row(*children: Any, **props: Any) -> Component:
    return html.Div(list(children), className="row", **props)


def columns(*children: Any) -> Component:
    """Fields side by side, in equal widths."""
    return html.Div(list(children), className="columns")


def note(*children: Any) -> Component:
    return html.P(list(children), className="note")


def button(label: str, id: Id, *, glyph: str | None = None, primary: bool = False, **props: Any) -> Component:
    looks = {"size": "xs", "variant": "filled" if primary else "default"}
    return dmc.Button(label, id=id, leftSection=icon(glyph) if glyph else None, **looks | props)


def button_maker(page: str) -> Callable[..., Component]:
    """Makes buttons that one callback serves, by the name of their action."""

    def action(label: str, name: str, argument: str | int = "", **props: Any) -> Component:
        return button(label, {page: name, "argument": argument}, **props)

    return action


def upload_id(slot: str) -> dict[str, str]:
    """The store whose `data` changes when a file has arrived. `Tab.take_upload` then gives the file."""
    return {"upload": slot}


def upload_button(label: str, slot: str, accept: str, *, primary: bool = False) -> Component:
    """assets/uploads.js puts a file input inside."""
    settings: dict[str, Any] = {"data-upload": slot, "data-accept": accept, "data-most": MAX_BYTES}
    face = html.Label([icon("upload"), label], className=f"upload{' primary' * primary}", **settings)
    # With no data of its own, a redrawn store would announce the last file again.
    return html.Span([face, dcc.Store(id=upload_id(slot), data=0)], className="upload-holder")


def graph(figure: Figure, id: Id | None = None) -> Component:
    named: dict[str, Any] = {} if id is None else {"id": id}
    return dcc.Graph(figure=figure, config=CONFIG, style={"height": figure["layout"]["height"]}, **named)  # type: ignore[arg-type]


def table(head: Sequence[Any], rows: Sequence[Sequence[Any]], label: str, **props: Any) -> Component:
    """`label` names it for a screen reader. It scrolls where it does not fit."""
    header = html.Thead(html.Tr([html.Th(cell, scope="col") for cell in head]))
    body = html.Tbody([html.Tr([html.Td(cell) for cell in cells]) for cells in rows])
    region: dict[str, Any] = {"role": "region", "aria-label": label, "tabIndex": 0}
    return html.Div(html.Table([header, body]), className="table", **region, **props)


def alert(message: Any, *actions: Any, kind: str = "problem") -> Component:
    """`kind` is "problem", "warning" or "info"."""
    glyph = icon("info" if kind == "info" else "alert")
    content = [glyph, html.Div(message, className="alert-text"), *([row(*actions)] if actions else [])]
    return html.Div(content, className=f"alert {kind}", role="alert" if kind == "problem" else None)


def waiting(message: str) -> Component:
    return html.Div([html.Span(className="spinner"), message], className="waiting", role="status")


def dialog(title: str, id: str, *children: Any, size: str | int = "md") -> Component:
    """Opened and closed through its `opened` property."""
    body = html.Div(list(children), id=f"{id}-body", className="stack")
    return dmc.Modal(
        body, title=title, id=id, size=size, closeButtonProps={"aria-label": "Close"}, yOffset=24
    )


def job_status(name: str) -> Component:
    """Where a `JobSlot` of this name shows its progress and its problems."""
    bar = [
        html.Span(className="spinner"),
        html.Span(id=f"{name}-label", role="status"),
        html.Progress(id=f"{name}-progress", max=1, **{"aria-label": "Progress"}),  # type: ignore[arg-type]
        button("Cancel", f"{name}-cancel", size="compact-xs"),
    ]
    return html.Div(
        [
            html.Div(bar, id=f"{name}-running", className="job", hidden=True),
            html.Div(id=f"{name}-problem"),
            dcc.Interval(id=f"{name}-poll", interval=300, disabled=True),
        ],
        className="job-status",
    )
