import pytest

from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, read_table
from tests.reading.files import CLEAN, CLEAN_POINTS, notices, points, read

GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, BODY = CLEAN.split("\n", 1)

SAME_TABLE = {
    "tabs": CLEAN.replace(",", "\t"),
    "pipes": CLEAN.replace(",", "|"),
    "aligned with spaces": CLEAN.replace(",", "   ").replace("\n", " \n  "),
    "decimal commas": GERMAN,
    "pasted with decimal commas": GERMAN.replace(";", "\t"),
    "thousands points": GERMAN.replace("1234", "1.234"),
    "thousands spaces": GERMAN.replace("1234", "1\u202f234"),
    "thousands commas": CLEAN.replace("1234.5", '"1,234.5"'),
    "thousands apostrophes": CLEAN.replace("1234", "1'234"),
    "exponent": CLEAN.replace("1234.5", "+1.2345E+03"),
    "declared delimiter": "sep=;\n" + GERMAN,
    "Windows line ends": CLEAN.replace("\n", "\r\n") + "\x1a",
    "old Mac line ends": CLEAN.replace("\n", "\r"),
    "empty rows and columns": "\n,,,\n," + CLEAN.replace(",", ",,").replace("\n", ",\n\n,"),
    "padding": CLEAN.replace(",", " , "),
    "padded quotes": '"' + CLEAN.strip().replace(",", '" , "').replace("\n", '" \n"') + '"',
    "ids on first rows only": "day,load,strain\n1,2,7.25\n,4,10.5\n2,2,6.75\n,4,11\n10,2,7.5\n,4,1234.5",
}


@pytest.mark.parametrize("form", SAME_TABLE)
def test_other_forms_read_as_the_clean_file(form):
    reading = read(SAME_TABLE[form])
    assert list(points(reading).items()) == list(CLEAN_POINTS.items())
    assert not notices(reading)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_needs_no_guess(encoding):
    reading = read(CLEAN.replace("strain", "Größe (µm)").encode(encoding))
    assert (reading.profiles.sample_name, reading.profiles.y_names) == ("day", ("Größe (µm)",))
    assert not notices(reading)


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Größe (µm)", "cp1252"),
        ("T (°C)", "cp1252"),
        ("измеренное значение", "cp1251"),
        ("測定した値", "cp932"),
    ],
)
def test_a_code_page_is_guessed_with_a_notice(name, encoding):
    content = CLEAN.replace("strain", name).encode(encoding)
    assert read(content).profiles.y_names == (name,)
    assert "row 1" in notices(read(content))["ambiguous-encoding"]
    assert not notices(read(content, encoding=encoding))


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("Calibration, line 3\n\n" + CLEAN, "row 1,"),
        ('"Line 3" report\nOperator,Ann,Gauge\nSamples:,3\n' + CLEAN, "rows 1, 2 and 3,"),
        ("Calibration, line 3, May\n" + GERMAN, "row 1,"),
        (f"{HEADER}\n,N,µm\n{BODY}", "row 2,"),
        (f"{HEADER}\n-,-,-\n{BODY}", "row 2,"),
        (f"{HEADER}\n-,newtons,microstrain\n{BODY}", "row 2,"),
        (CLEAN.replace("2,2,", f"{HEADER}\n2,2,"), "row 4,"),
        (CLEAN.replace("2,2,", "# new gauge\n2,2,"), "row 4,"),
        (CLEAN.replace("2,2,", "Mean,3,8.9\n2,2,"), "row 4,"),
        (CLEAN + "Total,18,1277.5\n\nChecked by Ann\n", "rows 8 and 10,"),
    ],
)
def test_rows_without_data_are_skipped_with_their_numbers(text, rows):
    reading = read(text)
    assert points(reading) == CLEAN_POINTS
    assert reading.profiles.y_names == ("strain",)
    assert rows in notices(reading)["rows-ignored"]


def test_an_id_is_not_taken_for_a_note():
    reading = read("lot,x,y\nred,1,2\n,2,3\nblue,,\n,2,4\nmax,1,5\n,2,6")
    assert points(reading) == {"red": [[1, 2], [2, 3]], "blue": [[2, 4]], "max": [[1, 5], [2, 6]]}


def test_a_file_without_a_header_keeps_its_first_row():
    reading = read(BODY)
    assert points(reading) == CLEAN_POINTS
    assert (reading.options.header_row, reading.options.y) == (0, ("column C",))
    assert "row 1" in notices(reading)["no-header"]


def test_the_preview_has_the_rows_of_the_file_and_unique_names():
    table = read_table(b'Title\n\nx,y,y,\n1,2,3,"two\nlines"\n\n4,5,6,\n7,8,9,\n', ReadOptions())
    assert table.columns == ("x", "y", "y #2", "column D")
    assert table.preview(2) == [(4, ["1", "2", "3", "two\nlines"]), (6, ["4", "5", "6", ""])]
    assert (table.row_count, table.options.header_row, table.options.delimiter) == (3, 3, ",")


def test_guesses_about_the_text_can_be_overridden():
    text = "a:b:c\n" + CLEAN.replace(",", ":")
    assert points(read(text, delimiter=":", header_row=2)) == CLEAN_POINTS
    assert read(text, delimiter=":", header_row=2).profiles.x_names == ("load",)
    assert ReadOptions(delimiter="tab").delimiter == "\t"


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "is empty"),
        (" \n,,\n", {}, "is empty"),
        (HEADER, {}, "no rows of data below the header in row 1"),
        ("lot,2,4,6", {}, "no rows of data"),
        (CLEAN, {"header_row": 30}, "Row 30 is empty"),
        (CLEAN, {"encoding": "klingon"}, "no text encoding “klingon”"),
        (CLEAN.encode() + b"\xe9", {"encoding": "utf-8"}, "Row 8 is not valid utf-8"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", {}, "neither text nor a workbook"),
        ("<html><table><tr><td>1", {}, "web page"),
        (CLEAN.replace("10.5", "10,5"), {}, "Row 3 has more cells than the header"),
        (CLEAN.replace("10.5", '"10.5'), {}, "Row 3 has a quotation mark"),
        ('day,x,y\n1,2,3\n",4,5\n",6,7\n', {}, "Row 3 has a quotation mark"),
    ],
)
def test_unreadable_text_is_refused_with_its_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)
