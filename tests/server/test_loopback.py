"""A server with no token, and the rule that decides when one is needed."""

import os

import pytest

from profmon_core.problems import InputError
from server.flask_app import build_server
from server.serving import announced, tokens_for
from server.tokens import Tokens
from tests.monitors import TOKEN, as_request, ask, calm_days

SAMPLES = "/api/monitors/1/samples"


@pytest.fixture
def application(folder, monkeypatch):
    """Builds the WSGI application, as another server would load it. It listens nowhere."""
    monkeypatch.setenv("PROFMON_DATA_DIR", str(folder))
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    return build_server


def test_only_loopback_names_are_served(port):
    own = ["localhost", f"LOCALHOST:{port}", f"127.0.0.1:{port}", f"[::1]:{port}"]
    foreign = [
        "other.invalid",
        f"localhost.other.invalid:{port}",
        "127.0.0.1.other.invalid",
        "a@localhost",
        "[",
    ]
    statuses = {host: ask(port, "/api/monitors", headers={"Host": host}).status for host in own + foreign}
    assert statuses == dict.fromkeys(own, 200) | dict.fromkeys(foreign, 403)


def test_cross_site_writes_are_refused(port):
    request = as_request(calm_days(1))
    for headers in (
        {"Origin": "http://other.invalid"},
        {"Origin": f"http://127.0.0.1:{port + 1}"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Sec-Fetch-Site": "same-site"},
    ):
        assert [ask(port, path, request, headers=headers).status for path in (SAMPLES, "/uploads")] == [
            403
        ] * 2
    assert ask(port, SAMPLES, request, headers={"Origin": f"http://127.0.0.1:{port}"}).json["added"] == ["7"]


def test_under_another_wsgi_server_only_this_machine_is_served(application):
    client = application().test_client()
    remote = {"REMOTE_ADDR": "192.0.2.7"}
    assert client.get("/api/monitors").status_code == 200
    assert client.get("/healthz", environ_overrides=remote).status_code == 200
    assert "PROFMON_TOKEN" in client.get("/api/monitors", environ_overrides=remote).json["error"]
    assert client.get("/api/monitors", environ_overrides={"REMOTE_ADDR": ""}).status_code == 403
    assert client.get("/api/monitors", headers={"X-Forwarded-For": "192.0.2.7"}).status_code == 403


@pytest.mark.parametrize("host", ["127.0.0.1", "127.0.0.2", "::1", "localhost"])
def test_loopback_needs_no_token(application, folder, host):
    assert tokens_for(host, application().extensions["profmon"]) is None
    assert not (folder / "token").exists()


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "*", "", "192.0.2.7", "classroom.invalid"])
def test_any_other_address_needs_a_token_that_survives_a_restart(application, folder, host):
    first, second = (tokens_for(host, application().extensions["profmon"]) for _ in range(2))
    assert first == second
    assert len({first.owner, first.learner}) == 2
    assert len(first.owner) >= 32
    assert os.name == "nt" or (folder / "token").stat().st_mode & 0o077 == 0


def test_a_token_is_still_needed_when_it_cannot_be_kept(application, folder, monkeypatch, caplog):
    monkeypatch.setenv("PROFMON_DATA_DIR", str(folder / "monitors.sqlite" / "data"))
    assert tokens_for("0.0.0.0", application().extensions["profmon"]) is not None
    assert "The links will change" in caplog.text


def test_a_weak_token_stops_the_start(application, monkeypatch):
    monkeypatch.setenv("PROFMON_TOKEN", "secret")
    with pytest.raises(InputError, match="PROFMON_TOKEN must be 16"):
        application()


def test_the_links_for_every_address_can_be_opened():
    link, text = announced("0.0.0.0", 8050, Tokens.of(f"{TOKEN}+"))
    assert link == f"http://127.0.0.1:8050/?token={TOKEN}%2B"
    assert text.startswith(f"profmon is at {link} ")
    assert "On another computer, replace 127.0.0.1" in text
