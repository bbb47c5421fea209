"""What became of the user's work when the data changed, and the ways back to it."""

from collections.abc import Mapping
from typing import Any

from dash import html
from dash.development.base_component import Component

from layouts.components import icon, row
from layouts.monitor import action


def change_of_data(account: str, replaced: str | None, number: int | None) -> Component | None:
    """`replaced` names the work that was put aside under `number`."""
    if not (account or replaced):
        return None
    told = f"{account} Undo brings back {replaced}, with your work on it." if replaced else account
    undo = [action("Undo", "undo", number, primary=True, size="compact-xs")] if replaced and number else []
    spoken: dict[str, Any] = {"aria-label": "Hide this message"}
    hide = action("Hide", "hide-change", variant="subtle", size="compact-xs", **spoken)
    text = html.Div(told.strip(), className="alert-text", role="status")
    return html.Div([icon("info"), text, row(*undo, hide)], className="alert info")


def aside_buttons(labels: Mapping[int, str]) -> list[Component]:
    """For the side panel, the latest first."""
    buttons = [
        action(label, "bring-back", number, size="compact-xs", className="earlier")
        for number, label in reversed(list(labels.items()))
    ]
    return [row(html.Span("Go back to:", className="note"), *buttons)] if buttons else []
