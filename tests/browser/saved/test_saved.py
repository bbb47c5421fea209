import csv
import io
import json
import re
from dataclasses import replace

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, download, expect_verdict, go_to, press, type_in, upload
from tests.monitors import append, as_request, ask, calm_days, save_optical, store_in
from tests.serving import Server

SCRIPT, LINK, FORMULA, PATH = "<script>ran=1</script>", "<a href=/x>a</a>", "=1+1", "../x"
TAGS = f"{SCRIPT}{LINK}<img src=x onerror=ran=1>"


@pytest.fixture
def store(server):
    return store_in(server.data_dir)


def save_as(page, name):
    press(page, "Save as monitor")
    field = page.get_by_role("textbox", name="Name")
    field.fill(name)
    field.press("Enter")
    expect(page.locator("#saved-title h2")).to_have_text(name)


def answer(page, question, label, text, confirmation):
    press(page, question)
    type_in(page, label, text)
    press(page, confirmation)
    expect(page.get_by_role("dialog")).to_be_hidden()


def test_save_restart_append_see_the_signal_note_it_and_report(visitor, tmp_path, limits):
    with Server(tmp_path / "data", limits=limits) as first:
        page = visitor(first.url)
        press(page, "Save as monitor")
        page.get_by_role("checkbox", name="Leave out the 6 charted samples").check()
        page.get_by_role("button", name="Save", exact=True).dblclick()
        expect_verdict(page, "No sample to judge yet")
        expect(page.locator(".saved-request")).to_contain_text(f"{first.url}/api/monitors/1/samples")
    expect(page.locator("#behind")).to_be_visible()

    with Server(tmp_path / "data", limits=limits, port=first.port) as second:
        expect(page.locator("#behind")).to_be_hidden()
        page.faults[:] = [fault for fault in page.faults if "net::ERR_" not in fault]
        assert len(ask(second.port, "/api/monitors").json["monitors"]) == 1
        days = calm_days(6, 1)
        ask(second.port, "/api/monitors/1/samples", as_request(days[:5]))
        expect_verdict(page, "In control", "5 samples")
        ask(second.port, "/api/monitors/1/samples", as_request(replace(days[5], y=days[5].y + 0.5)))
        expect_verdict(page, "Out of control at day 6")
        expect(page.locator("#saved-list")).to_contain_text("SignalLatest: day 6")
        expect(page.locator("#saved-chart .point")).to_have_count(6 + 1)
        assert_presentable(page)

        press(page, "Acknowledge…")
        press(page, "Acknowledge")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Type what you found")
        assert_presentable(page)
        page.get_by_role("textbox", name="What you found").fill("Dirty lens")
        page.keyboard.press("Tab")
        page.keyboard.type("QA")
        expect(page.get_by_role("textbox", name="Done by")).to_have_value("QA")
        page.keyboard.press("Control+Enter")
        expect_verdict(page, "Acknowledged")
        page.wait_for_function("() => document.activeElement.closest('.results')")
        name, report = download(page, "Report")
        page.close()
    assert "Traceback" not in first.log() + second.log()
    assert name == "Optical-imaging-report.html"
    (tmp_path / name).write_bytes(report)
    opened = visitor((tmp_path / name).as_uri(), offline=True)
    expect_verdict(opened, "still out of control at day 6")
    expect(opened.get_by_role("row", name="Acknowledged 6 Dirty lens")).to_be_visible()
    expect(opened.locator(".plot .point").first).to_be_visible()


def test_samples_are_typed_or_uploaded_and_the_chart_is_restarted_and_rebased(visitor, server, store):
    monitor = save_optical(store)
    page = visitor(f"{server.url}/saved?monitor={monitor}", color_scheme="dark")
    answer(page, "Restart the chart…", "Reason", "Cleaned", "Restart")
    expect_verdict(page, "starts afresh")

    type_in(page, "Readings", "1.03 3.5 8.95")
    press(page, "Add…")
    expect(page.get_by_role("dialog").get_by_role("row", name="7 3.29 3.5")).to_be_visible()
    press(page, "Add 1 sample")
    expect_verdict(page, "In control", "day 7")
    expect(page.get_by_role("textbox", name="Readings")).to_be_empty()

    upload(page, "samples", "clash.csv", "day,reference,measured\n7,0.76,1\n7,3.29,3\n7,8.89,9\n")
    expect(page.get_by_text("came earlier with other values")).to_be_visible()
    upload(
        page,
        "samples",
        "more.csv",
        download(page, "Download the samples")[1] + b"8,0.76,1\n8,3.29,3.5\n8,8.89,9",
    )
    expect(page.get_by_role("dialog")).to_contain_text("New: day 8. Already stored, so not added: 7 samples")
    press(page, "Add 1 sample")
    expect_verdict(page, "2 samples")

    answer(page, "choose a sample…", "Diagnose at day", "5", "Diagnose")
    expect(page.locator("#saved-chart")).to_contain_text("Seen from day 5: Day 4 was a one-off")
    press(page, "Reset")

    append(store, monitor, calm_days(20, 9))
    expect(page.locator("#saved-overview")).to_contain_text("28 samples")
    answer(page, "New baseline…", "Reason", "New lens", "Set the baseline")
    expect(page.locator("#saved-periods").get_by_role("row")).to_have_count(4)
    expect(page.locator("#saved-log")).to_contain_text("New lens")
    assert_presentable(page)


def test_a_monitor_is_renamed_exported_deleted_and_imported(visitor, server, store):
    save_optical(store, "Neighbour")
    page = visitor(f"{server.url}/saved?monitor={save_optical(store)}")
    answer(page, "Rename…", "Name", "Bench 2", "Rename")
    expect(page.locator("#saved-title h2")).to_have_text("Bench 2")
    name, export = download(page, "Export")
    for title in ("Neighbour", "Bench 2"):
        page.locator("#saved-list").get_by_role("link", name=title).click()
        expect(page.locator("#saved-title h2")).to_have_text(title)

    for choice, left in (("Cancel", 1), ("Delete", 0)):
        press(page, "Delete…")
        press(page, choice)
        expect(page.get_by_role("dialog")).to_be_hidden()
        expect(page.locator("#saved-list").get_by_role("link", name="Bench 2")).to_have_count(left)
    expect(page.locator("#saved-title h2")).not_to_have_text("Bench 2")
    expect(page.locator(".verdict").first).to_be_visible()  # of whichever monitor is left

    upload(page, "monitor", name, json.dumps(json.loads(export) | {"version": 4}))
    expect(page.get_by_text("from a newer profmon")).to_be_visible()
    upload(page, "monitor", name, export)
    expect(page.locator("#saved-title h2")).to_have_text("Bench 2")
    expect_verdict(page, "Out of control at day 4")


def assert_nothing_ran(page, root):
    expect(page.locator(f"{root} .xtitle", has_text=LINK).first).to_be_attached()
    expect(page.locator(f"{root} .xtick", has_text=FORMULA).first).to_be_attached()
    planted = "a[*|href='/x'], img[src=x], [onerror], .js-plotly-plot a"
    assert page.evaluate("(tags) => [window.ran, document.querySelectorAll(tags).length]", planted) == [
        None,
        0,
    ]


def assert_downloads_hold_text(page, visitor, tmp_path, texts):
    names = {}
    for button in ("Download the statistics as CSV", "Download the statistics for Excel", "Report"):
        name, content = download(page, button)
        assert re.fullmatch(r"[\w-]+\.(csv|xlsx|html)", name)
        names[name.rpartition(".")[2]] = content
    cells = [row[0] for row in csv.reader(io.StringIO(names["csv"].decode("utf-8-sig")))]
    assert cells == [LINK, SCRIPT, f"'{FORMULA}", PATH]
    cells = openpyxl.load_workbook(io.BytesIO(names["xlsx"])).active["A"]
    assert [(cell.value, cell.data_type) for cell in cells] == [
        (t, "s") for t in (LINK, SCRIPT, FORMULA, PATH)
    ]
    (tmp_path / "report.html").write_bytes(names["html"])
    report = visitor((tmp_path / "report.html").as_uri())
    assert_nothing_ran(report, "main")
    for text in texts:
        expect(report.get_by_text(text).first).to_be_visible()


def test_users_text_stays_text_in_pages_figures_reports_and_exports(page, visitor, tmp_path):
    days = calm_days(6, 1)
    days.y[-3:] += 3
    table = replace(days, ids=(*"abc", SCRIPT, FORMULA, PATH), sample_name=LINK, y_names=(TAGS,)).to_frame()
    expect_verdict(page, "day 4")
    upload(page, "data", f"{PATH}<img src=x onerror=ran=1>.csv", table.to_csv(index=False))
    press(page, "Chart these data")
    expect_verdict(page, f"Out of control at {LINK} {PATH}")
    assert_nothing_ran(page, "#page")
    assert_downloads_hold_text(page, visitor, tmp_path, ["x<img src=x onerror=ran=1>.csv", TAGS])

    save_as(page, f"{PATH}{TAGS}")
    answer(page, "Add a note…", "Note", f"{FORMULA}{TAGS}", "Add the note")
    expect(page.locator("#saved-log")).to_contain_text(f"{FORMULA}{TAGS}")
    expect(page.locator("#saved-list")).to_contain_text(f"{PATH}{TAGS}")
    expect(page.locator("#saved-evidence .js-plotly-plot").first).to_be_visible()
    assert_nothing_ran(page, "#page")
    assert_downloads_hold_text(
        page, visitor, tmp_path, [f"{PATH}{TAGS}", f"{FORMULA}{TAGS}", "No sample was excluded"]
    )
    assert re.fullmatch(r"[\w-]+\.json", download(page, "Export")[0])
    go_to(page, "Monitor")
    expect_verdict(page, PATH)
