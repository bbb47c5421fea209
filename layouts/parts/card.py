"""The card's frame: its count, its tabs, and the places of the open one."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from dash import dcc, html
from dash.development.base_component import Component

from layouts.components import icon
from layouts.parts import action
from profmon_core.profiles import Profiles
from profmon_core.rules.judgement import Judgements


def parts_card(page: str) -> Component:
    head = html.Div([html.Div(id="parts-count"), html.Div(id="parts-tabs")], className="card-head")
    return html.Section(
        [head, html.Div(id="parts-body"), dcc.Store(id="parts-page", data=page)], id="parts", className="card"
    )


def count_line(data: Profiles, judgements: Judgements) -> Component:
    counts = Counter(judgements.results)
    return html.H2([icon("check"), f"{counts['ok']} of {len(judgements)} are ok"])


def tabs(titles: Mapping[str, str], shown: str) -> Component:
    buttons = [
        action(
            title,
            "open",
            key,
            variant="light" if key == shown else "default",
            **{"aria-current": "true" if key == shown else "false"},
        )
        for key, title in titles.items()
    ]
    return html.Div(buttons, className="row", role="group", **{"aria-label": "What this card shows"})  # type: ignore[arg-type]


def body(key: str, title: str, places: Mapping[str, Any]) -> Component:
    filled = [html.Div(own, id=f"parts-{name}", className="stack") for name, own in places.items()]
    return html.Div(filled, className=f"stack parts-{key}", key=key, role="group", **{"aria-label": title})  # type: ignore[arg-type]
