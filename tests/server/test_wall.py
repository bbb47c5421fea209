import html
import json
import re
from dataclasses import replace
from datetime import timedelta

import pytest

from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.report.saved_monitor import history_verdict
from profmon_core.specification import read_specification
from profmon_core.store.records import now
from server.flask_app import build_server
from tests.monitors import SETTINGS, append, calm_days, on_the_line, raised, save_optical, save_t2, store_in
from tests.receiving import until


@pytest.fixture
def store(tmp_path):
    return store_in(tmp_path)


@pytest.fixture
def tiles(tmp_path, monkeypatch):
    """Each tile's tone, name, state and flags, once every baseline has been checked."""
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    client = build_server(tmp_path).test_client()

    def shown():
        page = until(lambda: "Checking" not in (text := client.get("/wall").text) and text)
        found = re.findall(r'class="tile (\w+)".*\n<h2.*?>(.*?)</h2><strong>(.*?)</strong><b>(.*?)</b>', page)
        return [tuple(filter(None, map(html.unescape, tile))) for tile in found]

    return shown


def calm(store, name, count=6, **options):
    append(store, monitor := save_t2(store, name, **options), on_the_line(count, 1))
    return monitor


def arrived(store, name, minutes_ago):
    export = json.loads(store.export(monitor := calm(store, name, len(minutes_ago))))
    store.delete(monitor)
    for sample, minutes in zip(export["samples"], minutes_ago, strict=True):
        sample["received"] = (now() - timedelta(minutes=minutes)).isoformat()
    store.import_(json.dumps(export).encode())


def test_a_tile_shows_its_number_and_keeps_the_end_of_a_long_name(store, tmp_path, tiles):
    for _ in range(2):
        calm(store, "Hall 2, hydraulic press, station left")
    assert [tile[1] for tile in tiles()] == ["<span>Hall 2, hydraulic press, station </span>left"] * 2
    wall = build_server(tmp_path).test_client().get("/wall").text
    assert re.findall(r"No\. (\d) · day 6", wall) == ["1", "2"]


def test_the_worst_comes_first_and_only_a_sound_monitor_is_green(store, tiles):
    calm(store, "<b>A</b>")
    save_t2(store, "B")
    append(store, seen := save_t2(store, "C"), raised(on_the_line(1, 1)))
    store.acknowledge(seen, "Seen", seen=1)
    append(store, seen, on_the_line(1, 2))
    calm(store, "D", specification=read_specification(b"x,upper\n0,9\n9,9\n"))
    store.acknowledge(save_optical(store, "E"), "Seen", seen=6)
    save_optical(store, "F")
    assert tiles() == [
        ("signal", "F", "Signal"),
        ("warning", "E", "Acknowledged", "Still signalling"),
        ("warning", "D", "In control", "Out of specification"),
        ("acknowledged", "C", "Acknowledged"),
        ("waiting", "B", "Waiting"),
        ("calm", "<b>A</b>", "In control"),
    ]


def test_an_unsure_monitor_is_never_shown_as_confident(store, tiles):
    days = calm_days(22, 1)
    bent = replace(days, y=days.y + 0.1 * (days.x - 4) ** 2)
    plan = Plan(BaselineSettings(20), ("elr",), settings := SETTINGS.changed(limits={"elr": [50]}))
    sound, unsure = (
        store.save(name, analyse(data, plan), settings) for name, data in (("A", days), ("B", bent))
    )
    assert [history_verdict(store.history(one)).state for one in (sound, unsure)] == ["calm", "unsure"]
    assert tiles() == [("warning", "B", "No safe verdict"), ("calm", "A", "In control")]
    append(store, unsure, replace(day := calm_days(1, 23), y=day.y + 50))
    assert tiles()[0] == ("signal", "B", "Signal", "No safe verdict · Unusual sample")


def test_silence_is_judged_by_the_monitors_own_pace(store, tiles):
    arrived(store, "Each minute, stopped", [15, 14, 13, 12, 11, 10])
    arrived(store, "Hourly", [310, 250, 190, 130, 70, 10])
    arrived(store, "In bursts", [132, 131, 130, 72, 71, 70, 12, 11, 10])
    arrived(store, "Loaded at once", [5000] * 6)
    assert [tile[2] for tile in tiles()] == ["Silent", "In control", "In control", "In control"]
