import csv
import hashlib
import io
from dataclasses import replace

import openpyxl
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.examples import EXAMPLES
from profmon_core.figures.control import analysis_figure
from profmon_core.report import report_html, statistics_csv, statistics_workbook
from profmon_core.report.spreadsheets import workbook_bytes
from tests.examples import analysed

RISKY = ("=1+1", "@SUM(A1)", "{=1+1}", "-2+3", "http://example.invalid", "-7")


@pytest.fixture(scope="module")
def risky():
    return analysed("optical", replace(EXAMPLES["optical"].data, ids=RISKY, sample_name="+day"))


def test_the_csv_holds_every_charts_statistics_exactly():
    analysis = analysed("torque-scatter")
    table = pd.read_csv(io.BytesIO(statistics_csv(analysis.results)))
    for result, (title, rows) in zip(analysis.results, table.groupby("chart", sort=False), strict=True):
        assert (title, rows["signal"].tolist()) == (result.calibrated.title, result.signalled.tolist())
        assert all(rows[name].tolist() == values.tolist() for name, values in result.statistics.items())


def test_no_csv_cell_starts_a_formula(risky):
    rows = csv.reader(io.StringIO(statistics_csv(risky.results).decode("utf-8-sig")))
    expected = ["'+day", "'=1+1", "'@SUM(A1)", "{=1+1}", "'-2+3", "http://example.invalid", "-7"]
    assert [row[0] for row in rows] == expected


def test_ids_are_plain_strings_in_the_workbook(risky):
    cells = openpyxl.load_workbook(io.BytesIO(statistics_workbook(risky.results))).active["A"]
    assert [(cell.value, cell.data_type, cell.hyperlink) for cell in cells] == [
        (text, "s", None) for text in ("+day", *RISKY)
    ]


def test_the_report_holds_all_that_an_auditor_asks_for():
    baseline = BaselineSettings(20, exclude={"7": "<b>probe</b> replaced"})
    analysis = analyse(EXAMPLES["start-up"].data, Plan(baseline, ("mewma",), ChartSettings.of(runs=2000)))
    text = report_html(analysis, "</title><script>x", b"the file").partition("</footer>")[0]
    for part in (
        "Out of control at sample",
        "The change began",
        analysis.model.equations()[0],
        "Model checks",
        "How the limits were set",
        "&lt;b&gt;probe&lt;/b&gt; replaced",
        hashlib.sha256(b"the file").hexdigest(),
        f"profmon {pm.__version__}",
    ):
        assert part in text
    assert "<script>x" not in text


def test_infinity_and_a_huge_cell_do_not_cost_the_rest_of_the_row():
    table = pd.DataFrame(
        {"id": ["a" * 40_000], "high": [float("inf")], "low": [-float("inf")], "last": [1.5]}
    )
    text, *rest = (
        cell.value for cell in openpyxl.load_workbook(io.BytesIO(workbook_bytes({"S": table}))).active[2]
    )
    assert (len(text), text[-1], rest) == (32_767, "…", ["inf", "-inf", 1.5])


def test_labels_show_on_hover_and_in_the_statistics():
    analysis = analysed("optical", replace(EXAMPLES["optical"].data, labels={"operator": tuple("b>ABCD")}))
    assert pd.read_csv(io.BytesIO(statistics_csv(analysis.results)))["operator"].tolist()[:6] == list(
        "b>ABCD"
    )
    assert analysis_figure(analysis)["data"][0]["text"][1] == "day 2<br>operator: &gt;"
