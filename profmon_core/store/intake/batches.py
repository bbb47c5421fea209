"""New samples that a person uploads, pastes or types."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.column_order import aligned
from profmon_core.problems import InputError, Notice, counted, listing
from profmon_core.reading.formats.bundles import files_in, is_bundle
from profmon_core.store.history import History
from profmon_core.store.intake.file_ids import Naming, has_id_cells, naming_of, stem_in_use, with_ids
from profmon_core.store.intake.later_files import inspect_as_before, other_names, without_options
from profmon_core.store.intake.posted_samples import checked_id, next_id, next_ids, usual_trials
from profmon_core.store.intake.typed_readings import has_header, tables_in
from profmon_core.store.records import Columns
from profmon_core.store.samples import Sample, checked_sample, split


class Batch(NamedTuple):
    """Samples that a person is about to add, with how they were read."""

    samples: list[Sample]
    summary: str = ""
    notices: tuple[Notice, ...] = ()


def read_batch(content: bytes, name: str, history: History, sample_id: str = "") -> Batch:
    """Pasted cells have no `name`. A `sample_id` names a lone sample that has no id of its own."""
    columns = history.columns
    try:
        inspection = inspect_as_before(content, name, columns, history.model)
        reading = inspection.result()
        data = aligned(reading.profiles, history.model)
    except InputError as error:
        raise InputError(
            f"{without_options(str(error))} Each file is read as this monitor's first was. For a file of "
            "another form, chart it on the Monitor page and save a new monitor."
        ) from None
    chosen_together = is_bundle(content) and not name.lower().endswith(".zip")
    if chosen_together and reading.options.is_wide and not has_id_cells(inspection):
        return _file_by_file(content, history)
    notices = [replace(one, message=without_options(one.message), remedies=()) for one in data.notices]
    if renamed := [f"“{theirs}” is used as “{ours}”" for theirs, ours in other_names(reading, data, columns)]:
        notices.insert(0, Notice("other-columns", f"The columns have other names: {listing(renamed)}."))
    samples = _named(split(data, columns), naming_of(inspection), name, history, sample_id)
    return Batch(samples, reading.summary, tuple(notices))


def _file_by_file(content: bytes, history: History) -> Batch:
    """So that rows get the same ids as when their file comes alone."""
    batches = []
    for name, own in files_in(content):
        try:
            if isinstance(own, InputError):
                raise own
            batches.append(read_batch(own, name, history))
        except InputError as error:
            raise InputError(f"“{name}”: {error}") from None
    notices = dict.fromkeys(notice for batch in batches for notice in batch.notices)
    return Batch([sample for batch in batches for sample in batch.samples], "", tuple(notices))


def _named(samples: list[Sample], naming: Naming, name: str, history: History, typed: str) -> list[Sample]:
    if naming == "ids":
        return samples
    if typed.strip() and len(samples) == 1:
        return [samples[0]._replace(id=_typed_id(typed, history))]
    is_stored = partial(_is_stored, history)
    if name:
        return with_ids(samples, naming, stem_in_use(samples, naming, name, is_stored), is_stored)
    if naming == "numbers" and all(map(is_stored, samples[:1])):
        return samples
    return [sample._replace(id=own) for sample, own in zip(samples, next_ids(history), strict=False)]


def _is_stored(history: History, sample: Sample) -> bool:
    versions = [one.before for one in history.corrections if one.record.sample == sample.id]
    if sample.id in history.data.ids:
        versions += split(history.data[history.data.position(sample.id)], history.columns)
    return any(version is not None and sample.repeats(version) for version in versions)


def typed_batch(text: str, history: History, sample_id: str = "") -> Batch:
    """One sample's readings at the model's x, or its points line by line, or cells under a header."""
    columns, model = history.columns, history.model
    if not text.strip():
        raise InputError(f"There are no readings yet. {typing_help(history)}")
    if has_header(text):
        return read_batch(text.encode(errors="replace"), "", history, sample_id)
    tables = tables_in(text, model.usual_sample().y, model.x if len(columns.y) == 1 else None)
    rows = next((own for table in tables if (own := _as_points(table, history)) is not None), None)
    if rows is None:
        raise InputError(f"These readings do not make one sample. {typing_help(history)}")
    sample = checked_sample(_typed_id(sample_id, history), None, rows, columns)
    if not sample.points:
        raise InputError(f"Every reading is missing. {typing_help(history)}")
    gaps = [f"{x:g}" for x in rows[np.isnan(rows).any(axis=1), 0].tolist() if not np.isnan(x)]
    notice = Notice("typed-gaps", f"There is no reading at {columns.x[0]} = {listing(gaps)}.")
    return Batch([sample], "", (notice,) if gaps else ())


def _as_points(rows: Floats, history: History) -> Floats | None:
    """With the x and the trials that were left out, if the numbers have a shape that allows it."""
    columns, model = history.columns, history.model
    if len(columns.y) == 1 == len(rows):
        rows = rows.T
    if model.x is not None and rows.shape == (len(model.x), len(columns.y)):
        rows = np.hstack([model.x, rows])
    if rows.shape[1] == len(columns.x) + len(columns.y) and (trials := usual_trials(columns, model)):
        rows = np.column_stack([rows, np.full(len(rows), trials)])
    return rows if rows.shape[1] == len(columns.point_names) and len(rows) > 1 else None


def points_text(sample: Sample, columns: Columns) -> str:
    """A line for each point, with every digit, for `typed_replacement` to read back."""
    rows = sample.rows(columns).tolist()
    return "\n".join("  ".join(repr(value).removesuffix(".0") for value in row) for row in rows)


def typed_replacement(text: str, sample_id: str, history: History) -> Sample:
    if not text.strip():  # a sample that came without readings can still have its labels corrected
        return Sample(sample_id, None, b"")
    columns, usual = history.columns, history.model.usual_sample()
    for rows in tables_in(text, np.hstack([usual.x, usual.y])):
        if rows.shape[1] == len(columns.point_names):
            return checked_sample(sample_id, None, rows, columns)
    raise InputError(f"Type a line for each point: {', '.join(columns.point_names)}.")


def typing_help(history: History) -> str:
    columns, x = history.columns, history.model.x
    if x is None or columns.weights or columns.exposure:
        return f"Type a line for each point: {', '.join(columns.point_names)}."
    at = f"at {columns.x[0]} = {listing([f'{value:g}' for value in x[:, 0]], 8)}" if x.shape[1] == 1 else ""
    what = counted(len(x), "value") if len(columns.y) == 1 else counted(len(x), "line")
    order = at or "in the order of the model’s points"
    return f"Type {what} of {', '.join(columns.y)}, {order}, with NA for a missing one."


def _typed_id(text: str, history: History) -> str:
    try:
        return checked_id(text) if text.strip() else next_id(history)
    except ValueError as error:
        raise InputError(f"The id cannot be used: {error}.") from None
