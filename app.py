"""The dashboard. `python app.py` serves it, and `server` is its WSGI application."""

import sys

if __name__ == "__main__":
    from profmon_core.cli import main

    sys.exit(main())

from callbacks.application import build_app

app = build_app()
server = app.server
server.extensions["profmon"].unattended.start("http://localhost:8050/")
