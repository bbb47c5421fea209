"""Files to profiles, in three steps: `read_table`, `guess_options` and `interpret`.

`read_profiles` takes all three at once. The dashboard takes them one by one, so that it can show
the cells and the guesses even when they cannot be interpreted.
"""

from profmon_core.numerals import parse_numbers
from profmon_core.reading.file_tables import read_table
from profmon_core.reading.limits import MAX_BYTES, MAX_CELLS, MAX_COLUMNS, MAX_ROWS, MAX_UNPACKED_BYTES
from profmon_core.reading.options import Layout, ReadOptions
from profmon_core.reading.roles.interpretation import interpret
from profmon_core.reading.roles.role_guess import guess_options
from profmon_core.reading.roles.samples import Reading
from profmon_core.reading.sources import read_profiles
from profmon_core.reading.tables.table import Table

__all__ = [
    "MAX_BYTES",
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_ROWS",
    "MAX_UNPACKED_BYTES",
    "Layout",
    "ReadOptions",
    "Reading",
    "Table",
    "guess_options",
    "interpret",
    "parse_numbers",
    "read_profiles",
    "read_table",
]
