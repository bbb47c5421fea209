"""The Flask application beneath the dashboard."""

from pathlib import Path

from flask import Flask, request
from werkzeug.exceptions import BadRequest, HTTPException

from profmon_core.outside_input import check_nesting
from profmon_core.reading import MAX_BYTES
from profmon_core.store.data_folder import default_data_dir
from profmon_core.version import __version__
from server.monitor_routes import monitor_routes
from server.refusals import in_words
from server.responses import MAX_CALLBACK_BYTES, refusal, with_safe_headers
from server.services import Services, services
from server.uploads import uploads
from server.wall import wall

MAX_REQUEST_BYTES = MAX_BYTES + 1_000_000


def build_server(data_dir: Path | None = None) -> Flask:
    """Other settings come from the environment, so that any WSGI server can load the result."""
    server = Flask("profmon", static_folder=None)
    server.config["MAX_CONTENT_LENGTH"] = MAX_CALLBACK_BYTES
    Services(server, data_dir or default_data_dir())
    server.before_request(_allow_large_upload)
    server.before_request(_refuse_costly_json)
    server.after_request(with_safe_headers)
    server.register_error_handler(HTTPException, refusal)
    server.register_blueprint(monitor_routes)
    server.register_blueprint(uploads)
    server.register_blueprint(wall)
    server.add_url_rule("/healthz", "health", _health)
    return server


def _health() -> tuple[dict[str, str], int]:
    if (cause := services().storage_fault()) is None:
        return {"status": "ok", "version": __version__}, 200
    return {"status": "failing", "version": __version__, "cause": cause, "error": in_words(cause)}, 503


def _refuse_costly_json() -> None:
    """For the pages' own requests, which Dash parses. The other routes check theirs."""
    if request.is_json and request.blueprint is None:
        try:
            check_nesting(request.get_data())
        except ValueError as error:
            raise BadRequest(f"No page of profmon's sends such a request: {error}.") from None


def _allow_large_upload() -> None:
    if request.blueprint == uploads.name:
        request.max_content_length = MAX_REQUEST_BYTES
