"""New samples from a script's JSON, from a file, or from typed readings."""

import json
import re
from dataclasses import replace
from typing import Annotated, Any, NamedTuple

import numpy as np
from pydantic import AfterValidator, BeforeValidator, ConfigDict, Field, StrictFloat, ValidationError

from profmon_core.arrays import Floats
from profmon_core.families import Model
from profmon_core.families.alignment import aligned
from profmon_core.families.typed_model import typed_rows
from profmon_core.problems import InputError, Notice, counted, listing, named
from profmon_core.store.errors import first_fault
from profmon_core.store.history import History
from profmon_core.store.later_files import inspect_as_before, is_one_sample, other_names
from profmon_core.store.records import Columns, Record
from profmon_core.store.samples import Sample, checked_sample, split

MAX_BATCH = 10_000
_MAX_LABEL = 200
_WORD = re.compile(r"[^\W\d_eE]")  # a letter that no number holds


def _label(text: str) -> str:
    if not (0 < len(text := text.strip()) <= _MAX_LABEL and text.isprintable()):
        raise ValueError(f"it should be 1 to {_MAX_LABEL} printable characters")
    return text


def _as_rows(values: Any) -> Any:
    return [row if isinstance(row, list) else [row] for row in values] if isinstance(values, list) else values


_Text = Annotated[str, BeforeValidator(lambda text: text, json_schema_input_type=str | float)]
_Label = Annotated[_Text, AfterValidator(_label)]
_Rows = Annotated[
    list[list[StrictFloat | None]],
    Field(min_length=1),
    BeforeValidator(_as_rows, json_schema_input_type=list[float | list[float | None] | None]),
]


class Readings(Record):
    """A sample's points, and the label of its time."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: _Label | None = None
    y: _Rows
    x: _Rows | None = None
    trials: _Rows | None = None
    exposure: _Rows | None = None
    weights: _Rows | None = None
    time: _Label | None = None


class SentSample(Readings):
    id: _Label


class SamplesRequest(Record):
    samples: Annotated[list[SentSample], Field(min_length=1, max_length=MAX_BATCH)]


class CorrectionRequest(Record):
    """A null replacement voids the sample."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    sample: _Text
    reason: str
    by: str
    replacement: Readings | None


class Batch(NamedTuple):
    """Samples that a person is about to add, with how they were read."""

    samples: list[Sample]
    summary: str = ""
    notices: tuple[Notice, ...] = ()


def samples_from_json(content: bytes, columns: Columns, model: Model) -> list[Sample]:
    try:
        request = SamplesRequest.model_validate_json(content)
    except ValidationError as error:
        raise InputError(
            f"The request is wrong: {first_fault(error)}. "
            'Send {"samples": [{"id": …, "x": […], "y": […]}]}.'
        ) from None
    trials = _usual_trials(columns, model)
    return [_sent_sample(sent.id, sent, columns, model, trials) for sent in request.samples]


def correction_from_json(
    content: bytes, columns: Columns, model: Model
) -> tuple[str, Sample | None, str, str]:
    """The sample's id, its replacement, the reason and the name."""
    try:
        request = CorrectionRequest.model_validate_json(content)
    except ValidationError as error:
        raise InputError(
            f"The request is wrong: {first_fault(error)}. "
            'Send {"sample": …, "reason": …, "by": …, "replacement": {"y": […]}}; null voids the sample.'
        ) from None
    sample_id, sent = request.sample.strip(), request.replacement
    if sent is not None and sent.id not in (None, sample_id):
        raise InputError(
            "A replacement keeps its sample's id. To change an id, void the sample and add it anew."
        )
    trials = _usual_trials(columns, model)
    replacement = None if sent is None else _sent_sample(sample_id, sent, columns, model, trials)
    return sample_id, replacement, request.reason, request.by


def _usual_trials(columns: Columns, model: Model) -> float | None:
    trials = model.usual_sample().trials if columns.extra == "trials" else None
    return None if trials is None else float(trials[0])


def _sent_sample(
    sample_id: str, sent: Readings, columns: Columns, model: Model, trials: float | None
) -> Sample:
    count, sample = len(sent.y), named(columns.sample, [sample_id])
    given = {
        "x": sent.x,
        "y": sent.y,
        "trials": sent.trials,
        "exposure": sent.exposure,
        "weights": sent.weights,
    }
    widths = {key: int(key == columns.extra) for key in given} | {"x": len(columns.x), "y": len(columns.y)}
    if sent.x is None and model.x is not None and len(model.x) == count:
        given["x"] = model.x.tolist()
    elif sent.x is None and model.x is not None:
        raise InputError(
            f"The model has {counted(len(model.x), 'point')}, and “y” of {sample} has "
            f"{count:,}. Send “x” too, or null for each missing reading."
        )
    if sent.trials is None and trials is not None:
        given["trials"] = [[trials]] * count
    for key, rows in given.items():
        if rows is not None and not widths[key]:
            raise InputError(f"This monitor has no “{key}”. Leave them out of {sample}.")
        if widths[key] and (rows is None or len(rows) != count or any(len(r) != widths[key] for r in rows)):
            each = "one number" if widths[key] == 1 else f"a list of {widths[key]} numbers"
            raise InputError(
                f"In {sample}, “{key}” needs {each} for each point, and “y” has {counted(count, 'point')}."
            )
    parts = [np.array(rows, dtype=np.float64) for rows in given.values() if rows is not None]
    return checked_sample(sample_id, sent.time, np.hstack(parts), columns)


def example_request(history: History) -> str:
    """The JSON that would add the next sample, with the in-control curve for readings."""
    usual = history.model.usual_sample()
    values = {"x": _rounded(usual.x) if history.model.x is None else usual.x, "y": _rounded(usual.y)}
    if usual.counts_events:
        values["y"] = usual.y.astype(int)
    if extra := history.columns.extra:
        own = usual.denominators if usual.weights is None else usual.weights
        values[extra] = own.astype(int if extra == "trials" else float)[:, None]
    lists = {key: (rows.ravel() if rows.shape[1] == 1 else rows).tolist() for key, rows in values.items()}
    return json.dumps({"samples": [{"id": next_id(history), **lists}]})


def _rounded(rows: Floats) -> Floats:
    return np.array([[float(f"{value:.6g}") for value in row] for row in rows])


def next_id(history: History) -> str:
    """The latest id with its last number counted on: "Lot 009" gives "Lot 010"."""
    ids = history.stored_ids
    ending = re.fullmatch(r"(.*?)([0-9]{1,9})", ids[-1]) if ids else None
    if ending is None or re.search(r"\d[-/.:]$", ending[1]):  # a date cannot be counted on
        stem, digits = "", str(len(ids))
    else:
        stem, digits = ending.groups()
    taken, number = set(ids), int(digits) + 1
    while (candidate := f"{stem}{number:0{len(digits)}}") in taken:
        number += 1
    return candidate


def read_batch(content: bytes, name: str, history: History, sample_id: str = "") -> Batch:
    """A file that a person adds. One with no ids is one new sample."""
    columns = history.columns
    reading = inspect_as_before(content, name, columns, history.model).result()
    data = aligned(reading.profiles, history.model)
    if is_one_sample(reading):
        data = replace(data, ids=(_typed_id(sample_id, history),))
    renamed = [f"“{theirs}” is used as “{ours}”" for theirs, ours in other_names(reading, data, columns)]
    notices = [Notice("other-columns", f"The columns have other names: {listing(renamed)}.")] * bool(renamed)
    return Batch(split(data, columns), reading.summary, (*notices, *data.notices))


def typed_batch(text: str, history: History, sample_id: str = "") -> Batch:
    """One sample's readings at the model's x, or its points line by line, or cells under a header."""
    columns, model = history.columns, history.model
    if not text.strip():
        raise InputError(f"There are no readings yet. {typing_help(history)}")
    if "\n" in text.strip() and _WORD.search(text.strip().partition("\n")[0]):
        return read_batch(text.encode(errors="replace"), "", history, sample_id)
    rows, width = typed_rows(text, "readings"), len(columns.point_names)
    own = len(columns.y) + len(columns.x)
    if len(columns.y) == 1 == len(rows):
        rows = rows.T
    if model.x is not None and rows.shape == (len(model.x), len(columns.y)):
        rows = np.hstack([model.x, rows])
    if rows.shape[1] == own and (trials := _usual_trials(columns, model)):
        rows = np.column_stack([rows, np.full(len(rows), trials)])
    if rows.shape[1] != width or len(rows) == 1:
        raise InputError(
            f"{counted(rows.size, 'number')} in this shape cannot be used. {typing_help(history)}"
        )
    return Batch([checked_sample(_typed_id(sample_id, history), None, rows, columns)])


def points_text(sample: Sample, columns: Columns) -> str:
    """A line for each point, with every digit, for `typed_replacement` to read back."""
    rows = sample.rows(columns).tolist()
    return "\n".join("  ".join(repr(value).removesuffix(".0") for value in row) for row in rows)


def typed_replacement(text: str, sample_id: str, columns: Columns) -> Sample:
    rows = typed_rows(text, "readings")
    if rows.shape[1] != len(columns.point_names):
        raise InputError(f"Type a line for each point: {', '.join(columns.point_names)}.")
    return checked_sample(sample_id, None, rows, columns)


def typing_help(history: History) -> str:
    columns, x = history.columns, history.model.x
    if x is None or columns.weights or columns.exposure:
        return f"Type a line for each point: {', '.join(columns.point_names)}."
    at = f"at {columns.x[0]} = {listing([f'{value:g}' for value in x[:, 0]], 8)}" if x.shape[1] == 1 else ""
    what = counted(len(x), "value") if len(columns.y) == 1 else counted(len(x), "line")
    return f"Type {what} of {', '.join(columns.y)}, {at or 'in the order of the model’s points'}."


def _typed_id(text: str, history: History) -> str:
    try:
        return _label(text) if text.strip() else next_id(history)
    except ValueError as error:
        raise InputError(f"The id cannot be used: {error}.") from None
