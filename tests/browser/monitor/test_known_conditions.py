import numpy as np
from playwright.sync_api import expect

from profmon_core.examples.warm_press import warm_strokes
from profmon_core.report import profiles_csv
from tests.browser.driving import assert_presentable, chart_file, download, expect_verdict, press, type_in

_EFFECT = "% for each °C."


def test_a_condition_is_offered_adjusted_for_shown_and_saved(page):
    rng = np.random.default_rng(0)
    data = warm_strokes(np.r_[rng.uniform(16, 24, 60), rng.uniform(25, 28, 20), 45], rng)
    chart_file(page, "press.csv", profiles_csv(data))
    type_in(page, "To sample no.", 60)
    expect_verdict(page, "Out of control")
    press(page, "Adjust for “ambient (°C)”")
    expect_verdict(page, "No safe verdict", "is 45, far outside", "No signal in 20 samples")
    expect(page.locator("#monitor-side")).to_contain_text("ambient (°C)")
    expect(page.locator("[data-panel=condition-1]")).to_contain_text(_EFFECT)
    assert_presentable(page)
    assert _EFFECT in download(page, "Report")[1].decode()
    press(page, "Save as monitor")
    press(page, "Save")
    expect(page.locator("#saved-title")).to_contain_text("press")
    expect_verdict(page, "far outside")
    expect(page.locator("[data-panel=condition-1]")).to_contain_text(_EFFECT)
