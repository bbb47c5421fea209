"""Each layout's cells, to one list of points."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import InputError, Notice, Remedy, counted
from profmon_core.reading.counts import check_counts, checked_exposure
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.outcomes import Events, read_counts, read_outcomes
from profmon_core.reading.samples import Grouping, first_labels, group_rows, id_notices, one_sample
from profmon_core.reading.table import Column, Table
from profmon_core.reading.values import read_numbers, refuse_cells
from profmon_core.reading.wide import headers_as_x, reading_columns
from profmon_core.reading.wording import quoted, quoted_listing, row_listing


@dataclass(frozen=True, eq=False)
class Points:
    """Points in the order of the file, with NaN where a value is missing."""

    samples: Grouping
    rows: Ints  # each point's row in the file
    x: Floats
    y: Floats
    sample_name: str
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    times: tuple[str, ...] | None = None
    events: Events | None = None
    weights: Floats | None = None
    notices: tuple[Notice, ...] = ()
    exposure: Floats | None = None


def _numbers(column: Column, options: ReadOptions) -> Floats:
    return read_numbers(column, options.decimal or ".", options.missing)


def _side_by_side(columns: list[Column], options: ReadOptions) -> Floats:
    return np.column_stack([_numbers(column, options) for column in columns])


def _responses(columns: list[Column], options: ReadOptions) -> Floats:
    values = _side_by_side(columns, options)
    for column, own in zip(columns, values.T, strict=True) if options.are_counts else ():
        check_counts(column, own)
    return values


def _samples(table: Table, name: str) -> Grouping:
    grouping = group_rows(table.column(name))
    if grouping.owners[0] < 0:
        raise InputError(
            f"Row {table.rows[0]} has nothing in column {quoted(name)}, so it belongs to no sample. "
            "Fill in the cell, or choose another column to name the sample.",
            Remedy("sample"),
        )
    return grouping


def _require(table: Table, found: object, what: str) -> None:
    if not found:
        raise InputError(
            f"Found no {what}. The file has {quoted_listing(table.columns, most=20)}: choose the columns "
            "by name, or check the layout, the delimiter and the header row.",
            *map(Remedy, ("sample", "x", "y")),
        )


def long_points(table: Table, options: ReadOptions) -> Points:
    _require(table, options.x, "column for x")
    _require(table, options.y, "column for y")
    samples = _samples(table, options.sample) if options.sample else one_sample(table.row_count)
    x = _side_by_side([table.column(name) for name in options.x], options)
    events = _events(table, options) if options.is_pass_fail else None
    if options.are_counts and len(options.y) > 1:
        raise InputError(
            f"Counts have one y, but it is {quoted_listing(options.y)}. Choose one.", Remedy("y")
        )
    y = events.counts[:, None] if events else _responses([table.column(name) for name in options.y], options)
    over = table.column(options.exposure) if options.exposure else None
    return Points(
        samples,
        table.rows,
        x,
        y,
        options.sample or "sample",
        options.x,
        options.y,
        times=first_labels(table.column(options.time), samples) if options.time else None,
        events=events,
        weights=_weights(table.column(options.weights), options) if options.weights else None,
        notices=id_notices(table.column(options.sample), samples) if options.sample else (),
        exposure=checked_exposure(over, _numbers(over, options), y[:, 0]) if over else None,
    )


def _events(table: Table, options: ReadOptions) -> Events:
    if len(options.y) > 1:
        raise InputError(
            f"Pass/fail data have one outcome, but y is {quoted_listing(options.y)}. Choose one."
        )
    column = table.column(options.y[0])
    if not options.trials:
        return read_outcomes(column, options.event, options.missing)
    trials = table.column(options.trials)
    return read_counts(column, _numbers(column, options), trials, _numbers(trials, options), options.event)


def _weights(column: Column, options: ReadOptions) -> Floats:
    weights = _numbers(column, options)
    refuse_cells(column, weights <= 0, "cannot be a weight", "Weights are greater than 0.")
    return weights


def row_points(table: Table, options: ReadOptions) -> Points:
    readings = reading_columns(table, options)
    _require(table, readings, "columns of readings")
    x = _row_x(readings, options)
    if options.sample:
        samples = _samples(table, options.sample)
    else:
        samples = Grouping(tuple(str(row + 1) for row in range(table.row_count)), np.arange(table.row_count))
    notices = []
    _, first_rows = np.unique(samples.owners, return_index=True)
    if len(first_rows) < table.row_count:
        message = (
            f"The id is empty or repeats an earlier one in {row_listing(np.delete(table.rows, first_rows))}, "
            "so those readings were joined to the earlier sample. If they are separate samples, give each "
            "its own id."
        )
        notices.append(Notice("rows-regrouped", message))
    return Points(
        replace(samples, owners=np.repeat(samples.owners, len(x))),
        np.repeat(table.rows, len(x)),
        np.tile(x, table.row_count)[:, None],
        _responses(readings, options).reshape(-1, 1),
        options.sample if options.sample and table.column(options.sample).header else "sample",
        ("x",),
        ("y",),
        times=first_labels(table.column(options.time), samples) if options.time else None,
        notices=tuple(notices),
    )


def _row_x(readings: list[Column], options: ReadOptions) -> Floats:
    found = f"{counted(len(readings), 'column')} of readings ({quoted_listing([c.name for c in readings])})"
    if options.x_values:
        if len(options.x_values) != len(readings):
            raise InputError(
                f"You gave {counted(len(options.x_values), 'x value')} for {found}. "
                "Give one x for each, or choose the columns.",
                Remedy("x_values"),
                Remedy("y"),
            )
        return np.array(options.x_values, dtype=np.float64)
    headers = headers_as_x(readings, options.header_row or 0)
    if headers is None:
        raise InputError(
            f"With one row a sample, the file has {found}, but their headers do not give x. "
            "Type the x of each, or choose another layout.",
            Remedy("x_values"),
            Remedy("layout"),
        )
    return read_numbers(headers, options.decimal or ".", ())


def column_points(table: Table, options: ReadOptions) -> Points:
    _require(table, options.x, "column for x")
    readings = reading_columns(table, options)
    _require(table, readings, "columns of readings")
    x = _side_by_side([table.column(name) for name in options.x], options)
    ids = tuple(column.name for column in readings)
    if not any(column.header for column in readings):
        ids = tuple(str(place + 1) for place in range(len(readings)))
    return Points(
        Grouping(ids, np.repeat(np.arange(len(ids)), table.row_count)),
        np.tile(table.rows, len(ids)),
        np.tile(x, (len(ids), 1)),
        _responses(readings, options).T.reshape(-1, 1),
        "sample",
        options.x,
        ("y",),
    )
