import http.client
import itertools
import random
import sqlite3
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import pytest

from profmon_core.analysis import ChartSettings
from server.flask_app import build_server
from tests.monitors import OPTICAL, ask, store_in
from tests.server.respawning import has_log

SAMPLES = "/api/monitors/1/samples"
BATCH = 40


def batch(name, size=BATCH):
    return {"samples": [{"id": f"{name}/{i}", "y": [1.02, 3.5 + i / 1000, 8.96]} for i in range(size)]}


def ids_of(request):
    return [sample["id"] for sample in request["samples"]]


def stored_ids(folder):
    """Those after the six that the monitor was saved with."""
    with closing(sqlite3.connect(folder / "monitors.sqlite")) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return list(store_in(folder).history(1).data.ids[6:])


def write_until_killed(port, prefix, acknowledged, first_answer):
    with suppress(OSError, http.client.HTTPException):
        for count in itertools.count():
            reply = ask(port, SAMPLES, batch(f"{prefix}.{count}"))
            first_answer.set()
            assert reply.status == 200, reply.text
            acknowledged += reply.json["added"]


def test_sigkill_during_appends_loses_no_acknowledged_sample_and_leaves_no_half_batch(respawner, folder):
    acknowledged, delays, interrupted = [], random.Random(0), 0
    for round_ in range(20):
        first_answer = threading.Event()
        with ThreadPoolExecutor(2) as pool, respawner.serving(folder) as child:
            writers = [
                pool.submit(write_until_killed, child.port, f"{round_}{name}", acknowledged, first_answer)
                for name in "ab"
            ]
            assert first_answer.wait(120)
            time.sleep(delays.uniform(0, 0.02))
            while round_ % 2 and not has_log(folder) and not writers[0].done():
                time.sleep(0.0002)  # every other kill is aimed inside a transaction
        for writer in writers:
            writer.result()
        interrupted += has_log(folder)
    stored = stored_ids(folder)
    assert interrupted
    assert set(acknowledged) <= set(stored)
    assert stored == [sample for first in stored[::BATCH] for sample in ids_of(batch(first.split("/")[0]))]


def test_eight_writers_at_once_lose_nothing(port, folder):
    def write(writer):
        """Each also sends one batch that all the others send."""
        requests = [batch("shared", 3), *(batch(f"{writer}.{count}", 3) for count in range(8))]
        return [sample for request in requests for sample in ask(port, SAMPLES, request).json["added"]]

    with ThreadPoolExecutor(8) as pool:
        added = list(pool.map(write, range(8)))
    stored = stored_ids(folder)
    assert len(stored) == 3 + 8 * 8 * 3
    assert sorted(stored) == sorted(itertools.chain(*added))
    assert all([sample for sample in stored if sample in own] == own for own in added)
    replayed = store_in(folder).history(1).results[0].statistics["ELR"]
    assert ask(port, "/api/monitors/1").json["statistics"]["ELR"] == pytest.approx(replayed, rel=1e-9)


@pytest.mark.skipif(sys.platform != "linux", reason="The disk is made full with Linux's prlimit.")
def test_a_full_disk_gives_a_message_and_leaves_the_data_whole(respawner, folder):
    import resource

    with respawner.serving(folder) as child:
        room = resource.prlimit(child.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(
            child.pid, resource.RLIMIT_FSIZE, ((folder / "monitors.sqlite").stat().st_size, room[1])
        )
        refused = ask(child.port, SAMPLES, batch("large", 500))
        assert (refused.status, "is full" in refused.json["error"]) == (503, True)
        assert ask(child.port, "/api/monitors/1").json["samples"] == list("123456")
        assert stored_ids(folder) == []

        resource.prlimit(child.pid, resource.RLIMIT_FSIZE, room)
        assert len(ask(child.port, SAMPLES, batch("large", 500)).json["added"]) == 500


@pytest.mark.parametrize(
    "damage",
    [lambda _: b"", lambda _: b"\x80\x04junk", lambda old: old[:-9], lambda old: old.replace(b"[1", b"[9")],
)
def test_a_damaged_cache_is_computed_again_and_saved_limits_do_not_depend_on_it(folder, monkeypatch, damage):
    def limits():
        engine = build_server().extensions["profmon"].engine
        return ChartSettings.of(runs=500).calibrated("elr", OPTICAL, engine).limits

    monkeypatch.setenv("PROFMON_DATA_DIR", str(folder))
    first = limits()
    files = {path: path.read_bytes() for path in (folder / "cache").iterdir()}
    assert any(damage(content) != content for content in files.values())
    for path, content in files.items():
        path.write_bytes(damage(content))
    assert limits() == first
    assert build_server().test_client().get("/api/monitors/1").json["limits"]["ELR"]["upper"] == 1.75


def test_a_data_folder_that_cannot_be_made_is_explained(respawner, tmp_path):
    (tmp_path / "file").touch()
    with respawner.serving(tmp_path / "file" / "data") as child:
        assert ask(child.port, "/healthz").json["cause"] == "unwritable"
        reply = ask(child.port, "/api/monitors")
    assert (reply.status, "another --data-dir" in reply.json["error"]) == (503, True)
