import numpy as np
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.report import profiles_csv
from tests.browser.driving import assert_presentable, chart_file, expect_verdict, press, type_in


def test_following_is_offered_taken_up_and_saved(page):
    order, x = np.arange(100), np.linspace(0, 10, 30)
    gains = 1 + 0.001 * order + 0.04 * (order >= 85)
    y = np.outer(gains, 5 * np.exp(-((x - 6) ** 2) / 6)) + np.random.default_rng(0).normal(0, 0.03, (100, 30))
    chart_file(page, "press.csv", profiles_csv(pm.Profiles.from_arrays(y, x, labels={"die": ["D1"] * 100})))
    type_in(page, "To sample no.", 60)
    expect_verdict(page, "No safe verdict: the baseline wanders")
    page.get_by_role("button", name="Follow slow wander").first.click()
    expect_verdict(page, "at a new level since sample 86", "The centre jumped after sample 88")
    side = page.locator("#monitor-side")
    expect(side.get_by_label("Follow slow wander")).to_be_checked()
    expect(side).to_contain_text("Tool changes")
    expect(side).not_to_contain_text("Smoothing λ")
    assert_presentable(page)
    page.reload()
    side.get_by_text("Follow slow wander").click()
    expect_verdict(page, "No safe verdict: the baseline wanders")
    side.get_by_text("Follow slow wander").click()
    expect_verdict(page, "at a new level since sample 86")
    press(page, "Save as monitor")
    page.get_by_role("dialog").get_by_role("button", name="Save", exact=True).click()
    page.wait_for_url("**/saved*")
    expect_verdict(page, "The centre jumped after sample 88")
