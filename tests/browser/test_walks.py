"""Four walks, tried as a new user would. Each runs in one look.

With PROFMON_SCREENSHOTS set to a folder, each runs in every look and leaves its screenshots there.
"""

import io
import json
import os
import sys
from datetime import date, timedelta
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter
from playwright.sync_api import expect

from profmon_core.examples import DATA_FOLDER
from tests.browser.driving import (
    assert_presentable,
    choose,
    download,
    expect_verdict,
    go_to,
    press,
    type_in,
    unfold_baseline,
    upload,
)
from tests.release.checkout import run
from tests.serving import ROOT

SCREENSHOTS = os.environ.get("PROFMON_SCREENSHOTS")
LOOKS = {
    f"{width}-{scheme}": {"viewport": {"width": width, "height": height}, "color_scheme": scheme}
    for width, height in ((1366, 768), (1920, 1080))
    for scheme in ("light", "dark")
}


def in_look(usual):
    return pytest.mark.parametrize("look", LOOKS if SCREENSHOTS else [usual])


def look_over(page, look, name):
    assert_presentable(page)
    if SCREENSHOTS:
        page.screenshot(path=Path(SCREENSHOTS, f"{name}-{look}.png"))


def load_cell_workbook():
    """Simulated, and as people keep them: a title, a date on each sample's first row, and units."""
    content, rng = io.BytesIO(), np.random.default_rng(0)
    with xlsxwriter.Workbook(content, {"default_date_format": "yyyy-mm-dd"}) as workbook:
        sheet, row = workbook.add_worksheet("Checks"), 3
        sheet.write(0, 0, "Load cell 7, daily check")
        sheet.write_row(2, 0, ["Date", "Load (kN)", "Output (mV)"])
        for day in range(60):
            sheet.write(row, 0, date(2026, 3, 1) + timedelta(day))
            for load in (10, 20, 30, 40, 50):
                output = 1 + 0.4 * load + 0.015 * (load - 30) * (day >= 30) + rng.normal(0, 0.05)
                sheet.write_row(row, 1, [load, round(output, 3)])
                row += 1
    return content.getvalue()


@in_look("1366-light")
def test_an_engineers_spreadsheet_becomes_a_report_in_two_clicks(visitor, server, tmp_path, look):
    page = visitor(server.url, **LOOKS[look])
    upload(page, "data", "Load cell 7.xlsx", load_cell_workbook())
    expect(page.get_by_role("dialog")).to_contain_text("60 samples of 5 points")
    look_over(page, look, "spreadsheet-preview")
    press(page, "Chart these data")
    expect_verdict(page, "Out of control at Date 2026-03-31", "slope of Output (mV) rose")
    unfold_baseline(page)
    expect(page.locator("#monitor-baseline .js-plotly-plot .point").last).to_be_attached()
    look_over(page, look, "spreadsheet-verdict")
    assert page.get_by_role("alert").all_inner_texts() == []
    name, content = download(page, "Report")
    (tmp_path / name).write_bytes(content)
    report = visitor((tmp_path / name).as_uri(), offline=True, **LOOKS[look])
    expect_verdict(report, "Out of control at Date 2026-03-31")
    look_over(report, look, "spreadsheet-report")


@in_look("1920-dark")
def test_a_trainers_ten_minutes(visitor, server, look):
    page = visitor(server.url, **LOOKS[look])
    expect_verdict(page, "Out of control at day 4")
    look_over(page, look, "trainer-optical")
    press(page, "AEC capacitors")
    expect_verdict(page, "mean of dissipation rose")
    look_over(page, look, "trainer-aec")
    go_to(page, "Simulator")
    for lesson, opening in (
        ("EWMA or Shewhart", "EWMA against Shewhart"),
        ("Less scatter", "A fall in variance"),
    ):
        press(page, lesson)
        expect(page.locator("#simulator-story")).to_contain_text(opening)
        page.locator("#simulator-speed").get_by_text("20", exact=True).click()
        expect_verdict(page, "Out of control", "The truth")
    look_over(page, look, "trainer-lesson")
    press(page, "Mystery shift")
    choose(page, "What moved?", "Level")
    type_in(page, "First changed sample", 20)
    press(page, "Reveal")
    expect(page.locator("#simulator-charts")).to_contain_text("true change")
    look_over(page, look, "trainer-mystery")


@in_look("1366-dark")
def test_an_engineer_designs_a_chart_saves_it_and_feeds_it_until_it_signals(visitor, server, look):
    page = visitor(server.url, **LOOKS[look])
    go_to(page, "Design")
    expect_verdict(page, "Recommended:", "a rise of 0.5σ")
    look_over(page, look, "design-answer")
    press(page, "Use on Monitor")
    expect(page.locator("#monitor-story")).to_contain_text("Simulated for your design")
    press(page, "Save as monitor")
    page.get_by_role("checkbox", name="Leave out the").check()
    press(page, "Save")
    expect_verdict(page, "No sample to judge yet")

    type_in(page, "Readings", "7.3 10.1 15.8 18.9")
    press(page, "Add…")
    press(page, "Add 1 sample")
    expect_verdict(page, "In control")
    noise = np.random.default_rng(0).standard_normal((60, 4))
    rows = [
        f"{i}\t{x}\t{3.5 + 2 * x + e:.2f}"
        for i, own in enumerate(noise, 2)
        for x, e in zip((2, 4, 6, 8), own, strict=True)
    ]
    type_in(page, "Readings", "\n".join(["sample\tx\ty", *rows]))
    press(page, "Add…")
    press(page, "Add 60 samples")
    expect_verdict(page, "Out of control")
    expect(page.get_by_role("dialog")).to_be_hidden()
    look_over(page, look, "design-signal")


@in_look("1920-light")
def test_an_analyst_gets_one_answer_in_python_the_terminal_and_the_report(visitor, tmp_path, look):
    options = {
        "cwd": DATA_FOLDER,
        "env": os.environ | {"PYTHONPATH": str(ROOT), "PYTHONUTF8": "1"},
        "encoding": "utf-8",
    }
    session = (ROOT / "README.md").read_text(encoding="utf-8").partition("```pycon")[2].partition("```")[0]
    lines = [line[4:] for line in session.splitlines() if line.startswith(">>> ")]
    in_python = run(sys.executable, "-c", "\n".join(lines), **options)
    flags = ("start-up.csv", "--baseline", "20", "--curve", "auto", "--json", "--report", tmp_path / "r.html")
    verdict = json.loads(run(sys.executable, "-m", "profmon_core", "monitor", *flags, **options))["verdict"]
    assert in_python.strip() == verdict and "grew" in verdict
    report = visitor((tmp_path / "r.html").as_uri(), offline=True, **LOOKS[look])
    expect_verdict(report, verdict)
    look_over(report, look, "analyst-report")
