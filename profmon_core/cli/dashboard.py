"""Starting the dashboard, whose code lies outside the library."""

import os
import signal
import sys
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from profmon_core.cli.commands import imported
from profmon_core.version import __version__


def serve(
    context: typer.Context,
    host: Annotated[str, typer.Option(help="Any address but loopback needs the printed link.")] = "127.0.0.1",
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes any free port.")] = 8050,
    data_dir: Annotated[
        Path | None, typer.Option(help="The folder of saved monitors and cached limits.")
    ] = None,
    notify: Annotated[
        list[str] | None,
        typer.Option(metavar="URL", help="An Apprise address to tell of signals. Repeat it for several."),
    ] = None,
    inbox: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Files that appear in DIR/ID/ feed monitor ID.")
    ] = None,
    no_browser: Annotated[bool, typer.Option("--no-browser", help="Do not open a browser.")] = False,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """Control charts for processes whose every sample is a curve. With no command, serves the dashboard."""
    if version:
        print(f"profmon {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is not None:
        return
    with suppress(ValueError):  # off the main thread
        # A container's first process ignores SIGTERM unless it has a handler, and starting takes seconds.
        signal.signal(signal.SIGTERM, lambda *_: os._exit(0))
    # A wheel holds the dashboard inside the package, so that it installs no top-level "app" or "server".
    package = Path(__file__).parents[1]
    sys.path.insert(0, str(package / "_dashboard" if (package / "_dashboard").is_dir() else package.parent))
    folder = data_dir and data_dir.expanduser().absolute()
    server = imported("callbacks.application").build_app(folder).server
    imported("server.serving").serve(
        server, host, port, browser=not no_browser, notify=notify or (), inbox=inbox
    )
