"""Guessing whether a row holds a point or a sample, or a column holds a sample."""

from collections.abc import Sequence

from profmon_core.numerals import is_number
from profmon_core.problems import Remedy
from profmon_core.reading import names
from profmon_core.reading.options import Layout, ReadOptions
from profmon_core.reading.roles.free_columns import Guess, is_row_counter, named_column
from profmon_core.reading.roles.wide_columns import (
    are_wells,
    corner_of,
    counts_up,
    headers_as_x,
    is_reading,
    series_of,
)
from profmon_core.reading.tables.column_trends import course_of, runs_one_way, share_in_common, unlikeness
from profmon_core.reading.tables.sample_ids import group_rows
from profmon_core.reading.tables.table import DATE_OR_TIME, Column, Table

LAYOUTS = {
    "long": "One row a point",
    "rows": "One row a sample",
    "columns": "One column a sample",
    "pairs": "A pair of columns a sample",
}
_ALIKE = 0.5  # curves lie closer to each other than half of their own rise and fall
_DECISIVE = 3  # how many times more alike the curves must be one way round than the other
_FEWEST_ALIKE = 4  # fewer columns that look alike are as likely to be several responses


def guess_layout(table: Table, options: ReadOptions) -> Guess:
    best, *close = _layouts(table, options)
    rivals = tuple(Remedy("layout", layout, LAYOUTS[layout]) for layout in (best, *close))
    return Guess(options.replacing(layout=best), rivals if close else ())


def _layouts(table: Table, options: ReadOptions) -> list[Layout]:
    """The likeliest, and another if it is close."""
    if options.x_values:
        return ["rows"]
    per_point = options.y or options.trials or options.exposure or options.weights or options.is_pass_fail
    if (
        per_point
        or (options.sample and options.x)
        or len(options.x) > 1
        or (options.expect or (1, 1)) != (1, 1)
    ):
        return ["long"]
    columns = [column for column in table.by_name.values() if not column.derived]
    if len(columns) > 3 and is_row_counter(columns[0]) and not series_of(columns[1:3]) and columns[1].header:
        columns = columns[1:]
    if not options.sample and _ends_with_x(columns):
        return ["columns"]
    first = named_column(table, options.sample or next(iter(options.x), None)) or columns[0]
    others = [column for column in columns if column is not first]
    numeric = [column for column in others if column.holds_numbers and not names.is_summary(column.name)]
    series = series_of(others)
    if not any(column.holds_numbers for column in series):
        return _unnamed_layouts(table, options, first, numeric)
    if is_number(series[0].header):
        return _numbers_as_headers(options, first, series)
    if _holds_curves(first, others):
        return ["long"]
    if _are_axes(series) or len(series) < len(numeric):
        if len(series) > max(2, len(numeric) - len(series)) and not _are_axes(series):
            timed = first.holds_clock and are_wells(series)
            if timed or (
                _is_scale(table, first) and (are_wells(series) or unlikeness(corner_of(series).T) < _ALIKE)
            ):
                return ["columns"]
            if _is_distinct(first) and len(series) > 4 and headers_as_x(series, 0):
                return ["rows"]
        return _unnamed_layouts(table, options, first, numeric)
    return [_labelled_series(table, options, first, series)]


def _is_distinct(column: Column) -> bool:
    return bool(column.cells.filled.all()) and len(column.cells.distinct()[1]) == len(column.cells)


def _is_scale(table: Table, column: Column) -> bool:
    """Whether it runs one way, in the whole table or in each of its blocks."""
    blocks = next((one for one in table.by_name.values() if one.derived), None)
    if not (column.holds_numbers or column.holds_clock) or table.row_count < 3:
        return False
    return (
        course_of(column.rough, group_rows(blocks).owners).strict == 1
        if blocks
        else runs_one_way(column.rough)
    )


def _holds_curves(first: Column, others: Sequence[Column]) -> bool:
    """Whether the first column is an id, beside an x that starts again in each of its blocks."""
    samples = group_rows(first)
    if not (samples.adjacent and samples.owners[0] == 0 and 1 < len(samples.ids) <= len(samples.owners) / 3):
        return False
    axes = [column.rough for column in others[:3] if column.holds_numbers]
    return any(
        course_of(x, samples.owners).is_sweep
        and (share_in_common(x, samples.owners) > 0.75 or len(samples.owners) >= 5 * len(samples.ids))
        for x in axes
    )


def _labelled_series(table: Table, options: ReadOptions, first: Column, series: Sequence[Column]) -> Layout:
    """For headers such as "Lot 1, Lot 2", "A1, A2" or "20 Nm, 25 Nm"."""
    distinct, is_x = _is_distinct(first), first.holds_numbers or first.holds_clock
    if (
        not options.sample
        and is_x
        and (names.has_word(series[0].name, names.SAMPLE_WORDS) or are_wells(series))
    ):
        return "columns"
    if options.sample or (names.has_word(first.name, names.SAMPLE_WORDS) and not first.holds_clock):
        return "rows" if distinct else "long"
    if options.x or names.is_axis(first.name, "x"):
        return "long" if names.is_axis(series[0].name, "y") and not options.expect else "columns"
    if not first.holds_numbers and not (first.holds_clock and headers_as_x(series, 0) is None):
        return "columns" if first.holds_times and are_wells(series) else "rows" if distinct else "long"
    if DATE_OR_TIME.fullmatch(series[0].name) and not first.holds_clock and ":" not in series[0].name[:3]:
        return "columns"
    if not (distinct or _is_scale(table, first)):
        return "long"
    if headers_as_x(series, 0) and (counts_up(first.cells.tolist()) or series[0].header[0].isdigit()):
        return "rows"
    # Channels that every file has are its responses, unless they look like so many parts.
    return "long" if table.parts and unlikeness(corner_of(series).T) > _ALIKE / 2 else "columns"


def _numbers_as_headers(options: ReadOptions, first: Column, series: Sequence[Column]) -> list[Layout]:
    """With numbers along both edges, ids are the ones that count up, unless the readings say otherwise."""
    named = names.has_word(first.name, names.SAMPLE_WORDS)
    if options.sample or (named and not names.has_word(first.name, names.PERIOD_WORDS)):
        return ["rows"]
    if not named and (options.x or names.is_axis(first.name, "x")):
        return ["columns"]
    if not (first.holds_numbers or first.holds_clock) or (
        is_number(first.header) and is_reading(first, series)
    ):
        return ["rows"]
    down, across = first.cells.tolist(), [column.header for column in series]
    by_edges = counts_up(across) - counts_up(down) or all(map(str.isdecimal, across)) - all(
        map(str.isdecimal, down)
    )
    by_name = -1 if named else int(names.has_word(first.name, names.X_WORDS) or first.holds_clock)
    by_readings = _sample_direction(series)
    if named and (by_edges <= 0 or by_readings <= 0):
        return ["rows"]
    votes = 2 * by_edges + by_name + 2 * by_readings
    return ["columns"] if votes > 0 and not named else ["rows"] if votes < 0 else ["rows", "columns"]


def _sample_direction(readings: Sequence[Column]) -> int:
    """1 where the columns look like curves of one kind, −1 where the rows do, and 0 where that is unclear."""
    values = corner_of(readings)
    if min(values.shape) < 2:
        return 0
    rows, columns = unlikeness(values), unlikeness(values.T)
    return int(_DECISIVE * columns < rows and columns < 1) - int(_DECISIVE * rows < columns and rows < 1)


def _unnamed_layouts(
    table: Table, options: ReadOptions, first: Column, numeric: Sequence[Column]
) -> list[Layout]:
    """For headers that form no series, or no headers at all."""
    if (
        options.sample
        or len(numeric) < _FEWEST_ALIKE - (table.options.header_row == 0)
        or table.row_count < 2
        or _holds_curves(first, numeric)
    ):
        return ["long"]
    alike = unlikeness(corner_of(numeric).T) < _ALIKE
    if table.options.header_row != 0:
        named = names.has_word(first.name, names.ID_WORDS) or any(
            names.is_axis(one.name, "xy") for one in numeric
        )
        return ["columns" if alike and not named and not table.parts and _is_scale(table, first) else "long"]
    if not first.holds_numbers and not first.holds_clock:
        return ["rows" if _is_distinct(first) else "long"]
    if direction := _sample_direction(numeric):
        return ["columns" if direction > 0 else "rows"]
    return ["rows", "columns"] if is_reading(first, numeric) else ["long"]


def _ends_with_x(columns: Sequence[Column]) -> bool:
    """Whether the headers run as "Lot 1, Lot 2, Lot 3, load" do."""
    *samples, last = columns
    return (
        len(samples) > 2
        and series_of(columns) == samples
        and all(column.holds_numbers for column in columns)
        and names.has_word(samples[0].name, names.SAMPLE_WORDS)
        and not names.has_word(last.name, names.SAMPLE_WORDS)
        and not names.is_summary(last.name)
    )


def _are_axes(series: Sequence[Column]) -> bool:
    """Whether a series such as "x1, x2" or "x, y" names variables rather than readings."""
    return any(names.is_axis(column.name, "x") for column in series) and headers_as_x(series, 0) is None
