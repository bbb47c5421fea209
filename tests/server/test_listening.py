import socket

import pytest

from server.flask_app import MAX_REQUEST_BYTES
from server.listening import bound_sockets
from tests.monitors import ask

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
