"""The Design page's frame, whose places the callbacks fill."""

from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import card, job_status, note, page, row, waiting
from layouts.fields import Form

TABLES_QUERY = "tables"


def views(*, tables: bool) -> Component:
    links = [
        dcc.Link("Your design", href="/design", className="current" * (not tables)),
        dcc.Link("Published tables", href=f"/design?{TABLES_QUERY}", className="current" * tables),
    ]
    return html.Div(links, className="design-views")


def _place(name: str) -> Component:
    return html.Div(id=f"design-{name}", className="stack tight")


def design_page(form: Form, side: list[Any]) -> Component:
    within = form.number("within", "", w=72, **{"aria-label": "Within this many samples"})
    spread = card(
        "How long the wait can be",
        _place("spread"),
        actions=[row(note("Chance of a signal within"), within, note("samples"))],
    )
    cards = [
        card("How soon each chart signals", _place("curves")),
        html.Div(id="design-sampling", className="design-optional"),
        card("Which λ suits your shift", _place("smoothing"), wide=False),
        card("The chance of having caught it", _place("chance"), wide=False),
        spread,
        card("The limits", _place("limits")),
    ]
    results = [
        html.Div(id="design-story"),
        job_status("designing"),
        html.Div(waiting("Comparing the charts…"), id="design-verdict"),
        html.Div(cards, className="card-grid design-cards"),
    ]
    return html.Div([page("Design", [views(tables=False), *side], results), dcc.Store(id="design-opened")])
