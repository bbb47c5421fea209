"""What one server holds and runs for its visitors is bounded."""

import threading

import pytest
from flask import request

from profmon_core.analysis import ChartSettings
from profmon_core.problems import InputError
from server import jobs, tabs
from server.flask_app import build_server
from server.responses import MAX_CALLBACK_BYTES
from tests.monitors import OPTICAL


def test_the_tab_unused_for_longest_makes_room(monkeypatch):
    monkeypatch.setattr(tabs, "MAX_TABS", 3)
    monkeypatch.setattr(tabs, "MAX_HELD_BYTES", 100)
    held = tabs.Tabs()
    first, second, *_ = [held.get(letter * 32) for letter in "abac"]
    held.get("d" * 32).upload = tabs.Upload("large", bytes(80))
    assert (len(held), held.get("a" * 32)) == (3, first)
    first.upload = tabs.Upload("larger", bytes(90))
    held.trim()
    assert len(held) == 1
    assert held.get("b" * 32) is not second


def test_jobs_are_bounded_in_number(monkeypatch):
    monkeypatch.setattr(jobs, "MAX_JOBS", 1)
    running, release = jobs.Jobs(None), threading.Event()
    running.start("First", lambda _: release.wait(120))
    with pytest.raises(InputError, match="Try again in a moment"):
        running.start("Second", lambda _: None)
    release.set()


def test_a_short_job_finishes_while_a_long_simulation_runs():
    def calibrating(**settings):
        return lambda job: ChartSettings.of(**settings).calibrated("elr", OPTICAL, job.engine)

    running = jobs.Jobs(None)
    long = running.start("Long", calibrating(arl0=5000, runs=1_000_000))
    try:
        assert not long.wait(0.2)
        short = running.start("Short", calibrating(arl0=20, runs=200))
        assert short.wait(120)
        assert (short.problem, long.done) == (None, False)
    finally:
        long.cancel()


def test_only_an_upload_may_be_larger_than_a_callback(tmp_path, monkeypatch):
    monkeypatch.setenv("PROFMON_DATA_DIR", str(tmp_path))
    server = build_server()
    server.add_url_rule("/other", "other", lambda: {"size": len(request.get_data())}, methods=["POST"])
    content, client = bytes(MAX_CALLBACK_BYTES + 1), server.test_client()
    assert client.post("/other", data=content).status_code == 413
    assert client.post("/uploads", data=content, headers={"X-Profmon-Tab": "a" * 32}).status_code == 200


def test_those_who_ask_for_the_same_work_share_one_job_and_the_oldest_makes_room(monkeypatch):
    monkeypatch.setattr(jobs, "_MOST_SHARED", 2)
    running, release = jobs.Jobs(None), threading.Event()
    first, second, again, third = (running.shared(key, key, lambda _: release.wait(120)) for key in "abac")
    release.set()
    assert again is first
    assert [job.cancelled for job in (first, second, third)] == [False, True, False]
