"""How large an input may be. Each limit is checked before the memory is spent."""

from profmon_core.problems import InputError

MEGABYTE = 2**20
MAX_BYTES = 100 * MEGABYTE
MAX_UNPACKED_BYTES = 400 * MEGABYTE
MAX_ROWS = 2_500_000
MAX_COLUMNS = 10_000
MAX_FILES = 10_000
MAX_CELLS = 25_000_000  # rows × columns, empty cells included
MAX_WASTED_CELLS = 4_000_000  # in the empty rows and columns between a sheet's data and a stray cell


def check_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES // MEGABYTE} MB. "
            "Split it, or remove the columns that you do not need."
        )


def check_files(count: int, size: int) -> None:
    if count > MAX_FILES:
        raise InputError(
            f"There are {count:,} files, more than the limit of {MAX_FILES:,}. Take fewer at once."
        )
    if size > MAX_BYTES:
        raise InputError(
            f"Together the files are larger than the limit of {MAX_BYTES // MEGABYTE} MB. Take fewer at once."
        )


def check_unpacked_size(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            "Save the sheet that you need as CSV."
        )


def check_cell_count(cells: int) -> None:
    if cells > MAX_CELLS:
        raise InputError(f"The table has more than the limit of {MAX_CELLS:,} cells. Split it.")


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS:
        raise InputError(f"The table has more than the limit of {MAX_ROWS:,} rows. Split it.")
    if columns > MAX_COLUMNS:
        raise InputError(
            f"The table has more than the limit of {MAX_COLUMNS:,} columns. "
            "Delete any stray cells beside the data, or write one row a point."
        )
    if rows * columns > MAX_CELLS:
        raise InputError(
            f"The table spans {rows:,} rows and {columns:,} columns, more than the limit of "
            f"{MAX_CELLS:,} cells. Delete any stray cells far from the data, or split it."
        )
