"""What Design promises is what Monitor then runs."""

import re

from playwright.sync_api import expect

from profmon_core.examples import DATA_FOLDER
from tests.browser.driving import chart_file, choose, expect_verdict, go_to, press, type_in


def test_monitor_uses_the_limit_that_was_recommended_for_its_model_and_two_parameters(page):
    expect_verdict(page, "Out of control")
    chart_file(page, "mine.csv", (DATA_FOLDER / "start-up.csv").read_bytes())
    expect(page.locator("#monitor-chart .js-plotly-plot")).to_be_visible()
    go_to(page, "Design")
    type_in(page, "In-control ARL", 30)
    page.get_by_text("Shift a second parameter too").click()
    choose(page, "Second parameter", "Scatter")
    expect(page.get_by_role("textbox", name="Size of the second")).to_have_value("1.5")
    choose(page, "Process", "The model on the Monitor page")
    expect_verdict(
        page, "the wider limits that Monitor uses", "one false alarm in 30", "together with a rise"
    )
    expect(page.locator("#design-curves")).to_contain_text("as a multiple of your shift")
    answer = page.locator(".verdict").first.inner_text()
    title = re.search(r"Recommended: (.+?)\.\s", answer)[1]
    limit = re.search(r"Its limits? (?:is|are) (\d+(?:\.\d+)?)", answer)[1]
    expect(page.locator("#design-limits tbody tr").first).to_contain_text(f"{title} recommended")
    press(page, "Use on Monitor")
    expect(page.locator("#monitor-chart")).to_contain_text(re.compile(rf"Limits? {re.escape(limit)} ±"))
