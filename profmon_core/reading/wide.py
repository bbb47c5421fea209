"""Recognising the two wide layouts, and finding their columns of readings."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from profmon_core.reading import names
from profmon_core.reading.numbers import is_number
from profmon_core.reading.options import Layout, ReadOptions
from profmon_core.reading.roles import free_columns, is_row_counter, named_column
from profmon_core.reading.table import DATE_OR_TIME, Column, Table

# One number with a label or a unit: "x = 2.5", "20 Nm". A hyphen after a letter is not a minus.
LABELLED_NUMBER = re.compile(r"(\D*?)((?:(?<![^\W_])[+\-−])?\d[\d.,]*(?:[eE][+-]?\d+)?)(\D*)")


def header_number(column: Column) -> str | None:
    """The number in a header, as it is written."""
    if is_number(column.header):
        return column.header
    found = LABELLED_NUMBER.fullmatch(column.header[:80])
    return found[2] if found and is_number(found[2]) else None


def headers_as_x(readings: Sequence[Column], header_row: int) -> Column | None:
    """The x values in the headers, unless they only number the readings, as "y1, y2, y3" do."""
    texts = [header_number(column) or "" for column in readings]
    labelled = not all(is_number(column.header) for column in readings)
    numbered = labelled and _counts_up(texts) and not any(_states_x(column.header) for column in readings)
    if not all(texts) or numbered:
        return None
    stored = np.array([column.header_stored for column in readings])
    return Column("x", "x", np.array(texts, dtype=object), stored, np.full(len(texts), header_row))


def _states_x(header: str) -> bool:
    return "=" in header or header[0].isdigit()


def _counts_up(texts: Sequence[str]) -> bool:
    whole = all(text.isdecimal() and len(text) < 18 for text in texts)
    return whole and all(int(after) - int(before) == 1 for before, after in pairwise(texts))


def reading_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that hold the readings of a wide table."""
    if options.y:
        return [table.column(name) for name in options.y]
    free = [column for column in free_columns(table, options) if not names.is_summary(column.name)]
    if free and free[0].name == table.columns[0] and is_row_counter(free[0]) and table.row_count > 2:
        free = free[1:]
    series = _series(free)
    if options.layout == "rows" and len(series) >= max(2, len(options.x_values)):
        return series
    # A column of the series stays even if it is empty or spoilt, so that the user hears of it.
    return [c for c in free if c.holds_numbers or (c.header and not c.examples) or c in series]


def _series(columns: Sequence[Column]) -> list[Column]:
    """The largest set of columns whose headers differ only in a number, or are single letters."""
    shapes = [
        "0" if is_number(c.header) else re.sub(r"[-−+](?=0)", "", names.shape(c.header)) for c in columns
    ]
    counts = Counter(shape for shape in shapes if "0" in shape or shape == "a")
    commonest, count = counts.most_common(1)[0] if counts else ("", 0)
    return [column for column, shape in zip(columns, shapes, strict=True) if shape == commonest and count > 1]


def guess_layout(table: Table, options: ReadOptions) -> Layout:
    if options.x_values:
        return "rows"
    if options.sample and options.x:
        return "long"
    if (
        options.y
        or options.trials
        or options.exposure
        or options.weights
        or options.is_pass_fail
        or len(options.x) > 1
    ):
        return "long"
    columns = list(table.by_name.values())
    if len(columns) > 3 and is_row_counter(columns[0]) and not _series(columns[1:3]):
        columns = columns[1:]
    if not options.sample and _ends_with_x(columns):
        return "columns"
    first = named_column(table, options.sample or next(iter(options.x), None)) or columns[0]
    others = [column for column in columns if column is not first]
    series = _series(others)
    numeric = [column for column in others if column.holds_numbers and not names.is_summary(column.name)]
    distinct = len(set(first.cells.tolist())) == table.row_count and "" not in first.cells
    if not any(column.holds_numbers for column in series) or (options.expect or (1, 1)) != (1, 1):
        return "long"
    numbers_as_headers = is_number(series[0].header)
    if not numbers_as_headers and (len(series) < len(numeric) or _are_axes(series)):
        return "long"
    if (
        not options.sample
        and first.holds_numbers
        and names.word_rank(series[0].name, names.SAMPLE_WORDS) is not None
    ):
        return "columns"
    if options.sample or names.word_rank(first.name, names.SAMPLE_WORDS) is not None:
        return "rows" if numbers_as_headers or distinct else "long"
    if options.x or names.is_axis(first.name, "x"):
        return "long" if names.is_axis(series[0].name, "y") and not options.expect else "columns"
    if not first.holds_numbers:
        return "rows" if numbers_as_headers or distinct else "long"
    if numbers_as_headers:
        return "columns" if _headers_are_ids(first, series) else "rows"
    if DATE_OR_TIME.fullmatch(series[0].name):
        return "columns"
    if not distinct:
        return "long"
    return "rows" if _counts_up(first.cells.tolist()) and headers_as_x(series, 0) else "columns"


def _ends_with_x(columns: Sequence[Column]) -> bool:
    """Whether the headers run as "Lot 1, Lot 2, Lot 3, load" do."""
    *samples, last = columns
    return (
        len(samples) > 2
        and _series(columns) == samples
        and all(column.holds_numbers for column in columns)
        and names.word_rank(samples[0].name, names.SAMPLE_WORDS) is not None
        and names.word_rank(last.name, names.SAMPLE_WORDS) is None
        and not names.is_summary(last.name)
    )


def _are_axes(series: Sequence[Column]) -> bool:
    """Whether a series such as "x1, x2" or "x, y" names variables rather than readings."""
    return any(names.is_axis(column.name, "x") for column in series) and headers_as_x(series, 0) is None


def _headers_are_ids(first: Column, series: Sequence[Column]) -> bool:
    """With numbers along both edges, ids are the ones that count up, or at least are whole."""
    down, across = first.cells.tolist(), [column.header for column in series]
    if _counts_up(down) != _counts_up(across):
        return _counts_up(across)
    return not all(map(str.isdecimal, down)) and all(map(str.isdecimal, across))


def guess_wide_roles(table: Table, options: ReadOptions) -> ReadOptions:
    options = options.filled(kind="linear", trials="")
    free = free_columns(table, options)
    series = set(_series(free))
    if options.layout == "columns":
        numeric = [column for column in free if column.holds_numbers]
        named = [column for column in numeric if names.is_axis(column.name, "x")]
        x = named or [column for column in numeric if column.header and column not in series] or numeric
        return options.filled(sample="", time="", x=tuple(column.name for column in x[:1]))
    labels = [column for column in free if column not in series]
    sample = names.best_named([column.name for column in labels], names.SAMPLE_WORDS)
    if sample is None and labels and labels[0].name == table.columns[0]:
        all_readings = labels[0].holds_numbers and len(options.x_values) == len(free)
        sample = "" if all_readings else labels[0].name
    options = options.filled(sample=sample or "")
    times = [column.name for column in free_columns(table, options) if column.holds_times]
    return options.filled(time=next(iter(times), ""))
