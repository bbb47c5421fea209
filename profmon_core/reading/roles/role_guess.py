"""Filling in the options that the user left open."""

from dataclasses import replace

import numpy as np

from profmon_core.numerals import DecimalMark
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.roles.axis_guess import guess_axes, guess_time
from profmon_core.reading.roles.baseline_marks import guess_marks
from profmon_core.reading.roles.free_columns import Guess, free_columns, named_column
from profmon_core.reading.roles.kind_guess import guess_kind
from profmon_core.reading.roles.layout_guess import guess_layout
from profmon_core.reading.roles.sample_guess import guess_sample
from profmon_core.reading.roles.wide_columns import guess_wide_roles, headers_as_x, reading_columns
from profmon_core.reading.tables.sample_ids import Grouping, group_rows, one_sample, within_groups
from profmon_core.reading.tables.table import Column, Table
from profmon_core.reading.tables.values import settle_mark

_PARTS_WEIGHED = 8


def guess_options(table: Table, options: ReadOptions) -> ReadOptions:
    """The options, with a guess for everything that was not given and can be guessed.

    A column that was named loosely gets the table's spelling. The decimal mark stays open unless the
    numbers prove it, so that `interpret` can still tell a choice from an assumption.
    """
    return weigh_readings(table, options).options


def weigh_readings(table: Table, options: ReadOptions) -> Guess:
    read = table.options
    options = _spelled_as_table(table, options).filled(
        sheet=read.sheet,
        encoding=read.encoding,
        delimiter=read.delimiter,
        header_row=read.header_row,
        layout=read.layout,
    )
    options = options.filled(baseline_column="" if (marks := guess_marks(table)) in options.roles else marks)
    options = options.filled(kind="counts") if options.exposure else options
    options, rivals = Guess(options) if options.layout else guess_layout(table.head, options)
    options, others = (
        Guess(guess_wide_roles(table.head, options)) if options.is_wide else _guess_roles(table, options)
    )
    return Guess(options.replacing(decimal=options.decimal or _proven_mark(table, options)), rivals or others)


def _guess_roles(table: Table, options: ReadOptions) -> Guess:
    """With one row a point."""
    is_open = options.sample is None
    options, for_sample = guess_sample(table, options) if is_open else Guess(options)
    if options.conditions and is_open and not names.has_word(options.sample or "", names.SAMPLE_WORDS):
        ids = guess_sample(table, options.replacing(conditions=(), sample=None)).options.sample
        if ids and (not options.sample or names.has_word(ids, names.SAMPLE_WORDS)):
            options, for_sample = Guess(options.replacing(sample=ids))  # the ids were named as a condition
    head, samples = _weighed_samples(table, options)
    options, for_time = guess_time(head, options, samples)
    options, for_kind = guess_kind(head, options, samples)
    options, for_x = Guess(options) if options.x and options.y else guess_axes(head, options, samples)
    return Guess(options, for_sample or for_time or for_kind or for_x)


def _weighed_samples(table: Table, options: ReadOptions) -> tuple[Table, Grouping]:
    """Some rows, with their samples. Where each file is one sample, they come from several files."""
    head = table.head
    sample, by = named_column(head, options.sample), named_column(head, options.by)
    samples = group_rows(sample) if sample else one_sample(head.row_count)
    alike = [part.head for part in table.parts if part.columns == table.columns][:_PARTS_WEIGHED]
    if len(samples.ids) == 1 and len(alike) > 1:
        rows = np.concatenate([part.rows for part in alike])
        columns = {
            name: replace(column, cells=Cells.joined([part.by_name[name].cells for part in alike]), rows=rows)
            for name, column in head.by_name.items()
        }
        owners = np.repeat(np.arange(len(alike)), [part.row_count for part in alike])
        return replace(head, by_name=columns, rows=rows), Grouping(tuple(part.name for part in alike), owners)
    groups = by and group_rows(by)
    return head, within_groups(samples, groups) if groups and min(
        groups.owners[0], samples.owners[0]
    ) == 0 else samples


def _spelled_as_table(table: Table, options: ReadOptions) -> ReadOptions:
    def spelled(name: str | None) -> str | None:
        column = named_column(table, name)
        return column.name if column else name

    return options.replacing(
        **{role.name: spelled(name) for role, name in options.chosen},
        **{role: tuple(map(spelled, getattr(options, role))) for role in ("x", "y")},
    )


def number_columns(table: Table, options: ReadOptions) -> list[Column]:
    """The columns that will be read as numbers, of those that exist."""
    chosen = [*options.x, *options.y, *(name for role, name in options.chosen if role.numeric)]
    columns = [table.by_name[name] for name in chosen if name in table.by_name]
    if options.is_wide and not options.y:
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
