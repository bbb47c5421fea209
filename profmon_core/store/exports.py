"""A whole monitor as one JSON file."""

import json
from itertools import pairwise
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, ValidationError, model_validator

from profmon_core.outside_input import check_nesting
from profmon_core.problems import InputError
from profmon_core.reading import MAX_BYTES
from profmon_core.store.errors import first_fault
from profmon_core.store.ledger import Rows
from profmon_core.store.records import (
    FORMAT_VERSION,
    Columns,
    Correction,
    Edition,
    Entry,
    GapChange,
    Period,
    Record,
    SampleRecord,
    SpecificationChange,
)
from profmon_core.store.samples import recorded_sample

_FORMAT = "profmon-monitor"


class Contents(NamedTuple):
    name: str
    columns: Columns
    rows: Rows


class Export(Record):
    format: str
    version: Literal[1, 2, 3]
    name: str
    columns: Columns
    periods: Annotated[list[Period], Field(min_length=1)]
    log: list[Entry]
    samples: list[SampleRecord]  # as they arrived
    corrections: list[Correction] = Field(default_factory=list)
    specifications: list[SpecificationChange] = Field(default_factory=list)
    gaps: list[GapChange] = Field(default_factory=list)
    rules: list[Edition] = Field(default_factory=list)

    @model_validator(mode="after")
    def _agrees_with_itself(self) -> Self:
        count, width = len(self.samples), len(self.columns.point_names)
        if not all(sample.id and sample.received for sample in self.samples):
            raise ValueError("every sample needs its “id” and “received”")
        if len(ids := {sample.id for sample in self.samples}) < count:
            raise ValueError("two samples have the same id")
        versions = [*self.samples, *(one.replacement for one in self.corrections if one.replacement)]
        if any(len(point) != width for version in versions for point in version.points):
            raise ValueError(f"every point must have {width} numbers")
        if any(first > second for first, second in pairwise([*(p.start for p in self.periods), count])):
            raise ValueError("the periods must start in order, within the samples")
        for period in self.periods:
            baseline = [period.baseline.stop - 1] if period.baseline else []
            if max([*period.starters, *baseline], default=-1) >= period.start:
                raise ValueError("a baseline must end before its period starts")
        if any(entry.samples > count for entry in self.log):
            raise ValueError("the log refers to samples that are not there")
        if any(one.start > count for table in (self.rules, self.specifications) for one in table):
            raise ValueError("a rule starts at a sample that is not there")
        for one in self.corrections:
            if one.sample not in ids or any(refit.period >= len(self.periods) for refit in one.refits):
                raise ValueError("a correction refers to a sample or a period that is not there")
        return self


def export_bytes(contents: Contents) -> bytes:
    name, columns, rows = contents
    listed = [sample.record(columns) for sample in rows.samples]
    head = {"format": _FORMAT, "version": FORMAT_VERSION, "name": name, "columns": columns}
    file = Export.model_validate(head | rows._asdict() | {"samples": listed})
    content = file.model_dump_json().encode() + b"\n"
    if not _is_importable(content):
        raise InputError("This monitor's export would be too large to import. Copy the data folder instead.")
    return content


def _is_importable(content: bytes) -> bool:
    try:
        check_nesting(content)
    except ValueError:
        return False
    return len(content) <= MAX_BYTES


def parse_export(content: bytes) -> Contents:
    try:
        check_nesting(content)
        head = json.loads(content)
    except (ValueError, RecursionError):
        head = None
    if not isinstance(head, dict) or head.get("format") != _FORMAT:
        raise InputError("This is not an exported monitor. Use a file that “Export” made.")
    if isinstance(version := head.get("version"), int) and version > FORMAT_VERSION:
        raise InputError(f"This monitor has format {version}, from a newer profmon. Upgrade to import it.")
    try:
        file = Export.model_validate(head)
    except ValidationError as error:
        raise InputError(
            f"This export is damaged ({first_fault(error)}). Export the monitor again."
        ) from None
    samples = [recorded_sample(sample, file.columns) for sample in file.samples]
    rows = Rows(*(getattr(file, table) for table in Rows._fields))._replace(samples=samples)
    return Contents(file.name, file.columns, rows)
