"""The list of the samples that are not ok, on both pages."""

from dataclasses import replace

from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, press, type_in
from tests.monitors import append, calm_days, save_optical, store_in

AWKWARD = '<b>Ü.1"</b>'


def look_up(page, sample):
    field = page.get_by_role("textbox", name="Look up any")
    field.fill(sample)
    field.press("Enter")


def test_monitor_lists_the_parts_and_draws_the_one_that_is_chosen(page):
    press(page, "Screw joints")
    expect(page.locator("#parts-count")).to_contain_text("4 of 40 parts are not ok")
    page.get_by_role("link", name="See the 4 parts that are not ok").click()
    told = page.locator("#parts-told")
    expect(told).to_contain_text("Resembles stripped thread (4 earlier cases)")
    expect(page.locator("#parts-list")).to_be_in_viewport()

    page.get_by_role("button", name="Draw part 116").press("Enter")
    expect(told).to_contain_text("ended early")
    expect(page.locator("#parts-drawn .legend")).to_contain_text("part 116")
    expect(page.get_by_role("button", name="Draw part 116")).to_be_focused()
    assert_presentable(page)

    look_up(page, "999")
    expect(page.locator("#parts-lookup")).to_contain_text("There is no part “999”")
    look_up(page, "9")
    expect(told).to_contain_text("left out of the model")
    type_in(page, "Smoothing λ", 0.1)
    expect(page.locator("#monitor-chart")).to_contain_text("λ = 0.1")
    expect(told).to_contain_text("Part 9")


def test_new_samples_on_saved_leave_the_page_of_the_list_and_the_typing_alone(visitor, server):
    def add_bad(days):
        append(store, monitor, replace(days, y=days.y + 2))

    store = store_in(server.data_dir)
    monitor = save_optical(store, empty=True)
    append(store, monitor, calm_days(3, 1))
    page = visitor(f"{server.url}/saved?monitor={monitor}")
    count = page.locator("#parts-count")
    expect(count).to_have_text("All 3 days are ok")

    add_bad(calm_days(14, 4))
    press(page, "Older")
    expect(page.locator("#parts-list button")).to_have_text(["12", "11", "10", "9", "8"])
    field = page.get_by_role("textbox", name="Look up any")
    field.fill("1")
    add_bad(replace(calm_days(1, 18), ids=(AWKWARD,)))
    expect(count).to_have_text("15 of 18 days are not ok: 15 unusual")
    expect(page.locator("#parts-pager")).to_contain_text("7 to 11 of 15")
    expect(field).to_have_value("1")
    expect(field).to_be_focused()

    field.fill("")
    press(page, "Newest")
    press(page, "Draw day 17")
    expect(page.locator("#parts-told h3")).to_have_text("Day 17")
    press(page, f"Draw day {AWKWARD}")
    expect(page.locator("#parts-drawn .legend")).to_contain_text(AWKWARD)
    store.delete(monitor)
    expect(page.locator("#parts")).to_be_hidden()
