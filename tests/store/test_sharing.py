"""The database beside other programs, and in folders that lack something."""

import os
import shutil
import sqlite3
import subprocess
import sys
import threading
import types
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from profmon_core.store import StorageError, database, turns
from tests.monitors import append, calm_days, store_in
from tests.receiving import until
from tests.serving import ROOT


@pytest.fixture
def other(tmp_path, optical):
    with closing(sqlite3.connect(tmp_path / "monitors.sqlite", isolation_level=None)) as connection:
        yield connection


@pytest.fixture
def clock(monkeypatch):
    """Each pause between attempts takes a whole second of it, and none of the test's."""
    clock = types.SimpleNamespace(now=0.0, monotonic=lambda: clock.now)
    clock.sleep = lambda _: setattr(clock, "now", clock.now + 1)
    monkeypatch.setattr(turns, "time", clock)
    return clock


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def test_a_reader_holds_up_no_write_and_the_log_goes_when_it_has_finished(tmp_path, store, other, clock):
    other.execute("BEGIN")
    assert other.execute("SELECT count(*) FROM samples").fetchone() == (6,)
    for day in range(7, 12):
        append(store, 1, calm_days(1, day))
    assert (clock.now, other.execute("SELECT count(*) FROM samples").fetchone()) == (0, (6,))
    other.close()
    assert store.summaries()[0].samples == 11
    assert names_in(tmp_path) == ["monitors.sqlite"]


def test_reads_answer_while_a_write_waits(store, other, monkeypatch):
    waiting = threading.Event()
    monkeypatch.setattr(
        turns, "time", types.SimpleNamespace(monotonic=lambda: 0, sleep=lambda _: waiting.set())
    )
    other.execute("BEGIN EXCLUSIVE")
    with ThreadPoolExecutor(1) as pool:
        try:
            write = pool.submit(append, store, 1, calm_days(1))
            assert waiting.wait(120)
            assert (store.summaries()[0].samples, len(store.history(1).data), write.done()) == (6, 6, False)
        finally:
            other.close()
        assert write.result().added == ["7"]


def test_all_the_waits_of_a_request_come_to_the_promised_time(store, other, clock):
    other.execute("PRAGMA locking_mode = EXCLUSIVE")  # which keeps out readers too
    other.execute("BEGIN EXCLUSIVE")
    with pytest.raises(StorageError, match="Another program is holding"):
        store.summaries()
    assert clock.now == turns.READERS_PATIENCE

    clock.now = 0
    with turns.one_wait():
        for act in (store.summaries, lambda: store.note(1, "Seen"), lambda: store.delete(1)):
            with pytest.raises(StorageError, match="Another program is holding"):
                act()
    assert clock.now == turns.PATIENCE


def test_a_write_gives_up_behind_a_turn_that_never_ends(store, optical, monkeypatch):
    monkeypatch.setattr(turns, "PATIENCE", 0.1)
    with store._mirror.database(), pytest.raises(StorageError, match="is busy"):
        store.note(optical, "Seen")


def test_a_batch_needs_room_in_the_file_as_well_as_in_the_log(store, optical, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda _: types.SimpleNamespace(total=10**9, free=60_000))
    with pytest.raises(StorageError, match="is full"):
        append(store, optical, calm_days(500))
    assert until(store.fault).cause == "full"
    store.delete(optical)  # which makes room, and so must not be refused
    assert store.summaries() == []


def test_every_write_is_synced_in_full(store):
    with store._mirror.database(writing=True) as connection:
        pragmas = ("journal_mode", "synchronous", "fullfsync")
        assert [connection.execute(f"PRAGMA {one}").fetchone()[0] for one in pragmas] == ["wal", 3, 1]


def test_closing_leaves_a_whole_file_even_beside_another_program(tmp_path, store, other):
    other.execute("SELECT * FROM monitors").fetchall()
    append(store, 1, calm_days(3))
    store.close()
    with pytest.raises(StorageError, match="is stopping"):
        store.summaries()
    (copy := tmp_path / "copy").mkdir()
    shutil.copy(tmp_path / "monitors.sqlite", copy)
    assert store_in(copy).summaries()[0].samples == 9


@pytest.mark.parametrize("statement", ["PRAGMA user_version = 99", "PRAGMA application_id = 7"])
def test_a_newer_or_foreign_database_keeps_the_log_of_its_crash(tmp_path, other, statement):
    other.execute(statement)
    (crashed := tmp_path / "crashed").mkdir()
    files = [shutil.copy(tmp_path / name, crashed) for name in ("monitors.sqlite", "monitors.sqlite-wal")]
    before = [(crashed / file).read_bytes() for file in files]
    with pytest.raises(StorageError, match=r"from a newer|not a profmon"):
        store_in(crashed).delete(1)
    assert until(store_in(crashed).fault).cause == "foreign"
    assert [(crashed / file).read_bytes() for file in files] == before


def test_a_file_system_without_shared_memory_gets_a_plain_journal(tmp_path, optical, monkeypatch):
    """SQLite finds that out only once the file asks for a log."""

    class WithoutSharedMemory(sqlite3.Connection):
        alone = False

        def execute(self, statement, *values):
            self.alone |= "locking_mode = EXCLUSIVE" in statement
            if not self.alone and (tmp_path / "monitors.sqlite").read_bytes()[18] == 2:
                error = sqlite3.OperationalError("disk I/O error")
                error.sqlite_errorcode = sqlite3.SQLITE_IOERR_SHMMAP
                raise error
            return super().execute(statement, *values)

    connect = sqlite3.connect
    monkeypatch.setattr(
        database.sqlite3,
        "connect",
        lambda *args, **options: connect(*args, factory=WithoutSharedMemory, **options),
    )
    store = store_in(tmp_path)
    assert [append(store, optical, calm_days(1, day)).added for day in (7, 8)] == [["7"], ["8"]]
    with closing(connect(tmp_path / "monitors.sqlite")) as other:
        assert other.execute("PRAGMA journal_mode").fetchone() == ("delete",)


READ_ONLY = """
import os, sys, tempfile, shutil
from pathlib import Path
from profmon_core.store.database import Database
from profmon_core.store.errors import FileFault

with tempfile.TemporaryDirectory() as folder:
    os.chmod(path := shutil.copy(sys.argv[1], folder), 0o444)
    os.chmod(folder, 0o555)
    user = os.geteuid()
    os.seteuid(user or 65534)  # root may write anywhere
    with Database(Path(path)).transaction() as database:
        print(database.execute("SELECT count(*) FROM samples").fetchone()[0])
    try:
        with Database(Path(path)).transaction(writing=True) as database:
            database.execute("DELETE FROM monitors")
    except FileFault as fault:
        print(fault.cause, *os.listdir(folder))
    os.seteuid(user)
"""


@pytest.mark.skipif(not hasattr(os, "seteuid"), reason="The folder's permissions are those of Unix.")
def test_a_folder_that_cannot_be_written_can_be_read(tmp_path, optical):
    command = [sys.executable, "-c", READ_ONLY, tmp_path / "monitors.sqlite"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert done.stdout.split() == ["6", "unwritable", "monitors.sqlite"], done.stderr


def test_a_folder_may_have_any_name(tmp_path, optical):
    (odd := tmp_path / "100% #1 é&mode=ro").mkdir()
    shutil.copy(tmp_path / "monitors.sqlite", odd)
    assert append(store_in(odd), optical, calm_days(1)).added == ["7"]
