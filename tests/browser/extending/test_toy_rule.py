"""A rule that is defined here alone reaches Python, the command, the pages and the routes."""

import numpy as np
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.rules import Rule
from profmon_core.rules.registry import RULES
from tests.browser.driving import chart_file, expect_verdict
from tests.browser.extending.running import run_with_toy, save_from_the_page, with_toy
from tests.lots import as_csv, lots
from tests.monitors import ask
from tests.serving import Server


class NoStuckGauge(Rule):
    name, flag = "stuck-gauge", "Stuck gauge"

    @classmethod
    def for_model(cls, model):
        return cls()

    def faults(self, samples):
        for position in range(len(samples)):
            y = samples[position].y[:, 0]
            if len(twice := y[1:][np.diff(y) == 0]):
                yield position, f"It reads {samples.y_names[0]} = {twice[0]:g} twice in a row."


REGISTRY, ENTRY = RULES, {NoStuckGauge.name: NoStuckGauge}
MODULE = "tests.browser.extending.test_toy_rule"
REASON = "It reads force = 11.5 twice in a row."


def stuck_at_the_end():
    """In control: its two middle points lie close together, so one reading suits both."""
    table = lots(26).replace({"travel": {4: 4.2, 6: 4.3}})
    table["force"] = np.random.default_rng(0).normal(3 + 2 * table["travel"], 0.5).round(3)
    table.loc[table.index[-3:-1], "force"] = 11.5
    return as_csv(table)


def test_in_python_and_in_the_command(monkeypatch, tmp_path):
    (path := tmp_path / "lots.csv").write_bytes(stuck_at_the_end())
    assert REASON not in pm.monitor(path, baseline=20).verdict
    monkeypatch.setitem(RULES, NoStuckGauge.name, NoStuckGauge)
    verdict = pm.monitor(path, baseline=20).verdict
    assert REASON in verdict
    assert (
        run_with_toy(MODULE, "monitor", path, "--baseline", 20, "--curve", "auto", "--json")[1]["verdict"]
        == verdict
    )


def test_on_the_pages_and_in_the_route(visitor, tmp_path):
    with Server(tmp_path / "data", command=with_toy(MODULE)) as server:
        page = visitor(server.url)
        chart_file(page, "lots.csv", stuck_at_the_end())
        expect_verdict(page, "stuck gauge at lot 26", REASON)
        expect(page.locator("#monitor-verdict .verdict")).to_have_class("verdict unsure")
        save_from_the_page(page)
        expect(page.locator("#saved-verdict .verdict.unsure")).to_contain_text(REASON)
        expect(page.locator("#saved-list .flags")).to_have_text("Stuck gauge")
        answer = ask(server.port, "/api/monitors/1").json
        assert REASON in answer["verdict"]
        assert answer["status"] == {"tone": "warning", "word": "In control", "flags": ["Stuck gauge"]}

        null = {"samples": [{"id": "27", "y": [None] * 4}]}
        assert ask(server.port, "/api/monitors/1/samples", null).json["monitor"]["state"] == "unsure"
        expect(page.locator("#saved-verdict .verdict.unsure")).to_contain_text("It has no readings.")
        expect(page.locator("#saved-list .saved-state.warning")).to_have_text("Not judged")
        page.close()
