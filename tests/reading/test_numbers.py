import pytest

from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, guess_options, parse_numbers, read_table
from tests.reading.files import CLEAN, notices, points, read, refused, suspects


def y_of(reading):
    return reading.profiles.y.ravel().tolist()


@pytest.mark.parametrize("text", ["x;y\n1;987\n2;1,234", 'x,y\n1,987\n2,"1,234"', "x\ty\n1\t987\n2\t1,234"])
def test_a_comma_before_three_digits_needs_a_choice(text):
    with refused(r"Row 3 has “1,234”.*--decimal"):
        read(text)
    assert guess_options(read_table(text.encode(), ReadOptions()), ReadOptions()).decimal is None
    assert y_of(read(text, decimal=",")) == [987, 1.234]
    assert y_of(read(text, decimal=".")) == [987, 1234]


@pytest.mark.parametrize(
    ("text", "y", "doubted"),
    [
        ("x,y\n1,1.234\n2,2.345", [1.234, 2.345], False),
        ("x\ty\n1\t1.234\n2\t2.345", [1.234, 2.345], False),
        ("x;y\n1;1.234\n2;2.345", [1.234, 2.345], True),
        ("x;y\n1;1,234\n2;0,345", [1.234, 0.345], False),
        ("x;y\n0,5;1,234\n2;2,345", [1.234, 2.345], False),
        ("x;y\n0,5;1.234\n2;2.345", [1234, 2345], False),
        ("x;y\n0.5;1,234\n2;2,345", [1234, 2345], True),
        ('x,y\n1,"1,234"\n2,"12,34,567"', [1234, 1234567], False),
        ('x,y,cavities\n1,1.234,"1,2"\n2,2.345,"3,4"', [1.234, 2.345], False),
        ("x,y\n1,−1.5\n2,.5", [-1.5, 0.5], False),
    ],
)
def test_the_rest_of_the_file_decides_the_decimal_mark(text, y, doubted):
    reading = read(text)
    assert y_of(reading) == y
    assert ("ambiguous-number" in notices(reading)) == doubted


def test_ids_say_nothing_about_the_decimal_mark():
    with refused("could"):
        read("lot;x;y\n1.1;1;1,234\n1.1;2;2,345\n1.10;1;1,234\n1.10;2;2,345")


@pytest.mark.parametrize("row", ["7.25", "6.75", "1234.5"])
@pytest.mark.parametrize("cell", ["abc", "inf", "-Infinity", "1e999", "1_0", "12%", "1.2.3", "<0.5", '"7,5"'])
def test_a_cell_that_is_no_number_is_named(cell, row):
    number = CLEAN[: CLEAN.index(row)].count("\n") + 1
    with pytest.raises(InputError) as error:
        read(CLEAN.replace(row, cell))
    assert f"Row {number} has “{cell.strip(chr(34))}” in column “strain”" in str(error.value)


@pytest.mark.parametrize("cell", ["", "NA", "n/a", "#N/A", "NaN", "#DIV/0!", "Null", "-"])
def test_a_missing_reading_is_left_out_with_its_row(cell):
    reading = read(CLEAN.replace("7.25", cell))
    assert points(reading)["1"] == [[4, 10.5]]
    assert "row 2 (day 1)" in notices(reading)["missing-values"]


def test_a_sample_without_readings_stays():
    reading = read(CLEAN.replace("2,2,6.75", "2,,6.75").replace("2,4,11", "2"))
    assert reading.profiles.sizes.tolist() == [2, 0, 2]
    assert "rows 4 and 5" in notices(reading)["missing-values"]


@pytest.mark.parametrize(("cell", "code"), [("-999", "-999"), ("−999.00", "-999"), ("9999", "9999")])
def test_a_likely_code_is_pointed_out_and_can_be_treated_as_missing(cell, code):
    text = CLEAN.replace("1234.5", cell)
    assert suspects(read(text)) == (code,)
    assert "row 7 (day 10)" in notices(read(text))["suspect-value"]
    cleaned = read(text, missing=(code,))
    assert (suspects(cleaned), points(cleaned)["10"]) == ((), [[2, 7.5]])


def test_999_among_its_neighbours_is_a_reading():
    assert suspects(read("x,y\n1,940\n2,999\n3,1010")) == ()


def test_a_word_can_be_a_missing_code():
    assert points(read(CLEAN.replace("10.5", "Overload"), missing=("OVERLOAD",)))["1"] == [[2, 7.25]]


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("2, 4, 6", [2, 4, 6]),
        ("2,4,6", [2, 4, 6]),
        ("0.5,1.5", [0.5, 1.5]),
        ("2; 4,5", [2, 4.5]),
        ("2,5, 4,5", [2.5, 4.5]),
        ("2\t4,5\r\n−6\r\n", [2, 4.5, -6]),
        ("[1e3 2.5]", [1000, 2.5]),
        ("1.234", [1.234]),
        (" ", []),
    ],
)
def test_typed_lists(text, numbers):
    assert parse_numbers(text) == numbers


@pytest.mark.parametrize(
    "text", ["2,4", "100,200,300", "1,234; 5", "2, x", "1.5; 2,5", "nan", "1e999", "2,4, 6,8,10"]
)
def test_unclear_lists_are_refused(text):
    with pytest.raises(InputError):
        parse_numbers(text)
