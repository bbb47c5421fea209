"""SIGTERM and Ctrl+C."""

import http.client
import json
import os
import signal
import socket
import sqlite3
from contextlib import closing

import pytest

from tests.monitors import ask, save_t2, store_in
from tests.receiving import Receiver, until

SAMPLES = "/api/monitors/1/samples"
BATCH = json.dumps({"samples": [{"id": "7", "y": [1.6, 4.0, 9.5]}]}).encode()


def is_listening(port):
    with socket.socket() as one:
        return one.connect_ex(("127.0.0.1", port)) == 0


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT])
def test_a_request_in_hand_is_answered_and_the_database_is_left_in_one_file(respawner, folder, number):
    with respawner.stopping(folder) as child:
        idle, sending = (http.client.HTTPConnection("127.0.0.1", child.port, timeout=120) for _ in range(2))
        sending.request(
            "POST", SAMPLES, BATCH[:9], {"Content-Type": "application/json", "Content-Length": len(BATCH)}
        )
        idle.request("GET", "/healthz")
        idle.getresponse().read()
        os.kill(child.pid, number)
        until(lambda: not is_listening(child.port))
        sending.send(BATCH[9:])
        assert json.load(sending.getresponse())["added"] == ["7"]
    idle.close()
    sending.close()
    assert [path.name for path in folder.glob("monitors*")] == ["monitors.sqlite"]
    assert store_in(folder).summaries()[0].latest == "7"


def test_an_alert_on_its_way_is_not_sent_again(respawner, tmp_path):
    save_t2(store := store_in(tmp_path))
    with Receiver().listen() as receiver:
        receiver.answering.clear()
        with respawner.stopping(tmp_path, PROFMON_NOTIFY=receiver.address) as child:
            ask(child.port, SAMPLES, BATCH)
            until(lambda: receiver.messages)
            os.kill(child.pid, signal.SIGTERM)
            until(lambda: not is_listening(child.port))
            receiver.answering.set()
    assert store.outbox.waiting("any address") == []


def test_neither_a_lock_nor_a_silent_service_keeps_it_from_stopping(respawner, tmp_path):
    save_t2(store_in(tmp_path))
    with Receiver().listen() as receiver, closing(sqlite3.connect(tmp_path / "monitors.sqlite")) as other:
        receiver.answering.clear()
        with respawner.stopping(tmp_path, PROFMON_NOTIFY=receiver.address) as child:
            ask(child.port, SAMPLES, BATCH)
            until(lambda: receiver.messages)
            other.execute("BEGIN EXCLUSIVE")
            with closing(http.client.HTTPConnection("127.0.0.1", child.port, timeout=120)) as waiting:
                waiting.request("POST", SAMPLES, BATCH, {"Content-Type": "application/json"})
                ask(child.port, "/api/monitors")  # by then the other connection has been accepted
                os.kill(child.pid, signal.SIGTERM)
                reply = waiting.getresponse()
                assert (reply.status, "is stopping" in json.load(reply)["error"]) == (503, True)
    assert len(store_in(tmp_path).outbox.waiting("any address")) == 1
