"""New samples from a script's JSON."""

import itertools
import json
import re
from collections.abc import Callable, Iterator
from typing import Annotated, Any

import numpy as np
from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
    StrictFloat,
    TypeAdapter,
    ValidationError,
)

from profmon_core.adjusting.registry import usual_labels
from profmon_core.arrays import Floats
from profmon_core.families import Model
from profmon_core.labels import Label, checked_labels
from profmon_core.outside_input import FIRST_FAULT
from profmon_core.problems import InputError, counted, named
from profmon_core.store.errors import first_fault
from profmon_core.store.history import History
from profmon_core.store.records import Columns, Record
from profmon_core.store.samples import Sample, checked_sample, parts_of, present

MAX_BATCH = 10_000
_LONGEST_ID = 200


def checked_id(text: str) -> str:
    if not (0 < len(text := text.strip()) <= _LONGEST_ID and text.isprintable()):
        raise ValueError(f"it should be 1 to {_LONGEST_ID} printable characters")
    return text


def _as_labels(given: object) -> dict[str, Label]:
    try:
        return {} if given is None else checked_labels(given)
    except InputError as error:
        raise ValueError(str(error).removesuffix(".")) from None


_NUMBERS = ConfigDict(allow_inf_nan=False)
_COLUMN: TypeAdapter[Any] = TypeAdapter(Annotated[list[StrictFloat | None], FIRST_FAULT], config=_NUMBERS)
_TABLE: TypeAdapter[Any] = TypeAdapter(
    Annotated[list[list[StrictFloat | None]], FIRST_FAULT], config=_NUMBERS
)


def _as_rows(values: Any) -> Floats:
    """A row for each point, with NaN for null. Rows of unequal length give no columns, which nothing fits."""
    if not isinstance(values, list) or list not in map(type, values):
        return np.array(_COLUMN.validate_python(values), dtype=np.float64)[:, None]
    rows = _TABLE.validate_python(row if isinstance(row, list) else [row] for row in values)
    return np.array(rows, dtype=np.float64) if len(set(map(len, rows))) == 1 else np.empty((len(rows), 0))


_Text = Annotated[str, BeforeValidator(lambda text: text, json_schema_input_type=str | float)]
_Id = Annotated[_Text, AfterValidator(checked_id)]
_Labels = Annotated[
    dict[str, Label], PlainValidator(_as_labels, json_schema_input_type=dict[str, Label] | None)
]
_Rows = Annotated[
    Floats, PlainValidator(_as_rows, json_schema_input_type=list[float | list[float | None] | None])
]


class SentValues(Record):
    """A sample's keys. In a correction, the sample keeps what is left out, and null removes a label."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    id: _Id | None = None
    y: _Rows | None = None
    x: _Rows | None = None
    trials: _Rows | None = None
    exposure: _Rows | None = None
    weights: _Rows | None = None
    time: _Id | None = None
    labels: _Labels = Field(default_factory=dict)


class SentSample(SentValues):
    id: _Id
    y: _Rows


class SamplesRequest(Record):
    samples: Annotated[list[SentSample], Field(min_length=1, max_length=MAX_BATCH)]


class CorrectionRequest(Record):
    """A null replacement voids the sample."""

    model_config = ConfigDict(coerce_numbers_to_str=True)

    sample: _Text
    reason: str
    by: str
    replacement: SentValues | None


def samples_from_json(content: bytes, columns: Columns, model: Model) -> list[Sample]:
    try:
        request = SamplesRequest.from_json(content)
    except ValidationError as error:
        raise InputError(
            f"The request is wrong: {first_fault(error)}. "
            'Send {"samples": [{"id": …, "x": […], "y": […]}]}.'
        ) from None
    trials = usual_trials(columns, model)
    return [
        _sent_sample(sent.id, sent, columns, model, trials)._replace(labels=present(sent.labels))
        for sent in request.samples
    ]


def sample_json(sample: Sample, columns: Columns) -> dict[str, Any]:
    """With the keys under which it could be posted."""
    x, y, last = parts_of(sample.rows(columns), columns)
    points = {"x": x, "y": y} | ({columns.extra: last} if columns.extra else {})
    return {"id": sample.id, "time": sample.time, "labels": dict(sample.labels), **_as_lists(points)}


def _as_lists(points: dict[str, Floats]) -> dict[str, Any]:
    return {key: (rows.ravel() if rows.shape[1] == 1 else rows).tolist() for key, rows in points.items()}


def correction_from_json(
    content: bytes, columns: Columns, model: Model, stored: Callable[[str], Sample]
) -> tuple[str, Sample | None, str, str]:
    """The sample's id, its replacement, the reason and the name. `stored` finds a sample by its id."""
    try:
        request = CorrectionRequest.from_json(content)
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
    replacement = None
    if sent is not None:
        if sent.y is not None:
            points = _sent_sample(sample_id, sent, columns, model, usual_trials(columns, model)).points
        elif (sent.labels or sent.time) and sent.model_fields_set <= {"id", "time", "labels"}:
            points = stored(sample_id).points
        else:
            raise InputError(
                "The replacement has no “y”. Send it, or to keep the readings, send only “labels” or “time”."
            )
        replacement = Sample(sample_id, sent.time, points, labels=sent.labels)
    return sample_id, replacement, request.reason, request.by


def usual_trials(columns: Columns, model: Model) -> float | None:
    trials = model.usual_sample().trials if columns.extra == "trials" else None
    return None if trials is None else float(trials[0])


def _sent_sample(
    sample_id: str, sent: SentValues, columns: Columns, model: Model, trials: float | None
) -> Sample:
    assert sent.y is not None
    count, sample = len(sent.y), named(columns.sample, [sample_id])
    given = {
        "x": sent.x,
        "y": sent.y,
        "trials": sent.trials,
        "exposure": sent.exposure,
        "weights": sent.weights,
    }
    widths = {key: int(key == columns.extra) for key in given} | {"x": len(columns.x), "y": len(columns.y)}
    if not count:
        if sent.x is None or any(rows is not None and len(rows) for rows in given.values()):
            raise InputError(f"In {sample}, “y” is empty. Send its readings, with null for each missing one.")
        return Sample(sample_id, sent.time, b"")  # as `sample_json` gives one that has no readings
    if sent.x is None and model.x is not None and len(model.x) == count:
        given["x"] = model.x
    elif sent.x is None and model.x is not None:
        raise InputError(
            f"The model has {counted(len(model.x), 'point')}, and “y” of {sample} has "
            f"{count:,}. Send “x” too, or null for each missing reading."
        )
    if sent.trials is None and trials is not None:
        given["trials"] = np.full((count, 1), trials)
    for key, rows in given.items():
        if rows is not None and not widths[key]:
            raise InputError(f"This monitor has no “{key}”. Leave them out of {sample}.")
        if widths[key] and (rows is None or rows.shape != (count, widths[key])):
            each = "one number" if widths[key] == 1 else f"a list of {widths[key]} numbers"
            raise InputError(
                f"In {sample}, “{key}” needs {each} for each point, and “y” has {counted(count, 'point')}."
            )
    parts = [rows for rows in given.values() if rows is not None]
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
    needed = usual_labels(history.model)
    labels = {"labels": needed} if needed else {}
    return json.dumps({"samples": [{"id": next_id(history), **_as_lists(values), **labels}]})


def _rounded(rows: Floats) -> Floats:
    return np.array([[float(f"{value:.6g}") for value in row] for row in rows])


def next_id(history: History) -> str:
    return next(next_ids(history))


def next_ids(history: History) -> Iterator[str]:
    """The latest id with its last number counted on: "Lot 009" gives "Lot 010"."""
    ids = history.stored_ids
    ending = re.fullmatch(r"(.*?)([0-9]{1,9})", ids[-1]) if ids else None
    if ending is None or re.search(r"\d[-/.:]$", ending[1]):  # a date cannot be counted on
        stem, digits = "", str(len(ids))
    else:
        stem, digits = ending.groups()
    taken, counting = (
        set(ids),
        (f"{stem}{number:0{len(digits)}}" for number in itertools.count(int(digits) + 1)),
    )
    return (candidate for candidate in counting if candidate not in taken)
