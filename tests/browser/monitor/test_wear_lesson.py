"""The Simulator's wearing tool, and its run on Monitor."""

from playwright.sync_api import expect

from tests.browser.driving import expect_verdict, press


def test_the_lesson_shows_the_wear_that_following_misses_and_monitor_shows_it_too(visitor, server):
    page = visitor(f"{server.url}/simulator")
    press(page, "A wearing tool")
    page.locator("#simulator-speed").get_by_text("20", exact=True).click()
    expect(page.locator("#simulator-count")).to_have_text("Sample 93")
    expect_verdict(page, "Out of control at sample 91")
    expect(page.locator("#simulator-scoreboard")).to_contain_text("following")
    wear = page.locator("[data-panel=wear]")
    expect(wear).to_contain_text("Since the baseline, force has risen")
    press(page, "Open in Monitor")
    expect(page.locator("#monitor-story")).to_contain_text("Simulated run")
    expect(wear).to_contain_text("Since the baseline, force has risen")
    page.go_back()
    page.reload()
    expect(page.locator("#simulator-story")).to_contain_text("Following wear")
