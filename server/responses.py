"""What every response carries, and the form of a refusal."""

import base64
import hashlib
import html
import re

from flask import Response, jsonify, make_response, request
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
_REFUSAL = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="color-scheme" content="light dark">
<link rel="icon" href="data:,"><title>profmon</title>
<main style="max-width: 36em; margin: 6em auto; font: 16px/1.5 system-ui, sans-serif">
<h1>profmon cannot open this</h1><p>{message}</p></main></html>"""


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
    return accepted.best == "text/html" and not path.startswith("/api/")


def refusal_page(message: str) -> str:
    return _REFUSAL.format(message=html.escape(message, quote=False))


def too_large(path: str) -> str:
    if path == "/uploads":
        return f"A file may hold {MAX_BYTES >> 20} MB. Split it, or remove the columns that you do not need."
    if path == "/api/monitors":
        return f"An export may hold {MAX_BYTES >> 20} MB. Copy the data folder instead."
    if path.startswith("/api/"):
        return f"A request may hold {MAX_BATCH_BYTES >> 20} MB. Split the batch."
    return f"A page may send {MAX_CALLBACK_BYTES >> 20} MB at once. Upload the data as a file instead."


def refusal(error: HTTPException) -> Response:
    """A page for a person, and `{"error": …}` for a script."""
    message = too_large(request.path) if error.code == 413 else str(error.description)
    person = wants_page(request.path, request.accept_mimetypes)
    response = make_response(refusal_page(message) if person else jsonify(error=message))
    response.status_code = error.code or 500
    response.headers.extend(header for header in error.get_headers() if header[0] != "Content-Type")
    return response
