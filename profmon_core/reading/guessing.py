"""Filling in the options that the user left open."""

from profmon_core.reading.marks import guess_marks
from profmon_core.reading.options import DecimalMark, ReadOptions
from profmon_core.reading.roles import free_columns, guess_roles, named_column
from profmon_core.reading.table import Column, Table
from profmon_core.reading.values import settle_mark
from profmon_core.reading.wide import guess_layout, guess_wide_roles, headers_as_x, reading_columns


def guess_options(table: Table, options: ReadOptions) -> ReadOptions:
    """The options, with a guess for everything that was not given and can be guessed.

    A column that was named loosely gets the table's spelling. The decimal mark stays open unless the
    numbers prove it, so that `interpret` can still tell a choice from an assumption.
    """
    read = table.options
    options = _spelled_as_table(table, options).filled(
        sheet=read.sheet, encoding=read.encoding, delimiter=read.delimiter, header_row=read.header_row
    )
    chosen = (options.sample, options.time, *options.x, *options.y)
    options = options.filled(baseline_column="" if (marks := guess_marks(table)) in chosen else marks)
    options = options.filled(kind="counts") if options.exposure else options
    options = options.replacing(layout=options.layout or guess_layout(table, options))
    options = guess_roles(table, options) if options.layout == "long" else guess_wide_roles(table, options)
    return options.replacing(decimal=options.decimal or _proven_mark(table, options))


def _spelled_as_table(table: Table, options: ReadOptions) -> ReadOptions:
    def spelled(name: str | None) -> str | None:
        column = named_column(table, name)
        return column.name if column else name

    return options.replacing(
        **{
            role: spelled(getattr(options, role))
            for role in ("sample", "time", "trials", "exposure", "weights", "baseline_column")
        },
        **{role: tuple(map(spelled, getattr(options, role))) for role in ("x", "y")},
    )


def number_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that will be read as numbers, of those that exist."""
    chosen = [*options.x, *options.y, options.trials, options.exposure, options.weights]
    columns = [table.by_name[name] for name in chosen if name in table.by_name]
    if options.layout != "long" and not options.y:
        columns += reading_columns(table, options)
    if options.layout == "rows" and not options.x_values:
        headers = headers_as_x(columns, options.header_row or 0)
        columns += [headers] if headers and columns else []
    return columns


def _proven_mark(table: Table, options: ReadOptions) -> DecimalMark | None:
    if mark := settle_mark(number_columns(table, options)):
        return mark
    mark = settle_mark([column for column in free_columns(table, options) if column.holds_numbers])
    # In a comma-separated file, "1,2" in a column that is not used is more likely a list.
    return None if mark == options.delimiter else mark
