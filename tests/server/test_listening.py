import http.client
import socket

import pytest

from server.flask_app import MAX_REQUEST_BYTES
from server.listening import bound_sockets
from tests.monitors import as_request, ask, calm_days
from tests.simulator.learner import spare_connections

ANNOUNCED = {"Content-Length": str(MAX_REQUEST_BYTES + 1)}
PAGE = {"Accept": "text/html"}


def test_a_body_that_waitress_refuses_gets_a_message_in_the_callers_form(port):
    sent_whole = ask(port, "/api/monitors/1/samples", bytes(MAX_REQUEST_BYTES + 1), headers=PAGE)
    assert (sent_whole.status, sent_whole.json) == (
        413,
        {"error": "A request may hold 10 MB. Split the batch."},
    )
    waiting = ANNOUNCED | {"Expect": "100-continue"}
    assert "An export may hold 100 MB" in ask(port, "/api/monitors", b"", headers=waiting).json["error"]
    assert "A file may hold 100 MB" in ask(port, "/uploads", b"", headers=ANNOUNCED).json["error"]
    assert "<p>A page may send 20 MB" in ask(port, "/", b"", headers=ANNOUNCED | PAGE).text
    assert ask(port, "/healthz").status == 200


def test_a_class_of_browsers_leaves_room_for_a_line_and_gives_its_spare_connections_back(port):
    script = http.client.HTTPConnection("127.0.0.1", port, timeout=60)
    script.request("GET", "/healthz")
    script.getresponse().read()
    silent = [socket.create_connection(("127.0.0.1", port)) for _ in range(600)]  # never given back early
    spare = spare_connections(port, 6)
    assert ask(port, "/api/monitors/1/samples", as_request(calm_days(1))).json["added"] == ["7"]
    assert [connection.sock.recv(1) for connection in spare] == [b""] * 6
    script.request("GET", "/healthz")
    assert script.getresponse().status == 200
    for connection in (script, *silent, *spare):
        connection.close()


def test_a_second_server_cannot_take_the_port(port):
    with pytest.raises(OSError, match="in use"):
        bound_sockets("127.0.0.1", port)


def test_where_there_is_an_exclusive_option_it_replaces_reuse(monkeypatch):
    """Windows's option is played by another that this system has."""
    monkeypatch.setattr(socket, "SO_EXCLUSIVEADDRUSE", socket.SO_KEEPALIVE, raising=False)
    (bound,) = bound_sockets("127.0.0.1", 0)
    with bound:
        options = (socket.SO_KEEPALIVE, socket.SO_REUSEADDR)
        assert [bool(bound.getsockopt(socket.SOL_SOCKET, option)) for option in options] == [True, False]
