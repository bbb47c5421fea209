"""Files that give no ids, uploaded or in the inbox."""

import json
import sqlite3
from contextlib import closing

import pytest

from profmon_core import read_profiles
from profmon_core.problems import InputError
from profmon_core.reading.formats.bundles import bundle
from profmon_core.store.intake import file_ids
from profmon_core.store.intake.batches import read_batch, typed_batch
from profmon_core.store.intake.later_files import without_options
from tests.monitors import save_t2, store_in
from tests.server.test_inbox import HEAD, Line, bare, line_from, rows

FIRST = "2,4,6\n2.1,4.3,5.9\n1.8,4.1,6.2\n"
MONDAY, TUESDAY = "2,4,6\n1.9,4.2,6.3\n2.2,3.8,6\n", "2,4,6\n2.3,4,5.8\n"


@pytest.fixture
def line(tmp_path):
    save_t2(store_in(tmp_path))
    return Line(tmp_path)


@pytest.fixture
def rows_line(tmp_path):
    return line_from(tmp_path, FIRST, layout="rows", sample="", header_row=1)


def uploaded(line, name, content, typed=""):
    content = content.encode() if isinstance(content, str) else content
    return line.store.append(1, read_batch(content, name, line.store.history(1), typed).samples).added


def test_a_one_sample_file_has_one_id_however_it_comes(line):
    assert [uploaded(line, "Lot 7.csv", bare()) for _ in range(2)] == [["Lot 7"], []]
    assert uploaded(line, "Lot 7.csv", bare("1.1"), typed="Lot 8") == ["Lot 8"]
    files = {"Lot 7.csv": bare(), "press.001": bare("1.03"), "press.002": bare("1.04")}
    for name, content in files.items():
        line.write(name, content)
    assert (line.wait(), line.problems) == (["Lot 7", "Lot 8", "press.001", "press.002"], {})
    together = bundle((name, content.encode()) for name, content in files.items())
    assert uploaded(line, "3 files", together) == uploaded(line, "press.002", files["press.002"]) == []


def test_so_have_rows(rows_line):
    line = rows_line
    assert uploaded(line, "monday.csv", MONDAY) == ["monday #1", "monday #2"]
    together = bundle([("monday.csv", MONDAY.encode()), ("tuesday.csv", TUESDAY.encode())])
    assert uploaded(line, "2 files", together) == ["tuesday #1"]
    line.write("monday.csv", MONDAY)
    line.write("tuesday.csv", TUESDAY)
    assert (len(line.wait()), line.problems) == (5, {})
    assert uploaded(line, "first.csv", FIRST + "2,4.1,6.1\n") == ["3"]
    pasted = typed_batch(MONDAY.replace("2,4,6", "2 mm,4 mm,6 mm"), line.store.history(1))
    assert [sample.id for sample in pasted.samples] == ["4", "5"]


def taken_in_format_2(line, monkeypatch, files):
    with monkeypatch.context() as patch:
        patch.setattr("server.inbox.watched_file.stem_of", file_ids.format_2_stem)
        for name, content in files.items():
            line.write(name, content)
        ids = line.wait()
    with closing(sqlite3.connect(line.root / "monitors.sqlite")) as database, database:
        for name, content in database.execute("SELECT name, content FROM files").fetchall():
            record = json.dumps(json.loads(content) | {"alias": None})
            database.execute("UPDATE files SET content = ? WHERE name = ?", (record, name))
    line.restart()
    return ids


def test_a_file_of_format_2_keeps_its_id_and_the_one_that_it_blocked_comes_in(line, monkeypatch):
    assert taken_in_format_2(line, monkeypatch, {"press.001": bare(), "press.002": bare("1.1")}) == ["press"]
    line.write("press.003", bare())
    assert (line.wait(), line.problems) == (["press", "press.002", "press.003"], {})
    line.write("press.001", bare().replace("\n", "\r\n"))
    line.wait()
    (line.folder / "press.001").rename(line.folder / "old.001")
    assert (len(line.wait()), line.problems, uploaded(line, "press.001", bare())) == (3, {}, [])


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_rows_of_format_2_keep_their_ids_when_their_file_grows_or_is_rewritten(rows_line, monkeypatch, end):
    taken_in_format_2(rows_line, monkeypatch, {"log.001": MONDAY})
    rows_line.write("log.001", f"{MONDAY}2,4.1,6.1\n".replace("\n", end))
    assert (rows_line.wait()[2:], rows_line.problems) == (["log #1", "log #2", "log #3"], {})


def test_a_folder_of_numbered_files_is_read_under_the_same_ids(tmp_path):
    for number in (10, 9):
        (tmp_path / f"press.{number}").write_text(bare(f"1.{number}"))
    assert read_profiles(tmp_path).ids == ("press.9", "press.10")


def test_no_message_advises_an_option_that_a_monitor_lacks(line):
    line.write("a.csv", text := HEAD + rows(1, "choose"))
    line.wait()
    cause = "Row 2 has “choose” in column “measured”, which is not a number. Correct the cell."
    assert line.problems == {"a.csv": cause}
    with pytest.raises(InputError, match=f"^{cause} Each file is read as"):
        typed_batch(text, line.store.history(1))
    for message, left in {
        "No x. It has “a. Choose”: choose the columns, or check.": "No x. It has “a. Choose”.",
        "It is 1.5. Write all in one way, or choose the other mark.": "It is 1.5. Write all in one way.",
        "It was guessed. If that looks wrong, name the encoding.": "It was guessed.",
        "Not text. Name the file's encoding, or save it as UTF-8.": "Not text. Save it as UTF-8.",
    }.items():
        assert without_options(message) == left
