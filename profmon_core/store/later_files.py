"""Reading a monitor's later files as its first was read."""

from collections.abc import Iterator

from profmon_core.analysis.file_preview import Inspection, inspect
from profmon_core.families import Model
from profmon_core.profiles import Profiles
from profmon_core.reading import Reading, ReadOptions
from profmon_core.store.records import Columns


def inspect_as_before(content: bytes, name: str, columns: Columns, model: Model) -> Inspection:
    """The first way that works, from the remembered one to pure guessing. Pasted cells have no `name`."""
    inspection = None
    for options in dict.fromkeys(_attempts(columns, pasted=not name)):
        inspection = inspect(content, name, options, model=model, earlier=inspection)
        if inspection.reading is not None:
            break
    assert inspection is not None
    return inspection


def _attempts(columns: Columns, *, pasted: bool) -> Iterator[ReadOptions]:
    first = columns.reading.replacing(event=columns.event)
    # A wrong encoding or decimal mark passes without an error. So the file's own signs settle the one, and
    # the other is trusted only together with its delimiter, which a workbook lacks.
    usual = first.replacing(encoding=None, decimal=first.decimal if first.delimiter else None)
    if not pasted:
        yield from (usual, usual.replacing(header_row=None), first)
    yield usual.replacing(header_row=None, sheet=None, delimiter=None, decimal=None)
    lasting = first.model_dump(include={"missing", "event", "by", "group", "split_runs"})
    yield ReadOptions(**lasting, weights=columns.weights)


def is_one_sample(reading: Reading) -> bool:
    """Whether the file has one row a point, and no column of ids."""
    options = reading.options
    return (
        options.layout == "long" and not (options.sample or options.split_runs) and len(reading.profiles) == 1
    )


def other_names(reading: Reading, aligned: Profiles, columns: Columns) -> list[tuple[str, str]]:
    """The file's columns that stand for columns of the monitor with other names."""
    pairs = zip(aligned.x_names + aligned.y_names, columns.x + columns.y, strict=True)
    differing = [(theirs, ours) for theirs, ours in pairs if theirs.casefold() != ours.casefold()]
    return differing if reading.options.layout == "long" else []
