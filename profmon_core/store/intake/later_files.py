"""Reading a monitor's later files as its first was read."""

import re
from collections.abc import Iterator

from profmon_core.analysis.file_preview import Inspection, inspect
from profmon_core.families import Model
from profmon_core.problems import sentence_case
from profmon_core.profiles import Profiles
from profmon_core.reading import Reading, ReadOptions
from profmon_core.store.records import Columns

_QUOTE = re.compile(r"“[^”]*”")
_SENTENCE = re.compile(r"\S.*?(?:\.(?= [A-Z_])|$)", re.DOTALL)
_CLAUSE_BEFORE = re.compile(r"(?!If )(.+?)[:,]( or| and)? ")
_FIX_AFTER = re.compile(r", or (save .*)")
_ADVICE = re.compile(
    r"\b(choose|name (the|its)|type (the x|it in)|treat the value"
    r"|read them as|give (one x|the column)|fit it)\b",
    re.IGNORECASE,
)


def inspect_as_before(content: bytes, name: str, columns: Columns, model: Model) -> Inspection:
    """The first way that works, from the remembered one to pure guessing. Pasted cells have no `name`."""
    inspection = None
    results = (columns.reading.fault_column, None)  # a later file need not have that column
    ways = (one.replacing(fault_column=own) for one in _attempts(columns, pasted=not name) for own in results)
    for options in dict.fromkeys(ways):
        inspection = inspect(content, name, options, model=model, earlier=inspection)
        if inspection.reading is not None:
            break
    assert inspection is not None
    return inspection


def _attempts(columns: Columns, *, pasted: bool) -> Iterator[ReadOptions]:
    first = columns.reading.replacing(event=columns.event)
    if first.layout is None and first.sample is None:  # or a label such as "lot" might be taken for the id
        yield first.replacing(sample=columns.sample)
    # A wrong encoding or decimal mark passes without an error. So the file's own signs settle the one, and
    # the other is trusted only together with its delimiter, which a workbook lacks.
    usual = first.replacing(encoding=None, decimal=first.decimal if first.delimiter else None)
    if not pasted:
        yield from (usual, usual.replacing(header_row=None), first)
    yield usual.replacing(header_row=None, sheet=None, delimiter=None, decimal=None)
    lasting = first.model_dump(include={"missing", "event", "by", "group", "split_runs"})
    yield ReadOptions(**lasting, weights=columns.weights)


def without_options(message: str) -> str:
    """A reader's message, less its advice to choose an option. A monitor's files are all read in one way."""
    masked, kept = _QUOTE.sub(lambda quote: "_" * len(quote[0]), message), []
    for sentence in _SENTENCE.finditer(masked):
        start, end = sentence.span()
        if not (advice := _ADVICE.search(masked, start, end)):
            kept.append(message[start:end])
        elif before := _CLAUSE_BEFORE.fullmatch(masked, start, advice.start()):
            kept.append(f"{message[start : before.end(1)]}.")
        elif after := _FIX_AFTER.search(masked, start, end):
            kept.append(sentence_case(message[after.start(1) : end]))
    return " ".join(kept) or message


def other_names(reading: Reading, aligned: Profiles, columns: Columns) -> list[tuple[str, str]]:
    """The file's columns that stand for columns of the monitor with other names."""
    pairs = zip(aligned.x_names + aligned.y_names, columns.x + columns.y, strict=True)
    differing = [(theirs, ours) for theirs, ours in pairs if theirs.casefold() != ours.casefold()]
    return differing if reading.options.layout == "long" else []
