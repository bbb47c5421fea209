"""A damaged row spoils its own monitor at most, and is called damage."""

import shutil
import sqlite3
import struct
import zlib
from contextlib import closing

import pytest

from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.specification import read_specification
from profmon_core.store.file_records import FileRecord
from profmon_core.store.samples import split
from server.flask_app import build_server
from tests.monitors import SETTINGS, calm_days, raised, save_optical, store_in
from tests.store.test_formats import FIXTURES, assert_as_first_charted

OWN = "WHERE monitor = 1"
BROKEN_TEXT = "CAST(x'ff80' AS TEXT)"
INFINITY = "x'000000000000f07f'"
POINT_DAMAGE = [  # in formats 1 and 2
    *(f"points = {value}" for value in ("substr(points, 1, 20)", "substr(points, 1, 24)", "'text'", "7")),
    f"points = CAST(substr(points, 1, 40) || {INFINITY} AS BLOB)",
    "points = '0123456789abcdef'",
]
TWO_READINGS = f"x'{zlib.compress(struct.pack('<2d', 1, 3)).hex()}'"
THREE_OTHERS = f"x'{zlib.compress(struct.pack('<3d', 1, 3, 9)).hex()}'"
SAMPLE_DAMAGE = [
    *(f"received = {value}" for value in ("'soon'", "substr(received, 1, 10)", "x'00'")),
    *(f"{column} = {value}" for column in ("id", "time") for value in (BROKEN_TEXT, "x'00'")),
    "position = 99",
]
DAMAGE = [
    *(
        f"UPDATE samples SET {change} {OWN} AND position = {row}"
        for change in SAMPLE_DAMAGE
        for row in (2, 11)
    ),
    *(
        f"UPDATE {table} SET content = {value} {OWN} AND position = 0"
        for table in ("periods", "log", "corrections", "specifications")
        for value in ("substr(content, 1, 30)", "'{}'", BROKEN_TEXT)
    ),
    *(
        f"UPDATE {table} SET content = {value} {OWN}{row}"
        for table, row in (("readings", " AND position = 11"), ("grids", ""))
        for value in ("substr(content, 1, 20)", "'text'", "7", "x''", TWO_READINGS, THREE_OTHERS)
    ),
    *(f"UPDATE readings SET grid = {value} {OWN} AND position = 2" for value in ("NULL", 99)),
    *(
        f"UPDATE samples SET labels = {value} {OWN}"
        for value in ("'{'", "json('{\"lot\": []}')", BROKEN_TEXT)
    ),
    f"UPDATE samples SET checksum = checksum + 1 {OWN} AND position = 2",
    f"DELETE FROM grids {OWN}",
    *(f"DELETE FROM {table} {OWN} AND position = 13" for table in ("samples", "readings")),
    f"UPDATE periods SET content = replace(content, '\"stop\":8', '\"stop\":80') {OWN}",
    *(f"DELETE FROM {table} {OWN} AND position = 0" for table in ("samples", "periods", "log")),
    f"DELETE FROM samples {OWN} AND position > 9",
    *(f"UPDATE monitors SET columns = {value} WHERE id = 1" for value in ("'{'", BROKEN_TEXT)),
]
HARMLESS = [
    *(f"UPDATE monitors SET {change} WHERE id = 1" for change in (f"name = {BROKEN_TEXT}", "revision = 'x'")),
    f"UPDATE files SET content = {BROKEN_TEXT}",
    f"UPDATE alerts SET time = 'soon', kind = {BROKEN_TEXT}",
]


@pytest.fixture(scope="module")
def sound(tmp_path_factory):
    """Monitor 1 has a baseline of eight days, and a row in every table."""
    store = store_in(folder := tmp_path_factory.mktemp("sound"))
    store.outbox.open(["address"], lambda: None)
    analysis = analyse(calm_days(12, 1), Plan(BaselineSettings(8), ("elr",), SETTINGS))
    store.save("Line", analysis, SETTINGS, specification=read_specification(b"x,upper\n0,99\n9,99\n"))
    store.correct(1, "10", None, "Dropped", "Tester")
    record = FileRecord(size=1, modified=1, changed=1, digest="")
    assert store.append(1, split(raised(calm_days(2, 13)), store.design(1)[0]), {"a.csv": record}).signals
    save_optical(store)
    return folder


def after(statement, sound, folder):
    with closing(sqlite3.connect(shutil.copy(sound / "monitors.sqlite", folder))) as other, other:
        assert other.execute(statement).rowcount
    return build_server(folder).test_client()


@pytest.fixture(autouse=True)
def no_token(monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)


@pytest.mark.parametrize("statement", DAMAGE)
def test_the_monitor_is_damaged_and_the_other_works(statement, sound, tmp_path):
    client = after(statement, sound, tmp_path)
    assert [one["state"] for one in client.get("/api/monitors").json["monitors"]] == ["damaged", "signal"]
    for path in ("/api/monitors/1", "/api/monitors/1/export"):
        reply = client.get(path)
        assert (reply.status_code, "“Line” are damaged" in reply.json["error"]) == (503, True)
    sample = {"samples": [{"id": "7", "y": [1, 3, 9]}]}
    assert client.post("/api/monitors/2/samples", json=sample).status_code == 200


@pytest.mark.parametrize(
    "statement",
    [
        *(
            f"UPDATE samples SET {change} {OWN} AND position = 2"
            for change in (*POINT_DAMAGE, *SAMPLE_DAMAGE, "monitor = 77", f"monitor = {BROKEN_TEXT}")
        ),
        f"UPDATE monitors SET columns = {BROKEN_TEXT} WHERE id = 1",
    ],
)
def test_a_damaged_row_of_an_earlier_format_is_kept_and_stops_no_other_monitor(statement, tmp_path):
    path = shutil.copy(FIXTURES / "monitors-format-1.sqlite", tmp_path / "monitors.sqlite")
    with closing(sqlite3.connect(path)) as other:
        with other:
            assert other.execute(statement).rowcount
        count = other.execute("SELECT count(*) FROM samples").fetchall()
        first, *others = (store := store_in(tmp_path)).summaries()
        assert (first.state, bool(others)) == ("damaged", True)
        for summary in others:
            assert_as_first_charted(store.history(summary.id))
        joined = "SELECT count(*) FROM samples JOIN readings USING (monitor, position)"
        assert other.execute(joined).fetchall() == count


def test_a_baseline_whose_samples_were_emptied_in_an_earlier_format_is_damaged(tmp_path):
    path = shutil.copy(FIXTURES / "monitors-format-2.sqlite", tmp_path / "monitors.sqlite")
    with closing(sqlite3.connect(path)) as other, other:
        other.execute("UPDATE samples SET points = x'' WHERE position < 8")
    assert store_in(tmp_path).summaries()[0].state == "damaged"


@pytest.mark.parametrize("statement", HARMLESS)
def test_rows_that_no_chart_rests_on_stop_nothing(statement, sound, tmp_path):
    client, store = after(statement, sound, tmp_path), store_in(tmp_path)
    assert client.get("/api/monitors/1").json["monitor"]["state"] == "signal"
    assert len(store.outbox.waiting("address")) == 1
    assert len(store.files(1)) == ("files" not in statement)
