"""Each layout's cells, to one list of points."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.problems import Codes, InputError, Notice, Remedy, counted, named
from profmon_core.quotes import quoted, quoted_listing, row_listing, unique_names
from profmon_core.reading.formats.notations import unit_ratio
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.groups import groups_of_rows
from profmon_core.reading.roles.wide_columns import headers_as_x, reading_columns
from profmon_core.reading.tables.outcomes import (
    Events,
    check_counts,
    checked_exposure,
    read_counts,
    read_outcomes,
)
from profmon_core.reading.tables.sample_ids import Grouping, group_rows, id_notices, one_sample, within_groups
from profmon_core.reading.tables.table import Column, Table
from profmon_core.reading.tables.values import read_numbers, refuse_cells
from profmon_core.reading.tables.x_values import read_x


@dataclass(frozen=True, eq=False)
class TablePoints:
    """Points in the order of the file, with NaN where a value is missing."""

    samples: Grouping
    rows: Ints  # each point's row in the file
    x: Floats
    y: Floats
    sample_name: str
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    events: Events | None = None
    weights: Floats | None = None
    notices: tuple[Notice, ...] = ()
    exposure: Floats | None = None
    groups: Grouping | None = None  # of the table's rows


def _numbers(column: Column, options: ReadOptions) -> Floats:
    return read_numbers(column, options.decimal or ".", options.missing)


def _side_by_side(columns: list[Column], options: ReadOptions) -> Floats:
    values = np.empty((len(columns), len(columns[0].cells)))
    for own, column in zip(values, columns, strict=True):
        own[:] = _numbers(column, options)
        if options.are_counts:
            check_counts(column, own)
    return values.T


def _filled_rows(table: Table, name: str) -> Grouping:
    grouping = group_rows(table.column(name))
    if grouping.owners[0] < 0:
        raise InputError(
            f"Row {table.rows[0]} has nothing in column {quoted(name)}, so it belongs to no sample. "
            "Fill in the cell, or choose another column to name the sample.",
            Remedy("sample"),
        )
    return grouping


def _in_groups(
    table: Table, options: ReadOptions, samples: Grouping
) -> tuple[Grouping, Grouping | None, tuple[Notice, ...]]:
    """The samples once the groups have parted them, and each row's group."""
    if not options.by:
        return samples, None, ()
    groups, notices = groups_of_rows(table.column(options.by), samples, _sample_name(table, options))
    return within_groups(samples, groups), groups, notices


def _sample_name(table: Table, options: ReadOptions) -> str:
    column = table.column(options.sample) if options.sample else None
    unnamed = (
        column is None
        or (column.derived and (column.name == "block" or " + " in column.name))
        or (options.is_wide and not column.header)
    )
    return "sample" if unnamed or column is None else column.name


def _require(table: Table, found: object, what: str) -> None:
    if not found:
        own = [name for name, column in table.by_name.items() if not column.derived]
        raise InputError(
            f"Found no {what}. The file has {quoted_listing(own, most=20)}: choose the columns "
            "by name, or check the layout, the delimiter and the header row.",
            *map(Remedy, ("sample", "x", "y")),
        )


def long_points(table: Table, options: ReadOptions) -> TablePoints:
    _require(table, options.x, "column for x")
    _require(table, options.y, "column for y")
    by_id = _filled_rows(table, options.sample) if options.sample else one_sample(table.row_count)
    samples, groups, carried = _in_groups(table, options, by_id)
    x_columns, y_columns = ([table.column(name) for name in own] for own in (options.x, options.y))
    x, notices = read_x(x_columns, options, samples.owners)
    events = _events(table, options) if options.is_pass_fail else None
    if options.are_counts and len(options.y) > 1:
        raise InputError(
            f"Counts have one y, but it is {quoted_listing(options.y)}. Choose one.", Remedy("y")
        )
    y = events.counts[:, None] if events else _side_by_side(y_columns, options)
    over = table.column(options.exposure) if options.exposure else None
    return TablePoints(
        samples,
        table.rows,
        x,
        y,
        _sample_name(table, options),
        tuple(column.title for column in x_columns),
        tuple(column.title for column in y_columns),
        events=events,
        weights=_weights(table.column(options.weights), options) if options.weights else None,
        notices=notices
        + carried
        + (id_notices(table.column(options.sample), by_id, samples) if options.sample else ()),
        groups=groups,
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


def row_points(table: Table, options: ReadOptions) -> TablePoints:
    readings = reading_columns(table, options)
    _require(table, readings, "columns of readings")
    x, x_name, told = _row_x(readings, options)
    if options.sample:
        samples = _filled_rows(table, options.sample)
    else:
        numbers = np.arange(table.row_count) + np.searchsorted(table.empty_rows, table.rows) + 1
        samples = Grouping(tuple(map(str, numbers.tolist())), np.arange(table.row_count))
    samples, groups, carried = _in_groups(table, options, samples)
    notices = [*told, *carried]
    _, first_rows = np.unique(samples.owners, return_index=True)
    if len(first_rows) < table.row_count:
        message = (
            f"The id is empty or repeats an earlier one in {row_listing(np.delete(table.rows, first_rows))}, "
            "so those readings were joined to the earlier sample. If they are separate samples, give each "
            "its own id."
        )
        notices.append(Notice(Codes.ROWS_REGROUPED, message))
    if table.empty_rows:
        samples, notice = _with_empty_rows(table, options, samples, table.rows[first_rows])
        notices.append(notice)
    return TablePoints(
        replace(samples, owners=np.repeat(samples.owners.astype(np.int32), len(x))),
        np.repeat(table.rows.astype(np.int32), len(x)),
        np.tile(x, table.row_count)[:, None],
        _readings(readings, options).reshape(-1, 1),
        _sample_name(table, options),
        (x_name,),
        (_y_name(readings),),
        notices=tuple(notices),
        groups=groups,
    )


def _with_empty_rows(
    table: Table, options: ReadOptions, samples: Grouping, starts: Ints
) -> tuple[Grouping, Notice]:
    """Each is a sample with no readings, in its place among those that begin in the rows `starts`."""
    empty = np.array(table.empty_rows)
    if options.sample:
        ids = unique_names([*samples.ids, *(f"in row {row}" for row in table.empty_rows)])[len(starts) :]
    else:
        ids = list(map(str, (np.searchsorted(starts, empty) + np.arange(len(empty)) + 1).tolist()))
    every, order = [*samples.ids, *ids], np.argsort(np.append(starts, empty))
    message = f"There are no readings for {named(_sample_name(table, options), ids)}: every cell is empty."
    return (
        Grouping(tuple(every[place] for place in order), np.argsort(order)[samples.owners]),
        Notice("missing-values", message),
    )


def _readings(columns: list[Column], options: ReadOptions) -> Floats:
    """The cells of a wide table, in one unit."""
    values, first = _side_by_side(columns, options), columns[0].notation
    for own, column in zip(values.T, columns, strict=True) if first else ():
        ratio = first and unit_ratio(column.notation.unit if column.notation else "", first.unit)
        if not ratio:
            raise InputError(
                f"Columns {quoted(columns[0].name)} and {quoted(column.name)} are in different units. Choose "
                "the columns of readings, or another layout.",
                Remedy("y"),
                Remedy("layout"),
            )
        own *= ratio
    return values


def _y_name(readings: list[Column]) -> str:
    return f"y ({notation.unit})" if (notation := readings[0].notation) and notation.unit else "y"


def _numbered(count: int, fix: str, *remedies: Remedy) -> tuple[Floats, str, tuple[Notice, ...]]:
    message = f"The file gives no x, so the readings of a sample were numbered from 1 to {count:,}. {fix}"
    return np.arange(1.0, count + 1), "x", (Notice("x-numbered", message, remedies),)


def _row_x(readings: list[Column], options: ReadOptions) -> tuple[Floats, str, tuple[Notice, ...]]:
    found = f"{counted(len(readings), 'column')} of readings ({quoted_listing([c.name for c in readings])})"
    if options.x_values:
        if len(options.x_values) != len(readings):
            raise InputError(
                f"You gave {counted(len(options.x_values), 'x value')} for {found}. "
                "Give one x for each, or choose the columns.",
                Remedy("x_values"),
                Remedy("y"),
            )
        return np.array(options.x_values, dtype=np.float64), "x", ()
    if options.header_row == 0:
        return _numbered(len(readings), "If you know their x, type it in.", Remedy("x_values"))
    headers = headers_as_x(readings, options.header_row or 0)
    if headers is None:
        raise InputError(
            f"With one row a sample, the file has {found}, but their headers do not give x. "
            "Type the x of each, or choose another layout.",
            Remedy("x_values"),
            Remedy("layout"),
        )
    x, notices = read_x([headers], options.replacing(missing=()), np.zeros(len(readings), dtype=np.int64))
    return x[:, 0], headers.title, notices


def column_points(table: Table, options: ReadOptions) -> TablePoints:
    _require(table, options.x or options.header_row == 0, "column for x")
    readings = reading_columns(table, options)
    _require(table, readings, "columns of readings")
    ids = tuple(column.name for column in readings)
    if not any(column.header for column in readings):
        ids = tuple(str(place + 1) for place in range(len(readings)))
    blocks = next(
        (group_rows(one) for one in table.by_name.values() if one.derived), one_sample(table.row_count)
    )
    columns = [table.column(name) for name in options.x]
    if columns:
        (x, notices), x_names = (
            read_x(columns, options, blocks.owners),
            tuple(column.title for column in columns),
        )
    else:
        numbers, name, notices = _numbered(
            table.row_count, "If you know their x, add it as the first column."
        )
        x, x_names = numbers[:, None], (name,)
    owners = (
        np.arange(len(ids), dtype=np.int32)[:, None] + len(ids) * blocks.owners.astype(np.int32)
    ).ravel()
    if len(blocks.ids) > 1:
        ids = tuple(f"{block}: {sample}" for block in blocks.ids for sample in ids)
    return TablePoints(
        Grouping(ids, owners),
        np.tile(table.rows.astype(np.int32), len(readings)),
        np.tile(x, (len(readings), 1)),
        _readings(readings, options).T.reshape(-1, 1),
        "sample",
        x_names,
        (_y_name(readings),),
        notices=notices,
    )
