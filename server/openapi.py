"""The OpenAPI description of the JSON routes. Its requests are the classes that check them."""

from functools import cache
from typing import Any, NamedTuple

from pydantic import BaseModel
from pydantic.json_schema import models_json_schema

from profmon_core.store.exports import Export
from profmon_core.store.intake.posted_samples import CorrectionRequest, SamplesRequest
from profmon_core.store.pages import SamplesQuery
from profmon_core.version import __version__
from server import answers

_REFUSALS = {
    400: "The request is malformed, or does not fit the monitor",
    401: "The token is missing or wrong",
    403: "The token is the learners', or the request came from another site",
    404: "There is no such monitor or sample",
    409: "An id is stored already, with other values",
    413: "The body is too large",
    415: "The body is not marked as JSON",
    503: "The database cannot be used just now. Send the same request later",
}
_ID = {"name": "monitor_id", "in": "path", "required": True, "schema": {"type": "integer", "minimum": 1}}
_BY = {"name": "by", "in": "query", "description": "The name for the log", "schema": {"type": "string"}}
_PAGING = tuple(
    {"name": name, "in": "query", "description": own["description"], "schema": own["anyOf"][0]}
    for name, own in SamplesQuery.model_json_schema()["properties"].items()
)


class _Route(NamedTuple):
    line: str
    name: str
    summary: str
    answer: type[BaseModel]
    request: type[BaseModel] | None = None
    status: int = 200
    refusals: tuple[int, ...] = ()  # beside those that follow from its path and its request
    query: tuple[dict[str, Any], ...] = ()


_ONE = "/api/monitors/{monitor_id}"
_ROUTES = (
    _Route("GET /api/monitors", "listMonitors", "Every saved monitor", answers.Monitors),
    _Route(
        "POST /api/monitors",
        "createMonitor",
        "A new monitor from an export",
        answers.Changed,
        Export,
        201,
        query=(_BY,),
    ),
    _Route(f"GET {_ONE}", "readMonitor", "A monitor's verdict, chart and log", answers.Findings),
    _Route(f"GET {_ONE}/export", "exportMonitor", "The whole monitor", Export, refusals=(400,)),
    _Route(
        f"GET {_ONE}/samples",
        "readSamples",
        "Samples, with their labels and readings",
        answers.SamplesAnswer,
        refusals=(400,),
        query=_PAGING,
    ),
    _Route(
        f"POST {_ONE}/samples",
        "addSamples",
        "Add samples, all or none",
        answers.ReceiptAnswer,
        SamplesRequest,
        refusals=(409,),
    ),
    _Route(
        f"POST {_ONE}/corrections",
        "correctSample",
        "Replace or void a sample",
        answers.Changed,
        CorrectionRequest,
    ),
)


@cache
def description() -> dict[str, Any]:
    bodies: list[type[BaseModel]] = [
        body for route in _ROUTES for body in (route.answer, route.request) if body
    ]
    bodies += [answers.Health, answers.Failing, answers.Refusal]
    _, schemas = models_json_schema(
        [(model, "validation") for model in dict.fromkeys(bodies)],
        ref_template="#/components/schemas/{model}",
    )
    states = {
        "200": _body("It runs, and can store samples", answers.Health),
        "503": _body("It cannot store samples", answers.Failing),
    }
    health = {"operationId": "health", "security": [], "responses": states}
    itself = {"operationId": "describe", "responses": {"200": {"description": "This description"}}}
    paths: dict[str, dict[str, Any]] = {"/healthz": {"get": health}, "/api/openapi.json": {"get": itself}}
    for route in _ROUTES:
        method, path = route.line.split()
        paths.setdefault(path, {})[method.lower()] = _operation(route)
    token = {"type": "http", "scheme": "bearer", "description": "The owner's token, on a shared server"}
    return {
        "openapi": "3.1.0",
        "info": {"title": "profmon", "version": __version__},
        "paths": paths,
        "security": [{"token": []}, {}],
        "components": {"schemas": schemas["$defs"], "securitySchemes": {"token": token}},
    }


def _operation(route: _Route) -> dict[str, Any]:
    of_one = _ONE in route.line
    refusals = [401, 403, 503, *[404] * of_one, *[400, 413, 415] * bool(route.request), *route.refusals]
    responses = {str(route.status): _body(route.summary, route.answer)}
    responses |= {str(status): _body(_REFUSALS[status], answers.Refusal) for status in sorted(refusals)}
    sent = {"requestBody": _body(route.summary, route.request) | {"required": True}} if route.request else {}
    parameters = [*[_ID] * of_one, *route.query]
    return {
        "operationId": route.name,
        "summary": route.summary,
        "parameters": parameters,
        **sent,
        "responses": responses,
    }


def _body(words: str, model: type[BaseModel]) -> dict[str, Any]:
    schema = {"$ref": f"#/components/schemas/{model.__name__}"}
    return {"description": words, "content": {"application/json": {"schema": schema}}}
