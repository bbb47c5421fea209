"""The diagnosis as it is drawn: its panels, its labels, and a bad sample in the baseline."""

import numpy as np
from playwright.sync_api import expect

from benchmarks.automatic_choice import NOISES, lines
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.store.periods import baseline_between, period_from_baseline
from tests.baseline.processes import raised
from tests.browser.driving import assert_presentable, chart_file, download, expect_verdict, press, type_in
from tests.monitors import append, calm_days, store_in

_ARE_APART = """(selector) => {
    const isShown = (text) => getComputedStyle(text).visibility === "visible";
    const shown = [...document.querySelectorAll(selector)].filter(isShown);
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top + 2 < b.bottom && b.top + 2 < a.bottom;
    const pairs = shown.flatMap((one, i) => shown.slice(0, i).map((other) => [one, other]));
    const crossing = pairs.filter((pair) => meet(...pair.map((text) => text.getBoundingClientRect())));
    return shown.length > 3 && !crossing.length;
}"""
LABELS = ".shape-label-text, .textpoint text"
PHONE = {"width": 390, "height": 844}


def expect_apart(page, selector):
    page.wait_for_function(_ARE_APART, arg=selector)


def test_the_opening_page_has_all_three_panels_and_they_fit_a_phone(page):
    expect(page.locator("#monitor-chart .shape-label-text", has_text="change")).to_be_visible()
    expect(page.locator("[data-panel=trends]")).to_contain_text("Variance ratio (EE) · moved")
    expect(page.locator("[data-panel=change] .legend")).to_contain_text("scatter (σ_lr)")
    expect(page.locator("[data-panel=change] .xtick")).to_have_text(list("123456"))
    plots = page.locator("[data-panel=trends] .js-plotly-plot")
    assert len({plot.bounding_box()["y"] for plot in plots.all()}) == 1
    page.set_viewport_size(PHONE)
    expect_apart(page, "[data-panel=trends] :is(.annotation-text, .xtick text, .ytick text)")
    assert len({plot.bounding_box()["y"] for plot in plots.all()}) == 3


def test_the_labels_of_close_lines_and_points_do_not_overprint(visitor, server, tmp_path):
    store, days, settings = store_in(server.data_dir), calm_days(60, 1), ChartSettings.of(arl0=20)
    monitor = store.save(
        "Periods", analyse(days[:30], Plan(BaselineSettings(20), ("mewma",), settings)), settings
    )
    store.restart(monitor, "Cleaned")
    append(store, monitor, days[30:32])
    history = store.history(monitor)
    store.restart(
        monitor, "New lens", period_from_baseline(history, baseline_between(history, "1", "32", {}))
    )
    append(store, monitor, days[32:])
    page = visitor(f"{server.url}/saved?monitor={monitor}")
    for label in ("restart", "new baseline"):
        expect(page.locator(".shape-label-text", has_text=label)).to_be_visible()
    expect_apart(page, LABELS)
    (report := tmp_path / "report.html").write_bytes(download(page, "Report")[1])
    store.delete(monitor)

    page.goto(f"{server.url}/simulator?v=1&charts=t2&arl0=10")
    page.locator("#simulator-speed label").last.click()
    press(page, "Play")
    expect(page.locator("#simulator-charts .textpoint").nth(7)).to_be_attached()
    press(page, "Pause")
    expect_apart(page, LABELS)
    expect_apart(visitor(report.as_uri()), LABELS)


def test_a_bad_sample_in_the_baseline_is_named_until_it_is_kept(page, server):
    data = raised(lines(NOISES["Normal"], np.random.default_rng(0), 50), [6], 3)
    later = data.owners >= 25  # these keep to the line, with the usual scatter, so no chart signals
    data.y[later, 0] = 3 + 2 * data.x[later, 0] + np.resize([1, -1, -1, 1], later.sum())
    chart_file(page, "lots.csv", data.to_frame().to_csv(index=False))
    verdict = page.locator(".verdict").first
    expect(page.locator(".verdict.unsure")).to_contain_text(
        "No signal, but sample 7 of the baseline is unlike"
    )
    assert_presentable(page)
    for button, words in (
        (verdict.get_by_role("button", name="Exclude sample 7"), "Reason"),
        (page.get_by_role("button", name="Save as monitor"), "Saving keeps sample 7"),
    ):
        button.click()
        expect(page.get_by_role("dialog")).to_contain_text(words)
        page.keyboard.press("Escape")
        expect(page.get_by_role("dialog")).to_be_hidden()
    press(page, "Keep sample 7")
    expect(page.locator(".verdict.calm")).to_contain_text("Flagged in the baseline, and kept: sample 7.")
    page.reload()
    expect_verdict(page, "In control", "and kept: sample 7")

    press(page, "Save as monitor")
    press(page, "Save")
    press(page, "New baseline…")
    expect_verdict(page, "In control", "and kept: sample 7")
    for label, text in (("From sample", 1), ("To sample", 24), ("Reason", "More samples")):
        type_in(page, label, text)
    press(page, "Set the baseline")
    expect(page.get_by_role("dialog")).to_contain_text("Sample 7 of the baseline is unlike the rest")
    page.get_by_role("checkbox", name="Keep flagged samples").check()
    press(page, "Set the baseline")
    expect(page.locator("#saved-log")).to_contain_text("More samples")
    store = store_in(server.data_dir)
    store.delete(int(page.url.rpartition("=")[2]))
