"""The whole server, with its inbox and its alerts at work."""

import http.client
import io
import itertools
import logging
import random
import sqlite3
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from profmon_core.problems import InputError
from profmon_core.store.turns import MOST_WAITING
from server.alerts import addresses_of
from server.listening import THREADS
from tests.monitors import ask, save_t2, store_in
from tests.receiving import SECRET, Receiver, until
from tests.server.respawning import has_log

WRITERS = 8
CYCLE = 25  # of these samples, the first two signal


def readings(number):
    return [1.07, 3.42, 9.01] if number % CYCLE > 1 else [1.6, 4.0, 9.5]


def post(port, monitor, number):
    return ask(port, f"/api/monitors/{monitor}/samples", {"samples": [{"id": number, "y": readings(number)}]})


def troubles(port):
    return [trouble["message"] for trouble in ask(port, "/api/monitors/1").json["troubles"]]


def write_until_killed(port, monitor, acknowledged, answered):
    """Carries on from the last sample that was acknowledged, as an instrument's script would."""
    with suppress(OSError, http.client.HTTPException):
        while True:
            reply = post(port, monitor, len(acknowledged))
            assert reply.status == 200, reply.text
            acknowledged += reply.json["added"] + reply.json["repeated"]
            answered.set()
            time.sleep(0.01)


def run_instrument(log_folder, file_folder, stop):
    """Writes each sample in two halves: to one growing file, and to a file of its own. Returns how many."""
    with (log_folder / "log.csv").open("w", buffering=1) as log:
        log.write("day,reference,measured\n")
        for number in itertools.count():
            points = [f"{x},{y}\n" for x, y in zip((0.76, 3.29, 8.89), readings(number), strict=True)]
            rows, own = (
                "".join(f"{number},{point}" for point in points),
                "reference,measured\n" + "".join(points),
            )
            with (file_folder / f"{number}.csv").open("w") as file:
                for part in (slice(-3), slice(-3, None)):
                    print(rows[part], end="", file=log, flush=True)
                    print(own[part], end="", file=file, flush=True)
                    time.sleep(0.1)
            if stop.is_set():
                break
    return number + 1


def test_twenty_kills_lose_and_double_no_sample_and_every_alert_arrives(respawner, tmp_path):
    store, delays, stop = store_in(tmp_path), random.Random(0), threading.Event()
    for monitor in range(1, WRITERS + 3):
        save_t2(store, f"M{monitor}")
    folders = [tmp_path / "inbox" / str(monitor) for monitor in (WRITERS + 1, WRITERS + 2)]
    for folder in folders:
        folder.mkdir(parents=True)
    acknowledged, torn = [[] for _ in range(WRITERS)], 0

    def from_files():
        return [summary.samples for summary in store.summaries()[WRITERS:]]

    with Receiver() as receiver, ThreadPoolExecutor(WRITERS + 1) as pool:
        settings = {"PROFMON_INBOX": str(tmp_path / "inbox"), "PROFMON_NOTIFY": receiver.address}
        instrument = pool.submit(run_instrument, *folders, stop)
        try:
            for round_ in range(20):
                answered, filed = threading.Event(), from_files()
                with respawner.serving(tmp_path, **settings) as child:
                    if round_ % 2:  # the inbox lets files settle first, so half of the kills wait for it
                        until(lambda filed=filed: from_files() != filed)
                    writers = [
                        pool.submit(write_until_killed, child.port, monitor, own, answered)
                        for monitor, own in enumerate(acknowledged, 1)
                    ]
                    assert answered.wait(120)
                    time.sleep(delays.uniform(0, 0.4))
                    if round_ == 7:
                        until(lambda: any("cannot be reached" in one for one in troubles(child.port)))
                        receiver.listen()
                    while round_ % 4 < 2 and not has_log(tmp_path) and not writers[0].done():
                        time.sleep(0.0002)
                for writer in writers:
                    writer.result()
                torn += has_log(tmp_path)
        finally:
            stop.set()
        written = instrument.result()

        with respawner.serving(tmp_path, **settings):
            until(lambda: from_files() == [written] * 2)
            histories = [store.history(summary.id) for summary in store.summaries()]
            expected = {
                f"{history.summary.name}: signal at day {number}"
                for history in histories
                for number in range(0, len(history.data), CYCLE)
            }
            until(lambda: set(receiver.titles) >= expected)

    assert torn
    assert set(receiver.titles) == expected
    assert len(receiver.titles) <= len(expected) + 20  # a kill may repeat the one that was on its way
    for history, sent in itertools.zip_longest(histories, acknowledged, fillvalue=[]):
        count = len(history.data)
        assert history.data.ids == tuple(map(str, range(count)))
        assert history.data.y.ravel().tolist() == [y for number in range(count) for y in readings(number)]
        assert (list(history.data.ids[: len(sent)]), history.corrections) == (sent, ())


def test_a_hanging_or_failing_service_holds_up_no_append_and_no_other_address(respawner, tmp_path):
    save_t2(store_in(tmp_path), "<b>Line")
    with Receiver().listen() as hanging, Receiver().listen() as failing, Receiver().listen() as sound:
        hanging.answering.clear()
        failing.status = 500
        addresses = f"{hanging.address}?rto=200 {failing.address}?format=html {sound.address}"
        settings = {"PROFMON_NOTIFY": addresses, "PROFMON_URL": "https://quality.invalid"}
        with respawner.serving(tmp_path, **settings) as child:
            assert post(child.port, 1, 0).json["signals"] == ["0"]
            until(lambda: hanging.messages and sound.messages)
            assert post(child.port, 1, 1).json["signals"] == ["1"]
            (trouble,) = until(lambda: troubles(child.port))
            assert "address 2 (JSON)" in trouble and "HTTP status 500. 1 alert will be sent again" in trouble
            assert trouble in ask(child.port, "/wall").text
            failing.status = 200
            until(lambda: failing.messages and not troubles(child.port))
    assert sound.titles == failing.titles == ["<b>Line: signal at day 0"]
    assert "&lt;b&gt;Line" in failing.messages[0]["message"]
    assert sound.messages[0]["message"].startswith("Out of control at day 0,")
    assert sound.messages[0]["message"].endswith("https://quality.invalid/saved?monitor=1")
    assert SECRET.encode() not in (tmp_path / "monitors.sqlite").read_bytes() + trouble.encode()


@pytest.mark.parametrize("address", [f"nosuch://{SECRET}", f"slack://{SECRET}", SECRET])
def test_an_unusable_address_stops_the_start_and_is_not_repeated(address, caplog, monkeypatch):
    caplog.set_level(1)
    monkeypatch.setattr(logging.root, "handlers", [logging.StreamHandler(log := io.StringIO())])
    with pytest.raises(InputError, match="Address number 2 of") as refusal:
        addresses_of(["json://127.0.0.1", address])
    assert SECRET not in f"{refusal.value} {log.getvalue()}"


def test_while_another_program_holds_the_database_the_server_still_answers(port, folder):
    count = 3 * THREADS
    with ThreadPoolExecutor(count) as pool, closing(sqlite3.connect(folder / "monitors.sqlite")) as other:
        other.execute("BEGIN EXCLUSIVE")
        appends = [pool.submit(post, port, 1, 100 + number) for number in range(count)]
        until(lambda: sum(one.done() for one in appends) >= count - MOST_WAITING - 1)
        assert ask(port, "/healthz").status == 200
        other.rollback()
        replies = [one.result() for one in appends]
    added = [sample for reply in replies if reply.status == 200 for sample in reply.json["added"]]
    assert len(added) == MOST_WAITING + 1  # they were still waiting when the health check was answered
    assert {reply.status for reply in replies if "another program is holding" in reply.text} == {503}
    assert sorted(store_in(folder).history(1).data.ids[6:]) == sorted(added)
