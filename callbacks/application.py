"""The Dash app. Dash registers callbacks globally, so a process builds only one."""

from pathlib import Path

import dash
import dash_mantine_components as dmc
import plotly
from dash.fingerprint import build_fingerprint

from callbacks import routing
from callbacks.feedback import report_error
from layouts.shell import shell
from server.flask_app import build_server


def _plotly_script() -> str:
    """Dash would fetch it late, and under an address that browsers do not keep compiled."""
    path = build_fingerprint("package_data/plotly.min.js", plotly.__version__, 0)
    return f"/_dash-component-suites/plotly/{path}"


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
    return app
