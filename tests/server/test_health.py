"""While samples cannot be stored, /healthz and the tiles say so, and both recover by themselves."""

import re
import sqlite3
import sys
from contextlib import closing

import pytest

from profmon_core.store import additions, health
from server.flask_app import build_server
from server.responses import MAX_BATCH_BYTES
from tests.monitors import append, ask, on_the_line, save_t2, store_in
from tests.receiving import until

SAMPLES = "/api/monitors/1/samples"
GREEN = ("calm", "In control", "")


def good(name, count=1):
    return {"samples": [{"id": f"{name}/{i}", "y": [1.07, 3.42, 9.01]} for i in range(count)]}


def tiles_in(page):
    """Each tile's tone, state and flags, in the order of their monitors."""
    found = re.findall(r'id="tile-(\d+)" class="tile (\w+)".*\n.*<strong>(.*?)</strong><b>(.*?)</b>', page)
    return [tile[1:] for tile in sorted(found)]


def refused(cause):
    return "warning", "Samples refused", cause


@pytest.fixture
def folder(tmp_path):
    """Two monitors that are in control."""
    store = store_in(tmp_path)
    for name in "AB":
        append(store, save_t2(store, name), on_the_line(3, 1))
    return tmp_path


@pytest.fixture
def client(folder, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    client = build_server(folder).test_client()
    client.tiles = lambda: tiles_in(client.get("/wall/board").text)
    client.cause = lambda: client.get("/healthz").json.get("cause")
    return client


@pytest.mark.skipif(sys.platform != "linux", reason="The disk is made full with Linux's prlimit.")
def test_a_full_disk(respawner, folder):
    import resource

    def leave_room(size):
        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))

    def is_ok():
        return ask(child.port, "/healthz").status == 200

    stored = (folder / "monitors.sqlite").stat().st_size
    with respawner.serving(folder) as child:
        assert is_ok()
        leave_room(0)
        until(lambda: not is_ok())  # although no sample has been tried
        reply = ask(child.port, "/healthz")
        assert (reply.status, reply.json["cause"], folder.name in reply.text) == (503, "full", False)
        assert tiles_in(ask(child.port, "/wall").text) == [refused("Disk full")] * 2
        assert ask(child.port, SAMPLES, good("a")).status == 503

        leave_room(stored + 90_000)
        until(is_ok)
        assert ask(child.port, SAMPLES, good("b", 5000)).status == 503
        assert not is_ok()  # a small trial would fit, and that batch would not
        leave_room(resource.RLIM_INFINITY)
        until(is_ok)
        assert tiles_in(ask(child.port, "/wall").text) == [GREEN] * 2


@pytest.mark.parametrize("part", ["header", "page that no listing reads"])
def test_a_damaged_database(client, folder, part):
    path = folder / "monitors.sqlite"
    with closing(sqlite3.connect(path)) as other:
        (page,) = other.execute("SELECT rootpage FROM sqlite_master WHERE name = 'samples'").fetchone()
    sound, start = path.read_bytes(), 0 if part == "header" else (page - 1) * 4096
    assert (client.tiles(), client.cause()) == ([GREEN] * 2, None)

    path.write_bytes(sound[:start] + b"\xff" * 4096 + sound[start + 4096 :])
    assert until(client.cause) == "damaged"
    assert GREEN not in client.tiles()
    assert "is damaged" in client.get("/wall/board").text
    assert folder.name not in client.get("/healthz").text

    path.write_bytes(sound)
    until(lambda: not client.cause())
    assert client.tiles() == [GREEN] * 2


def test_a_lock_that_lasts(client, folder, monkeypatch):
    monkeypatch.setattr(health, "LASTING_LOCK", 0.5)
    with closing(sqlite3.connect(folder / "monitors.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        assert until(client.cause) == "locked"
        assert client.tiles() == [refused("Database locked")] * 2
    until(lambda: not client.cause())
    assert client.tiles() == [GREEN] * 2


def test_a_trial_changes_nothing(client, folder):
    before = (folder / "monitors.sqlite").read_bytes()
    assert client.cause() is None
    client.application.extensions["profmon"].unattended.stop(0)
    assert (folder / "monitors.sqlite").read_bytes() == before


@pytest.mark.parametrize(("limit", "value"), [("MAX_SAMPLES", 4), ("MAX_NUMBERS", 29)])
def test_a_full_monitor(client, monkeypatch, limit, value):
    monkeypatch.setattr(additions, limit, value)
    assert client.post(SAMPLES, json=good("a", 2)).status_code == 400
    assert client.tiles() == [refused("Monitor full"), GREEN]
    assert client.post(SAMPLES, json=good("a")).status_code == 200
    assert (client.tiles(), client.cause()) == ([refused("Monitor full"), GREEN], None)
    assert "Save a new monitor" in client.get("/api/monitors/1").json["troubles"][0]["message"]


def test_bad_batches_until_a_good_one(client, folder):
    bad = {
        400: {"json": {"samples": [{"id": "a", "y": ["1.07"]}]}},
        409: {"json": {"samples": [{"id": "1", "y": [1, 2, 3]}]}},
        413: {"data": b" " * (MAX_BATCH_BYTES + 1), "content_type": "application/json"},
        415: {"data": "id,y"},
    }
    for status, request in bad.items():
        reply = client.post(SAMPLES, **request)
        assert (reply.status_code, client.tiles()) == (status, [refused("Bad batch from a script"), GREEN])
        assert reply.json["error"] in client.get("/api/monitors/1").json["troubles"][0]["message"]
        assert client.post(SAMPLES, json=good("a")).status_code == 200
        assert client.tiles() == [GREEN] * 2

    assert client.post(SAMPLES, **bad[400], headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    assert client.tiles() == [GREEN] * 2  # a stranger cannot change a tile
    client.post(SAMPLES, **bad[400])
    append(store_in(folder), 1, on_the_line(1, 4))
    assert (client.tiles(), client.cause()) == ([GREEN] * 2, None)
