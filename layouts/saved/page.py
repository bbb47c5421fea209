"""The Saved page's frame, whose places the callbacks fill."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import card, job_status, note, page, side_section, upload_button, waiting
from layouts.parts.card import parts_card

_POLL = 500  # ms
_ABOVE = ("conformance", "troubles", "acts", "picture", "chart")
_BELOW = (
    *("notices", "offers", "log", "corrections", "specification", "evidence", "periods", "unattended"),
    "script",
)


def saved_page(monitor_id: int | None) -> Component:
    """The browser remembers which monitor it shows, so the page carries on when the server restarts."""
    side = [
        side_section(
            "Monitors",
            html.Div(id="saved-list"),
            upload_button("Import a monitor", "monitor", ".json"),
        ),
        html.Div(id="saved-adding"),
    ]
    results = [
        html.A("Add samples, or choose another monitor", href="#saved-list", className="saved-jump"),
        html.Div(
            [html.Div(id="saved-title"), html.P(id="saved-overview", className="note")], className="story"
        ),
        job_status("rebasing"),
        html.Div(waiting("Opening the saved monitors…"), id="saved-verdict", className="stack tight"),
        *[html.Div(id=f"saved-{place}", className="stack") for place in _ABOVE],
        parts_card("saved"),
        *[html.Div(id=f"saved-{place}", className="stack") for place in _BELOW],
    ]
    memory = [
        dcc.Store(id="saved-monitor", data=monitor_id),
        dcc.Store(id="saved-news"),
        dcc.Store(id="saved-drawn"),
        dcc.Interval(id="saved-poll", interval=_POLL),
    ]
    busy = html.Div(waiting("Working…"), id="saved-busy", hidden=True)
    return html.Div(
        [page("Saved", side, results), busy, *memory], className="saved named" if monitor_id else "saved"
    )


def closed_to_learners() -> Component:
    back = dcc.Link("Go to the Monitor page", href="/")
    return html.Div(
        [html.H1("The learners' link does not open saved monitors"), back], className="page-message"
    )


def nothing_saved() -> Component:
    steps: list[Any] = [
        ["Chart your data, or an example, on the ", dcc.Link("Monitor page", href="/"), "."],
        [
            "Press ",
            html.Strong("Save as monitor"),
            " above the chart. That freezes its model and its limits.",
        ],
        "Add each new sample here: type it, upload it, or let the instrument's file or script bring it.",
        "When the chart signals, acknowledge it with a note, and restart it once the cause is removed.",
    ]
    return card(
        "No monitor is saved yet",
        html.P("A monitor is a chart that you set up once and then feed for months."),
        html.Ol([html.Li(step) for step in steps], className="saved-steps"),
        note("To bring one from another computer, export it there and choose “Import a monitor” here."),
    )
