"""Samples in the database: what they cost, and that they come back bit for bit."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

from profmon_core.store.records import Columns
from profmon_core.store.sample_rows import read_samples, write_samples
from profmon_core.store.samples import Sample, packed

RECEIVED = "2026-01-05T08:00:00+00:00"
PRESS = Columns(kind="linear", sample="part", x=("travel",), y=("force",))


@pytest.fixture
def database(tmp_path, store):
    store.summaries()
    with closing(sqlite3.connect(tmp_path / "monitors.sqlite")) as own:
        yield own


@pytest.mark.parametrize("seed", range(6))
def test_any_samples_come_back_as_they_were_written(database, seed):
    rng = np.random.default_rng(seed)
    predictors, responses = rng.integers(1, 4, 2)
    names = {"x": tuple("abc"[:predictors]), "y": tuple("def"[:responses]), "weights": [None, "w"][seed % 2]}
    columns, grids = PRESS.model_copy(update=names), [rng.normal(size=(n, predictors)) for n in (0, 1, 7, 7)]
    values = {"lot": "007", 'a "b".c': "Łuk\n=1", "ambient": 0.1 + 0.2, "tiny": 5e-324, "count": 12.0}
    samples = []
    for number in range(40):
        x = grids[rng.integers(len(grids))]
        rest = rng.normal(size=(len(x), len(columns.point_names) - predictors)) * 10.0 ** rng.integers(
            -99, 99
        )
        labels = {name: value for name, value in values.items() if rng.random() < 0.4}
        samples.append(Sample(str(number), None, packed(np.hstack([x, rest])), RECEIVED, labels))
    write_samples(database, 1, columns, 0, samples[:25])
    write_samples(database, 1, columns, 25, samples[25:])
    assert read_samples(database, 1, columns, 0) == samples
    assert read_samples(database, 1, columns, 31) == samples[31:]
    assert database.execute("SELECT count(*) FROM grids").fetchone() == (3,)


def test_a_curve_takes_at_most_12_bytes_a_reading_and_its_labels_can_be_filtered(database, tmp_path):
    rng, x, count = np.random.default_rng(1), np.linspace(0, 20, 250), 400
    for number in range(count):
        points = packed(np.column_stack([x, rng.normal(np.sin(x), 1)]))
        labels = {"lot": f"L{number // 100}", "température": 20.0 + number % 4}
        write_samples(database, 1, PRESS, number, [Sample(f"P{number}", None, points, RECEIVED, labels)])
    database.commit()
    database.execute("PRAGMA wal_checkpoint(TRUNCATE)")
    assert (tmp_path / "monitors.sqlite").stat().st_size <= 12 * len(x) * count
    chosen = "json_extract(labels, '$.lot') = 'L2' AND json_extract(labels, '$.température') > 22.5"
    assert database.execute(f"SELECT count(*) FROM samples WHERE {chosen}").fetchone() == (25,)
