"""The Monitor page's frame, whose places the callbacks fill."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import dialog, job_status, page, waiting


def monitor_page(side: list[Any]) -> Component:
    reading = dialog(
        "Check how the file is read", "import", job_status("reading"), html.Div(id="import-form"), size=1120
    )
    results = [
        html.Div(id="monitor-story"),
        job_status("analysis"),
        html.Div(waiting("Preparing the chart…"), id="monitor-verdict"),
        *[
            html.Div(id=f"monitor-{place}", className="stack")
            for place in ("picture", "chart", "notices", "evidence", "baseline", "model")
        ],
    ]
    frame = page("Monitor", [html.Div(side, id="monitor-side")], results)
    return html.Div([frame, reading, dcc.Store(id="monitor-opened"), dcc.Store(id="monitor-answered")])
