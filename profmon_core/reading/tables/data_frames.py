"""A data frame, as the sheet that it would be saved to. Its numbers are not turned into text."""

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from profmon_core.deferred import pd
from profmon_core.numerals import is_number
from profmon_core.problems import Notice, Remedy
from profmon_core.quotes import quoted
from profmon_core.reading import limits
from profmon_core.reading.formats.cells import Cells, Grid, cells_of_values
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.table import Table
from profmon_core.reading.tables.table_search import find_table

_EXACT_WHOLE = 2**53
_RENAMED = re.compile(r"(.+)\.([1-9]\d*)")


def frame_table(frame: "pd.DataFrame", options: ReadOptions) -> Table:
    """Its first row of data is row 2."""
    if isinstance(frame.columns, pd.RangeIndex) and not options.x_values:
        options = options.filled(layout="long")  # 0, 1, 2 are positions, not x values
    index_says_more = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    if index_says_more and not any(name in frame.columns for name in frame.index.names if name):
        frame = frame.reset_index(allow_duplicates=True)
    limits.check_shape(*frame.shape)
    headers = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    restored, notices = (headers, ()) if options.x_values or options.y else _before_renaming(headers)
    head = cells_of_values(restored)
    parts = [part for at, (_, own) in enumerate(frame.items()) for part in (head[at : at + 1], _cells(own))]
    cells = Cells.joined([Cells.of([]), *parts]).reshaped(frame.shape[1], len(frame) + 1).transposed()
    table = find_table(Grid(cells), options.replacing(header_row=1), notices=notices)
    empty = np.flatnonzero(~cells.filled.any(axis=1)) + 1
    return replace(table, from_frame=True, empty_rows=tuple(empty.tolist()))


def _cells(column: "pd.Series[Any]") -> Cells:
    """Numbers stay numbers. Other values are spelled, each distinct one once."""
    if column.dtype.kind in "fiu":
        values = column.to_numpy(np.float64, na_value=np.nan)
        # A whole number beyond a float's digits may be an id, and infinity is refused by its name.
        if not (np.abs(values) >= (np.inf if column.dtype.kind == "f" else _EXACT_WHOLE)).any():
            return Cells.of_numbers(values)
    if column.dtype == object and pd.api.types.infer_dtype(column) != "string":  # where 1 would equal True
        return cells_of_values(column.where(column.notna(), None).tolist())
    positions, distinct = pd.factorize(column)
    return cells_of_values([*distinct.tolist(), None])[positions]


def _before_renaming(headers: Sequence[object]) -> tuple[list[object], tuple[Notice, ...]]:
    """pandas turns the headers "1, 1, 2, 2" into "1, 1.1, 2, 2.1"."""
    restored, repeats = list(headers), dict[str, int]()
    for place, header in enumerate(headers):
        found = _RENAMED.fullmatch(header) if isinstance(header, str) else None
        if found and is_number(found[1]) and repeats.get(found[1]) == int(found[2]) - 1:
            restored[place], repeats[found[1]] = found[1], int(found[2])
        elif isinstance(header, str):
            repeats[header] = 0
    renamed = [place for place, header in enumerate(headers) if header is not restored[place]]
    if not renamed or _go_on_in_tenths(headers, renamed):
        return list(headers), ()
    was, now = str(headers[renamed[0]]), str(restored[renamed[0]])
    message = (
        f"pandas renames a header that repeats, so {quoted(was)} was read as {quoted(now)} again. If that is "
        "wrong, give the columns numbers for names, or give the x values."
    )
    return restored, (Notice("headers-restored", message, (Remedy("x_values"),)),)


def _go_on_in_tenths(headers: Sequence[object], renamed: list[int]) -> bool:
    """Whether "1, 1.1, 1.2" is a scale: the headers rise, with no leap after those that could be renamed."""
    if not all(is_number(str(headers[place])) and "," not in str(headers[place]) for place in renamed):
        return False
    x = np.array([float(text) for text in map(str, headers) if re.fullmatch(r"-?\d+(\.\d+)?", text)])
    after = [
        float(np.min(x[x > float(str(headers[place]))], initial=np.inf)) - float(str(headers[place]))
        for place in renamed
    ]
    leaps = [gap for gap in after if gap < np.inf]
    return (
        bool((np.diff(x) > 0).all())
        and len(x) > 2
        and all(gap < 0.45 for gap in leaps)
        and (bool(leaps) or np.diff(x).max() < 0.45)
    )
