"""The route that takes a file from the page. `dcc.Upload` would send it as base64 inside a callback."""

from flask import Blueprint, request

from profmon_core.problems import InputError
from profmon_core.reading.limits import check_size
from server.services import services
from server.tabs import Upload

uploads = Blueprint("uploads", __name__)


@uploads.post("/uploads")
def receive() -> tuple[dict[str, str], int]:
    try:
        check_size(request.content_length or 0)
        tab = services().tabs.get(request.headers.get("X-Profmon-Tab"))
    except InputError as error:
        return {"error": str(error)}, 400
    name = request.args.get("name", "").replace("\\", "/").rpartition("/")[2]
    tab.upload = Upload(name[:200] or "data", request.get_data())
    services().tabs.trim()
    return {}, 200
