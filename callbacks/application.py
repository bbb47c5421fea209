"""The Dash app. Dash registers callbacks globally, so a process builds only one."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import dash
import dash_mantine_components as dmc
import plotly
from dash.exceptions import PreventUpdate
from dash.fingerprint import build_fingerprint
from flask import Response, jsonify, make_response, request

from callbacks import routing
from callbacks.feedback import report_error
from callbacks.forms import tab_of
from layouts.shell import shell
from server.flask_app import build_server
from server.request_order import RequestOrder

_CALLBACK_ROUTE = "/_dash-update-component"


def _plotly_script() -> str:
    """Dash would fetch it late, and under an address that browsers do not keep compiled."""
    path = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    return f"/_dash-component-suites/plotly/{path}"


def _in_turn(dispatch: Callable[[], Any]) -> Callable[[], Response]:
    def work() -> Response:
        try:
            return make_response(dispatch())
        except PreventUpdate:  # its empty answer could not be told from a lost one
            return jsonify(multi=True, response={})

    def view() -> Response:
        key = request.headers.get("X-Profmon-Tab")
        return make_response(dispatch()) if key is None else tab_of(key).state(RequestOrder).take(work)

    return view


def build_app(data_dir: Path | None = None) -> dash.Dash:
    dash._dash_renderer._set_react_version("19.2.4")  # Mantine needs React 19, and Dash serves 18
    dmc.pre_render_color_scheme()
    app = dash.Dash(
        __name__,
        server=build_server(data_dir),  # type: ignore[arg-type]
        assets_folder=str(Path(__file__).parents[1] / "assets"),
        external_scripts=[_plotly_script()],
        title="profmon",
        update_title="",
        suppress_callback_exceptions=True,
        on_error=report_error,
        add_log_handler=False,
    )
    app.index_string = app.index_string.replace("<html", '<html lang="en"', 1)
    app.layout = shell()
    routing.register()
    views = app.server.view_functions
    views[_CALLBACK_ROUTE] = _in_turn(views[_CALLBACK_ROUTE])
    return app
