"""The JSON routes through which a script reads saved monitors and feeds them."""

from flask import Blueprint, request
from werkzeug.exceptions import NotFound, RequestEntityTooLarge, UnsupportedMediaType

from profmon_core.analysis.json_output import Json, monitor_json
from profmon_core.problems import InputError
from profmon_core.report.saved_monitor import history_verdict
from profmon_core.store import Conflict, NoSuchMonitor, StorageError, Summary
from profmon_core.store.incoming import samples_from_json
from server.services import OwnersOnly, saved_monitors

MAX_BATCH_BYTES = 10 * 2**20

_STATUSES = {OwnersOnly: 403, NoSuchMonitor: 404, Conflict: 409, StorageError: 503}

monitor_routes = Blueprint("monitors", __name__, url_prefix="/api")


@monitor_routes.errorhandler(InputError)
def refused(error: InputError) -> tuple[Json, int]:
    return {"error": str(error)}, _STATUSES.get(type(error), 400)


@monitor_routes.get("/monitors")
def listed() -> Json:
    return {"monitors": [_summary_json(summary) for summary in saved_monitors().summaries()]}


@monitor_routes.get("/monitors/<int:monitor_id>")
def shown(monitor_id: int) -> Json:
    history = saved_monitors().history(monitor_id)
    return monitor_json(history.analysis) | {
        "verdict": str(history_verdict(history)),
        "monitor": _summary_json(history.summary),
        "log": [entry.model_dump(mode="json") for entry in history.log],
    }


@monitor_routes.post("/monitors/<int:monitor_id>/samples")
def appended(monitor_id: int) -> Json:
    store = saved_monitors()
    receipt = store.append(monitor_id, samples_from_json(_json_body(), *store.design(monitor_id)))
    return receipt._asdict() | {"monitor": _summary_json(receipt.monitor)}


@monitor_routes.route("/<path:rest>", methods=["GET", "POST"])
def unknown(rest: str) -> Json:
    """Dash would answer a mistyped address with its page, and a script would take that for success."""
    raise NotFound(
        "There is no such route. "
        "Use GET /api/monitors, GET /api/monitors/ID or POST /api/monitors/ID/samples."
    )


def _json_body() -> bytes:
    if not request.is_json:  # which also keeps out the requests that a form on another site can send
        raise UnsupportedMediaType("Send the header “Content-Type: application/json”.")
    request.max_content_length = MAX_BATCH_BYTES
    try:
        return request.get_data()
    except RequestEntityTooLarge:
        raise RequestEntityTooLarge(
            f"A request may hold {MAX_BATCH_BYTES >> 20} MB. Split the batch."
        ) from None


def _summary_json(summary: Summary) -> Json:
    keys = ("id", "name", "state", "samples", "latest", "revision")
    received = summary.received and summary.received.isoformat()
    return {key: getattr(summary, key) for key in keys} | {"received": received}
