"""The files in tests/fixtures were written once in each format. Every later release must open them."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from profmon_core.problems import InputError
from profmon_core.store import StorageError
from tests.monitors import append, calm_days, save_optical, store_in

FIXTURES = Path(__file__).parents[1] / "fixtures"
EXPORT = (FIXTURES / "monitor-format-1.json").read_bytes()
EXPECTED = json.loads((FIXTURES / "statistics-format-1.json").read_text())


def execute(folder, statement):
    with closing(sqlite3.connect(folder / "monitors.sqlite")) as database, database:
        database.execute(statement)


def assert_as_first_charted(history):
    expected = EXPECTED[history.summary.name]
    assert [entry.act for entry in history.log if entry.act != "imported"] == expected["acts"]
    for result, charted in zip(history.results, expected["results"], strict=True):
        assert (list(result.calibrated.limits.values), result.signals) == (
            charted["limits"],
            charted["signals"],
        )
        for name, values in charted["statistics"].items():
            assert result.statistics[name] == pytest.approx(values, rel=1e-6, abs=1e-9)


def test_a_database_of_the_first_format_opens_and_takes_samples(tmp_path, store):
    shutil.copy(FIXTURES / "monitors-format-1.sqlite", tmp_path / "monitors.sqlite")
    assert [summary.name for summary in store.summaries()] == list(EXPECTED)
    for summary in store.summaries():
        assert_as_first_charted(store.history(summary.id))
    assert append(store, 1, calm_days(1, 100)).added == ["100"]


def test_an_export_of_the_first_format_imports(store):
    assert_as_first_charted(store.history(store.import_(EXPORT)))


@pytest.mark.parametrize("source", ["database", "export"])
def test_the_second_format_opens_with_its_corrections_names_and_specification(tmp_path, store, source):
    if source == "database":
        shutil.copy(FIXTURES / "monitors-format-2.sqlite", tmp_path / "monitors.sqlite")
    else:
        store.import_((FIXTURES / "monitor-format-2.json").read_bytes())
    history, shifted = store.history(1), [str(part) for part in range(62, 81, 2)]
    assert (history.summary.name, len(history.data), history.columns.reading.group) == ("Machine B", 39, "B")
    assert history.results[0].signals == history.conformance.outside == shifted
    assert history.results[0].statistics["ELR"][-1] == pytest.approx(21.218987)
    acts = [(entry.act, entry.by) for entry in history.log]
    assert acts[:3] == [(act, "Tester") for act in ("saved", "corrected", "voided")]


def test_an_import_exports_as_it_came_with_one_more_line_of_log(store):
    first = store.export(store.import_(EXPORT))
    before, after = json.loads(first), json.loads(store.export(store.import_(first)))
    assert after["log"].pop()["act"] == "imported"
    assert after == before


@pytest.mark.parametrize(
    ("statement", "message"),
    [("PRAGMA user_version = 4", "format 4, from a newer"), ("PRAGMA application_id = 7", "not a profmon")],
)
def test_a_newer_or_foreign_database_is_refused_and_left_untouched(
    tmp_path, store, optical, statement, message
):
    execute(tmp_path, statement)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    for act in (store.summaries, lambda: save_optical(store), lambda: store.delete(optical)):
        with pytest.raises(StorageError, match=message):
            act()
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_file_that_is_no_database_is_left_untouched(tmp_path, store):
    (path := tmp_path / "monitors.sqlite").write_bytes(b"day,x,y\n" * 100)
    with pytest.raises(StorageError, match="is damaged"):
        save_optical(store)
    assert path.read_bytes() == b"day,x,y\n" * 100


def test_one_damaged_monitor_spares_the_others_and_can_be_deleted(tmp_path, store, optical):
    save_optical(store, "Other")
    execute(tmp_path, f"UPDATE periods SET content = '{{' WHERE monitor = {optical}")
    store = store_in(tmp_path)
    assert [summary.state for summary in store.summaries()] == ["damaged", "signal"]
    store.delete(optical)
    assert [summary.name for summary in store.summaries()] == ["Other"]


@pytest.mark.parametrize(
    ("place", "value", "message"),
    [
        (["version"], 4, "format 4, from a newer profmon"),
        (["format"], "model", "not an exported monitor"),
        (["samples", 1, "id"], "1", "same id"),
        (["samples", 0, "points", 0], [1], "must have 2 numbers"),
        (["samples"], [], "periods must start in order"),
        (["columns", "kind"], "logistic", "damaged"),
        (["periods"], [], "damaged"),
        (["periods", 0, "starters"], [3], "baseline must end before"),
        (["periods", 0, "model"], {}, "no model file"),
        (["periods", 0, "charts", 0, "name"], "xbar", "no chart “xbar”"),
        (["periods", 0, "charts", 0, "limits", "values"], [1, 2], "one limit for each"),
        (["periods", 0, "charts", 0, "limits", "values"], ["nan"], "should be a finite number"),
        (["periods", 0, "charts", 0, "limits", "arl0"], "many", "damaged"),
        (["log", 0, "samples"], 999, "not there"),
    ],
)
def test_a_newer_or_damaged_export_is_refused(store, place, value, message):
    holder = content = json.loads(EXPORT)
    for step in place[:-1]:
        holder = holder[step]
    holder[place[-1]] = value
    with pytest.raises(InputError, match=message):
        store.import_(json.dumps(content).encode())
    assert store.summaries() == []
