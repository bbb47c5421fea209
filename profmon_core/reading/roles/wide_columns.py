"""The columns of readings in the two wide layouts, and the x that their headers give."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.numerals import is_number
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.formats.notations import is_quantity, means_zero
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.free_columns import free_columns, is_row_counter
from profmon_core.reading.roles.sample_guess import part_of_lot
from profmon_core.reading.tables.column_trends import stands_apart
from profmon_core.reading.tables.sample_ids import group_rows
from profmon_core.reading.tables.table import Column, Table

_CORNER = 40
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
    if not all(column.header for column in readings):
        return None
    stored, rows = np.array([column.header_stored for column in readings]), np.full(len(readings), header_row)
    written = Column("x", "x", Cells.of((column.header for column in readings), stored), rows)
    if all(map(_is_value, readings)) and (written.holds_numbers or written.holds_clock):
        return written
    texts = [header_number(column) or "0" * means_zero(column.header) for column in readings]
    if not all(texts) or (counts_up(texts) and not any(_states_x(column.header) for column in readings)):
        return None
    return Column("x", "x", Cells.of(texts, stored), rows)


def _is_value(column: Column) -> bool:
    return is_number(column.header) or is_quantity(column.header) or means_zero(column.header)


def _states_x(header: str) -> bool:
    return "=" in header or header[0].isdigit()


def counts_up(texts: Sequence[str]) -> bool:
    whole = all(text.isdecimal() and len(text) < 18 for text in texts)
    return whole and all(int(after) - int(before) == 1 for before, after in pairwise(texts))


def reading_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that hold the readings of a wide table."""
    if options.y:
        return [table.column(name) for name in options.y]
    free = [one for one in free_columns(table, options) if not (one.derived or names.is_summary(one.name))]
    if free and free[0].name == table.columns[0] and is_row_counter(free[0]) and table.row_count > 2:
        free = free[1:]
    series = series_of(free)
    if options.layout == "rows" and len(series) >= max(2, len(options.x_values)):
        return series
    own = set(series)

    def belongs(column: Column) -> bool:
        """A plate reader logs its temperature beside the wells."""
        if are_wells(series) and names.has_word(column.name, (*names.X_WORDS, "temp", "cycle")):
            return False
        return len(own) < 3 or options.layout == "rows" or is_reading(column, series, within_range=True)

    def is_empty_sample(column: Column) -> bool:
        """A file's unused wells are no samples, and nor are an instrument's settings."""
        if table.from_frame:  # pandas makes "Unnamed: 9" of a delimiter at the end of each line
            return column in own or (len(own) < 3 and not column.header.startswith("Unnamed: "))
        return column in own and not names.WELL.fullmatch(column.header)

    if options.layout == "columns":
        free = [column for column in free if column.cells.filled.any() or is_empty_sample(column)]
    # A column of the series stays even if it is empty or spoilt, so that the user hears of it.
    return [c for c in free if c in own or (c.holds_numbers and belongs(c)) or (c.header and not c.examples)]


def corner_of(columns: Sequence[Column]) -> Floats:
    """Some of the numbers, rows × columns, from all over the table."""
    some = columns[:: len(columns) // _CORNER + 1]
    return np.column_stack(
        [column.taking(slice(None, None, len(column.cells) // _CORNER + 1)).rough for column in some]
    )


def is_reading(column: Column, readings: Sequence[Column], *, within_range: bool = False) -> bool:
    """Whether the column looks like those beside it, and not like their x or their ids."""
    own, others = corner_of([column]).ravel(), corner_of(readings[:_CORNER]).T
    if within_range:
        low, high = np.quantile(others[~np.isnan(others)], [0, 1]) if not np.isnan(others).all() else (0, 0)
        return bool((np.abs(own - (low + high) / 2) <= 2 * (high - low)).any())
    return not counts_up(column.cells[:50].tolist()) and not stands_apart(
        own, others[: 4 if len(others) > 8 else None]
    )


def are_wells(series: Sequence[Column]) -> bool:
    return len(series) > 2 and all(names.WELL.fullmatch(column.header) for column in series)


def series_of(columns: Sequence[Column]) -> list[Column]:
    """The largest set of columns whose headers differ only in a number, or are single letters or wells."""
    shapes = [
        "0" if _is_value(one) else re.sub(r"[-−+](?=0)", "", names.shape(one.header)) for one in columns
    ]
    counts = Counter(shape for shape in shapes if "0" in shape or shape == "a")
    commonest, count = counts.most_common(1)[0] if counts else ("", 0)
    wells = [column for column in columns if names.WELL.fullmatch(column.header)]
    if len(wells) > max(count, 2):
        return wells
    return [column for column, shape in zip(columns, shapes, strict=True) if shape == commonest and count > 1]


def guess_wide_roles(table: Table, options: ReadOptions) -> ReadOptions:
    options = options.filled(kind="linear", trials="")
    free = [column for column in free_columns(table, options) if not column.derived]
    series = set(series_of(free))
    bare = (
        table.options.header_row == 0
        and len(free) > 2
        and free[0].holds_numbers
        and is_reading(free[0], free[1:])
    )
    if options.layout == "columns":
        numeric = [column for column in free if column.holds_numbers or column.holds_clock]
        named = [column for column in numeric if names.is_axis(column.name, "x")]
        own = [column for column in free if column.header and column not in series]
        named += [
            column for column in own if column in numeric and names.has_word(column.name, names.SWEPT_WORDS)
        ]
        x = (
            named
            or [one for one in own if one in numeric]
            or [one for one in own if one.holds_times]
            or numeric
        )
        return options.filled(sample="", time="", x=() if bare else tuple(column.name for column in x[:1]))
    labels = [column for column in free if column not in series]
    sample = names.best_named([column.name for column in labels], names.SAMPLE_WORDS)
    if sample is not None:
        named = [column for column in labels if names.has_word(column.name, names.SAMPLE_WORDS)]
        own_ids = [column.name for column in named if len(group_rows(column).ids) == table.row_count]
        sample = part_of_lot(table, sample, own_ids)
    elif labels and labels[0].name == table.columns[0]:
        typed = len(options.x_values)
        all_readings = labels[0].holds_numbers and typed == len(free) if typed else bare
        sample = "" if all_readings else labels[0].name
    options = options.filled(sample=sample or "")
    times = [
        column.name for column in free_columns(table, options) if column not in series and column.holds_times
    ]
    return options.filled(time=next(iter(times), ""))
