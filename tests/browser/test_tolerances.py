"""Tolerances are set by a drag on Monitor, are saved, and are changed on Saved."""

from playwright.sync_api import expect

from profmon_core.specification import read_requirements
from tests.browser.driving import assert_presentable, choose, download, go_to, press, type_in, upload

NAME = "<b>=Seat</b>"


def field(page, label):
    return page.locator("#parts").get_by_role("textbox", name=label)


def drag_window(page, start, stop):
    """From one x to another, on the curves."""
    plot = page.locator("#parts-windows .js-plotly-plot")
    area = plot.locator(".nsewdrag")
    area.scroll_into_view_if_needed()
    box, (low, high) = area.bounding_box(), plot.evaluate("plot => plot._fullLayout.xaxis.range")
    left, right = (box["x"] + box["width"] * (x - low) / (high - low) for x in (start, stop))
    page.mouse.move(left, height := box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(right, height, steps=4)
    page.mouse.up()


def test_drag_add_reload_download_save_edit_upload_and_remove(page):
    listed, preview = page.locator(".parts-tolerance"), page.locator("#parts-preview")
    press(page, "Press fit")
    expect(page.locator("#monitor-story")).to_contain_text("Press fit")
    press(page, "Tolerances")
    drag_window(page, 9, 11)
    expect(preview).to_contain_text("Peak force for stroke from")
    assert abs(float(field(page, "From").input_value()) - 9) <= 0.1
    expect(preview).to_contain_text("good, none would be outside")

    type_in(page, "To (mm)", 5)
    expect(preview).to_contain_text("Swap the two")
    type_in(page, "To (mm)", 11)
    choose(page, "Feature", "Slope")
    expect(preview).to_contain_text("Slope of force")
    type_in(page, "Upper limit (kN/mm)", 0.25)
    type_in(page, "From (mm)", 9.5)
    expect(preview).to_contain_text("from 9.5 to 11 mm")
    field(page, "Name").fill(NAME)
    assert_presentable(page)
    press(page, "Add")
    expect(listed.locator("h3")).to_have_text(NAME)
    expect(listed).to_contain_text("to 0.25 kN/mm. Ppk")
    expect(page.locator("#monitor-conformance")).to_contain_text("Out of tolerance")

    page.reload()
    expect(page.locator("#parts-windows")).to_contain_text(NAME)
    go_to(page, "Methods")
    page.go_back()
    expect(listed).to_have_count(1)
    (seat,) = read_requirements(download(page, "Download")[1]).tolerances
    assert (seat.name, seat.feature, seat.from_, seat.to, seat.upper) == (NAME, "slope", 9.5, 11, 0.25)
    page.get_by_text("Expert settings").click()
    upload(page, "specification", "more.csv", "feature,lower,upper\nend_x,14,\n")
    expect(listed).to_have_count(2)

    press(page, "Save as monitor")
    press(page, "Save")
    expect(page.locator("#saved-title h2")).to_be_visible()
    press(page, "Tolerances")
    press(page, f"Edit {NAME}")
    type_in(page, "Upper limit (kN/mm)", 9)
    field(page, "Done by").fill("Night shift")
    press(page, "Save the change")
    expect(listed.first).to_contain_text("to 9 kN/mm")
    expect(page.locator("#saved-log")).to_contain_text("Night shift")
    upload(page, "limits", "more.csv", "feature,lower,upper,level\nend_x,13,,\ncrossing,,,2\n")
    press(page, "Use these limits")
    expect(listed).to_have_count(3)
    expect(listed.nth(1)).to_contain_text("At least 13 mm")
    press(page, f"Remove {NAME}")
    press(page, "Remove")
    expect(listed).to_have_count(2)
