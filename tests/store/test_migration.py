"""The first release's database, brought to the present format."""

import os
import shutil
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from profmon_core.store.records import FORMAT_VERSION
from tests.monitors import store_in
from tests.serving import ROOT
from tests.store.test_formats import EXPECTED, FIXTURES, assert_as_first_charted

FIRST = FIXTURES / "monitors-format-1.sqlite"

# Opens each folder's database in a child, which is killed just before that folder's statement, by number.
# The tiny cache makes SQLite write to the file before the commit, as a large migration would.
KILLER = """
import itertools, os, signal, sqlite3, sys
from pathlib import Path
from profmon_core.store.schema import migrate

for number, folder in enumerate(sys.argv[1:]):
    if (child := os.fork()) == 0:
        path, count = Path(folder, "monitors.sqlite"), itertools.count()
        database = sqlite3.connect(path, isolation_level=None)
        database.execute("PRAGMA cache_size = 1")
        database.set_trace_callback(lambda _: next(count) == number and os.kill(os.getpid(), signal.SIGKILL))
        migrate(database, path)
        os._exit(0)
    print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]))
"""


def contents(path):
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        tables = ("monitors", "samples", "periods", "log", "sqlite_sequence")
        rows = [database.execute(f"SELECT * FROM {table}").fetchall() for table in tables]
        return database.execute("PRAGMA user_version").fetchone()[0], rows


def test_it_keeps_every_row_and_takes_corrections(tmp_path, store):
    path = shutil.copy(FIRST, tmp_path / "monitors.sqlite")
    version, rows = contents(path)
    first = store.history(1)
    assert (version, contents(path)) == (1, (FORMAT_VERSION, rows))
    assert {entry.by for entry in first.log} == {None}
    store.correct(1, first.data.ids[-1], None, "Dropped", "Ana")
    assert store_in(tmp_path).history(1).data.ids == first.data.ids[:-1]


@pytest.mark.skipif(not hasattr(os, "fork"), reason="The children are forked.")
def test_a_kill_at_any_statement_loses_nothing(tmp_path):
    folders = [tmp_path / str(number) for number in range(20)]
    for folder in folders:
        folder.mkdir()
        shutil.copy(FIRST, folder / "monitors.sqlite")
    _, rows = contents(folders[0] / "monitors.sqlite")
    done = subprocess.run([sys.executable, "-c", KILLER, *folders], cwd=ROOT, capture_output=True, text=True)
    statuses = list(map(int, done.stdout.split()))
    assert (statuses[0], statuses[-1]) == (-signal.SIGKILL, 0), done.stderr
    torn = [folder for folder in folders if (folder / "monitors.sqlite-journal").exists()]
    assert (torn[-1] / "monitors.sqlite").read_bytes() != FIRST.read_bytes()
    for folder in folders:
        assert [summary.name for summary in store_in(folder).summaries()] == list(EXPECTED)
        assert contents(folder / "monitors.sqlite") == (FORMAT_VERSION, rows)
    for summary in (store := store_in(torn[-1])).summaries():
        assert_as_first_charted(store.history(summary.id))
