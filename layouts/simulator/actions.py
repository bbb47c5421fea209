"""The Simulator's buttons that the server answers. One callback serves them all, by the action's name."""

from typing import Any

from dash.development.base_component import Component

from layouts.components import button


def action(label: str, name: str, argument: str = "", **props: Any) -> Component:
    return button(label, {"simulator": name, "argument": argument}, **props)
