import numpy as np
import pandas as pd
from playwright.sync_api import expect

from benchmarks.automatic_choice import NOISES, lines
from tests.browser.driving import (
    assert_presentable,
    chart_file,
    expect_verdict,
    type_in,
    unfold_baseline,
)


def lots(noise, step=0):
    data = lines(NOISES[noise], np.random.default_rng(0), 50)
    data.y[data.owners < 8] += step
    days = pd.date_range("2026-03-01", periods=50).strftime("%Y-%m-%d")
    return data.to_frame().assign(date=days[data.owners]).to_csv(index=False)


def test_an_upload_gets_a_choice_whose_parts_can_be_overridden(page):
    chart_file(page, "lots.csv", lots("A level that varies by 1σ"))
    expect(page.locator("#monitor-choice")).to_contain_text("sample 1 to sample 25. It was taken for you")
    expect(page.locator("#monitor-choice")).to_contain_text("good samples differ")
    expect(page.locator(".verdict.calm")).to_be_visible()
    unfold_baseline(page)
    expect(page.locator("[data-panel=held-out]")).to_contain_text("Of 5 stretches with 25 samples")
    assert_presentable(page)

    page.get_by_role("checkbox", name="Allow variation between samples").uncheck()
    expect(page.locator(".verdict.unsure")).to_contain_text("good samples differ more than the model allows")
    expect(page.get_by_role("combobox", name="Curve", exact=True)).to_have_value("A line or polynomial")
    expect(page.locator("#monitor-notices")).to_be_hidden()
    assert_presentable(page)
    page.locator(".verdict").get_by_role("button", name="Let profmon choose the model").click()
    expect(page.locator(".verdict.calm")).to_be_visible()


def test_a_changed_baseline_gives_way_to_its_stable_stretch_or_to_dates(page):
    chart_file(page, "stepped.csv", lots("Normal", step=3))
    expect_verdict(page, "the process changed within the baseline, after sample 8")
    page.locator(".verdict").get_by_role("button", name="Take sample 9 to sample 25 as the baseline").click()
    expect(page.get_by_role("textbox", name="Or from day")).to_have_value("2026-03-09")
    expect_verdict(page, "In control", "sample 26 to sample 50")
    type_in(page, "To day", "2026-03-31")
    expect_verdict(page, "sample 32 to sample 50")
