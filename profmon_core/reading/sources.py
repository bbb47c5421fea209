"""The ways in: bytes, paths or a data frame."""

import inspect
import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
from pydantic import ValidationError

from profmon_core.deferred import pd
from profmon_core.numerals import DecimalMark, parse_numbers
from profmon_core.problems import InputError
from profmon_core.profiles import Kind, Profiles
from profmon_core.reading.file_tables import read_table
from profmon_core.reading.formats.bundles import read_paths
from profmon_core.reading.options import ROLES, Layout, Order, ReadOptions
from profmon_core.reading.roles.interpretation import interpret
from profmon_core.reading.tables.data_frames import frame_table
from profmon_core.settings import refuse_unknown, show_as_keywords

PathLike = str | os.PathLike[str]


def read_profiles(
    source: "PathLike | Iterable[PathLike] | bytes | pd.DataFrame",
    *,
    x: str | Iterable[str] | None = None,
    y: str | Iterable[str] | None = None,
    kind: Kind | None = None,
    event: str | int | None = None,
    missing: str | float | Iterable[str | float] | None = None,
    layout: Layout | None = None,
    sheet: str | None = None,
    decimal: DecimalMark | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    header_row: int | None = None,
    x_values: str | Iterable[float] | None = None,
    split_runs: bool = False,
    order: Order | None = None,
    **columns: str | None,
) -> Profiles:
    r"""Read profiles from text files, workbooks or a data frame. Whatever you leave out is guessed.

    Args:
        source: A path, a file's bytes, or a data frame. Of a folder, a zip or a list of paths, each file is
            one sample, unless it holds several.
        x: The column, or columns, of the predictors.
        y: The column, or columns, of the responses.
        OPTIONS
        kind: "linear" for measurements, "logistic" for pass/fail data, or "counts", which is never guessed.
        event: The pass/fail outcome to count.
        missing: Codes that stand for no reading, such as -999.
        layout: "long" (one row a point), "rows" (one row a sample), "columns" (one column a sample), or
            "pairs" (x and y columns for each sample).
        sheet: The workbook's sheet, or "*" for all of them.
        decimal: The decimal mark, "." or ",".
        delimiter: What separates the cells.
        encoding: The text's encoding, such as "cp1252".
        header_row: The header's row, counted from 1. 0 says that there is none.
        x_values: With one row a sample, the x of each column, if the headers do not give it.
        split_runs: Start a new sample wherever x starts again under one id.
        order: "file", "reversed", or "time" to sort the samples by their dates or numbers.

    Returns:
        `Profiles`, with anything skipped or doubtful in its `notices`. Unusable input raises `InputError`.

    Example:
        >>> read_profiles(b"day,load,strain\n1,2,7.3\n1,4,10.5\n2,2,6.9\n2,4,11.2\n", y="strain")
        <Profiles: 2 samples, 4 points, strain against load>
    """
    refuse_unknown(columns, inspect.signature(read_profiles).parameters)
    options = checked_options(
        **columns,
        x=_as_tuple(x),
        y=_as_tuple(y),
        kind=kind,
        event=None if event is None else str(event),
        missing=_as_tuple(missing),
        layout=layout,
        sheet=sheet,
        decimal=decimal,
        delimiter=delimiter,
        encoding=encoding,
        header_row=header_row,
        x_values=_as_tuple(parse_numbers(x_values) if isinstance(x_values, str) else x_values),
        split_runs=split_runs,
        order=order,
    )
    if not isinstance(source, str | os.PathLike | bytes) and isinstance(source, pd.DataFrame):
        table = frame_table(source, options)
    elif isinstance(source, bytes):
        table = read_table(source, options)
    else:
        name, content = read_paths(
            [Path(one) for one in ([source] if isinstance(source, str | os.PathLike) else source)]
        )
        table = read_table(content, options, name)
    return interpret(table, options).profiles


show_as_keywords(read_profiles, ROLES.values())


def _as_tuple(value: object) -> tuple[object, ...]:
    if value is None:
        return ()
    items = value if isinstance(value, Iterable) and not isinstance(value, str) else [value]
    return tuple(item.item() if isinstance(item, np.generic) else item for item in items)


def checked_options(**given: object) -> ReadOptions:
    try:
        return ReadOptions.model_validate(given)
    except ValidationError as error:
        first = error.errors()[0]
        reason = first["msg"].removeprefix("Value error, ").replace("Input", "it")
        raise InputError(f"The option {first['loc'][0]} cannot be {first['input']!r}: {reason}.") from None
