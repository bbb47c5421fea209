"""What every response carries, and the form of a refusal."""

import base64
import hashlib
import re
from collections.abc import Sequence
from pathlib import Path

from flask import Response, jsonify, make_response, request
from jinja2 import Environment, FileSystemLoader
from werkzeug.datastructures import MIMEAccept
from werkzeug.exceptions import HTTPException

from profmon_core.reading import MAX_BYTES

MAX_BATCH_BYTES = 10 * 2**20
MAX_CALLBACK_BYTES = 20 * 2**20  # a callback may carry pasted cells

_INLINE_SCRIPT = re.compile(rb"<script(?![^>]*\bsrc=)[^>]*>(.*?)</script>", re.DOTALL)
_POLICY = (
    # Plotly and Mantine write styles into the page, and Plotly saves a picture through a blob.
    "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; object-src 'none'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'; script-src 'self'"
)
_TITLES = {401: "Open the link with the token first", 404: "There is nothing at this address"}
_PAGES = Environment(loader=FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True)


def with_safe_headers(response: Response) -> Response:
    page = response.mimetype == "text/html" and not response.direct_passthrough
    # Dash starts from a few inline scripts. Its index page holds no user's text, so they can be trusted.
    scripts = _INLINE_SCRIPT.findall(response.get_data()) if page else []
    hashes = [f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'" for script in scripts]
    response.headers["Content-Security-Policy"] = " ".join([_POLICY, *hashes])
    response.headers["X-Content-Type-Options"] = "nosniff"
    response.headers["Referrer-Policy"] = "same-origin"
    response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
    if page or response.is_json:
        response.headers["Cache-Control"] = "no-store"
    return response


def wants_page(path: str, accepted: MIMEAccept) -> bool:
    """Some libraries prefer HTML unless they are told otherwise, but only a browser lists XHTML."""
    if path.startswith("/api/") and "application/xhtml+xml" not in accepted.values():
        return False
    return accepted["text/html"] > accepted["application/json"]


def refusal_page(message: str, status: int = 413, query: Sequence[tuple[str, str]] = ()) -> str:
    """`query` is the refused address's, so that a token can be added to it."""
    return _PAGES.get_template("refusal.html").render(
        title=_TITLES.get(status, "profmon cannot open this"), message=message, status=status, query=query
    )


def too_large(path: str) -> str:
    if path == "/uploads":
        return f"A file may hold {MAX_BYTES >> 20} MB. Split it, or remove the columns that you do not need."
    if path == "/api/monitors":
        return f"An export may hold {MAX_BYTES >> 20} MB. Copy the data folder instead."
    if path.startswith("/api/"):
        return f"A request may hold {MAX_BATCH_BYTES >> 20} MB. Split the batch."
    return f"A page may send {MAX_CALLBACK_BYTES >> 20} MB at once. Upload the data as a file instead."


def message_of(error: HTTPException) -> str:
    return too_large(request.path) if error.code == 413 else str(error.description)


def refusal(error: HTTPException) -> Response:
    """A page for a person, and `{"error": …}` for a script."""
    message, status = message_of(error), error.code or 500
    if wants_page(request.path, request.accept_mimetypes):
        response = make_response(refusal_page(message, status, [*request.args.items(multi=True)]), status)
    else:
        response = make_response(jsonify(error=message), status)
    response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return response
