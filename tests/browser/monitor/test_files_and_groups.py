import numpy as np
from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, expect_verdict, press, upload
from tests.reading.test_instrument_files import path_of

_DROP = """(files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, text] of files) dataTransfer.items.add(new File([text], name));
    dispatchEvent(new DragEvent("drop", { dataTransfer, cancelable: true }));
}"""


def test_thirty_files_in_one_drop_reach_a_verdict(page):
    rng, x = np.random.default_rng(0), np.arange(8)

    def part(number):
        forces = rng.normal(3 + 2 * x + 2 * (number > 24), 0.2)
        return "Press 3\n\ntravel,force\n" + "".join(f"{a},{b:.3f}\n" for a, b in zip(x, forces, strict=True))

    files = sorted([f"part {number}.csv", part(number)] for number in range(1, 31))
    expect(page.locator("[data-upload=data] input")).to_be_attached()
    page.evaluate(_DROP, [*files, ["notes.txt", "Clean the die."]])
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("30 samples of 8 points")
    expect(dialog).to_contain_text("Skipped “notes.txt”")
    expect(page.locator("#import-curves .scatterlayer .trace")).to_have_count(30)
    assert_presentable(page)
    press(page, "Chart these data")
    expect_verdict(page, "Out of control at part 25", "The level of force rose")


def test_two_machines_are_charted_apart_and_saved(page):
    upload(page, "data", "two.csv", path_of(24).read_bytes())
    press(page, "Chart each machine by itself")
    expect(page.get_by_role("dialog")).to_contain_text("“machine” names the group")
    press(page, "Chart these data")
    expect(page.locator(".group h3")).to_have_text(["Machine B", "Machine A"])
    expect_verdict(page, "Out of control at part 62")
    assert_presentable(page)
    press(page, "Show machine A in detail")
    expect_verdict(page, "In control")
    page.get_by_text("Expert settings").click()
    upload(page, "specification", "limits.csv", "x,lower,upper\n2,,9\n8,,21\n")
    expect(page.locator("#monitor-conformance")).to_contain_text("Within specification: all 20 samples")
    press(page, "Show machine B in detail")
    expect(page.locator("#monitor-conformance")).to_contain_text("Out of specification")
    expect(page.locator("#monitor-specified .js-plotly-plot")).to_be_visible()
    press(page, "Save each as a monitor")
    press(page, "Save")
    for name in ("two machine A", "two machine B"):
        expect(page.get_by_role("link", name=name).first).to_be_visible()


def test_two_close_readings_are_both_drawn(page):
    rows = (f"{part},{3 * t + part / 50},{t + part / 99}\n" for part in range(1, 9) for t in range(6))
    upload(page, "data", "either.csv", "part,signal,time\n" + "".join(rows))
    dialog = page.get_by_role("dialog")
    expect(dialog.locator(".js-plotly-plot")).to_have_count(2)
    expect(dialog.get_by_role("button", name="Chart these data")).to_be_disabled()
    dialog.get_by_role("button", name="Read it this way").last.click()
    expect(dialog).to_contain_text("“time” is x and “signal” is y")
    expect(dialog.get_by_role("button", name="Chart these data")).to_be_enabled()
