"""The Design page's buttons."""

from collections.abc import Callable
from typing import Any

from dash import ALL, Input, callback, set_props

from callbacks.design import handing_over, showing, tables
from callbacks.forms import TAB, clicked, tab_of
from layouts.fields import Form
from server.tabs import Tab


def _set_smoothing(_: Tab, value: str) -> None:
    set_props(Form("design", {}).id("smoothing"), {"value": float(value)})


_ACTIONS: dict[str, Callable[[Tab, str], None]] = {
    "use": handing_over.use,
    "use-on-data": handing_over.use_on_data,
    "use-replacing": handing_over.use_replacing,
    "smoothing": _set_smoothing,
    "resume": lambda tab, _: showing.refresh(tab),
    "recompute": tables.start,
}


@callback(Input({"design": ALL, "argument": ALL}, "n_clicks"), TAB, prevent_initial_call=True)
def pressed(_: Any, key: str) -> None:
    if (button := clicked()) is not None:
        _ACTIONS[button["design"]](tab_of(key), button["argument"])
