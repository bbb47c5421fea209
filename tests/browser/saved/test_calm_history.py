"""Saving for false alarms in the line's time, and lengthening a baseline on both pages."""

from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

import profmon_core as pm
from tests.browser.driving import assert_presentable, chart_file, choose, go_to, press, type_in


def test_an_aim_in_the_lines_time_and_a_longer_baseline(page):
    data = pm.draw_profiles(pm.LinearModel([1, 2, 3, 4, 5], [3, 2], 1), 500, seed=0)
    times = np.datetime64("2026-03-02T06:00:00") + np.arange(500) * np.timedelta64(10, "s")
    table = replace(data, times=tuple(map(str, times))).to_frame()
    table["baseline"] = np.where(data.owners < 100, "yes", "no")
    chart_file(page, "calm.csv", table.to_csv(index=False))
    expect(page.locator("#monitor-notices")).to_contain_text("The 320 samples after the baseline were calm")

    press(page, "Save as monitor")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("about one false alarm every 33 minutes")
    type_in(page, "One sample comes every", "soon")
    expect(dialog).to_contain_text("with its unit")
    type_in(page, "One sample comes every", "20 s")
    choose(page, "False alarms", "One a week")
    expect(dialog).to_contain_text("one in 30,240 samples")
    expect(dialog).to_contain_text("too short to promise this")
    assert_presentable(page)
    press(page, "Save")
    expect(page.locator("#saved-overview")).to_contain_text("every week, with one sample every 20 seconds")
    expect(page.locator("#saved-chart")).to_contain_text("too short to promise this")
    expect(page.locator("#saved-offers")).to_contain_text("calm")

    press(page, "Lengthen the baseline…")
    expect(dialog.get_by_role("textbox", name="To sample")).to_have_value("420")
    type_in(page, "Done by", "QA")
    press(page, "Set the baseline")
    expect(page.locator("#saved-log")).to_contain_text("Lengthened with calm samples")
    expect(page.locator("#saved-chart")).to_contain_text("one false alarm in 30,240 samples")
    expect(page.locator("#saved-chart")).not_to_contain_text("too short")
    expect(page.locator("#saved-offers")).to_be_empty()
    page.reload()
    expect(page.locator("#saved-overview")).to_contain_text("every week")

    go_to(page, "Monitor")
    press(page, "Lengthen the baseline to sample 420")
    expect(page.locator("#monitor-chart")).to_contain_text("a baseline of 420 samples")
