"""The Saved page's buttons. One callback serves them all, by the name of the action."""

from typing import Any

from dash.development.base_component import Component

from layouts.components import button


def action(label: str, name: str, argument: str | int = "", **props: Any) -> Component:
    return button(label, {"saved": name, "argument": argument}, **props)
