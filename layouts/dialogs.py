"""What the dialogs of every page share: their form, and their foot."""

from collections.abc import Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html
from dash.development.base_component import Component

from layouts.components import button_maker
from layouts.fields import Form

ANSWERS = "answers"

FIRST: dict[str, Any] = {"data-autofocus": True, "debounce": False}


def foot(*buttons: Component) -> list[Any]:
    """assets/saved.js presses the last one on Enter, and keeps it from being pressed twice."""
    group = dmc.Group(
        [button_maker("dialog")("Cancel", "close"), *buttons],
        justify="flex-end",
        gap="xs",
        className="saved-foot",
    )
    return [html.Div(id="saved-problem", className="stack"), group]


def signed_foot(confirm: Component, by: str, others: Sequence[Component] = ()) -> list[Any]:
    """For an act that the log keeps. `by` is the name to suggest."""
    field = Form(ANSWERS, {"by": by}).text(
        "by", "Done by", "Your name or initials, for the log", debounce=False
    )
    return [field, *foot(*others, confirm)]
