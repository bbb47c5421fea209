import json
import re

import pytest

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.cli import main
from profmon_core.examples import EXAMPLES
from profmon_core.families.model_files import write_model
from profmon_core.report import profiles_csv
from server.responses import MAX_BATCH_BYTES
from tests.monitors import as_request, ask, store_in
from tests.serving import ROOT

SAMPLES = "/api/monitors/1/samples"
# The manual's own example.
DAY_7 = json.loads(re.search(r"-d '(.*)'", (ROOT / "docs/programming.md").read_text(encoding="utf-8"))[1])


def test_the_answer_says_what_was_added_and_what_signalled(port):
    first, again = ask(port, SAMPLES, DAY_7).json, ask(port, SAMPLES, DAY_7).json
    (listed,) = ask(port, "/api/monitors").json["monitors"]
    assert first == {
        "judgements": {"7": ask(port, "/api/monitors/1").json["judgements"]["7"]},
        "added": ["7"],
        "repeated": [],
        "signals": ["7"],
        "skipped": [],
        "next_interval": None,
        "monitor": listed,
    }
    assert again == first | {"added": [], "repeated": ["7"]}
    assert listed.pop("received").endswith("+00:00")
    assert listed == {
        "id": 1,
        "name": "Optical",
        "state": "signal",
        "samples": 7,
        "latest": "7",
        "revision": 2,
    }


@pytest.mark.parametrize(
    ("path", "body", "headers", "status", "message"),
    [
        (SAMPLES, {"samples": [*DAY_7["samples"], {"id": 6, "y": [1, 2, 3]}]}, {}, 409, "other values"),
        (SAMPLES, {"samples": [*DAY_7["samples"], {"id": 8, "y": [1, 2]}]}, {}, 400, "“y” of day 8 has 2"),
        (SAMPLES, {"samples": []}, {}, 400, "at least 1"),
        (SAMPLES, b"{", {}, 400, "invalid JSON"),
        (SAMPLES, b"[" * 5000, {}, 400, "invalid JSON"),
        (SAMPLES, b" " * (MAX_BATCH_BYTES + 1), {}, 413, "Split the batch"),
        (SAMPLES, DAY_7, {"Content-Type": "text/plain"}, 415, "Content-Type"),
        ("/api/monitors/2/samples", DAY_7, {}, 404, "no monitor number 2"),
        (f"/api/monitors/{10**30}", None, {}, 404, "no monitor number"),
        ("/api/monitor/1", None, {}, 404, "no such route"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refusal_gives_its_reason_and_stores_nothing(port, path, body, headers, status, message):
    reply = ask(port, path, body, headers=headers)
    assert (reply.status, message in reply.json["error"]) == (status, True), reply.text
    assert ask(port, "/api/monitors").json["monitors"][0]["samples"] == 6


@pytest.mark.parametrize(
    ("key", "chart", "baseline"),
    [
        ("optical", "elr", 0),
        ("start-up", "self-starting", 5),
        ("torque-mean", "max-mewma", 8),
        ("aec", "shewhart-glm", 0),
    ],
)
def test_a_saved_monitor_gives_the_statistics_of_the_command(port, folder, capsys, key, chart, baseline):
    example, settings = EXAMPLES[key], ChartSettings.of(arl0=20, runs=300)
    data, source = example.data, BaselineSettings(baseline) if baseline else example.process.model
    saved = analyse(data[: baseline + 1], Plan(source, (chart,), settings))
    address = f"/api/monitors/{store_in(folder).save(key, saved, settings)}"
    for part in (data[baseline + 1], data[baseline + 2 :]):
        assert ask(port, f"{address}/samples", as_request(part)).status == 200
    ours = ask(port, address).json

    (folder / "data.csv").write_bytes(profiles_csv(data))
    write_model(saved.model, folder / "model.json")
    model = ["--baseline", str(baseline)] if baseline else ["--model", str(folder / "model.json")]
    columns = [word for y in data.y_names for word in ("--y", y)]
    flags = ["--chart", chart, "--arl0", "20", "--runs", "300", "--json"]
    assert main(["monitor", str(folder / "data.csv"), *model, *columns, *flags]) == 0
    theirs = json.loads(capsys.readouterr().out)
    assert ours["signals"]
    for part in ("samples", "signals", "limits", "verdict"):
        assert ours[part] == theirs[part]
    for name, values in theirs["statistics"].items():
        assert ours["statistics"][name] == pytest.approx(values, rel=1e-9)
