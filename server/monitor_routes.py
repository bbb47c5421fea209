"""The JSON routes through which a script makes saved monitors, feeds them, corrects them and reads them."""

from flask import Blueprint, Response, request
from pydantic import ValidationError
from werkzeug.exceptions import NotFound, UnsupportedMediaType, default_exceptions

from profmon_core.analysis.json_output import Json, monitor_json, warnings_json
from profmon_core.monitoring.offers import all_offers
from profmon_core.problems import InputError
from profmon_core.reading import MAX_BYTES
from profmon_core.report.saved_monitor import history_verdict
from profmon_core.store import Conflict, History, NoSuchMonitor, StorageError
from profmon_core.store.errors import first_fault
from profmon_core.store.intake.posted_samples import correction_from_json, sample_json, samples_from_json
from profmon_core.store.pages import NoSuchSample, SamplesQuery
from profmon_core.store.samples import Sample
from profmon_core.store.turns import one_wait
from server.openapi import description
from server.responses import MAX_BATCH_BYTES, refusal
from server.services import OwnersOnly, saved_monitors, services, unattended

_STATUSES = {OwnersOnly: 403, NoSuchMonitor: 404, NoSuchSample: 404, Conflict: 409, StorageError: 503}

monitor_routes = Blueprint("monitors", __name__, url_prefix="/api")


@monitor_routes.errorhandler(InputError)
def refused(error: InputError) -> Response:
    status = next((status for kind, status in _STATUSES.items() if isinstance(error, kind)), 400)
    return refusal(default_exceptions[status](str(error)))


@monitor_routes.get("/openapi.json")
def described() -> Json:
    return description()


@monitor_routes.get("/monitors")
def listed() -> Json:
    return {"monitors": [summary.as_json() for summary in saved_monitors().summaries()]}


@monitor_routes.post("/monitors")
def created() -> tuple[Json, int, dict[str, str]]:
    store, by = saved_monitors(), request.args.get("by") or f"a script at {request.remote_addr}"
    summary = store.summary(store.import_(_json_body(MAX_BYTES), by=by))
    return {"monitor": summary.as_json()}, 201, {"Location": f"{request.path}/{summary.id}"}


@monitor_routes.get("/monitors/<int:monitor_id>")
def shown(monitor_id: int) -> Json:
    history = saved_monitors().history(monitor_id)
    troubles = [*unattended().troubles(history.summary), *unattended().failing_alerts()]
    status = history.status.with_troubles(troubles)
    verdict = history_verdict(history, troubles)
    return monitor_json(history.analysis) | {
        "verdict": str(verdict),
        "headline": verdict.headline,
        "status": {"tone": status.tone, "word": status.word, "flags": status.flags},
        "monitor": history.summary.as_json(),
        "log": [entry.model_dump(mode="json") for entry in history.log],
        "corrections": _corrections_json(history),
        "spec": history.conformance and history.conformance.as_json(),
        "offers": warnings_json(all_offers(history.periods[-1].analysis)),
        "troubles": warnings_json(tuple(troubles)),
    }


@monitor_routes.get("/monitors/<int:monitor_id>/export")
def exported(monitor_id: int) -> Response:
    saved_as = {"Content-Disposition": f"attachment; filename=monitor-{monitor_id}.json"}
    return Response(saved_monitors().export(monitor_id), mimetype="application/json", headers=saved_as)


@monitor_routes.get("/monitors/<int:monitor_id>/samples")
def paged(monitor_id: int) -> Json:
    try:
        query = SamplesQuery.model_validate(request.args.to_dict())
    except ValidationError as error:
        raise InputError(
            f"The request is wrong: {first_fault(error)}. Ask for ?last=N, ?after=ID&limit=N or ?id=ID."
        ) from None
    columns, samples, earlier, later = saved_monitors().page(monitor_id, query)
    return {"samples": [sample_json(one, columns) for one in samples], "earlier": earlier, "later": later}


@monitor_routes.post("/monitors/<int:monitor_id>/samples")
def appended(monitor_id: int) -> Json:
    store = saved_monitors()
    with one_wait():
        summary, columns, model = store.summary_and_design(monitor_id)
        with unattended().refusals.watching(summary):
            samples = samples_from_json(_json_body(), columns, model)
            receipt = store.append(monitor_id, samples, same_labels=True)
    return receipt.as_json()


@monitor_routes.post("/monitors/<int:monitor_id>/corrections")
def corrected(monitor_id: int) -> Json:
    store = saved_monitors()
    correction = correction_from_json(
        _json_body(), *store.design(monitor_id), lambda sample_id: store.sample(monitor_id, sample_id)[0]
    )
    return {"monitor": store.correct(monitor_id, *correction, services().engine).as_json()}


@monitor_routes.route("/<path:rest>", methods=["GET", "POST"])
def unknown(rest: str) -> Json:
    """Dash would answer a mistyped address with its page, and a script would take that for success."""
    raise NotFound("There is no such route. GET /api/openapi.json lists them.")


def _json_body(most: int = MAX_BATCH_BYTES) -> bytes:
    if not request.is_json:  # which also keeps out the requests that a form on another site can send
        raise UnsupportedMediaType("Send the header “Content-Type: application/json”.")
    request.max_content_length = most
    return request.get_data()


def _corrections_json(history: History) -> list[Json]:
    def points(sample: Sample | None) -> list[list[float]] | None:
        return None if sample is None else sample.rows(history.columns).tolist()

    def labels(sample: Sample | None) -> Json | None:
        return None if sample is None else dict(sample.labels)

    return [
        record.model_dump(mode="json", include={"time", "sample", "reason", "by"})
        | {"before": points(before), "after": points(after)}
        | {"labels_before": labels(before), "labels_after": labels(after)}
        for record, before, after in history.corrections
    ]
