"""The Flask application beneath the dashboard."""

from flask import Flask

from profmon_core.reading import MAX_BYTES
from profmon_core.version import __version__
from server.services import Services, default_data_dir
from server.uploads import uploads

MAX_REQUEST_BYTES = MAX_BYTES + 1_000_000


def build_server() -> Flask:
    """Settings come from the environment, so that any WSGI server can load the result."""
    server = Flask("profmon", static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_REQUEST_BYTES
    Services(server, default_data_dir())
    server.register_blueprint(uploads)
    server.add_url_rule("/healthz", "health", lambda: {"status": "ok", "version": __version__})
    return server
