"""No click on the Monitor page loses work."""

import re

from playwright.sync_api import expect

from tests.browser.driving import (
    assert_presentable,
    chart_file,
    expect_verdict,
    go_to,
    press,
    type_in,
    unfold_baseline,
    upload,
)
from tests.lots import as_csv, lots, machines

RANGE = ("From sample no.", "To sample no.", "Or from day", "To day")


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def expect_range(page, *values):
    for label, value in zip(RANGE, values, strict=False):
        expect(field(page, label)).to_have_value(str(value))


def expect_baseline_of(page, count):
    expect(page.locator("#monitor-model")).to_contain_text(f"Estimated from {count} samples")


def test_work_on_a_file_survives_reading_it_again_and_comes_back_with_undo(page):
    told = page.locator("#monitor-earlier")
    chart_file(page, "lots.csv", as_csv(lots()))
    expect_range(page, 1, 20, "2026-03-01", "2026-03-10")
    type_in(page, "From sample no.", 4)
    expect_range(page, 4, 20, "2026-03-02", "2026-03-10")
    type_in(page, "To day", "March")
    expect(page.get_by_text("“March” is no date")).to_be_visible()
    field(page, "To day").fill("2026-03-12")
    page.keyboard.press("Enter")
    expect_range(page, 4, 24, "2026-03-02", "2026-03-12")  # lot 4 is its day's second, and stays the first
    expect(field(page, "To day")).to_be_focused()
    expect_baseline_of(page, 21)
    unfold_baseline(page)
    press(page, "Exclude a sample…")
    type_in(page, "The id of the lot", 7)
    type_in(page, "Reason", "probe replaced")
    press(page, "Exclude")
    expect_baseline_of(page, 20)

    press(page, "Columns…")
    press(page, "Chart these data")
    expect(told).to_contain_text("Kept: the baseline (sample no. 4 to 24) and 1 exclusion.")
    chart_file(page, "grown.csv", as_csv(lots(50)))
    expect_baseline_of(page, 20)
    verdict = page.locator(".verdict").text_content()
    press(page, "Start-up")
    expect_verdict(page, "sample 24")
    press(page, "Optical imaging")
    expect_verdict(page, "day 4")
    page.reload()
    expect(told).to_contain_text("Undo brings back “grown.csv” (50 samples)")
    assert_presentable(page)
    press(page, "Undo")
    expect(page.locator(".verdict")).to_have_text(verdict)
    expect_range(page, 4, 24, "2026-03-02", "2026-03-12")
    unfold_baseline(page)
    expect(page.locator("#monitor-baseline")).to_contain_text("Excluded lot 7: probe replaced")

    upload(page, "data", "exact.csv", as_csv(lots().assign(force=lambda own: 2.5 * own["travel"])))
    press(page, "Chart these data")
    expect(page.locator("#monitor-verdict")).to_contain_text("“exact.csv” has no verdict yet")
    expect(page.locator("#monitor-chart")).to_have_css("opacity", "0.4")
    expect(page.locator(".verdict")).to_have_css("opacity", "0.4")
    press(page, "Undo")
    expect(page.locator("#monitor-chart")).to_have_css("opacity", "1")
    expect_baseline_of(page, 20)


def test_each_group_has_its_own_range_and_one_with_no_result_is_named(page):
    upload(page, "data", "plant.csv", as_csv(machines(A=44, B=18)))
    page.get_by_role("combobox", name="A chart for each").click()
    page.get_by_role("option", name="machine").click()
    expect(page.get_by_role("dialog")).to_contain_text("“machine” names the group")
    press(page, "Chart these data")
    first, short = (page.locator(".group", has_text=f"Machine {name}") for name in "AB")
    expect(first).to_contain_text("sample no. 1 to 22, of 44")
    expect(short).to_contain_text("sample no. 1 to 9, of 18")
    press(page, "Show machine B in detail")
    expect_range(page, 1, 9, "2026-03-01", "2026-03-05")
    type_in(page, "To sample no.", 30)
    expect(page.locator("#monitor-verdict")).to_contain_text("Machine B has no result")
    expect(page.locator("#monitor-chart")).to_be_hidden()
    press(page, "Show machine A in detail")
    expect_range(page, 1, 22, "2026-03-01", "2026-03-11")
    expect_baseline_of(page, 22)

    press(page, "Save each as a monitor")
    expect(page.get_by_role("dialog")).to_contain_text(
        re.compile("Machine B has no result, and will not be saved.*only 18 samples")
    )
    press(page, "Save")
    expect(page.get_by_text(re.compile("Saved 1 monitor. Machine B was not saved.*only 18"))).to_be_visible()
    expect(page.get_by_role("link", name="plant machine A").first).to_be_visible()
    go_to(page, "Monitor")
    press(page, "Show machine B in detail")
    expect_range(page, 1, 30)
    type_in(page, "To sample no.", 12)
    expect_baseline_of(page, 12)
    expect(first).to_contain_text("sample no. 1 to 22, of 44")
