"""Ids for the samples of a file that gives none. They are the same whether it is uploaded or in an inbox."""

from collections.abc import Callable, Sequence
from pathlib import PurePath
from typing import Literal

from profmon_core.analysis.file_preview import Inspection
from profmon_core.reading.names import file_stem
from profmon_core.store.samples import Sample

# What tells a file's samples apart: their own ids, the file's name alone, or their row or column numbers.
Naming = Literal["ids", "file", "numbers"]
IsStored = Callable[[Sample], bool]  # whether the monitor has ever held this id with these values

_LONGEST_STEM = 200


def printable(name: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in name)


def stem_of(name: str) -> str:
    return _as_id(file_stem(name))


def format_2_stem(name: str) -> str:
    """Samples that were stored in format 2 lost any ending of their file's name, even that of "press.001"."""
    return _as_id(PurePath(name).stem)


def _as_id(stem: str) -> str:
    return printable(stem).strip()[:_LONGEST_STEM] or "?"


def has_id_cells(inspection: Inspection) -> bool:
    options = inspection.result().options
    if options.layout == "columns":
        return bool(options.header_row)
    column = inspection.table and inspection.table.by_name.get(options.sample or "")
    return bool(column and not column.derived)


def naming_of(inspection: Inspection) -> Naming:
    options, ids = inspection.result().options, inspection.result().profiles.ids
    if options.layout == "long" and not (options.sample or options.split_runs) and len(ids) == 1:
        return "file"
    counted = ids == tuple(str(number + 1) for number in range(len(ids)))
    return "numbers" if counted and not has_id_cells(inspection) else "ids"


def with_ids(samples: Sequence[Sample], naming: Naming, stem: str, is_stored: IsStored) -> list[Sample]:
    """Row numbers repeat in every file, so they get its name, unless the monitor began with this file."""
    if naming == "file":
        return [sample._replace(id=stem) for sample in samples]
    if naming == "numbers" and not all(map(is_stored, samples[:1])):
        return [sample._replace(id=f"{stem} #{sample.id}") for sample in samples]
    return list(samples)


def stem_in_use(samples: Sequence[Sample], naming: Naming, name: str, is_stored: IsStored) -> str:
    """For a file that may have been taken in format 2, and must not be added again under other ids."""
    first = with_ids(samples[:1], naming, format_2_stem(name), is_stored)
    return format_2_stem(name) if any(map(is_stored, first)) else stem_of(name)
