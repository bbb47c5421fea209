"""A table and its options, to profiles."""

from dataclasses import dataclass, replace

import numpy as np

from profmon_core.arrays import Flags
from profmon_core.problems import InputError, Notice, Remedy, counted, named
from profmon_core.profiles import Profiles
from profmon_core.reading.counts import could_be_counts, counts_notice
from profmon_core.reading.guessing import guess_options, number_columns
from profmon_core.reading.layouts import Points, column_points, long_points, row_points
from profmon_core.reading.marks import marked_samples
from profmon_core.reading.names import COUNT_WORDS, best_named
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.summary import summarise, unused_columns
from profmon_core.reading.suspects import find_suspects
from profmon_core.reading.table import Table
from profmon_core.reading.values import assume_point, doubt_thousands
from profmon_core.reading.wording import quoted, quoted_listing, row_listing

POINT_READERS = {"long": long_points, "rows": row_points, "columns": column_points}


@dataclass(frozen=True)
class Reading:
    """Profiles, with how they were read."""

    profiles: Profiles
    options: ReadOptions  # every guess filled in
    summary: str
    outcomes: tuple[str, ...] = ()  # for pass/fail data, the two values that `event` can take


def interpret(table: Table, options: ReadOptions) -> Reading:
    """Read the profiles in a table, guessing whatever the options leave open."""
    if table.overlong_row is not None:
        raise InputError(
            f"Row {table.overlong_row} has more cells than the header in row {table.options.header_row}, so "
            "they may stand in the wrong columns. Name every column, and put quotes round any cell that "
            "holds the delimiter, such as a number with a decimal comma."
        )
    mark_given, kind_given = options.decimal is not None, options.kind is not None
    options = guess_options(table, options)
    _check_roles(table, options)
    notices = list(table.notices)
    if options.decimal is None:
        notices += assume_point(number_columns(table, options), options.delimiter)
    elif not mark_given:
        notices += doubt_thousands(number_columns(table, options), options.decimal, options.delimiter)
    points = POINT_READERS[options.layout or "long"](table, options)
    events = points.events
    options = options.filled(decimal=".").replacing(event=events.event if events else None)

    values = [points.x, points.y, events.trials if events else points.exposure, points.weights]
    gaps = np.isnan(np.column_stack([array for array in values if array is not None]))
    complete = gaps.sum(axis=1) == 0
    if not complete.any():
        named = zip((*points.x_names, *points.y_names), gaps.T, strict=False)
        empty = [name for name, missing in named if missing.all()]
        cause = f": there is no value of {quoted_listing(empty)}" if empty else ""
        raise InputError(
            f"No point has both its x and its y{cause}. Check the chosen columns, and the values treated as "
            "missing."
        )
    notices += [*points.notices, *_ignored_columns(table, options)]
    if not complete.all():
        notices.append(_missing_notice(points, complete))
    if not kind_given and options.kind == "linear":
        notices += _maybe_counts(points, complete)
    profiles = _gather(points, complete, options, (*notices, *_suspects(points, complete)))
    if options.baseline_column:
        rows = replace(points.samples, owners=points.samples.owners[:: len(points.x) // table.row_count])
        profiles = replace(profiles, marked=marked_samples(table.column(options.baseline_column), rows))
    return Reading(profiles, options, summarise(table, options), events.outcomes if events else ())


def _check_roles(table: Table, options: ReadOptions) -> None:
    chosen = [
        ("the sample", options.sample),
        *(("x", name) for name in options.x),
        *(("y", name) for name in options.y),
        ("the trials", options.trials),
        ("the exposure", options.exposure),
        ("the baseline's marks", options.baseline_column),
        ("the weights", options.weights),
        # The ids may well be the times too.
        ("the time", options.time if options.time != options.sample else None),
    ]
    roles: dict[str, str] = {}
    for role, wanted in chosen:
        if wanted or role in ("x", "y"):
            name = table.column(wanted or "").name
            if name in roles:
                both = f"twice as {role}" if roles[name] == role else f"as both {roles[name]} and {role}"
                raise InputError(f"Column {quoted(name)} is chosen {both}. Choose each column once.")
            roles[name] = role
    if options.layout != "long" and (
        options.is_pass_fail or options.trials or options.exposure or options.weights
    ):
        raise InputError(
            "Pass/fail data, exposure and weights need one row a point.",
            Remedy("layout", "long", "Read one row a point"),
        )
    if options.layout != "rows" and options.x_values:
        raise InputError(
            "Typed x values need one row a sample. Remove them, or change the layout.",
            Remedy("layout", "rows", "Read one row a sample"),
        )
    if options.layout == "rows" and options.x:
        raise InputError(
            "With one row a sample, x is in the headers or typed in, not in a column.",
            Remedy("x_values"),
            Remedy("x"),
        )
    if options.layout == "columns" and (options.sample or options.time):
        raise InputError(
            "With one column a sample, the headers name the samples, not a column.",
            Remedy("sample"),
            Remedy("time"),
        )
    if options.layout == "columns" and options.baseline_column:
        raise InputError(
            "With one column a sample, no column can mark the baseline.", Remedy("baseline_column")
        )
    if options.exposure and not options.are_counts:
        raise InputError(
            "A column of exposure goes with counts. Remove it, or read the data as counts.",
            Remedy("kind", "counts", "Read as counts"),
        )
    if options.are_counts and options.weights:
        raise InputError(
            "Counts take no weights. Give the column as their exposure instead.", Remedy("exposure")
        )
    if not options.is_pass_fail and options.trials:
        raise InputError(
            "A column of trials goes with pass/fail data. Remove it, or read the data as pass/fail.",
            Remedy("kind", "logistic", "Read as pass/fail"),
        )


def _ignored_columns(table: Table, options: ReadOptions) -> list[Notice]:
    """A notice for columns that look meant as readings: empty ones, or numbers beside a wide table."""
    if options.layout == "long":
        ignored = [column.name for column in unused_columns(table, options) if not column.examples]
        reason = "there is nothing in it" if len(ignored) == 1 else "there is nothing in them"
    else:
        ignored = [column.name for column in unused_columns(table, options) if column.holds_numbers]
        reason = f"{'it is' if len(ignored) == 1 else 'they are'} not among the readings"
    remedies = () if options.layout == "long" else (Remedy("y"),)
    return (
        [Notice("columns-ignored", f"Skipped {quoted_listing(ignored)}: {reason}.", remedies)]
        if ignored
        else []
    )


def _maybe_counts(points: Points, complete: Flags) -> list[Notice]:
    name = best_named(points.y_names, COUNT_WORDS)
    return (
        [counts_notice(name)]
        if name and could_be_counts(points.y[complete, points.y_names.index(name)])
        else []
    )


def _missing_notice(points: Points, complete: Flags) -> Notice:
    samples = [points.samples.ids[owner] for owner in np.unique(points.samples.owners[~complete])]
    return Notice(
        "missing-values",
        f"Left out {counted(int((~complete).sum()), 'point')} with a missing value, in "
        f"{row_listing(points.rows[~complete])} ({named(points.sample_name, samples)}). "
        "A point counts only when all its values are filled in.",
    )


def _suspects(points: Points, complete: Flags) -> list[Notice]:
    rows, owners = points.rows[complete], points.samples.owners[complete]
    columns = zip((*points.x_names, *points.y_names), (*points.x.T, *points.y.T), strict=True)
    series = [(name, values[complete], rows, owners) for name, values in columns]
    return find_suspects(series, tuple(named(points.sample_name, [sample]) for sample in points.samples.ids))


def _gather(points: Points, complete: Flags, options: ReadOptions, notices: tuple[Notice, ...]) -> Profiles:
    """The complete points, sample by sample, each sample's in the order of the file."""
    owners = points.samples.owners[complete]
    order = np.flatnonzero(complete)[np.argsort(owners, kind="stable")]
    sizes = np.bincount(owners, minlength=len(points.samples.ids))
    exposure = np.ones(len(complete)) if points.exposure is None else points.exposure
    return Profiles(
        ids=points.samples.ids,
        offsets=np.concatenate([[0], np.cumsum(sizes)]).astype(np.int64),
        x=points.x[order],
        y=points.y[order],
        trials=points.events.trials[order] if points.events else None,
        weights=None if points.weights is None else points.weights[order],
        sample_name=points.sample_name,
        x_names=points.x_names,
        y_names=points.y_names,
        weights_name=options.weights or None,
        event=options.event,
        times=points.times,
        notices=notices,
        exposure=exposure[order] if options.are_counts else None,
        exposure_name=options.exposure or None,
    )
