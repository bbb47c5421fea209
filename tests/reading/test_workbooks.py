import datetime
import io
import zipfile
from pathlib import Path

import pytest
import xlwt

from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, limits, read_table
from profmon_core.reading.formats import workbooks
from tests.reading.files import CLEAN, CLEAN_POINTS, notices, points, read, workbook

ROWS = [["day", "load", "strain"], *([int(day), *p] for day, curve in CLEAN_POINTS.items() for p in curve)]


def zipped(parts):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return file.getvalue()


def open_document(rows):
    """An .ods file with one sheet of these rows, given as XML."""
    sheet = f'<table:table table:name="Data">{rows}</table:table>'
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
            "META-INF/manifest.xml": "<manifest:manifest/>",
            "content.xml": f"<office:document-content>{sheet}</office:document-content>",
        }
    )


def test_the_sheet_with_data_is_found_and_another_can_be_chosen():
    content = workbook(Cover=[["Report"], ["Version", 2]], May=ROWS, June=ROWS[:3], Spare=[])
    assert read_table(content, ReadOptions()).sheets == ("Cover", "May", "June", "Spare")
    assert (read(content).options.sheet, points(read(content))) == ("May", CLEAN_POINTS)
    assert "“June”" in notices(read(content))["sheet-guessed"]
    assert read(content, sheet=" june").profiles.ids == ("1",)
    with pytest.raises(InputError, match=r"no sheet “July”. The file has “Cover”"):
        read(content, sheet="July")
    with pytest.raises(InputError, match="Sheet “Spare” is empty"):
        read(content, sheet="Spare")


def test_rows_keep_the_numbers_that_the_spreadsheet_shows():
    rows = [[], [], *([None, *row] for row in ROWS)]
    content = workbook(Data=rows, edit=lambda sheet: sheet.write_formula("D5", "=NA()", None, "#N/A"))
    assert read(content).options.header_row == 3
    assert "row 5" in notices(read(content))["missing-values"]


def test_merged_dates_name_the_samples():
    rows = [["date", "x", "y"], [datetime.date(2024, 5, 2), 1, 2], [None, 2, 3]]
    rows += [[datetime.datetime(2024, 5, 1, 8, 30), 1, 4], [None, 2, 5]]
    assert points(read(workbook(Data=rows))) == {
        "2024-05-02": [[1, 2], [2, 3]],
        "2024-05-01 08:30:00": [[1, 4], [2, 5]],
    }


def test_the_decimal_mark_applies_to_text_cells_only():
    content = workbook(Data=[["lot", 1.125, 2.125], ["A", 1.234, "2,5"]])
    assert points(read(content)) == {"A": [[1.125, 1.234], [2.125, 2.5]]}


def test_an_open_document_sheet():
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(x)}{cell.format(x / 2)}</table:table-row>" for x in (3, 5))
    assert points(read(open_document(rows))) == {"1": [[3, 1.5], [5, 2.5]]}


@pytest.mark.parametrize(
    "content", [workbook(Data=ROWS)[:900], zipped({"xl/data.csv": CLEAN}), b"\xd0\xcf\x11\xe0" + bytes(600)]
)
def test_a_damaged_workbook_is_refused(content):
    with pytest.raises(InputError, match="damaged, or is not a workbook"):
        read(content)


@pytest.mark.parametrize("corner", ["XFD1048576", "CQ1000000"])
def test_a_tiny_workbook_with_a_huge_range_is_refused(corner):
    with pytest.raises(InputError, match="stray cells"):
        read(workbook(Data=ROWS, edit=lambda sheet: sheet.write(corner, 1)))


def with_stray_cell(kind, row, column):
    """Two points, and one more cell at this place, counted from 0."""
    if kind == "xlsx":
        return workbook(Data=[[3, 1.5], [5, 2.5]], edit=lambda sheet: sheet.write(row, column, 1))
    if kind == "xls":
        book, file = xlwt.Workbook(), io.BytesIO()
        sheet = book.add_sheet("Data")
        for cell in [(0, 0, 3), (0, 1, 1.5), (1, 0, 5), (1, 1, 2.5), (row, column, 1)]:
            sheet.write(*cell)
        book.save(file)
        return file.getvalue()
    cell = '<table:table-cell office:value-type="float" office:value="{}"/>'
    rows = "".join(f"<table:table-row>{cell.format(x)}{cell.format(x / 2)}</table:table-row>" for x in (3, 5))
    rows += f'<table:table-row table:number-rows-repeated="{row - 2}"><table:table-cell/></table:table-row>'
    gap = f'<table:table-cell table:number-columns-repeated="{column}"/>'
    return open_document(f"{rows}<table:table-row>{gap}{cell.format(1)}</table:table-row>")


def forbid_loading(monkeypatch, kind):
    """The library loads .xls and .ods as it opens them, and the others sheet by sheet."""
    library = workbooks.CalamineWorkbook

    class Unloaded:
        def __init__(self, file):
            assert kind in ("xlsx", "xlsb")
            self.sheets_metadata = library.from_filelike(file).sheets_metadata

    Unloaded.from_filelike = Unloaded
    monkeypatch.setattr(workbooks, "CalamineWorkbook", Unloaded)


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_stray_cell_is_passed_over_if_near_and_refused_before_loading_if_far(kind, monkeypatch):
    assert points(read(with_stray_cell(kind, 3000, 30))) == {"1": [[3, 1.5], [5, 2.5]]}
    forbid_loading(monkeypatch, kind)
    with pytest.raises(InputError, match="row 65,536 and column IV, but has values in only 3 rows and 3 col"):
        read(with_stray_cell(kind, 65_535, 255))


def test_a_stray_cell_of_a_binary_workbook_is_refused_before_loading(monkeypatch):
    content = (Path(__file__).parents[1] / "fixtures" / "inputs" / "58-stray-cell.xlsb").read_bytes()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet, last_row, row_100 = "xl/worksheets/sheet1.bin", b"\xff\xff\x0f\0", b"\x63\0\0\0"
    near = zipped(parts | {sheet: parts[sheet].replace(last_row, row_100)})
    assert read(near).profiles.sizes.tolist() == [6]
    forbid_loading(monkeypatch, "xlsb")
    with pytest.raises(InputError, match=r"“Sheet1” .* row 1,048,576 and column BI, .* stray cells"):
        read(content)


def test_repeated_open_document_cells_count_in_full():
    cell = '<table:table-cell table:number-columns-repeated="90" office:value-type="float" office:value="1"/>'
    with pytest.raises(InputError, match="stray cells"):
        read(open_document(f'<table:table-row table:number-rows-repeated="1000000">{cell}</table:table-row>'))


def test_formatting_far_from_the_data_is_harmless():
    content = workbook(
        Data=ROWS, edit=lambda sheet: sheet.write_blank("XFD1048576", None, sheet.default_date_format)
    )
    assert points(read(content)) == CLEAN_POINTS


def test_shared_text_counts_once_for_each_cell():
    with pytest.raises(InputError, match="unpacks to more"):
        read(workbook(Data=[["a" * 32_000] * 100] * 150))


@pytest.mark.parametrize(
    ("limit", "value", "content"),
    [
        ("MAX_BYTES", 20, CLEAN),
        ("MAX_ROWS", 5, CLEAN),
        ("MAX_COLUMNS", 2, CLEAN),
        ("MAX_CELLS", 10, CLEAN),
        ("MAX_CELLS", 20, CLEAN),
        ("MAX_ROWS", 5, workbook(Data=ROWS)),
        ("MAX_UNPACKED_BYTES", 100_000, zipped({"xl/worksheets/sheet1.xml": bytes(200_000)})),
    ],
    ids=lambda value: value if str(value).startswith("MAX") else "",
)
def test_each_limit_is_held(monkeypatch, limit, value, content):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match="than the limit of"):
        read(content)
