from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, choose, download, press, type_in, upload
from tests.lots import as_csv, lots


def test_steady_machines_are_compared_and_then_one_before_and_after_a_lot(page):
    table = lots(60).drop(columns="date")
    table["machine"] = (table.lot % 2).map({1: "A", 0: "B"})
    upload(page, "data", "two.csv", as_csv(table.assign(force=table.force + 2 * (table.machine == "B"))))
    press(page, "Chart each machine by itself")
    expect(page.get_by_role("dialog")).to_contain_text("“machine” names the group")
    press(page, "Chart these data")
    expect(page.locator(".group h3")).to_have_count(2)
    fold = page.locator("#monitor-comparison")
    expect(fold.locator(".verdict")).to_have_count(0)
    page.get_by_role("link", name="Compare the groups").click()
    expect(fold).to_contain_text("Machine B differs from machine A.")
    expect(fold.locator(".js-plotly-plot")).to_contain_text("Machine B minus machine A")
    expect(fold.locator(".verdict")).to_be_in_viewport()
    choose(page, "Compare the others with", "B")
    expect(fold).to_contain_text("lower over the whole curve")
    assert b"Machine A differs from machine B." in download(page, "Download the comparison")[1]
    page.reload()
    expect(fold.locator(".verdict")).to_contain_text("Machine A differs from machine B.")
    assert_presentable(page)
    choose(page, "Groups to compare", "Before and after one lot")
    expect(fold).to_contain_text("No difference was found between the lots after lot")
    type_in(page, "Last lot before the change", 99)
    expect(fold).to_contain_text("There is no lot “99”")
    expect(fold.locator(".verdict")).to_have_count(0)
