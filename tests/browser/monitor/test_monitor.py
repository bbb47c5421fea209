import io
import json

import pandas as pd
import pytest
from playwright.sync_api import expect

from tests.browser.driving import choose, download, expect_verdict, press, type_in, unfold_baseline, upload
from tests.examples import LINE_MODEL, OPTICAL_CSV

MODEL_SOURCE = "Where the in-control model comes from"


def expect_panels(page, *titles):
    expect(page.locator("[data-panel] h2")).to_have_text(list(titles))


def test_it_opens_on_the_optical_example_and_diagnoses_where_clicked(page):
    expect_verdict(page, "Out of control at day 4, which was a one-off", "scatter about the line grew")
    unfolded = page.locator(".verdict").inner_text()
    assert unfolded.startswith("Back in control now") and len(unfolded.split()) <= 70
    expect(memory := page.get_by_text("only through the chart's memory")).to_be_hidden()
    page.locator(".verdict").get_by_text("Evidence").click()
    expect(memory).to_be_visible()
    expect_panels(page, "What moved", "When it began", "The profiles", "Residuals")
    point = page.locator("#monitor-chart .scatterlayer .trace").first.locator(".point").nth(5)
    point.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("day 6")
    point.click(force=True)
    expect_verdict(page, "Seen from day 6")
    expect(page.locator("[data-panel=profiles] .legend")).to_contain_text("day 6")
    type_in(page, "Diagnose at day", 2)
    expect_verdict(page, "had not signalled by day 2")
    name, content = download(page, "Download the statistics as CSV")
    assert (name, pd.read_csv(io.BytesIO(content))["signal"].sum()) == ("optical-statistics.csv", 3)


def test_each_example_is_one_click_from_its_diagnosis(page):
    press(page, "Start-up")
    expect_verdict(page, "Out of control at sample 24", "after sample 20")
    press(page, "Torque meter")
    expect_verdict(page, "Out of control at sample 7", "mean part")
    expect(page.locator("#monitor-notices")).to_contain_text("do not follow a straight line")
    press(page, "Simulated: a σ rises")
    expect_verdict(page, "scatter of soft grew")
    press(page, "AEC capacitors")
    expect_verdict(page, "Out of control at sample 21", "mean of dissipation rose")
    expect(page.locator("#monitor-chart")).to_contain_text("Limit 17.7, as published")
    expect(page.locator(".story")).to_contain_text("Simulated from the fit")
    expect_panels(page, "The parts of EWMA-GLM", "What moved", "When it began", "Observed against expected")


def test_a_bad_setting_is_explained_and_the_last_good_result_stays(page):
    expect_verdict(page, "day 4")
    type_in(page, "Smoothing λ", 1.5)
    expect(page.get_by_role("alert")).to_contain_text("λ must be above 0 and at most 1")
    expect_verdict(page, "Out of control at day 4")
    type_in(page, "Smoothing λ", 0.3)
    expect(page.locator("#monitor-chart")).to_contain_text("λ = 0.3")
    expect(page.get_by_role("alert")).to_have_count(0)


def test_charts_limits_and_intervals_can_be_chosen(page):
    page.get_by_role("checkbox", name="KMW").check()
    expect_verdict(page, "KMW signals at day 4")
    page.get_by_text("Expert settings").click()
    type_in(page, "Own limit for ELR", 1.752)
    expect(page.locator("#monitor-chart")).to_contain_text("Limit 1.752, as typed")
    page.get_by_label("Variable sampling intervals").check()
    expect_verdict(page, "Take the next sample early")
    expect(page.locator("#monitor-chart .shape-label-text", has_text="warning")).to_be_visible()


def test_the_model_can_be_typed_saved_and_loaded(page):
    press(page, "Start-up")
    expect_verdict(page, "sample 24")
    choose(page, MODEL_SOURCE, "Type it in")
    type_in(page, "Coefficients", "3, 2")
    type_in(page, "Scatter σ", 1.5)
    expect(page.locator("#monitor-model")).to_contain_text("y = 3 + 2·x, σ = 1.5")
    assert json.loads(download(page, "Save the model")[1])["covariance"] == [[2.25]]
    choose(page, MODEL_SOURCE, "Load a model file")
    upload(page, "model", "notes.json", "not a model")
    expect(page.get_by_text("not valid JSON")).to_be_visible()
    upload(page, "model", "line.json", LINE_MODEL.read_bytes())
    expect(page.locator("#monitor-model code")).to_have_text("y = 3 + 2·x, σ = 1")


def test_a_baseline_is_dragged_and_a_sample_excluded_with_a_reason(page):
    press(page, "Start-up")
    expect_verdict(page, "sample 24")
    unfold_baseline(page)
    plot = page.locator("#monitor-baseline .js-plotly-plot").first
    plot.scroll_into_view_if_needed()
    first, last = (plot.locator(".point").nth(i).bounding_box() for i in (1, 17))
    page.mouse.move(first["x"] - 4, first["y"])
    page.mouse.down()
    page.mouse.move(last["x"] + 9, first["y"], steps=4)
    page.mouse.up()
    expect(page.locator("#monitor-baseline")).to_contain_text("from sample 2 to sample 18")
    expect(page.locator("#monitor-chart")).to_contain_text("With a baseline of 17 samples")
    press(page, "Exclude a sample…")
    type_in(page, "The id of the sample", 7)
    press(page, "Exclude")
    expect(page.get_by_text("Give the reason")).to_be_visible()
    type_in(page, "Reason", "probe replaced")
    press(page, "Exclude")
    expect(page.locator("#monitor-baseline")).to_contain_text("Excluded sample 7: probe replaced")
    expect(page.locator("#monitor-model")).to_contain_text("Estimated from 16 samples")
    press(page, "Restore")
    expect(page.locator("#monitor-model")).to_contain_text("Estimated from 17 samples")


def test_a_remedy_takes_one_click(page):
    press(page, "Torque meter")
    press(page, "Estimate from a baseline: use the mean curve")
    expect(page.locator("#monitor-model")).to_contain_text("mean curve")
    expect(page.locator("#monitor-notices")).not_to_contain_text("straight line")


def test_long_work_shows_progress_and_can_be_cancelled(page):
    press(page, "AEC capacitors")
    expect_verdict(page, "sample 21")
    type_in(page, "In-control ARL", 5000)
    expect(page.get_by_role("progressbar")).to_be_visible()
    press(page, "Cancel")
    expect(page.get_by_text("Cancelled.")).to_be_visible()
    expect_verdict(page, "sample 21")


@pytest.mark.parametrize("other", ["browser", "tab"])
def test_work_survives_a_reload_and_is_seen_nowhere_else(page, visitor, server, other):
    upload(page, "data", "secret.csv", OPTICAL_CSV.read_text().replace("day", "lot"))
    press(page, "Chart these data")
    expect(page.locator(".story")).to_contain_text("secret.csv")
    if other == "tab":
        with page.expect_popup() as popup:
            page.evaluate("window.open(location.href)")
    second = popup.value if other == "tab" else visitor(server.url)
    expect_verdict(second, "day 4")
    assert "secret" not in second.content()
    second.close()
    page.reload()
    expect(page.locator(".story")).to_contain_text("secret.csv")
