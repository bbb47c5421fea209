"""From the bytes of a text file, a workbook or a bundle of them, to a table."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

from profmon_core.problems import InputError, Notice, Remedy, name_and_unit
from profmon_core.quotes import quoted, quoted_listing, unique_names
from profmon_core.reading import limits, names
from profmon_core.reading.formats.bundles import files_in, is_bundle
from profmon_core.reading.formats.cells import Grid
from profmon_core.reading.formats.delimited_text import split_text
from profmon_core.reading.formats.encodings import decode
from profmon_core.reading.formats.workbooks import Workbook, is_workbook
from profmon_core.reading.options import EVERY_SHEET, ReadOptions
from profmon_core.reading.roles.role_guess import guess_options
from profmon_core.reading.roles.several_files import skip_notices
from profmon_core.reading.tables.table import Table
from profmon_core.reading.tables.table_search import find_table


def read_table(content: bytes, options: ReadOptions, name: str = "") -> Table:
    """The content tells what kind of file it is; `name` is only for messages."""
    if not is_bundle(content):
        return _one_file(content, options, name)

    def opened(own: bytes | InputError) -> Table:
        if isinstance(own, InputError):
            raise own
        return _one_file(own, options, "")

    return _several((name, partial(opened, own)) for name, own in files_in(content))


def grids_in(content: bytes) -> Iterator[tuple[str, Grid]]:
    """The cells of each file and visible sheet that can be read, with its name if it is one of several."""
    with suppress(InputError):
        limits.check_size(len(content))
        for name, own in files_in(content) if is_bundle(content) else [("", content)]:
            with suppress(InputError):
                if isinstance(own, bytes) and own:
                    yield from _grids(own, name)


def _grids(content: bytes, name: str) -> Iterator[tuple[str, Grid]]:
    if not is_workbook(content):
        yield name, split_text(decode(content, None)[0], None)[0]
        return
    workbook = Workbook(content)
    for sheet in workbook.visible:
        with suppress(InputError):
            yield sheet if len(workbook.visible) > 1 else name, workbook.grid(sheet)


def _one_file(content: bytes, options: ReadOptions, name: str) -> Table:
    limits.check_size(len(content))
    if not content:
        file = f"The file {quoted(name)}" if name else "The file"
        raise InputError(f"{file} is empty. It needs a header row and rows of data below it.")
    if is_workbook(content):
        return _workbook_table(Workbook(content), options)
    text, encoding, notices = decode(content, options.encoding)
    grid, delimiter = split_text(text, options.delimiter)
    del text  # as large as the file
    return find_table(grid, options.filled(encoding=encoding, delimiter=delimiter), notices=notices)


def _several(openers: Iterable[tuple[str, Callable[[], Table]]]) -> Table:
    """The first part with the commonest columns, holding all the parts."""
    parts: list[Table] = []
    faults: dict[str, InputError] = {}
    cells = 0
    for name, opener in openers:
        try:
            table = opener()
        except InputError as error:
            faults[name] = error.with_traceback(None)
            continue
        parts += [replace(own, name=f"{name}/{own.name}") for own in table.parts] or [
            replace(table, name=name)
        ]
        cells += sum(own.row_count * len(own.columns) for own in table.parts or [table])
        limits.check_cell_count(cells)
    if not parts:
        name, fault = next(iter(faults.items()))
        raise InputError(
            f"{quoted(name)} cannot be read{', nor can the others' * (len(faults) > 1)}. {fault}",
            *fault.remedies,
        )
    parts = _under_shared_names(parts)
    numeric = [
        part for part in parts if any(column.holds_numbers for column in part.by_name.values())
    ] or parts
    commonest = Counter((part.columns, part.units) for part in numeric).most_common(1)[0][0]
    typical = next(part for part in parts if (part.columns, part.units) == commonest)
    return replace(
        typical,
        parts=tuple(parts),
        notices=skip_notices({name: str(fault) for name, fault in faults.items()}),
    )


def _under_shared_names(parts: list[Table]) -> list[Table]:
    """Where each file heads its one y with its own name, such as "Force s2", all take what those share."""
    pairs = [part for part in parts if len(part.columns) == 2]
    x_names, y_names = ({part.columns[place] for part in pairs} for place in (0, 1))
    if (
        len(x_names) > 1
        or len(y_names) < max(len(pairs), 3)
        or len({name_and_unit(name)[1] for name in y_names}) > 1
    ):
        return parts
    name = unique_names([*x_names, re.sub(r"\W+\w$", "", names.shared_part(list(y_names))) or "y"])[1]

    def renamed(part: Table) -> Table:
        x, y = part.by_name.values()
        return replace(part, by_name={x.name: x, name: replace(y, name=name)})

    return [renamed(part) if len(part.columns) == 2 else part for part in parts]


def _workbook_table(workbook: Workbook, options: ReadOptions) -> Table:
    def table_of(sheet: str) -> Table:
        return find_table(workbook.grid(sheet), options.replacing(sheet=sheet), workbook.sheets)

    def all_of(sheets: list[str]) -> Table:
        table = _several((sheet, partial(table_of, sheet)) for sheet in sheets)
        return replace(table, options=table.options.replacing(sheet=EVERY_SHEET))

    if options.sheet not in (None, EVERY_SHEET):
        return table_of(names.find(options.sheet or "", workbook.sheets, "sheet"))
    best, *rivals = workbook.likeliest_sheets()
    ordered = [sheet for sheet in workbook.sheets if sheet in (best, *rivals)]
    if options.sheet == EVERY_SHEET:
        return all_of(ordered)
    if rivals:
        try:
            table = all_of(ordered)
        except InputError:
            table = None
        if table and _is_one_of_many_curves(table, options):
            message = "Each sheet was read as one sample. If only one of them holds the data, choose it."
            return replace(
                table, notices=(Notice("sheets-joined", message, (Remedy("sheet"),)), *table.notices)
            )
    table, others = table_of(best), [*rivals, *workbook.oversized]
    message = (
        f"Read sheet {quoted(best)}, and not {quoted_listing(others)}. If the data are elsewhere, choose the "
        "sheet."
    )
    remedies = (Remedy("sheet"), *[Remedy("sheet", EVERY_SHEET, "Read every sheet")] * bool(rivals))
    return replace(
        table, notices=(*[Notice("sheet-guessed", message, remedies)] * bool(others), *table.notices)
    )


def _is_one_of_many_curves(table: Table, options: ReadOptions) -> bool:
    if sum(part.columns == table.columns for part in table.parts) < 2:
        return False
    guessed = guess_options(table, options)
    sample = table.by_name.get(guessed.sample or "")
    return not guessed.is_wide and (sample is None or len(set(sample.examples)) == 1)
