"""Small files for the reader's tests."""

import io
import re
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
import xlsxwriter

import profmon_core
from profmon_core.monitoring.spelling import FLAGS
from profmon_core.problems import InputError, remedies_of
from profmon_core.reading import ReadOptions, interpret, read_table

EXAMPLES = Path(profmon_core.__file__).parent / "examples" / "data"
CLEAN = "day,load,strain\n1,2,7.25\n1,4,10.5\n2,2,6.75\n2,4,11\n10,2,7.5\n10,4,1234.5\n"
CLEAN_POINTS = {"1": [[2, 7.25], [4, 10.5]], "2": [[2, 6.75], [4, 11]], "10": [[2, 7.5], [4, 1234.5]]}


def read(content, **given):
    """The reading of some text or bytes."""
    options = ReadOptions(**given)
    return interpret(read_table(content.encode() if isinstance(content, str) else content, options), options)


def points(reading):
    """Each sample's points, as lists of x then y."""
    profiles = getattr(reading, "profiles", reading)
    values = np.hstack([profiles.x, profiles.y])
    return {sample: values[profiles.owners == place].tolist() for place, sample in enumerate(profiles.ids)}


def notices(reading):
    return {notice.code: notice.message for notice in reading.profiles.notices}


def workbook(edit=None, **sheets):
    """An .xlsx file with these rows on these sheets. `edit` may change the last sheet."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        if edit:
            edit(sheet)
    return file.getvalue()


def suspects(reading):
    """The codes that the notices offer to treat as missing."""
    return tuple(one.value for one in remedies_of(reading.profiles.notices) if one.option == "missing")


@contextmanager
def refused(match):
    """As `pytest.raises`, against the message as a command prints it, with its flags."""
    with pytest.raises(InputError) as refusal:
        yield
    assert re.search(match, FLAGS.message(str(refusal.value), refusal.value.remedies))
