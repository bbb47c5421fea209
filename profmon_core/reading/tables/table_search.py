"""From a grid to the table in it."""

from dataclasses import replace

import numpy as np

from profmon_core.arrays import Flags, Ints
from profmon_core.problems import InputError, Notice, Remedy, listing
from profmon_core.quotes import column_letters, row_listing, unique_names
from profmon_core.reading import names
from profmon_core.reading.formats.cells import Cells, Grid
from profmon_core.reading.options import ReadOptions
from profmon_core.reading.tables.blocks import Outline, notes_beside
from profmon_core.reading.tables.clutter import OTHER_TABLE, REPEATS, TITLES, UNITS, rows_without_data
from profmon_core.reading.tables.column_trends import is_scale, runs_one_way
from profmon_core.reading.tables.header import find_header, is_unit_row
from profmon_core.reading.tables.outcomes import with_total
from profmon_core.reading.tables.sample_blocks import fold_pairs, with_blocks, with_joint_ids
from profmon_core.reading.tables.table import Column, Table

PREAMBLE = "a title or notes above the table"


def find_table(
    grid: Grid, options: ReadOptions, sheets: tuple[str, ...] = (), notices: tuple[Notice, ...] = ()
) -> Table:
    """Find the header in a grid, and set aside the rows and columns that hold no data."""
    cells, rows, places = _used(grid.cells, np.arange(1, len(grid.cells) + 1), np.arange(grid.cells.shape[1]))
    if len(rows) == 0:
        raise InputError("The file is empty. It needs a header row and rows of data below it.")
    if (beside := notes_beside(cells, places) & ~_chosen(cells, options)).any():
        letters = [column_letters(place) for place in places[beside]]
        message = (
            f"Skipped column{'s' * (len(letters) > 1)} {listing(letters)}, holding notes beside the data."
        )
        notices += (Notice("columns-ignored", message),)
        cells, rows, places = _used(cells[:, ~beside], rows, places[~beside])

    header, start = (
        _header(cells, rows) if options.header_row is None else _given_header(rows, options.header_row)
    )
    ignored = _ignored_rows(cells, rows, header, start)
    is_data = np.arange(len(rows)) >= start
    is_data[np.concatenate(list(ignored.values()))] = False
    if not is_data.any():
        raise InputError(
            f"There are no rows of data below the header in row {rows[header or 0]}. "
            "Add the data, or choose another header row.",
            Remedy("header_row"),
        )

    body, data_rows = cells[start:] if is_data[start:].all() else cells[is_data], rows[is_data]
    kept = [
        place
        for place in range(len(places))
        if (header is not None and cells.lengths[header, place]) or body[:, place].filled.any()
    ]
    names_row = Cells.of([""] * len(places)) if header is None else cells[header]
    by_name = _columns(names_row, body, data_rows, {place: int(places[place]) for place in kept})
    header_row = 0 if header is None else int(rows[header])
    overlong_row = None
    if grid.widths is not None and header_row:
        overlong = data_rows[body[:, places >= grid.widths[header_row - 1]].filled.any(axis=1)]
        overlong_row = int(overlong[0]) if len(overlong) else None
    if header is None and options.header_row is None:
        message = (
            f"Found no header, so row {data_rows[0]} was read as data. "
            "If it holds names or x values, choose it as the header."
        )
        notices += (Notice("no-header", message, (Remedy("header_row"),)),)
    titles = tuple(cells[header - 1, kept].tolist()) if header else ()
    table = Table(
        by_name, data_rows, options.filled(header_row=header_row), sheets, notices, overlong_row, titles
    )
    if len(ignored[UNITS]) and header is not None:
        table = replace(table, units=tuple(cells[header + 1, kept].tolist()))
        _check_units(cells, rows, header + 1, ignored[REPEATS] + 1)
    table = fold_pairs(with_blocks(table, cells, is_data))
    if any(column.derived for column in table.by_name.values()):  # then these rows were of use
        framing = [ignored.pop(what, rows[:0]) for what in (PREAMBLE, REPEATS, TITLES)]
        ignored["titles, headers or settings"] = np.concatenate(framing)
    skipped = (_skipped(what, rows[own]) for what, own in ignored.items() if len(own))
    return with_total(with_joint_ids(replace(table, notices=(*skipped, *notices))))


def _columns(header: Cells, body: Cells, rows: Ints, kept: dict[int, int]) -> dict[str, Column]:
    """`kept` maps the positions to take to those in the file."""
    headers = [" ".join(cell.split()) for cell in header.tolist()]
    labels = unique_names([headers[place] or f"column {column_letters(own)}" for place, own in kept.items()])
    return {
        name: Column(name, headers[place], body[:, place], rows, bool(header.stored[place]))
        for name, place in zip(labels, kept, strict=True)
    }


def _ignored_rows(cells: Cells, rows: Ints, header: int | None, start: int) -> dict[str, Ints]:
    """Their positions, by what they hold."""
    spelled, above = None if header is None else cells[header].tolist(), cells[:start, 0].tolist()
    below = rows_without_data(cells[start:], rows[start:], spelled, above)
    ignored = {PREAMBLE: np.arange(start if header is None else header)}
    ignored |= {what: start + np.flatnonzero(flags) for what, flags in below.items()}
    numeric = cells[start : start + 30].figures().sum(axis=0) > len(rows[start : start + 30]) / 2
    if numeric.sum() > 1 and np.count_nonzero(cells[ignored[PREAMBLE]][:, numeric].figures().all(axis=1)) > 3:
        ignored[OTHER_TABLE], ignored[PREAMBLE] = np.append(ignored[PREAMBLE], ignored[OTHER_TABLE]), rows[:0]
    return ignored


def _check_units(cells: Cells, rows: Ints, first: int, others: Ints) -> None:
    """`first` and `others` are the positions of the rows under each block's header."""
    usual = cells[first].tolist()
    for row in others[others < len(rows)].tolist():
        if (own := cells[row].tolist()) != usual and is_unit_row(own):
            raise InputError(
                f"Row {rows[row]} has other units ({', '.join(filter(None, own))}) than row {rows[first]} "
                f"({', '.join(filter(None, usual))}). Give all samples the same units."
            )


def _used(cells: Cells, rows: Ints, places: Ints) -> tuple[Cells, Ints, Ints]:
    """Without the empty rows and columns."""
    filled = cells.filled
    if filled.all():
        return cells, rows, places
    used_rows, used_columns = filled.any(axis=1), filled.any(axis=0)
    cells = cells if used_rows.all() else cells[used_rows]
    return cells if used_columns.all() else cells[:, used_columns], rows[used_rows], places[used_columns]


def _chosen(cells: Cells, options: ReadOptions) -> Flags:
    """The columns that the user has named."""
    return np.asarray(np.isin(cells[: 60 * bool(options.roles)].texts(), options.roles).any(axis=0))


def _header(cells: Cells, rows: Ints) -> tuple[int | None, int]:
    header, start = find_header(Outline.of(cells, rows))
    if cells.shape[1] > 5 and not (
        header is not None and cells[header, 2:].figures().all() and _says_x(cells[header])
    ):
        near = range(start, min(start + 20, len(rows)))
        top = np.array([Column("", "", cells[row, 1:], rows).rough for row in near])
        # A plate reader may put the times in a row of their own, among those of the wells.
        for row, values in zip(near[:3], top, strict=False):
            if _says_x(cells[row]) and np.count_nonzero(~np.isnan(values)) > 3 and runs_one_way(values):
                return row, row + 1
        if header is None and is_scale(top[0], top[1:]):
            return start, start + 1
    return header, start


def _says_x(row: Cells) -> bool:
    return any(
        names.has_word(cell, names.SWEPT_WORDS) and not any(map(str.isdigit, cell))
        for cell in row[:2].tolist()
    )


def _skipped(what: str, rows: Ints) -> Notice:
    if what == OTHER_TABLE:
        message = (
            f"Skipped another table, which starts in row {rows[0]}. If the data are there, choose its header "
            "row."
        )
        return Notice("table-ignored", message, (Remedy("header_row"),))
    message = f"Skipped {row_listing(rows)}, holding {what} rather than data."
    if what != PREAMBLE:
        return Notice("rows-ignored", message)
    fix = "If the table starts higher up, choose its header row."
    return Notice("rows-ignored", f"{message} {fix}", (Remedy("header_row"),))


def _given_header(rows: Ints, header_row: int) -> tuple[int | None, int]:
    if header_row == 0:
        return None, 0
    if header_row > int(rows[-1]) or header_row not in rows:
        raise InputError(
            f"Row {header_row} is empty, so it cannot be the header. Choose another row, or 0 if there "
            "is no header.",
            Remedy("header_row"),
        )
    position = int(np.searchsorted(rows, header_row))
    return position, position + 1
