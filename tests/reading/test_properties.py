import csv
import io
from contextlib import suppress
from dataclasses import replace

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

from profmon_core import LinearModel, draw_profiles, read_profiles
from profmon_core.analysis.file_preview import remedied
from profmon_core.problems import InputError, Question
from profmon_core.reading import ReadOptions, guess_options, interpret, parse_numbers, read_table
from profmon_core.reading.formats.cells import Cells
from profmon_core.report import profiles_csv
from tests.reading.exports import export
from tests.reading.files import CLEAN, points, read, workbook

# Fifteen digits, which is all that a workbook keeps.
numbers = st.floats(-1e9, 1e9).map(lambda value: float(f"{value:.15g}"))
id_styles = st.sampled_from(["{}", "00{}", "Lot {}", 'Öl; {}, "neu"', "2024-05-{:02}"])


@st.composite
def curves(draw):
    """Samples that share their x, as every layout can hold them."""
    style = draw(id_styles)
    ids = draw(st.lists(st.integers(1, 28).map(style.format), min_size=2, max_size=4, unique=True))
    x = draw(st.lists(numbers, min_size=2, max_size=4, unique=True))
    return {sample: [[value, draw(numbers)] for value in x] for sample in ids}


def laid_out(samples, layout):
    x = [point[0] for point in next(iter(samples.values()))]
    if layout == "rows":
        return [["sample", *x], *([sample, *(y for _, y in curve)] for sample, curve in samples.items())]
    if layout == "columns":
        return [
            ["x", *samples],
            *([v, *(curve[i][1] for curve in samples.values())] for i, v in enumerate(x)),
        ]
    return [
        [" Sample", "X (mm)", "y"],
        *(
            ["" if place and layout == "merged" else sample, *point]
            for sample, curve in samples.items()
            for place, point in enumerate(curve)
        ),
    ]


def as_text(rows, delimiter, decimal, grouped, line_end):
    def written(cell):
        if isinstance(cell, str):
            return cell
        text = f"{cell:,}" if grouped else repr(cell)
        return text.translate(str.maketrans(".,", ",.")) if decimal == "," else text

    file = io.StringIO()
    csv.writer(file, delimiter=delimiter, lineterminator=line_end).writerows(
        map(written, row) for row in rows
    )
    return file.getvalue()


@st.composite
def sheets(draw):
    samples, layout = draw(curves()), draw(st.sampled_from(["long", "merged", "rows", "columns"]))
    margin = [""] * draw(st.integers(0, 1))
    title = draw(st.sampled_from([[], [[]], [["Calibration of line 3"], []]]))
    return samples, [*title, *(margin + row for row in laid_out(samples, layout))]


@settings(max_examples=200)
@given(
    sheets(),
    st.sampled_from(",;\t|"),
    st.sampled_from(".,"),
    st.booleans(),
    st.sampled_from(["\n", "\r\n"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]),
)
def test_any_text_form_reads_back(sheet, delimiter, decimal, grouped, line_end, encoding):
    samples, rows = sheet
    content = as_text(rows, delimiter, decimal, grouped, line_end).encode(encoding)
    assert list(points(read(content, decimal=decimal)).items()) == list(samples.items())
    # Left to guess the decimal mark, the reader may ask, but may not misread.
    with suppress(InputError):
        assert points(read(content)) == samples


@given(sheets())
def test_any_workbook_reads_back(sheet):
    samples, rows = sheet
    assert list(points(read(workbook(Data=rows))).items()) == list(samples.items())


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_are_read_exactly(values):
    text = "x,y\n" + "".join(f"{row},{value!r}\n" for row, value in enumerate(values))
    assert read(text, kind="linear").profiles.y.ravel().tolist() == values
    assert parse_numbers(", ".join(map(repr, values))) == values


def reads_or_explains(content, options):
    try:
        table = read_table(content, options)
    except InputError:
        return
    guess_options(table, options)  # may not raise at all
    assert len(table.preview(3)[0][1]) == len(set(table.columns))
    with suppress(InputError):
        profiles = interpret(table, options).profiles
        assert np.isfinite(profiles.x).all()
        assert np.isfinite(profiles.y).all()
        assert profiles.offsets[-1] == len(profiles.x) == len(profiles.y)


@given(st.sampled_from([b"", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xff\xfe", CLEAN.encode()]), st.binary())
def test_arbitrary_bytes_give_a_result_or_a_message(start, rest):
    reads_or_explains(start + rest, ReadOptions())


cells = st.sampled_from(
    [
        *(
            "",
            "",
            "0",
            "1",
            "1",
            "2",
            "2.5",
            "1,234",
            "-999",
            "1e999",
            "1e308",
            "NA",
            "²",
            "٣",
            '"',
            "#",
            "-",
        ),
        *(
            "sample",
            "x",
            "y",
            "y1",
            "y2",
            "A",
            "B",
            "trials",
            "time",
            "pass",
            "fail",
            "Total",
            "mm",
            "1/5/24",
            "1:100",
            "0:10:00",
            "2 kN",
            "Blank",
            "2026-03-01 08:00",
        ),
    ]
)
names = st.sampled_from(["sample", "x", "y", "1", "column A", "column B", ""])
any_options = st.fixed_dictionaries(
    {},
    optional={
        "layout": st.sampled_from(["long", "rows", "columns", "pairs"]),
        "split_runs": st.just(True),
        "order": st.sampled_from(["time", "reversed"]),
        "kind": st.sampled_from(["linear", "logistic"]),
        "header_row": st.integers(0, 2),
        "x_values": st.just((1, 2)),
        "expect": st.sampled_from([(1, 1), (2, 1), (1, 2)]),
        "event": cells,
        "missing": st.tuples(cells),
        **dict.fromkeys(["sample", "time", "trials", "weights", "by"], names),
        **dict.fromkeys(["x", "y"], st.tuples(names)),
    },
)


@settings(max_examples=300)
@given(st.lists(st.lists(cells, max_size=5), max_size=6), any_options)
def test_arbitrary_tables_and_options_give_a_result_or_a_message(rows, options):
    content = "\n".join(map(";".join, rows)).encode()
    reads_or_explains(content, ReadOptions())
    for name, value in options.items():
        reads_or_explains(content, ReadOptions(**{name: value}))
    reads_or_explains(content, ReadOptions(**options))


@given(st.integers(0, 2**32))
@settings(max_examples=150)
def test_any_layout_in_any_clutter_gives_the_same_numbers_or_a_question(seed):
    samples, _, content = export(seed)
    try:
        readings = [read(content)]
    except Question as question:
        readings = [read(content, **remedied(ReadOptions(), remedy)) for remedy in question.remedies]
    assert list(samples.items()) in [list(points(reading).items()) for reading in readings]


@given(st.lists(st.text("0123456789012345.+-eE", max_size=24) | st.floats().map(repr), min_size=1))
def test_numerals_are_parsed_as_python_parses_them(texts):
    def parsed(text):
        with suppress(ValueError):
            return float(text.replace("inf", "nan"))
        return np.nan

    np.testing.assert_array_equal(Cells.of(texts).plain_numbers("."), list(map(parsed, texts)))


@given(st.lists(st.text("ab,é", max_size=60), min_size=1))
def test_cells_are_told_apart_as_their_texts_are(texts):
    positions, distinct = Cells.of(texts).distinct()
    assert distinct.tolist() == list(dict.fromkeys(texts))
    assert distinct[positions].tolist() == texts


@given(
    st.lists(
        st.text("'=+-@ 1h,;\"#", min_size=1).map(str.strip).filter(bool), min_size=2, max_size=4, unique=True
    )
)
def test_what_profmon_writes_reads_back_and_starts_no_formula(ids):
    data = draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), len(ids))
    data = replace(
        data, ids=tuple(ids), y_names=("-y",), labels={"=lot": tuple(f"@{i}" for i in range(len(ids)))}
    )
    content = profiles_csv(data)
    again = read_profiles(content)
    assert (list(points(again).items()), again.y_names, again.labels) == (
        list(points(data).items()),
        data.y_names,
        data.labels,
    )
    cells = [cell for row in csv.reader(io.StringIO(content.decode("utf-8-sig"))) for cell in row]
    assert not [cell for cell in cells if cell[0] in "=+-@" and not cell[1:].replace(".", "", 1).isdigit()]
