import pytest

from profmon_core.problems import InputError
from tests.reading.files import notices, points, read, refused

CURVES = [[[2, 7.1], [4, 9.2], [8, 13.3]], [[2, 6.4], [4, 8.5], [8, 12.6]]]


def by_rows(header, first="A", second="B"):
    return f"{header}\n{first},7.1,9.2,13.3\n{second},6.4,8.5,12.6\n"


def by_columns(header):
    return f"{header}\n2,7.1,6.4\n4,9.2,8.5\n8,13.3,12.6\n"


@pytest.mark.parametrize(
    ("text", "layout", "ids"),
    [
        (by_rows("lot,2,4,8"), "rows", ["A", "B"]),
        (by_rows("Title\nkiln,2,4,8"), "rows", ["A", "B"]),
        (by_rows("Operator,Ann,Line,3\nlot,2,4,8"), "rows", ["A", "B"]),
        (by_rows(",2,4,8"), "rows", ["A", "B"]),
        (by_rows(",2,4,8", "1", "2"), "rows", ["1", "2"]),
        (by_rows("kiln,2,4,8", "1", "2"), "rows", ["1", "2"]),
        (by_rows("day,2 kN,4 kN,8 kN", "10", "2"), "rows", ["10", "2"]),
        (by_rows("sample,x=2,x=4,x=8"), "rows", ["A", "B"]),
        (by_rows("date,y_2,y_4,y_8", "1/5/2024", "2/5/2024"), "rows", ["1/5/2024", "2/5/2024"]),
        (by_rows("lot,2,4,8") + "Mean,6.75,8.85,12.95", "rows", ["A", "B"]),
        (by_columns("x,1,2"), "columns", ["1", "2"]),
        (by_columns("load,1,2"), "columns", ["1", "2"]),
        (by_columns(",1,2"), "columns", ["1", "2"]),
        (by_columns("load,A,B"), "columns", ["A", "B"]),
        (by_columns("day,Lot 10,Lot 2"), "columns", ["Lot 10", "Lot 2"]),
        (by_columns("load,2024-05-01,2024-05-02"), "columns", ["2024-05-01", "2024-05-02"]),
    ],
)
def test_wide_tables_are_recognised(text, layout, ids):
    reading = read(text)
    assert reading.options.layout == layout
    assert list(points(reading).items()) == list(zip(ids, CURVES, strict=True))
    assert points(read(text, **reading.options.model_dump())) == points(reading)


def test_numbered_readings_need_typed_x():
    text = by_rows("lot,y1,y2,y3")
    with refused("--x-values"):
        read(text)
    with pytest.raises(InputError, match="2 x values for 3 columns"):
        read(text, x_values=(2, 4))
    assert list(points(read(text, x_values=(2, 4, 8))).values()) == CURVES


def test_bare_rows_of_readings_are_numbered():
    reading = read("7.1,9.2,13.3\n6.4,8.5,12.6", x_values=(2, 4, 8))
    assert points(reading) == dict(zip("12", CURVES, strict=True))


def test_headers_may_repeat_and_have_decimal_commas_and_signs():
    assert points(read("lot;-0,5;1,5;1,5\nA;1;2;3")) == {"A": [[-0.5, 1], [1.5, 2], [1.5, 3]]}


def test_the_layout_can_be_chosen():
    assert list(points(read(by_columns("load,red,blue"), layout="columns"))) == ["red", "blue"]
    assert read(by_columns("load,A,B"), layout="long").profiles.y_names == ("A", "B")


def test_a_column_of_means_is_no_reading():
    reading = read("lot,2,4,8,Mean\nA,7.1,9.2,13.3,9.9\nB,6.4,8.5,12.6,9.2")
    assert list(points(reading).values()) == CURVES
    assert "“Mean”" in notices(reading)["columns-ignored"]


@pytest.mark.parametrize("text", [by_rows("lot,2,4,8"), by_columns("x,A,B")])
def test_gaps_and_slips_are_reported_with_their_row(text):
    gap = read(text.replace("7.1", ""))
    assert points(gap)["A"] == CURVES[0][1:]
    assert "row 2" in notices(gap)["missing-values"]
    with pytest.raises(InputError, match="Row 3 has “oops”"):
        read(text.replace("8.5", "oops"))


def test_a_repeated_id_joins_its_rows():
    reading = read(by_rows("lot,2,4,8", "A", "A"))
    assert points(reading) == {"A": CURVES[0] + CURVES[1]}
    assert "row 3" in notices(reading)["rows-regrouped"]


@pytest.mark.parametrize(
    "options",
    [
        {"layout": "rows", "kind": "logistic"},
        {"layout": "rows", "x": ("2",)},
        {"layout": "columns", "sample": "lot"},
        {"layout": "long", "x_values": (1, 2, 3)},
    ],
)
def test_options_of_another_layout_are_refused(options):
    with pytest.raises(InputError, match=r"row a|column a"):
        read(by_rows("lot,2,4,8"), **options)
