"""Checks on rows that come from the file. A replay never reads some of them, such as a baseline's samples."""

from datetime import datetime

import numpy as np

from profmon_core.store.ledger import Ledger, Rows
from profmon_core.store.replay.running_monitor import RunningMonitor
from profmon_core.store.samples import NUMBER, Sample, checked_sample


def check_rows(rows: Rows, ledger: Ledger) -> None:
    """Raises one of `DAMAGE` unless the ledger can take these rows."""
    columns, count = ledger.columns, len(ledger.samples) + len(rows.samples)
    for sample in rows.samples:
        if not (isinstance(sample.id, str) and isinstance(sample.time, str | None)):
            raise TypeError("a sample's id or time is no text")
        if len(sample.points) % (NUMBER.itemsize * len(columns.point_names)):
            raise ValueError("a sample ends within a point")
    if any(datetime.fromisoformat(text).tzinfo is None for text in {one.received for one in rows.samples}):
        raise ValueError("a time of arrival is cut short")
    points = Sample("", None, b"".join(sample.points for sample in rows.samples)).rows(columns)
    if not np.isfinite(points).all():
        raise ValueError("a reading is no number")
    checked_sample("", None, points, columns)
    starts = [one.start for table in (rows.periods, rows.rules, rows.specifications) for one in table]
    if max([*starts, *(entry.samples for entry in rows.log)], default=0) > count:
        raise ValueError("samples are missing")
    if any(one.baseline and one.baseline.stop > one.start for one in rows.periods):
        raise ValueError("a baseline ends after its period starts")


def check_baselines(monitor: RunningMonitor) -> None:
    """An empty sample is sound, unless a model was fitted to it."""
    for period in monitor.periods:
        if (baseline := period.record.baseline) and (size := period.model.baseline):
            held = sum(bool(one.points) for one in monitor.samples[baseline.start : baseline.stop])
            if held < size.samples:
                raise ValueError("a baseline has lost samples")
