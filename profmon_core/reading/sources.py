"""The ways in: bytes, a path or a data frame."""

import os
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
from pydantic import ValidationError

from profmon_core.problems import InputError
from profmon_core.profiles import Kind, Profiles
from profmon_core.reading import limits
from profmon_core.reading.decoding import decode
from profmon_core.reading.delimited import split_text
from profmon_core.reading.grid import grid_of_values
from profmon_core.reading.interpreting import interpret
from profmon_core.reading.numbers import parse_numbers
from profmon_core.reading.options import DecimalMark, Layout, ReadOptions
from profmon_core.reading.table import Table, build_table
from profmon_core.reading.wording import quoted
from profmon_core.reading.workbooks import is_workbook, read_sheet
from profmon_core.settings import suggesting_keywords


@suggesting_keywords
def read_profiles(
    source: str | os.PathLike[str] | bytes | pd.DataFrame,
    *,
    sample: str | None = None,
    x: str | Iterable[str] | None = None,
    y: str | Iterable[str] | None = None,
    trials: str | None = None,
    exposure: str | None = None,
    time: str | None = None,
    weights: str | None = None,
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
) -> Profiles:
    r"""Read profiles from a CSV file, a workbook or a data frame. Whatever you leave out is guessed.

    Args:
        source: A path, a file's bytes, or a data frame.
        sample: The column of sample ids. "" reads the whole file as one sample.
        x: The column, or columns, of the predictors.
        y: The column, or columns, of the responses.
        trials: The column of the number of trials, where y counts events.
        exposure: For counts, the column of what each was taken over, such as an area or hours.
        time: A column of times, which label the axis.
        weights: A column of weights, each 1/variance.
        kind: "linear" for measurements, "logistic" for pass/fail data, or "counts", which is never guessed.
        event: The pass/fail outcome to count.
        missing: Codes that stand for no reading, such as -999.
        layout: "long" (one row a point), "rows" (one row a sample) or "columns" (one column a sample).
        sheet: The workbook's sheet.
        decimal: The decimal mark, "." or ",".
        delimiter: What separates the cells.
        encoding: The text's encoding, such as "cp1252".
        header_row: The header's row, counted from 1. 0 says that there is none.
        x_values: With one row a sample, the x of each column, if the headers do not give it.

    Returns:
        `Profiles`, with anything skipped or doubtful in its `notices`. Unusable input raises `InputError`.

    Example:
        >>> read_profiles(b"day,load,strain\n1,2,7.3\n1,4,10.5\n2,2,6.9\n2,4,11.2\n", y="strain")
        <Profiles: 2 samples, 4 points, strain against load>
    """
    options = checked_options(
        sample=sample,
        x=_as_tuple(x),
        y=_as_tuple(y),
        trials=trials,
        exposure=exposure,
        time=time,
        weights=weights,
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
    )
    if isinstance(source, pd.DataFrame):
        if isinstance(source.columns, pd.RangeIndex) and not options.x_values:
            options = options.filled(layout="long")  # 0, 1, 2 are positions, not x values
        table = _frame_table(source, options)
    elif isinstance(source, bytes):
        table = read_table(source, options)
    else:
        table = read_table(read_file(Path(source)), options, Path(source).name)
    return interpret(table, options).profiles


def read_table(content: bytes, options: ReadOptions, name: str = "") -> Table:
    """The cells of a text file or a workbook. The content tells which; `name` is only for messages."""
    limits.check_size(len(content))
    if not content:
        file = f"The file {quoted(name)}" if name else "The file"
        raise InputError(f"{file} is empty. It needs a header row and rows of data below it.")
    if is_workbook(content):
        grid, sheet, sheets, notices = read_sheet(content, options.sheet)
        return build_table(grid, options.replacing(sheet=sheet), sheets, notices)
    text, encoding, notices = decode(content, options.encoding)
    grid, delimiter = split_text(text, options.delimiter)
    return build_table(grid, options.filled(encoding=encoding, delimiter=delimiter), notices=notices)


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


def read_file(path: Path) -> bytes:
    try:
        with path.expanduser().open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            # A pipe has no size to check beforehand, so the read is bounded too.
            content = file.read(limits.MAX_BYTES + 1) if size <= limits.MAX_BYTES else b""
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(
            f"Cannot read “{str(path)[:200]}”: {reason}. Check the file's name and folder."
        ) from None
    limits.check_size(size)
    return content


def _frame_table(frame: pd.DataFrame, options: ReadOptions) -> Table:
    """A frame as the sheet it would be saved to, so its first row of data is row 2."""
    index_says_more = any(frame.index.names) or not pd.api.types.is_integer_dtype(frame.index)
    if index_says_more and not any(name in frame.columns for name in frame.index.names if name):
        frame = frame.reset_index(allow_duplicates=True)
    limits.check_shape(*frame.shape)
    values = np.empty((len(frame) + 1, frame.shape[1]), dtype=object)
    values[0] = [" ".join(map(str, name)) if isinstance(name, tuple) else name for name in frame.columns]
    values[1:] = np.where(frame.isna(), None, frame.astype(object))
    return build_table(
        grid_of_values(values.ravel().tolist(), *values.shape), options.replacing(header_row=1)
    )
