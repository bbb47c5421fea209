"""The points of one table, gathered into samples."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Flags, Ints
from profmon_core.labels import LabelTable
from profmon_core.problems import InputError, Notice, Remedy, counted, named
from profmon_core.profiles import Profiles, could_be_counts, counts_notice
from profmon_core.quotes import quoted_listing, row_listing
from profmon_core.reading import names
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.baseline_marks import marked_samples
from profmon_core.reading.roles.coverage import split_runs
from profmon_core.reading.roles.free_columns import named_column
from profmon_core.reading.roles.groups import group_notice
from profmon_core.reading.roles.label_columns import read_condition, read_labels, read_results
from profmon_core.reading.roles.layouts import TablePoints, column_points, long_points, row_points
from profmon_core.reading.roles.role_checks import check_roles
from profmon_core.reading.roles.role_guess import number_columns
from profmon_core.reading.roles.summary import unused_columns
from profmon_core.reading.tables.missing_codes import find_suspects
from profmon_core.reading.tables.sample_ids import Grouping, first_cells, group_rows
from profmon_core.reading.tables.table import Column, Table
from profmon_core.reading.tables.values import assume_point, doubt_thousands

Order = Ints | Flags | slice

POINT_READERS = {"long": long_points, "pairs": long_points, "rows": row_points, "columns": column_points}


@dataclass(frozen=True)
class Reading:
    """Profiles, with how they were read."""

    profiles: Profiles
    options: ReadOptions  # every guess filled in
    summary: str = ""
    outcomes: tuple[str, ...] = ()  # for pass/fail data, the two values that `event` can take


def gather(table: Table, options: ReadOptions, given: ReadOptions) -> Reading:
    """`options` are those that were `given`, with every guess filled in."""
    if table.overlong_row is not None:
        raise InputError(
            f"Row {table.overlong_row} has more cells than the header in row {table.options.header_row}, so "
            "they may stand in the wrong columns. Name every column, and put quotes round any cell that "
            "holds the delimiter, such as a number with a decimal comma."
        )
    check_roles(table, options)
    notices = list(table.notices)
    if options.decimal is None:
        notices += assume_point(number_columns(table, options), options.delimiter)
    elif given.decimal is None:
        notices += doubt_thousands(number_columns(table, options), options.decimal, options.delimiter)
    points = POINT_READERS[options.layout or "long"](table, options)
    events = points.events
    known_mark = options.decimal
    options = options.filled(decimal=".").replacing(event=events.event if events else None)

    complete = _complete(points)
    if options.split_runs:
        points = replace(points, samples=split_runs(points.samples, points.x, complete))
    unused = unused_columns(table, options)
    rows = None if options.layout == "columns" else _samples_of_rows(points, table)
    labels = read_labels(unused, rows, known_mark, options.missing) if rows else {}
    for column in filter(None, (named_column(table, name) for name in options.conditions if rows)):
        assert rows is not None
        if column in unused:  # a known model's files are not refused: it says which samples it cannot judge
            checked = options.expect is None
            labels[column.name] = read_condition(column, rows, known_mark, options.missing, checked=checked)
    notices += [*points.notices, *_ignored_columns(unused, options, labels)]
    if rows and options.fault_column:
        results = table.column(options.fault_column)
        labels[results.name] = read_results(results, rows, known_mark, options.missing)
    if not complete.all():
        notices.append(_missing_notice(points, complete))
    if given.kind is None and options.kind == "linear":
        notices += _maybe_counts(points, complete)
    notices += _suspects(points, complete)
    order = _point_order(points, complete)
    data = _as_profiles(points, order, options, tuple(notices))
    if rows is not None:
        data = _described(data, table, options, rows, points.groups, labels)
    if not (options.by or table.name):  # several files are compared once they are joined
        within = _could_split_samples([] if options.is_wide else unused, data, order)
        data = replace(data, notices=(*data.notices, *group_notice(data, within, options.fault_column)))
    return Reading(data, options, outcomes=events.outcomes if events else ())


def _samples_of_rows(points: TablePoints, table: Table) -> Grouping:
    return replace(points.samples, owners=points.samples.owners[:: len(points.x) // table.row_count])


def _complete(points: TablePoints) -> Flags:
    """The points that have all their values."""
    complete = np.ones(len(points.x), dtype=bool)
    for own in (
        points.x,
        points.y,
        points.events.trials if points.events else points.exposure,
        points.weights,
    ):
        complete &= True if own is None else ~np.isnan(own.reshape(len(own), -1)).any(axis=1)
    if not complete.any():
        columns = zip((*points.x_names, *points.y_names), (*points.x.T, *points.y.T), strict=True)
        empty = [name for name, own in columns if np.isnan(own).all()]
        cause = f": there is no value of {quoted_listing(empty)}" if empty else ""
        raise InputError(
            f"No point has both its x and its y{cause}. Check the chosen columns, and the values treated as "
            "missing."
        )
    return complete


def _could_split_samples(unused: list[Column], data: Profiles, order: Order) -> dict[str, Grouping]:
    """The columns of few values that change within a sample, with each point's value."""
    few = [one for one in unused[:20] if one.name not in data.labels and len(set(one.examples)) <= 50]
    return {one.name: replace(rows := group_rows(one), owners=rows.owners[order]) for one in few}


def _described(
    data: Profiles,
    table: Table,
    options: ReadOptions,
    rows: Grouping,
    groups: Grouping | None,
    labels: LabelTable,
) -> Profiles:
    """With what the columns say of whole samples."""
    if options.by and groups:
        values = np.empty(len(rows.ids), dtype=object)
        values[rows.owners] = np.array(groups.ids, dtype=object)[groups.owners]
        labels = {options.by: tuple(values), **labels}  # text, since a group is named as the file spells it
    return replace(
        data,
        times=first_cells(table.column(options.time), rows, rows.ids) if options.time else None,
        times_name=options.time or None,
        marked=marked_samples(table.column(options.baseline_column), rows) if options.baseline_column else (),
        labels=labels,
        by=options.by or None,
    )


def _ignored_columns(unused: list[Column], options: ReadOptions, labels: LabelTable) -> list[Notice]:
    """A notice for columns that look meant as readings: empty ones, or numbers beside a wide table."""
    if options.is_wide:
        meant = [
            column
            for column in unused
            if (column.holds_numbers or not column.examples) and not column.derived
        ]
        ignored = [column.name for column in meant if names.bare(column.name) not in names.GROUP_WORDS]
        reason = f"{'it is' if len(ignored) == 1 else 'they are'} not among the readings"
    else:
        ignored = [column.name for column in unused if not column.examples]
        reason = "there is nothing in it" if len(ignored) == 1 else "there is nothing in them"
    remedies = (Remedy("y"),) if options.is_wide else ()
    if not ignored:
        return []
    kept = [name for name in ignored if name in labels]
    keeping = f"Kept {quoted_listing(kept)} as {'a label' if len(kept) == 1 else 'labels'}"
    if kept == ignored:
        return [Notice("columns-ignored", f"{keeping}: {reason}.", remedies)]
    message = f"Skipped {quoted_listing(ignored)}: {reason}."
    return [Notice("columns-ignored", f"{message} {keeping}." if kept else message, remedies)]


def _maybe_counts(points: TablePoints, complete: Flags) -> list[Notice]:
    name = names.best_named(points.y_names, names.COUNT_WORDS)
    return (
        [counts_notice(name)]
        if name and could_be_counts(points.y[complete, points.y_names.index(name)])
        else []
    )


def _missing_notice(points: TablePoints, complete: Flags) -> Notice:
    samples = [points.samples.ids[owner] for owner in np.unique(points.samples.owners[~complete])]
    return Notice(
        "missing-values",
        f"Left out {counted(int((~complete).sum()), 'point')} with a missing value, in "
        f"{row_listing(points.rows[~complete])} ({named(points.sample_name, samples)}). "
        "A point counts only when all its values are filled in.",
    )


def _suspects(points: TablePoints, complete: Flags) -> list[Notice]:
    kept = slice(None) if complete.all() else complete
    rows, owners = points.rows[kept], points.samples.owners[kept]
    columns = zip((*points.x_names, *points.y_names), (*points.x.T, *points.y.T), strict=True)
    series = ((name, values[kept], rows, owners) for name, values in columns)
    return find_suspects(series, lambda owner: named(points.sample_name, [points.samples.ids[owner]]))


def _point_order(points: TablePoints, complete: Flags) -> Order:
    """The complete points, sample by sample, each sample's in the order of the file."""
    if points.samples.adjacent:
        return slice(None) if complete.all() else complete
    return np.flatnonzero(complete)[np.argsort(points.samples.owners[complete], kind="stable")]


def _as_profiles(
    points: TablePoints, order: Order, options: ReadOptions, notices: tuple[Notice, ...]
) -> Profiles:
    owners, exposure = points.samples.owners[order], None
    if options.are_counts:
        exposure = np.ones(len(owners)) if points.exposure is None else points.exposure[order]
    return Profiles(
        ids=points.samples.ids,
        offsets=np.searchsorted(owners, np.arange(len(points.samples.ids) + 1, dtype=owners.dtype)),
        x=points.x[order],
        y=np.ascontiguousarray(points.y[order]),
        trials=points.events.trials[order] if points.events else None,
        weights=None if points.weights is None else points.weights[order],
        sample_name=points.sample_name,
        x_names=points.x_names,
        y_names=points.y_names,
        weights_name=options.weights or None,
        event=options.event,
        notices=notices,
        exposure=exposure,
        exposure_name=options.exposure or None,
    )
