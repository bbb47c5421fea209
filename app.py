"""The dashboard. `python app.py` serves it, and `server` is its WSGI application."""

import sys
from pathlib import Path

if __name__ == "__main__":  # the command reads the flags, and then imports this module anew
    from profmon_core.cli import main

    sys.exit(main())

import dash
import dash_mantine_components as dmc

from callbacks import routing
from callbacks.feedback import report_error
from layouts.shell import shell
from server.assembly import build_server

dash._dash_renderer._set_react_version("19.2.4")  # Mantine needs React 19, and Dash serves 18
dmc.pre_render_color_scheme()

server = build_server()
app = dash.Dash(
    __name__,
    server=server,  # type: ignore[arg-type]
    assets_folder=str(Path(__file__).parent / "assets"),
    title="profmon",
    update_title="",
    suppress_callback_exceptions=True,
    on_error=report_error,
    add_log_handler=False,
)
app.index_string = app.index_string.replace("<html", '<html lang="en"', 1)
app.layout = shell()
routing.register()
