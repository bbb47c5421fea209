"""The wiring of assets/simulator.js, which keeps the clock and draws the figures."""

import secrets
from typing import Any

from dash import ClientsideFunction, Input, State, clientside_callback, set_props


def cue(**orders: Any) -> None:
    """Have the browser fetch a frame. `playing` starts or stops its clock."""
    set_props("simulator-cue", {"data": orders | {"nonce": secrets.token_hex(4)}})


def _wire(function: str, *dependencies: Input | State) -> None:
    clientside_callback(ClientsideFunction("simulator", function), *dependencies, prevent_initial_call=True)


_wire(
    "cued",
    Input("simulator-cue", "data"),
    State("simulator-drawing", "data"),
    State("simulator-speed", "value"),
)
_wire("received", Input("simulator-frame", "data"))
_wire("setSpeed", Input("simulator-speed", "value"))
_wire("togglePlay", Input("simulator-play", "n_clicks"))
_wire("step", Input("simulator-step", "n_clicks"))
_wire("showWhole", Input("simulator-whole", "n_clicks"))
_wire("copyLink", Input("simulator-copy", "n_clicks"))
