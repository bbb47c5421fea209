"""The sheets of a workbook, to cells."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain, islice

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from profmon_core.numerals import is_number
from profmon_core.problems import InputError, Remedy
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading import limits
from profmon_core.reading.formats.cells import Grid, cell_text, grid_of_values
from profmon_core.reading.formats.workbook_sizes import (
    WorkbookSurvey,
    check_extents,
    survey_archive,
    xls_extents,
)

ZIP_SIGNATURE = b"PK\x03\x04"  # .xlsx, .xlsm, .xlsb and .ods
COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"  # .xls, and any workbook with a password
SNIFFED_ROWS = 100


def is_workbook(content: bytes) -> bool:
    return content.startswith((ZIP_SIGNATURE, COMPOUND_FILE_SIGNATURE))


class Workbook:
    def __init__(self, content: bytes) -> None:
        with _damage_reported():
            if content.startswith(ZIP_SIGNATURE):
                self._survey = survey_archive(content)
            else:
                check_extents(xls_extents(content))  # the library loads all its sheets at once
                self._survey = WorkbookSurvey({}, {})
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        worksheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.sheets = tuple(sheet.name for sheet in worksheets)
        self.visible = [sheet.name for sheet in worksheets if sheet.visible == SheetVisibleEnum.Visible]
        self._latest: CalamineSheet | None = None

    @property
    def oversized(self) -> list[str]:
        return list(self._survey.refusals)

    def _load(self, name: str) -> CalamineSheet:
        if name in self._survey.refusals:
            raise InputError(f"Sheet {quoted(name)} cannot be read. {self._survey.refusals[name]}")
        if self._latest is None or self._latest.name != name:
            self._latest = None  # one sheet in memory at a time
            self._latest = self._book.get_sheet_by_name(name)
        if (end := self._latest.end) is not None:
            limits.check_shape(end[0] + 1, end[1] + 1)
        return self._latest

    def likeliest_sheets(self) -> list[str]:
        """The first with a table of numbers, which a cover sheet lacks, then the others with numbers."""
        with _damage_reported():
            names = self.visible or self.sheets
            likeness = {
                name: _likeness_to_data(self._load(name)) for name in names if name not in self.oversized
            }
            if self.oversized and max(likeness.values(), default=0) < 1:
                return self.oversized[:1]
            best = max(likeness, key=likeness.__getitem__)
        return [best, *(name for name in likeness if name != best and likeness[name] > 0)]

    def grid(self, name: str) -> Grid:
        with _damage_reported():
            sheet = self._load(name)
            if sheet.start is None or sheet.end is None:
                others = f" Choose from {quoted_listing(self.sheets)}." if len(self.sheets) > 1 else ""
                raise InputError(f"Sheet {quoted(name)} is empty.{others}", *[Remedy("sheet")] * bool(others))
            height, width = sheet.end[0] + 1, sheet.end[1] + 1
            grid = grid_of_values(
                chain.from_iterable(_rows(sheet, self._survey.errors.get(name, {}))), height, width
            )
            self._latest = None
        return grid


def _rows(sheet: CalamineSheet, errors: dict[int, dict[int, str]]) -> Iterator[list[object]]:
    """From cell A1, so that rows keep the numbers that the user sees. The library leaves an error empty."""
    width = sheet.end[1] + 1 if sheet.end else 0
    for number, cells in enumerate(sheet.iter_rows()):
        row: list[object] = [*[""] * (width - len(cells)), *cells]
        for column, error in errors.get(number, {}).items():
            row[column] = error
        yield row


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
            ".xlsx or CSV."
        ) from error


def _likeness_to_data(sheet: CalamineSheet) -> int:
    """-1 for an empty sheet, 0 for text, 1 for a list with numbers, 2 for a table of them."""
    if sheet.end is None:
        return -1
    rows = islice(filter(lambda row: any(cell != "" for cell in row), sheet.iter_rows()), SNIFFED_ROWS)
    counts = sorted(sum(is_number(cell_text(cell)) for cell in row) for row in rows)
    return min(counts[-2], 2) if len(counts) > 1 else 0
