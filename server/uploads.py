"""The route that takes a file from the page. `dcc.Upload` would send it as base64 inside a callback."""

from flask import Blueprint, request
from werkzeug.exceptions import RequestEntityTooLarge

from profmon_core.problems import InputError, counted
from profmon_core.reading.formats.bundles import bundle
from profmon_core.reading.limits import MAX_BYTES, MAX_FILES, check_files, check_size
from server.services import services
from server.tabs import Upload

uploads = Blueprint("uploads", __name__)


@uploads.post("/uploads")
def receive() -> tuple[dict[str, str], int]:
    """One file is the whole body. Several come as a form."""
    try:
        tab = services().tabs.get(request.headers.get("X-Profmon-Tab"))
        tab.upload = _several() if request.mimetype == "multipart/form-data" else _one()
    except InputError as error:
        return {"error": str(error)}, 400
    services().tabs.trim()
    return {}, 200


def _one() -> Upload:
    check_size(request.content_length or 0)
    name = request.args.get("name", "").replace("\\", "/").rpartition("/")[2]
    return Upload(name[:200] or "data", request.get_data())


def _several() -> Upload:
    check_files(0, request.content_length or 0)
    request.max_form_parts, request.max_form_memory_size = MAX_FILES, MAX_BYTES
    try:
        files = [((file.filename or "data")[-200:], file.read()) for file in request.files.getlist("files")]
    except RequestEntityTooLarge:
        raise InputError(
            f"There are more files than the limit of {MAX_FILES:,}. Take fewer at once."
        ) from None
    return Upload(counted(len(files), "file"), bundle(files))
