"""The wall, the list, the page and the routes show one status, whatever has happened to a monitor."""

import html
import re
from dataclasses import replace

import numpy as np
import pytest

from layouts.findings import verdict_text
from layouts.saved.side import monitor_list
from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.report.saved_monitor import history_verdict
from profmon_core.specification import read_specification
from server.flask_app import build_server
from server.services import standings, unattended
from tests.monitors import SETTINGS, calm_days, on_the_line, save_t2, store_in
from tests.receiving import until

BOXES = {
    "signal": "signal",
    "warning": "unsure",
    "calm": "calm",
    "acknowledged": "waiting",
    "waiting": "waiting",
}
LIMITS = read_specification(b"x,upper\n0,9.1\n9,9.1\n")
USUAL = on_the_line(1, 1).y.ravel()
READINGS = {
    "good": USUAL.tolist(),
    "high": (USUAL + 0.5).tolist(),
    "outside": (USUAL + np.array([0, 0, 0.1])).tolist(),
    "jammed": [*USUAL[:2], None],
    "null": [None] * 3,
    "refused": [1.0],
}


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.delenv("PROFMON_TOKEN", raising=False)
    return build_server(tmp_path)


def post(client, monitor, number, kind):
    body = {"samples": [{"id": f"n{number}", "y": READINGS[kind]}]}
    return client.post(f"/api/monitors/{monitor}/samples", json=body).json


def tile_of(client, monitor):
    board = until(lambda: "Checking" not in (text := client.get("/wall/board").text) and text)
    found = re.search(
        rf'id="tile-{monitor}" class="tile (\w+)".*\n.*<strong>(.*?)</strong><b>(.*?)</b>', board
    )
    tone, word, flags = map(html.unescape, found.groups())
    return {"tone": tone, "word": word, "flags": flags.split(" · ") if flags else []}


def saved(store, seed):
    """On a given model, on a sound baseline, or on one that allows no safe verdict."""
    if seed % 3 == 0:
        return save_t2(store, specification=LIMITS)
    days = calm_days(20, 1)
    days = replace(days, y=days.y + 0.1 * (days.x - 4) ** 2) if seed % 3 == 2 else days
    settings = SETTINGS.changed(limits={"elr": [50 if seed % 3 == 2 else 3]})
    analysis = analyse(days, Plan(BaselineSettings(20), ("elr",), settings))
    return store.save("Line", analysis, settings, specification=LIMITS)


def test_the_tile_the_list_the_page_and_the_route_never_disagree(server, tmp_path):
    store, client, words = store_in(tmp_path), server.test_client(), set()
    for seed in range(6):
        rng, monitor = np.random.default_rng(seed), saved(store, seed)
        for number in range(16):
            history = store.history(monitor)
            act = rng.choice([*READINGS, "good", "good", "acknowledge", "acknowledge", "restart", "void"])
            if act in READINGS:
                post(client, monitor, number, act)
            elif act == "acknowledge" and history.open_signals:
                store.acknowledge(monitor, "Seen", seen=history.summary.stored)
            elif act == "restart" and len(history.monitored):
                store.restart(monitor, "Mended")
            elif act == "void" and len(history.monitored):
                store.correct(monitor, history.data.ids[-1], None, "A trial", "A test")
            tile, history = tile_of(client, monitor), store.history(monitor)
            with server.test_request_context("/saved", environ_base=client.environ_base):
                server.preprocess_request()
                (summary,) = standings()
                troubles = unattended().troubles(summary)
            assert summary.status == history.status.with_troubles(troubles)
            badge = monitor_list([summary], None).children[0].children.children[1]
            assert (badge.children, badge.className) == (tile["word"], f"saved-state {tile['tone']}")
            box = verdict_text(history_verdict(history, troubles))
            assert box.className == f"verdict {BOXES[tile['tone']]}"
            answer = client.get(f"/api/monitors/{monitor}").json
            assert answer["status"] == tile
            assert (answer["monitor"]["state"] == "signal") == (tile["tone"] == "signal")
            if tile["tone"] == "calm":
                assert answer["state"] == answer["monitor"]["state"] == "calm"
                assert history.data.ids[-1] in set(answer["samples"]) - set(answer["spec"]["outside"])
                assert not answer["signals"] and not answer["troubles"]
            words |= {tile["word"], *tile["flags"]}
        store.delete(monitor)
    assert words >= {
        *("In control", "Signal", "Acknowledged", "Waiting", "No safe verdict", "Not judged"),
        *("Samples refused", "Out of specification", "Cut short", "No readings"),
    }


def test_a_script_sees_calm_only_after_a_judged_sample_and_a_signal_until_it_is_acknowledged(
    server, tmp_path
):
    monitor, client = save_t2(store_in(tmp_path)), server.test_client()
    kinds = ["null", "good", "null", "jammed", "good", "high", "null"]
    states = [post(client, monitor, number, kind)["monitor"]["state"] for number, kind in enumerate(kinds)]
    assert states == ["unsure", "calm", "unsure", "unsure", "calm", "signal", "signal"]
    assert tile_of(client, monitor) == {
        "tone": "signal",
        "word": "Signal",
        "flags": ["Not judged", "No readings"],
    }
