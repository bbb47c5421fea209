"""The routes that make, export and correct a monitor, and the description of all of them."""

import json
import re

import pytest
from jsonschema import Draft202012Validator
from openapi_spec_validator import validate

from profmon_core.specification import read_specification
from server.flask_app import build_server
from tests.monitors import store_in
from tests.serving import ROOT

EXPORT = json.loads((ROOT / "tests/fixtures/monitor-format-1.json").read_text(encoding="utf-8"))
CORRECTIONS = "/api/monitors/1/corrections"
DAY_4 = {"sample": 4, "reason": "Mistyped", "by": "Ana", "replacement": {"y": [1.07, 3.42, 9.01]}}


@pytest.fixture
def application(folder, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    return build_server(folder)


@pytest.fixture
def client(application):
    return application.test_client()


def test_a_monitor_is_made_from_an_export_and_exported_again(client):
    made = client.post("/api/monitors?by=Ana", json=EXPORT)
    assert (made.status_code, made.json["monitor"]["id"], made.location) == (201, 2, "/api/monitors/2")
    export = client.get("/api/monitors/2/export").json
    assert (export["samples"], export["log"][-1]["by"]) == (EXPORT["samples"], "Ana")
    again = client.get(client.post("/api/monitors", json=export).location).json
    assert again["statistics"] == client.get(made.location).json["statistics"]
    assert again["log"][-1]["by"] == "a script at 127.0.0.1"


def test_a_sample_is_replaced_and_another_voided(client):
    original = client.get("/api/monitors/1/export").json["samples"][3]["points"]
    assert client.post(CORRECTIONS, json=DAY_4).json["monitor"]["state"] == "calm"
    assert client.post(CORRECTIONS, json=DAY_4 | {"sample": "2", "replacement": None}).status_code == 200
    found = client.get("/api/monitors/1").json
    assert (found["samples"], found["signals"]) == (list("13456"), [])
    assert [(one["act"], one["sample"], one["by"]) for one in found["log"][1:]] == [
        ("corrected", "4", "Ana"),
        ("voided", "2", "Ana"),
    ]
    assert (found["corrections"][0]["before"], found["corrections"][0]["after"][0]) == (
        original,
        [0.76, 1.07],
    )


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"reason": ...}, "reason: field required"),
        ({"reason": " "}, "Type the reason"),
        ({"by": ...}, "by: field required"),
        ({"replacement": ...}, "replacement: field required"),
        ({"replacement": {"id": 5, "y": [1, 2, 3]}}, "keeps its sample's id"),
        ({"replacement": {"y": [1, 2]}}, "The model has 3 points"),
        ({"replacement": {"y": [None] * 3}}, "has no readings"),
        ({"sample": "9"}, "There is no day “9”"),
    ],
)
def test_an_unsound_correction_is_refused(client, change, message):
    reply = client.post(
        CORRECTIONS, json={key: one for key, one in (DAY_4 | change).items() if one is not ...}
    )
    assert (reply.status_code, message in reply.json["error"]) == (400, True), reply.text
    assert client.get("/api/monitors/1").json["corrections"] == []


def test_the_description_is_valid_and_has_just_the_routes_that_exist(application, client):
    validate(description := client.get("/api/openapi.json").json)
    routes = {
        (method.lower(), re.sub(r"<int:(\w+)>", r"{\1}", rule.rule))
        for rule in application.url_map.iter_rules()
        for method in rule.methods - {"HEAD", "OPTIONS"}
        if rule.rule.startswith(("/api/", "/healthz")) and rule.endpoint != "monitors.unknown"
    }
    assert {(method, path) for path, methods in description["paths"].items() for method in methods} == routes


def test_real_requests_and_answers_fit_the_description(client, folder):
    description, tried = client.get("/api/openapi.json").json, set()
    store_in(folder).specify(1, read_specification(b"x,lower,upper\n0,0,2\n9,8,10\n"), "", "Ana")

    def faults(part, content):
        schema = part["content"]["application/json"]["schema"] | {"components": description["components"]}
        return [error.message for error in Draft202012Validator(schema).iter_errors(content)]

    one, day = "/api/monitors/{monitor_id}", {"id": 7, "y": [1, None, [9]], "time": "noon"}
    day |= {"labels": {"lot": "A7", "ambient": 21.5, "operator": None}}
    for status, path, body, monitor in [
        (200, "/healthz", None, 1),
        (201, "/api/monitors", EXPORT, 1),
        (400, "/api/monitors", {"format": "other"}, 1),
        (200, f"{one}/samples", {"samples": [day]}, 1),
        (409, f"{one}/samples", {"samples": [day | {"y": [1, 2, 3]}]}, 1),
        (400, f"{one}/samples", {"samples": [{"id": 8}]}, 1),
        (400, f"{one}/samples", {"samples": [day | {"labels": {"lot": []}}]}, 1),
        (200, f"{one}/samples", None, 1),
        (200, f"{one}/corrections", DAY_4, 1),
        (200, f"{one}/corrections", DAY_4 | {"replacement": {"labels": {"lot": 7}}}, 1),
        (200, f"{one}/corrections", DAY_4 | {"replacement": None}, 1),
        (400, f"{one}/corrections", {"sample": "4"}, 1),
        (200, "/api/monitors", None, 1),
        *[(200, path, None, monitor) for path in (one, f"{one}/export") for monitor in (1, 2)],
        (404, f"{one}/export", None, 9),
    ]:
        operation = description["paths"][path][method := "get" if body is None else "post"]
        reply = client.open(path.format(monitor_id=monitor), method=method, json=body)
        assert (reply.status_code, faults(operation["responses"][str(status)], reply.json)) == (status, [])
        if body is not None:
            assert bool(faults(operation["requestBody"], body)) == (status == 400)
        tried.add(operation["operationId"])
    assert len(tried) == sum(map(len, description["paths"].values())) - 1  # all but the description itself
