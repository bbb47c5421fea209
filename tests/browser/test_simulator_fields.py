"""The Simulator's fields and buttons say what the run does."""

import re

from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, choose, expect_verdict, press, type_in


def test_no_button_leaves_a_field_that_the_run_does_not_use(visitor, server):
    page = visitor(f"{server.url}/simulator?v=1&charts=mewma")
    smoothing, unused = page.get_by_role("textbox", name="Smoothing λ"), page.locator("#simulator-unused")
    expect_verdict(page, "Ready")
    smoothing.fill("")
    smoothing.press_sequentially("0.")
    expect(unused).to_contain_text("0.2")  # a pause in typing is enough, and keeps the text as it is
    smoothing.press_sequentially("35")
    expect(page).to_have_url(re.compile("smoothing=0.35"))
    type_in(page, "Smoothing λ", 0.2)
    expect(page).not_to_have_url(re.compile("smoothing=0.35"))
    type_in(page, "Smoothing λ", 2)
    press(page, "Inject")
    expect(page).to_have_url(re.compile("shift="))
    expect(unused).to_have_text("The run still uses Smoothing λ = 0.2.")
    for button in ("Reset", "New seed", "Mystery shift", "EWMA or Shewhart"):
        type_in(page, "Smoothing λ", 2)
        expect(unused).to_contain_text("0.2")
        before = page.url
        press(page, button)
        expect(page).not_to_have_url(before)
        expect(smoothing).to_have_value("0.2")
        expect(unused).to_be_empty()
        expect(page.get_by_role("textbox", name="Seed")).to_have_value(re.search(r"seed=(\d+)", page.url)[1])
        if button == "Mystery shift":
            expect(page.locator("#simulator-count")).to_contain_text("Sample")
            press(page, "Open in Monitor")
            expect(page.get_by_text("Monitor would give the mystery away")).to_be_visible()
    expect(page.locator("#simulator-story")).to_contain_text("Runs differ: this is a typical one")


def test_two_parameters_shift_together_and_monitor_names_what_it_left_out(visitor, server):
    page = visitor(f"{server.url}/simulator?v=1&charts=mewma&second=0.6")
    expect_verdict(page, "Ready")
    page.get_by_text("Shift a second parameter too").click()
    choose(page, "Second parameter", "Scatter")
    expect(page.get_by_role("textbox", name="Second: multiply σ by")).to_have_value("2")
    expect(page.locator("#simulator-preview")).to_contain_text("(+1σ) and the scatter")
    press(page, "Inject")
    expect(page).to_have_url(re.compile("shift=1,step,1,intercept&shift=1,step,2,sigma"))
    page.locator("#simulator-speed").get_by_text("20", exact=True).click()
    press(page, "Play")
    expect_verdict(page, "The diagnosis uses the samples up to", "(+1σ) and the scatter")
    assert_presentable(page)
    press(page, "Open in Monitor")
    expect(page.locator("#monitor-story")).to_contain_text("MEWMA, λ = 0.6 was left out")
