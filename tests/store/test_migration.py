"""The databases of earlier releases, brought to the present format."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from profmon_core.store.errors import FileFault
from profmon_core.store.records import FORMAT_VERSION, Columns
from profmon_core.store.sample_rows import read_samples
from tests.monitors import store_in
from tests.serving import ROOT
from tests.store.test_formats import EXPECTED, FIXTURES, assert_as_first_charted

FIRST = FIXTURES / "monitors-format-1.sqlite"

EARLIER = [FIRST, FIXTURES / "monitors-format-2.sqlite", FIXTURES / "families/monitors.sqlite"]
MOMENTS = 10

# Opens each folder's database in a child. The first child counts the statements up to the commit, and the
# others are killed at moments from the first of them to just after the last.
# The tiny cache makes SQLite write to the file before the commit, as a large migration would.
KILLER = """
import os, signal, sqlite3, sys
from pathlib import Path
from profmon_core.store.database import Database

def opened(folder, fatal):
    statements, connect = [], sqlite3.connect

    def traced(statement):
        if len(statements) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        statements.append(statement)

    def connected(*arguments, **options):
        database = connect(*arguments, **options)
        database.execute("PRAGMA cache_size = 1")
        database.set_trace_callback(traced)
        return database

    sqlite3.connect = connected
    with Database(Path(folder, "monitors.sqlite")).transaction():
        sqlite3.connect = connect
    return statements.index("COMMIT")

commit, folders = opened(sys.argv[1], None), sys.argv[2:]
spread = [commit * number // (len(folders) - 3) for number in range(len(folders) - 3)]
for folder, fatal in zip(folders, [*spread, commit - 1, commit, commit + 1], strict=True):
    if (child := os.fork()) == 0:
        opened(folder, fatal)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""

# No file may grow beyond the given size, as on a disk that fills up.
CRAMPED = """
import resource, signal, sys
from pathlib import Path
from profmon_core.store.database import Database
from profmon_core.store.errors import FileFault

signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
for folder in sys.argv[1:]:
    resource.setrlimit(resource.RLIMIT_FSIZE, (int(Path(folder).name), resource.RLIM_INFINITY))
    try:
        with Database(Path(folder, "monitors.sqlite")).transaction():
            print("migrated")
    except FileFault as fault:
        print(fault.cause)
"""


def contents(path):
    """Its format, and its rows as formats 1 and 2 held them."""
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        (version,) = database.execute("PRAGMA user_version").fetchone()
        tables = ("monitors", "periods", "log", "sqlite_sequence")
        rows = [database.execute(f"SELECT * FROM {table}").fetchall() for table in tables]
        if version < 3:
            return version, [*rows, database.execute("SELECT * FROM samples ORDER BY 1, 2").fetchall()]
        samples = [
            (monitor, position, one.id, one.time, one.points, one.received)
            for monitor, *_, text in rows[0]
            for position, one in enumerate(
                read_samples(database, monitor, Columns.model_validate_json(text), 0)
            )
        ]
        return version, [*rows, samples]


def copies(source, journal, folders):
    for folder in folders:
        folder.mkdir()
        with closing(sqlite3.connect(shutil.copyfile(source, folder / "monitors.sqlite"))) as database:
            database.execute(f"PRAGMA journal_mode = {journal}")
    return folders


def printed(script, folders):
    done = subprocess.run([sys.executable, "-c", script, *folders], cwd=ROOT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


@pytest.mark.parametrize("source", EARLIER[1:], ids=["second", "families"])
def test_the_second_format_keeps_every_bit_of_every_sample(tmp_path, store, source):
    version, rows = contents(path := shutil.copyfile(source, tmp_path / "monitors.sqlite"))
    assert "damaged" not in {summary.state for summary in store.summaries()}
    assert (version, contents(path)) == (2, (FORMAT_VERSION, rows))


def test_it_keeps_every_row_and_takes_corrections(tmp_path, store):
    path = shutil.copy(FIRST, tmp_path / "monitors.sqlite")
    version, rows = contents(path)
    first = store.history(1)
    assert (version, contents(path)) == (1, (FORMAT_VERSION, rows))
    assert {entry.by for entry in first.log} == {None}
    store.correct(1, first.data.ids[-1], None, "Dropped", "Ana")
    assert store_in(tmp_path).history(1).data.ids == first.data.ids[:-1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="The children are forked.")
@pytest.mark.parametrize(("source", "journal"), [(FIRST, "delete"), (EARLIER[2], "wal")], ids=["1", "2"])
def test_a_kill_at_any_moment_loses_nothing(tmp_path, source, journal):
    first, *folders = copies(source, journal, [tmp_path / str(number) for number in range(1 + MOMENTS)])
    version, rows = contents(first / "monitors.sqlite")
    assert list(map(int, printed(KILLER, [first, *folders]))) == [-signal.SIGKILL] * MOMENTS
    torn = folders[-2]  # just before the commit
    assert (torn / f"monitors.sqlite-{'wal' if journal == 'wal' else 'journal'}").stat().st_size
    for folder in folders:
        if folder is not torn:  # which profmon must recover by itself
            kept = FORMAT_VERSION if folder is folders[-1] else version
            assert contents(folder / "monitors.sqlite") == (kept, rows)
        store_in(folder).files(1)
        assert contents(folder / "monitors.sqlite") == (FORMAT_VERSION, rows)
    if source == FIRST:
        assert [summary.name for summary in store_in(torn).summaries()] == list(EXPECTED)
        for summary in (store := store_in(torn)).summaries():
            assert_as_first_charted(store.history(summary.id))


@pytest.mark.skipif(sys.platform == "win32", reason="It has no limit on a file's size.")
@pytest.mark.parametrize("journal", ["delete", "wal"])
def test_a_full_disk_leaves_the_earlier_format_whole(tmp_path, journal):
    size = FIRST.stat().st_size
    folders = copies(FIRST, journal, [tmp_path / str(size + room) for room in (0, 20_000, 10 * size)])
    _, rows = contents(folders[0] / "monitors.sqlite")
    assert printed(CRAMPED, folders) == ["full", "full", "migrated"]
    for folder in folders[:-1]:
        assert contents(folder / "monitors.sqlite") == (1, rows)
        assert [summary.name for summary in store_in(folder).summaries()] == list(EXPECTED)


def test_a_migration_is_refused_if_the_file_could_not_take_its_log(tmp_path, monkeypatch):
    (folder,) = copies(FIRST, "wal", [tmp_path / "data"])
    before, disk = contents(folder / "monitors.sqlite"), shutil.disk_usage(folder)
    monkeypatch.setattr(shutil, "disk_usage", lambda _: disk._replace(free=4096))
    with pytest.raises(FileFault, match="is full"):
        store_in(folder).summaries()
    assert contents(folder / "monitors.sqlite") == before
