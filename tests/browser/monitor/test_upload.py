import io
from dataclasses import replace

import numpy as np
import pandas as pd
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.examples import DATA_FOLDER, EXAMPLES
from tests.browser.driving import choose, expect_verdict, press, upload

START_UP = pd.read_csv(DATA_FOLDER / "start-up.csv")


def dialog(page):
    return page.get_by_role("dialog")


def chart_as_self_starting(page):
    press(page, "Chart these data")
    expect(page.locator("#monitor-choice")).to_contain_text("The baseline runs")
    choose(page, "Where the in-control model comes from", "Self-starting")
    expect_verdict(page, "Self-starting signals", "24, 25 and 28")


def test_a_semicolon_file_with_decimal_commas(page):
    table = START_UP.set_axis(["Probe", "Länge (mm)", "Kraft (N)"], axis="columns")
    upload(page, "data", "Messung.csv", table.to_csv(sep=";", decimal=",", index=False).encode("cp1252"))
    expect(dialog(page)).to_contain_text("28 samples of 4 points")
    expect(dialog(page)).to_contain_text("the decimal mark is a comma")
    chart_as_self_starting(page)
    expect_verdict(page, "Out of control at Probe 24")


def test_a_wide_workbook_with_a_choice_of_sheet(page):
    content, wide = io.BytesIO(), START_UP.pivot(index="sample", columns="x", values="y")
    with pd.ExcelWriter(content) as workbook:
        wide[:9].to_excel(workbook, sheet_name="Trial")
        wide.to_excel(workbook, sheet_name="March")
    upload(page, "data", "line.xlsx", content.getvalue())
    expect(dialog(page)).to_contain_text("One row a sample")
    choose(page, "Sheet", "March")
    expect(dialog(page)).to_contain_text("in sheet “March”")
    chart_as_self_starting(page)


def test_pasted_cells_with_a_code_for_missing(page):
    press(page, "Paste cells")
    table = START_UP.assign(y=START_UP["y"].mask(START_UP.index == 9, -999))
    dialog(page).get_by_role("textbox").fill(table.to_csv(sep="\t", index=False))
    press(page, "Continue")
    press(page, "Chart these data")
    page.locator(".verdict").get_by_role("button", name="as missing").click()
    expect(page.locator("#monitor-notices")).to_contain_text(
        "Left out 1 point with a missing value, in row 11"
    )


def test_an_ambiguous_number_is_left_to_the_user(page):
    rows = (f"{day}\t{x}\t{x},{100 + 7 * day * x % 40}\n" for day in range(1, 9) for x in (1, 2, 3))
    upload(page, "data", "which.tsv", "day\tx\ty\n" + "".join(rows))
    expect(dialog(page).get_by_role("alert")).to_contain_text("could mean")
    expect(page.get_by_role("button", name="Chart these data")).to_be_disabled()
    press(page, "Comma, as in 1,5")
    expect(page.get_by_role("button", name="Chart these data")).to_be_enabled()


def test_bad_files_are_explained_and_the_result_stays(page):
    for content, cause in (
        ("", "is empty"),
        (START_UP.to_csv(index=False).replace("10.46", "n.d.?"), "Row 3"),
    ):
        upload(page, "data", "bad.csv", content)
        expect(dialog(page).get_by_role("alert")).to_contain_text(cause)
        press(page, "Cancel")
    upload(page, "data", "bad.csv", START_UP.assign(y=2.5 * START_UP["x"]).to_csv(index=False))
    press(page, "Chart these data")
    expect(page.locator("#analysis-problem")).to_contain_text("scatter")
    expect(page.locator("#monitor-verdict")).to_contain_text("“bad.csv” has no verdict yet")
    expect_verdict(page, "Out of control at day 4")


def test_a_guess_can_be_overridden_after_charting(page):
    upload(page, "data", "two.csv", START_UP.assign(shift=(START_UP["sample"] + 1) // 2).to_csv(index=False))
    choose(page, "Sample id", "shift")
    expect(dialog(page)).to_contain_text("14 samples of 8 points")
    press(page, "Chart these data")
    press(page, "Columns…")
    choose(page, "Sample id", "sample")
    expect(dialog(page)).to_contain_text("28 samples of 4 points")


def test_the_event_is_stated_and_can_be_flipped(page):
    model = replace(EXAMPLES["aec"].process.model, coefficients=np.array([-1, 0, 0]), points=20)
    table = pm.draw_profiles(model, 12).to_frame().drop(columns="trials")
    upload(
        page,
        "data",
        "parts.csv",
        table.assign(failure=np.where(table["failure"], "NG", "ok")).to_csv(index=False),
    )
    press(page, "Chart these data")
    expect(page.get_by_text("The event is “failure” = “NG”.")).to_be_visible()
    press(page, "Flip")
    expect(page.get_by_text("The event is “failure” = “ok”.")).to_be_visible()
    press(page, "Optical imaging")  # ends the wait for a pass/fail limit
    expect(page.get_by_text("The event is")).to_be_hidden()
