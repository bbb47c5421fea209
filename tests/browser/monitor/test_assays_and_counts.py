import json

from playwright.sync_api import expect

from profmon_core.examples import EXAMPLES
from profmon_core.report import profiles_csv
from tests.browser.driving import (
    assert_presentable,
    chart_file,
    choose,
    download,
    expect_verdict,
    go_to,
    press,
    upload,
)


def plot(page, panel):
    return page.locator(f"[data-panel={panel}] .js-plotly-plot")


def test_the_elisa_example_is_reported_saved_and_designed_for(page):
    press(page, "ELISA")
    expect_verdict(page, "EC50 rose from", "ng/mL")
    expect(plot(page, "recovery")).to_be_visible()
    assert_presentable(page)
    assert "Recovery of the standards" in download(page, "Report")[1].decode()
    assert json.loads(download(page, "Save the model")[1])["kind"] == "4pl"
    go_to(page, "Design")
    choose(page, "Process", "The model on the Monitor page")
    choose(page, "What shifts", "EC50")
    expect_verdict(page, "in the EC50")


def test_real_standards_take_a_4pl_curve_in_one_click(page, public_data):
    chart_file(page, "elisa_standards.csv", (public_data / "elisa_standards.csv").read_bytes())
    expect(page.locator("#monitor-choice")).to_contain_text("follows a 4PL curve")
    choose(page, "Curve", "A line or polynomial")
    expect_verdict(page, "No safe verdict: the readings do not follow a straight line")
    page.get_by_text("The warnings", exact=True).click()
    press(page, "Use a 4PL standard curve")
    expect(page.locator("#monitor-model")).to_contain_text("as a 4PL curve")
    expect_verdict(page, "Plate 3")
    expect(plot(page, "recovery")).to_be_visible()
    assert_presentable(page)


def test_a_real_dose_response_with_controls_takes_log_x(page, public_data):
    chart_file(page, "selenium.csv", (public_data / "selenium.csv").read_bytes())
    expect_verdict(page, "type 3")
    page.get_by_text("Fit and limits").click()
    page.get_by_role("checkbox", name="Use log x").check()
    expect(page.locator("#monitor-model")).to_contain_text("log₁₀ conc")
    expect(page.locator("#monitor-model")).to_contain_text("The ED50")
    expect(page.locator("#monitor-notices")).to_contain_text("Points at conc = 0")
    assert_presentable(page)


def test_whole_numbers_become_counts_when_the_user_says_so(page):
    upload(page, "data", "defects.csv", profiles_csv(EXAMPLES["defects"].data))
    press(page, "Read as counts")
    expect(page.get_by_role("dialog")).to_contain_text("holds counts per “area (m²)”")
    press(page, "Chart these data")
    expect_verdict(page, "rate ratio of 1.2")
    expect(plot(page, "profiles")).to_be_visible()
    assert_presentable(page)
