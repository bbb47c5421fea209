import re

import pytest
from playwright.sync_api import expect

from profmon_core.examples import DATA_FOLDER
from tests.browser.driving import (
    assert_presentable,
    choose,
    expect_verdict,
    go_to,
    press,
    type_in,
    upload,
)


@pytest.fixture
def design(visitor, server):
    page = visitor(f"{server.url}/design")
    expect_verdict(page, "Recommended:")
    return page


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def expect_monitor(page, story):
    expect(page.locator("#monitor-story")).to_contain_text(story)
    expect(page.locator("#monitor-chart .js-plotly-plot")).to_be_visible()


def test_the_page_opens_with_an_answer_that_goes_to_monitor(design):
    expect_verdict(design, "a rise of 0.5σ in the level of y")
    expect(design.locator("#design-curves .legendtext")).to_have_count(7)
    expect(design.locator("#design-limits")).to_contain_text("11.866")
    type_in(design, "Within this many samples", 25)
    expect(design.locator("#design-spread")).to_contain_text("Signal within 25")
    assert_presentable(design)

    headline = design.locator(".verdict strong").inner_text()
    chart, smoothing = re.fullmatch(r"Recommended: (.+), λ = (.+)\.", headline).groups()
    design.get_by_role("button", name="Use on Monitor", exact=True).press("Enter")
    expect(design.get_by_text("on a simulated run.")).to_be_visible()
    expect_monitor(design, "Simulated for your design, not measured")
    expect(field(design, "Smoothing λ")).to_have_value(smoothing)
    expect(design.locator("#monitor-chart").get_by_role("link")).to_have_text([chart])


def test_variable_intervals_are_compared_and_handed_over(design):
    design.get_by_role("checkbox", name="Variable sampling intervals").check()
    expect_verdict(design, "With variable sampling the signal comes after")
    expect(design.locator("#design-sampling")).to_contain_text("Warning limit")
    press(design, "Use on Monitor: ELR")
    expect_monitor(design, "Simulated run")
    expect_verdict(design, "Take the next sample")


def test_bad_input_is_explained_and_cancel_stops_the_work(design):
    type_in(design, "Size of the shift", 0)
    expect(design.get_by_role("alert")).to_contain_text("changes nothing")
    expect(design.locator("#design-verdict")).to_contain_text("last good result")
    type_in(design, "In-control ARL", 2000)
    choose(design, "Process", "AEC capacitors")
    expect_verdict(design, "Comparing the charts")
    press(design, "Cancel")
    expect_verdict(design, "Stopped before a recommendation")
    expect(design.get_by_role("progressbar")).to_be_hidden()
    expect(design.locator("#design-limits")).to_contain_text("Stopped before this was computed")
    press(design, "Carry on")
    expect_verdict(design, "Comparing the charts")
    press(design, "Cancel")
    expect_verdict(design, "Stopped before a recommendation")


def test_own_data_are_designed_for_and_never_replaced_unasked(page):
    expect_verdict(page, "Out of control")
    upload(page, "data", "mine.csv", (DATA_FOLDER / "start-up.csv").read_bytes())
    press(page, "Chart these data")
    expect_monitor(page, "mine.csv")
    go_to(page, "Design")
    choose(page, "Process", "Type a line or curve")
    expect(field(page, "x values")).to_have_value("2, 4, 6, 8")
    type_in(page, "Coefficients", "10, 2")
    expect(page.locator("#design-story")).to_contain_text("y = 10 + 2·x")
    press(page, "Use on Monitor: MEWMA")
    expect(page.get_by_role("dialog")).to_contain_text("mine.csv")
    press(page, "Keep my data and model")
    expect_monitor(page, "mine.csv")
    expect(page.locator("#monitor-chart").get_by_role("link")).to_have_text(["MEWMA"])

    go_to(page, "Design")
    choose(page, "Process", "The model on the Monitor page")
    expect(page.locator("#design-story")).to_contain_text("From Monitor: mine.csv")
    press(page, "Use on Monitor: KMW")
    expect_monitor(page, "mine.csv")
    expect(page.locator("#monitor-chart").get_by_role("link")).to_have_text(["KMW"])


def test_a_published_table_is_recomputed_on_demand(visitor, server):
    page = visitor(f"{server.url}/design?tables", color_scheme="dark")
    expect_verdict(page, "203 ARLs from three papers")
    press(page, "Recompute: Two responses")
    expect_verdict(page, "76 of 76 rows agree with an independent simulation")
    expect(page.locator("#tables-two-response")).not_to_contain_text("not yet")
    expect(page.locator("#tables-two-response")).to_contain_text("printed 20.2, independent 24.22, profmon 2")
    assert_presentable(page)
