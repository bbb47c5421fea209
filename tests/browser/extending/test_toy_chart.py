"""A chart with a setting of its own, defined here alone, works everywhere."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pytest
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.charts.base import Card, SummaryChart
from profmon_core.charts.registry import CHARTS
from profmon_core.examples import EXAMPLES
from profmon_core.settings import setting
from profmon_core.simulator.links import link_of, scenario_from
from profmon_core.simulator.scenario import Scenario
from profmon_core.store.periods import baseline_between, period_from_baseline
from tests.browser.driving import type_in
from tests.browser.extending.running import run_with_toy, save_from_the_page, with_toy
from tests.examples import OPTICAL_CSV, OPTICAL_MODEL
from tests.monitors import OPTICAL, append, ask, store_in
from tests.serving import Server
from tests.simulator.playing import ENGINE


@dataclass(frozen=True, eq=False, repr=False)
class RisingLevel(SummaryChart):
    name, title, details = "rising-level", "Rising level", 0
    statistics: ClassVar = {"CUSUM": "a rise in level"}
    card = Card("A CUSUM of the level", "A test.", "A fall.", "max(0, C + u − k)", "Page (1954).")

    slack: float = setting(0.5, "Slack k", "The rise that is let pass", above=0, most=3)

    def initial(self):
        return np.zeros(1)

    def step(self, state, block, out):
        for t, u in enumerate(block.u):
            out[t, 0] = state.values[0] = np.maximum(state.values[0] + u[0] - self.slack, 0)

    def series(self, out):
        return {"CUSUM": out[0]}, {}


REGISTRY, ENTRY = CHARTS, {RisingLevel.name: RisingLevel}
MODULE = "tests.browser.extending.test_toy_chart"
DAYS = EXAMPLES["optical"].data


def by_hand(slack):
    rises = (
        np.add.reduceat(DAYS.y - OPTICAL.mean(DAYS.x), DAYS.offsets[:-1]).ravel() / OPTICAL.sigmas / 3**0.5
    )
    sums = np.cumsum([0, *(rises - slack)])
    return pytest.approx((sums - np.minimum.accumulate(sums))[1:])


@pytest.fixture
def registered(monkeypatch):
    monkeypatch.setitem(CHARTS, RisingLevel.name, RisingLevel)


def test_in_the_library_where_its_setting_is_checked_and_keys_the_cache(registered):
    loose, tight = (pm.calibrate(RisingLevel(OPTICAL, slack), runs=4000, engine=ENGINE) for slack in (0.5, 1))
    assert loose.limits.values[0] == pytest.approx(
        3.502, abs=4 * loose.limits.limit_se
    )  # a CUSUM's known limit
    assert tight.limits.values[0] < 2
    assert tight.run(DAYS).statistics["CUSUM"] == by_hand(1)
    with pytest.raises(pm.InputError, match="slack k must be above 0 and at most 3, not 4"):
        RisingLevel(OPTICAL, 4)


def test_in_a_simulator_link(registered):
    scenario = Scenario(charts=("rising-level",), settings=ChartSettings.of(slack=0.25, arl0=10))
    (chart,) = scenario_from(link_of(scenario)).calibrated()
    assert chart.chart.slack == 0.25


def test_in_a_saved_monitor_and_its_new_baseline(registered, tmp_path):
    settings = ChartSettings.of(slack=0.25, arl0=10)
    analysis = analyse(DAYS[:4], Plan(OPTICAL, ("rising-level",), settings))
    monitor = store_in(tmp_path).save("Toy", analysis, settings)
    append(store_in(tmp_path), monitor, DAYS[4:])
    history = store_in(tmp_path).history(monitor)
    assert history.results[0].statistics["CUSUM"] == by_hand(0.25)
    period = period_from_baseline(history, baseline_between(history, "1", "6", {}))
    assert period.charts[0].settings == {"slack": 0.25}


def test_in_the_commands():
    command = "monitor", OPTICAL_CSV, "--model", OPTICAL_MODEL, "--slack", 0.25, "--limit", 3
    _, answer = run_with_toy(MODULE, *command, "--chart", "rising-level", "--json")
    assert answer["statistics"]["CUSUM"] == by_hand(0.25)
    status, said = run_with_toy(MODULE, *command)
    assert (status, "Only Rising level takes “Slack k”" in said, "(--chart rising-level)" in said) == (
        2,
        True,
        True,
    )


def test_on_the_monitor_page(visitor, tmp_path):
    with Server(tmp_path / "data", command=with_toy(MODULE)) as server:
        page = visitor(server.url)
        page.get_by_role("checkbox", name="Rising level").check()
        page.get_by_text("Expert settings").click()
        type_in(page, "Slack k", 4)
        expect(page.get_by_role("alert")).to_contain_text("slack k must be above 0 and at most 3")
        type_in(page, "Slack k", 0.25)
        expect(page.get_by_role("alert")).to_have_count(0)
        expect(page.locator(".results")).not_to_contain_text("last good result")
        charts = save_from_the_page(page)["periods"][0]["charts"]
        assert (charts[1]["name"], charts[1]["settings"]) == ("rising-level", {"slack": 0.25})
        assert ask(server.port, "/api/monitors/1").json["signals"] != []
        page.close()
