"""Samples one by one, as they are stored and compared."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.labels import Label, label_table, label_text
from profmon_core.problems import InputError, named
from profmon_core.profiles import Profiles, could_be_counts
from profmon_core.store.records import Columns, SampleRecord

NUMBER = np.dtype("<f8")


class Sample(NamedTuple):
    """However it came: saved, uploaded, typed, posted, imported, or as a correction."""

    id: str
    time: str | None
    points: bytes  # little-endian doubles, point by point, in the order of `Columns.point_names`
    received: str = ""  # in ISO 8601, once it is stored
    labels: Mapping[str, Label] = MappingProxyType({})  # the store never looks at their names

    def rows(self, columns: Columns) -> Floats:
        return _rows(self.points, columns)

    def size(self, columns: Columns) -> int:
        return len(self.points) // (NUMBER.itemsize * len(columns.point_names))

    def repeats(self, earlier: "Sample", *, in_labels: bool = False) -> bool:
        """Whether it has the same points. `in_labels`, any label that both have must be the same too."""
        shared = self.labels.keys() & earlier.labels.keys() if in_labels else ()
        return self.points == earlier.points and all(
            label_text(self.labels[name]) == label_text(earlier.labels[name]) for name in shared
        )

    def record(self, columns: Columns) -> SampleRecord:
        return SampleRecord(
            id=self.id or None,
            time=self.time,
            received=datetime.fromisoformat(self.received) if self.received else None,
            points=self.rows(columns).tolist(),
            labels=dict(self.labels),
        )


def _rows(points: bytes, columns: Columns) -> Floats:
    return np.frombuffer(points, NUMBER).reshape(-1, len(columns.point_names))


def parts_of(rows: Floats, columns: Columns) -> tuple[Floats, Floats, Floats]:
    """The points' x, their y, and their `Columns.extra` if they have one."""
    first, last = len(columns.x), len(columns.x) + len(columns.y)
    return rows[:, :first], rows[:, first:last], rows[:, last:]


def present(labels: Mapping[str, Label]) -> dict[str, Label]:
    return {name: value for name, value in labels.items() if value is not None}


def recorded_sample(record: SampleRecord, columns: Columns) -> Sample:
    rows = np.array(record.points).reshape(-1, len(columns.point_names))
    return checked_sample(record.id or "", record.time, rows, columns)._replace(
        received=record.received.isoformat() if record.received else "", labels=present(record.labels)
    )


def packed(rows: Floats) -> bytes:
    return (rows + 0.0).astype(NUMBER).tobytes()  # adding zero makes −0 and 0 the same bytes


def checked_sample(sample_id: str, time: str | None, rows: Floats, columns: Columns) -> Sample:
    """From numbers that no reader has checked. A point with a NaN is left out, as in a file."""
    rows = rows[~np.isnan(rows).any(axis=1)]
    sample = named(columns.sample, [sample_id])
    if columns.kind == "counts" and not could_be_counts(rows[:, len(columns.x)]):
        raise InputError(f"In {sample}, “{columns.y[0]}” must be counts: whole numbers, 0 or more.")
    if columns.extra == "trials":
        events, trials = rows[:, -2:].T
        if (rows[:, -2:] % 1).any() or (events < 0).any() or (events > trials).any() or (trials < 1).any():
            raise InputError(
                f"In {sample}, “{columns.y[0]}” must count the events: a whole number from 0 to the point's "
                "trials, which are 1 or more."
            )
    elif columns.extra and (rows[:, -1] <= 0).any():
        raise InputError(f"In {sample}, every {columns.extra.removesuffix('s')} must be above 0.")
    return Sample(sample_id, time, packed(rows))


def split(data: Profiles, columns: Columns) -> list[Sample]:
    """`data` must be aligned with the monitor's model."""
    if columns.weights and data.weights is None:
        raise InputError(f"This monitor's points are weighted. Add the column “{columns.weights}”.")
    rows = np.column_stack([data.x, data.y, *([getattr(data, columns.extra)] if columns.extra else [])])
    times: Sequence[str | None] = data.times or [None] * len(data)
    ends = data.offsets.tolist()
    return [
        Sample(data.ids[i], times[i], packed(rows[ends[i] : ends[i + 1]]), labels=data.labels_at(i))
        for i in range(len(data))
    ]


def joined(samples: Sequence[Sample], columns: Columns) -> Profiles:
    rows = _rows(b"".join(sample.points for sample in samples), columns)
    x, y, last = (part.copy() for part in parts_of(rows, columns))
    ends = np.cumsum([0, *(len(sample.points) for sample in samples)], dtype=np.int64)
    timed = any(sample.time is not None for sample in samples)
    extras: dict[str, Any] = {"exposure": np.ones(len(x))} if columns.kind == "counts" else {}
    extras |= {columns.extra: last.ravel()} if columns.extra else {}
    return Profiles(
        ids=tuple(sample.id for sample in samples),
        offsets=ends // (NUMBER.itemsize * rows.shape[1]),
        x=x,
        y=y,
        exposure_name=columns.exposure,
        sample_name=columns.sample,
        x_names=columns.x,
        y_names=columns.y,
        weights_name=columns.weights,
        event=columns.event,
        times=tuple(sample.time or sample.id for sample in samples) if timed else None,
        times_name=columns.reading.time or None,
        labels=label_table([sample.labels for sample in samples]),
        **extras,
    )
