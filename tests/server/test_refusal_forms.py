"""A refusal is a page for a browser, and JSON for a script."""

import pytest

from server.flask_app import build_server
from server.responses import MAX_BATCH_BYTES
from tests.monitors import TOKEN, ask

CHROMIUM = (
    "text/html,application/xhtml+xml,application/xml;q=0.9,image/avif,image/webp,image/apng,*/*;q=0.8,"
    "application/signed-exchange;v=b3;q=0.7"
)
FIREFOX = "text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8"
JAVA = "text/html, image/gif, image/jpeg, *; q=.2, */*; q=.2"
OWNER = {"Authorization": f"Bearer {TOKEN}"}


@pytest.mark.parametrize("accept", [CHROMIUM, FIREFOX, JAVA, "*/*", "application/json", ""])
def test_every_refusal(folder, monkeypatch, accept):
    monkeypatch.setenv("PROFMON_TOKEN", TOKEN)
    client, own = build_server(folder).test_client(), OWNER | {"Accept": accept}
    large = {"data": b" " * (MAX_BATCH_BYTES + 1), "content_type": "application/json"}
    replies = [
        client.get("/api/monitors", headers={"Accept": accept}),
        client.post("/api/monitors", headers=own | {"Sec-Fetch-Site": "cross-site"}),
        client.get("/api/monitors/9", headers=own),
        client.post("/api/monitors/1/samples", headers=own, **large),
    ]
    (folder / "monitors.sqlite").write_bytes(b"day,x,y\n" * 100)
    replies.append(client.get("/api/monitors", headers=own))
    assert [reply.status_code for reply in replies] == [401, 403, 404, 413, 503]
    form = "text/html" if accept in (CHROMIUM, FIREFOX) else "application/json"
    assert {reply.mimetype for reply in replies} == {form}


def test_the_refused_address_stays_text(folder, monkeypatch):
    monkeypatch.setenv("PROFMON_TOKEN", TOKEN)
    query = {'"><b>': '"><b>', "token": "a-wrong-token"}
    page = build_server(folder).test_client().get("/saved", query_string=query, headers={"Accept": CHROMIUM})
    assert (page.status_code, "<b>" in page.text, "a-wrong-token" in page.text) == (401, False, False)


def test_a_pages_request_is_not_parsed_if_that_would_take_far_more_than_its_size(port):
    reply = ask(port, "/_dash-update-component", b"[" + b"[]," * 200_000 + b"1]")
    assert (reply.status, "mostly empty lists" in reply.json["error"]) == (400, True)
