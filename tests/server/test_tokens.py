"""The whole dashboard behind a token, on loopback."""

import importlib
import json
import os
import re

import pytest

from server.tokens import Tokens
from tests.monitors import TOKEN, as_request, ask, calm_days, save_optical, store_in
from tests.serving import ROOT, Server

LEARNER = Tokens.of(TOKEN).learner
SECRET = "Secret bench"
TAB = "0" * 32
EXPORT = (ROOT / "tests/fixtures/monitor-format-1.json").read_bytes()
ACTIONS = [
    *[
        ("ask", question)
        for question in ("rename", "note", "acknowledge", "restart", "baseline", "look", "delete")
    ],
    *[("ask", question) for question in ("correct", "unspecify", "set-aside")],
    *[("download", what) for what in ("data", "csv", "excel", "export", "report")],
    *[(act, "") for act in ("stop-looking", "typed", "test-alerts")],
    *[(act, "1 5") for act in ("add", "correct", "specify", "set-aside")],
    ("acknowledge", "1 6 1"),
    *[(act, "1") for act in ("gap", "no-gap", "learn-gap", "take-earlier", "decline-earlier")],
    *[(act, "1") for act in ("choose-sample", "unspecify", "look", "note", "restart", "baseline", "rename")],
    ("delete", "1"),
]
TYPED = {"name": "New", "note": "Why", "sample": "5", "first": "1", "last": "6", "readings": "1 3.5 9"}
TYPED |= {"by": "Ana", "points": "0.76 1\n3.29 3.5\n8.89 9"}


@pytest.fixture(scope="module")
def shared(tmp_path_factory, limits):
    folder = tmp_path_factory.mktemp("shared")
    save_optical(store_in(folder), SECRET)
    with Server(
        folder, limits=limits, env=os.environ | {"PROFMON_TOKEN": TOKEN, "PYTHONUTF8": "1"}
    ) as server:
        yield server


@pytest.fixture
def application(tmp_path, monkeypatch):
    """The same application in this process, for its list of routes."""
    monkeypatch.setenv("PROFMON_DATA_DIR", str(tmp_path))
    return importlib.import_module("app").server


def test_both_links_are_printed(shared):
    assert re.findall(r"http://\S+", shared.log()) == [
        f"{shared.url}/?token={TOKEN}",
        f"{shared.url}/simulator?token={LEARNER}",
    ]


@pytest.mark.parametrize("token", [None, "a-wrong-token-of-the-same-sort", TOKEN[:-1]])
def test_without_the_token_every_route_but_the_health_check_is_refused(shared, application, token):
    routes = [
        (method, re.sub(r"<[^>]+>", "1", rule.rule))
        for rule in application.url_map.iter_rules()
        for method in rule.methods
    ]
    assert ("POST", "/_dash-update-component") in routes
    statuses = {route: ask(shared.port, route[1], method=route[0], token=token).status for route in routes}
    assert {path for (_, path), status in statuses.items() if status != 401} == {"/healthz"}
    assert ask(shared.port, f"/healthz/../api/monitors?token={token}").status == 401


def test_a_link_leaves_a_cookie_that_other_sites_cannot_use(shared):
    cookie = ask(shared.port, f"/?token={TOKEN}").headers["Set-Cookie"]
    assert "HttpOnly" in cookie and "SameSite=Lax" in cookie
    headers = {"Cookie": cookie.partition(";")[0]}
    assert SECRET in ask(shared.port, "/api/monitors", headers=headers).text
    assert (
        ask(shared.port, "/wall/board", headers=headers).headers["Set-Cookie"].startswith(headers["Cookie"])
    )
    foreign = headers | {"Origin": "http://other.invalid"}
    assert (
        ask(shared.port, "/api/monitors/1/samples", as_request(calm_days(1)), headers=foreign).status == 403
    )


def test_the_page_allows_only_its_own_origin_and_debugging_is_off(shared, application):
    page = ask(shared.port, "/", token=TOKEN)
    policy = dict(part.split(" ", 1) for part in page.headers["Content-Security-Policy"].split("; "))
    assert (policy["default-src"], policy["frame-ancestors"]) == ("'self'", "'none'")
    assert re.fullmatch(r"'self'( 'sha256-\S+')+", policy["script-src"])
    config = json.loads(re.search(r'id="_dash-config"[^>]*>(.*?)</script>', page.text)[1])
    assert not (config["ui"] or config.get("hot_reload") or application.debug)


def _dependency(item, action):
    """A value for one input or state, as the Saved page of monitor 1 would send it."""
    name, prop = item["id"], item["property"]
    if not name.startswith("{"):
        values = {"tab": TAB, "saved-monitor": 1, "address": {"pathname": "/saved"}.get(prop, "?monitor=1")}
        return {"id": name, "property": prop, "value": values.get(name, 1)}
    pattern = json.loads(name)
    if ["ALL"] not in pattern.values():
        return {"id": pattern, "property": prop, "value": 1}
    if "field" in pattern:
        return [
            {"id": pattern | {"field": key}, "property": prop, "value": text} for key, text in TYPED.items()
        ]
    if "saved" in pattern:
        return [{"id": {"argument": action[1], "saved": action[0]}, "property": prop, "value": 1}]
    if "saved-graph" in pattern:
        return [{"id": {"saved-graph": "control"}, "property": prop, "value": {"points": [{"x": 5}]}}]
    save = {"id": {"argument": "", "monitor": "save"}, "property": prop, "value": 1}
    return [save] if "monitor" in pattern else []


def _call(server, token, callback, action=ACTIONS[0]):
    inputs, state = ([_dependency(item, action) for item in callback[key]] for key in ("inputs", "state"))
    first = next((item[0] if isinstance(item, list) else item for item in inputs if item), None)
    name = first and (
        first["id"] if isinstance(first["id"], str) else json.dumps(first["id"], separators=",:")
    )
    outputs = [
        dict(zip(("id", "property"), part.rsplit(".", 1), strict=False))
        for part in callback["output"].strip(".").split("...")
    ]
    body = {"output": callback["output"], "inputs": inputs, "state": state}
    body |= {"changedPropIds": [f"{name}.{first['property']}"] if first else []}
    if not callback.get("no_output"):
        body["outputs"] = outputs if len(outputs) > 1 else outputs[0]
    return ask(server.port, "/_dash-update-component", body, token=token).text


def _press_everything(server, token):
    """Every callback of the dashboard, with a file waiting for those that take one. Returns all replies."""
    replies = []
    listed = ask(server.port, "/_dash-dependencies", token=token).json
    callbacks = {json.dumps(item["inputs"]): item for item in listed if not item["clientside_function"]}
    buttons = callbacks.pop(next(inputs for inputs in callbacks if '\\"saved\\"' in inputs))
    for inputs, callback in callbacks.items():
        if "upload" in inputs:
            ask(server.port, "/uploads?name=file", EXPORT, token=token, headers={"X-Profmon-Tab": TAB})
        replies.append(_call(server, token, callback))
    return "".join(replies + [_call(server, token, buttons, action) for action in ACTIONS])


def test_the_learners_link_reaches_saved_monitors_through_no_route_or_callback(shared):
    database = shared.data_dir / "monitors.sqlite"
    before = database.read_bytes()
    assert ask(shared.port, "/", token=LEARNER).status == 200
    for path, body in (("", None), ("/1", None), ("/1/samples", as_request(calm_days(1))), ("/9", None)):
        assert ask(shared.port, f"/api/monitors{path}", body, token=LEARNER).status == 403
    correction = {"sample": "4", "reason": "Why", "by": "Ana", "replacement": None}
    for path, body in (("", EXPORT), ("/1/export", None), ("/1/corrections", correction)):
        assert ask(shared.port, f"/api/monitors{path}", body, token=LEARNER).status == 403
    for path in ("/wall", "/wall/board", "/saved/news"):
        assert ask(shared.port, path, token=LEARNER).status == 403
    for path in ("/monitors.sqlite", "/token", f"/assets/../../../..{database}"):
        assert SECRET not in ask(shared.port, path, token=LEARNER).text
    replies = _press_everything(shared, LEARNER)
    assert replies.count("does not open saved monitors") >= len(ACTIONS)
    assert "Secret" not in replies
    assert database.read_bytes() == before

    # The same requests do work for the owner, so the refusals above were not for their form.
    assert "Secret" in _press_everything(shared, TOKEN)
    assert 1 not in [summary.id for summary in store_in(shared.data_dir).summaries()]
