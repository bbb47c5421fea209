"""A sheet of a workbook, to cells."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from profmon_core.problems import InputError, Notice, Remedy
from profmon_core.reading import limits, names
from profmon_core.reading.archives import check_archive
from profmon_core.reading.grid import Grid, cell_text, grid_of_values
from profmon_core.reading.numbers import is_number
from profmon_core.reading.wording import quoted, quoted_listing

ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx, .xlsm, .xlsb and .ods
COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
SNIFFED_ROWS = 100


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, COMPOUND_FILE_SIGNATURE))


def read_sheet(content: bytes, wanted: str | None) -> tuple[Grid, str, tuple[str, ...], tuple[Notice, ...]]:
    """The cells of the wanted or likeliest sheet, its name, all sheets' names, and any notice."""
    with _damage_reported():
        if content.startswith(ZIP_SIGNATURE):
            check_archive(content)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        worksheets = [sheet for sheet in workbook.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        sheets = tuple(sheet.name for sheet in worksheets)
        if wanted is None:
            visible = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
            sheet, notices = _likeliest_sheet(workbook, visible or list(sheets))
        else:
            sheet, notices = _load(workbook, names.find(wanted, sheets, "sheet")), ()
        if sheet.end is None:
            others = f" Choose from {quoted_listing(sheets)}." if len(sheets) > 1 else ""
            raise InputError(
                f"Sheet {quoted(sheet.name)} is empty.{others}", *[Remedy("sheet")] * bool(others)
            )
        # The empty area stays, so that rows keep the numbers that the user sees.
        rows = sheet.to_python(skip_empty_area=False)
    return grid_of_values(chain.from_iterable(rows), len(rows), len(rows[0])), sheet.name, sheets, notices


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except PasswordError:
        raise InputError("The workbook has a password. Save a copy without one.") from None
    except BaseException as error:  # the library's Rust panics do not derive from Exception
        raise InputError(
            "The file is damaged, or is not a workbook. Open it in a spreadsheet and save it again as "
            ".xlsx or CSV; if it is a ZIP archive, unpack it first."
        ) from error


def _load(workbook: CalamineWorkbook, name: str) -> CalamineSheet:
    sheet = workbook.get_sheet_by_name(name)
    if sheet.end is not None:
        limits.check_shape(sheet.end[0] + 1, sheet.end[1] + 1)
    return sheet


def _likeliest_sheet(
    workbook: CalamineWorkbook, sheets: list[str]
) -> tuple[CalamineSheet, tuple[Notice, ...]]:
    """The first sheet with a table of numbers, which a cover sheet does not have."""
    likeness = {}
    best = _load(workbook, sheets[0])
    for name in sheets:
        sheet = best if name == best.name else _load(workbook, name)
        likeness[name] = _likeness_to_data(sheet)
        if likeness[name] > likeness[best.name]:
            best = sheet
    rivals = [name for name in sheets if name != best.name and likeness[name] > 0]
    if not rivals:
        return best, ()
    message = (
        f"Read sheet {quoted(best.name)}, and not {quoted_listing(rivals)}. "
        "If the data are elsewhere, choose the sheet."
    )
    return best, (Notice("sheet-guessed", message, (Remedy("sheet"),)),)


def _likeness_to_data(sheet: CalamineSheet) -> int:
    """-1 for an empty sheet, 0 for text, 1 for a list with numbers, 2 for a table of them."""
    if sheet.end is None:
        return -1
    rows = islice(filter(lambda row: any(cell != "" for cell in row), sheet.iter_rows()), SNIFFED_ROWS)
    counts = sorted(sum(is_number(cell_text(cell)) for cell in row) for row in rows)
    return min(counts[-2], 2) if len(counts) > 1 else 0
