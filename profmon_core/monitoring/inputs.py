"""The data of one call, with what a report and a saved monitor say of where they came from."""

import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from profmon_core.analysis.file_preview import Inspection, inspect
from profmon_core.deferred import pd
from profmon_core.families import Model
from profmon_core.monitoring.spelling import KEYWORDS
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.reading import ReadOptions
from profmon_core.reading.formats.bundles import read_paths
from profmon_core.reading.tables.data_frames import frame_table

_UNNAMED = "Profiles"


@dataclass(frozen=True)
class Origin:
    title: str
    summary: str = ""  # how the data were read, in a sentence
    content: bytes | None = None  # the file, whose hash a report prints
    reading: ReadOptions | None = None  # which reads later files in the same way
    paths: tuple[Path, ...] = ()  # that were read, and that no report may replace

    def of_group(self, value: str, name: str) -> Self:
        reading = self.reading and self.reading.replacing(group=value)
        return replace(self, title=f"{self.title}: {name}", reading=reading)


def read_data(data: Any, options: ReadOptions, model: Model | None) -> tuple[Profiles, Origin]:
    """`data` is `Profiles`, or whatever `read_profiles` takes. A known `model` settles most guesses."""
    if isinstance(data, Profiles):
        return _as_asked(data, options), Origin(_UNNAMED)
    name, content, earlier = "", b"", None
    if (paths := _paths(data)) is not None:
        name, content = read_paths(paths)
    elif isinstance(data, bytes):
        content = data
    elif isinstance(data, pd.DataFrame):
        earlier = Inspection(options, options, frame_table(data, options))
    else:
        raise InputError(
            f"The data cannot be this {type(data).__name__}. Give a path, a list of paths, a file's bytes, a "
            "data frame or Profiles. Profiles.from_arrays makes those from numbers."
        )
    reading = inspect(content, name, options, model=model, earlier=earlier).result()
    origin = Origin(name or _UNNAMED, reading.summary, content or None, reading.options, paths or ())
    return reading.profiles, origin


def _paths(data: Any) -> tuple[Path, ...] | None:
    items: Iterable[Any] = data if isinstance(data, list | tuple | set | Iterator) else [data]
    if hasattr(data, "read"):  # an open file, whose lines are no paths
        return None
    items = list(items)
    return tuple(map(Path, items)) if all(isinstance(one, str | os.PathLike) for one in items) else None


def _as_asked(data: Profiles, options: ReadOptions) -> Profiles:
    """Their columns have roles already, but any of their labels can still split them into groups."""
    if not len(data):
        raise InputError("These Profiles have no samples. Give at least one.")
    settled = {
        "by": options.by,
        "fault_column": options.fault_column,
        "conditions": options.conditions,
        "kind": data.kind,
        "x": data.x_names,
        "y": data.y_names,
    }
    settled |= {"sample": data.sample_name, "time": data.times_name, "event": data.event}
    settled |= {"weights": data.weights_name, "exposure": data.exposure_name}
    for name, value in options.model_dump(exclude_defaults=True).items():
        if value and value != settled.get(name):
            raise InputError(
                f"{KEYWORDS.option(name)} says how to read a file, and these Profiles are read already. "
                "Leave it out, or give the file itself."
            )
    if not options.by:
        return data
    if options.by not in data.labels:
        names = [f"“{name}”" for name in data.labels]
        fix = f"Choose from {listing(names)}." if names else "Give them that label, or give the file itself."
        raise InputError(f"These Profiles have no label “{options.by}”. {fix}")
    return replace(data, by=options.by)


def check_named(samples: list[str | None], groups: dict[str, Profiles]) -> None:
    """Each group takes those of the named samples that it has, so one that none has would go unnoticed."""
    for sample in filter(None, samples if groups else ()):
        if not any(sample in data.ids for data in groups.values()):
            next(iter(groups.values())).position(sample)
