"""The Monitor page's frame, whose places the callbacks fill."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import dialog, job_status, page, waiting
from layouts.monitor.comparison import comparison_fold
from layouts.parts.card import parts_card


def monitor_page(side: list[Any], *, comparing: bool = False) -> Component:
    reading = dialog(
        "Check how the file is read", "import", job_status("reading"), html.Div(id="import-form"), size=1120
    )
    names = (
        "groups",
        "conformance",
        "specified",
        "picture",
        "chart",
        "notices",
        "evidence",
        "baseline",
        "model",
    )
    place = {name: html.Div(id=f"monitor-{name}", className="stack") for name in names}
    baseline_title = html.Summary("The baseline: its range, outliers and checks", id="monitor-baseline-title")
    results = [
        html.Div(id="monitor-earlier"),
        html.Div(id="monitor-story"),
        job_status("analysis"),
        place["groups"],
        html.Div(waiting("Preparing the chart…"), id="monitor-verdict"),
        place["conformance"],
        place["picture"],
        place["chart"],
        parts_card("monitor"),
        place["specified"],
        html.Details(
            [html.Summary("The warnings"), place["notices"]],
            id="monitor-more",
            className="more plain",
            open=True,
        ),
        place["evidence"],
        place["model"],
        html.Details(
            [baseline_title, place["baseline"]], id="monitor-baseline-fold", className="more", hidden=True
        ),
        comparison_fold(comparing),
    ]
    frame = page("Monitor", [html.Div(side, id="monitor-side")], results)
    signals = ("opened", "answered", "drawn", "days", "first-day-typed", "last-day-typed")
    stores = [dcc.Store(id=f"monitor-{name}") for name in signals]
    return html.Div([frame, reading, *stores])
