"""A sample in the database: a small row of its own, its readings apart, and an x that samples share.

Numbers are little-endian doubles, point by point, compressed with zlib. The checksum is that of the whole
points, so it also tells when readings have been joined to the wrong x.
"""

import hashlib
import zlib
from collections.abc import Sequence
from contextlib import suppress
from sqlite3 import Connection

import numpy as np

from profmon_core.store.records import LABELS, Columns
from profmon_core.store.samples import NUMBER, Sample

_QUICKEST = 1  # of zlib's levels
_NO_CHECKSUM = -1  # which no points have
_MOVED_AT_ONCE = 500


def write_samples(
    database: Connection, monitor_id: int, columns: Columns, first: int, samples: Sequence[Sample]
) -> None:
    """`first` is the position of the first of them."""
    grids: dict[bytes, int] = {}
    for position, sample in enumerate(samples, first):
        labels = LABELS.dump_json(dict(sample.labels)).decode() if sample.labels else None
        database.execute(
            "INSERT INTO samples VALUES (?, ?, ?, ?, ?, ?, ?)",
            (
                monitor_id,
                position,
                sample.id,
                sample.time,
                sample.received,
                labels,
                zlib.crc32(sample.points),
            ),
        )
        grid, content = _apart(database, monitor_id, columns, sample.points, grids)
        database.execute("INSERT INTO readings VALUES (?, ?, ?, ?)", (monitor_id, position, grid, content))


def _apart(
    database: Connection, monitor_id: int, columns: Columns | None, points: bytes, grids: dict[bytes, int]
) -> tuple[int | None, bytes]:
    """The id of its x, and the rest. Where no x can be told apart, the rest is all that there is."""
    if columns is None or not points or len(points) % (NUMBER.itemsize * len(columns.point_names)):
        return None, zlib.compress(points, _QUICKEST)
    rows = np.frombuffer(points, NUMBER).reshape(-1, len(columns.point_names))
    if (x := rows[:, : len(columns.x)].tobytes()) not in grids:
        grids[x] = _grid_id(database, monitor_id, x)
    return grids[x], zlib.compress(rows[:, len(columns.x) :].tobytes(), _QUICKEST)


def _grid_id(database: Connection, monitor_id: int, x: bytes) -> int:
    key = monitor_id, hashlib.blake2b(x, digest_size=16).digest()
    if known := database.execute("SELECT id FROM grids WHERE monitor = ? AND digest = ?", key).fetchone():
        return known[0]
    row = *key, zlib.compress(x, _QUICKEST)
    return database.execute("INSERT INTO grids VALUES (NULL, ?, ?, ?)", row).lastrowid or 0


def read_samples(database: Connection, monitor_id: int, columns: Columns, first: int) -> list[Sample]:
    """All from the position `first` on. Raises one of `DAMAGE` unless they are as they were written."""
    query = (
        "SELECT position, id, time, received, labels, checksum, grid, content FROM samples "
        "LEFT JOIN readings USING (monitor, position) WHERE monitor = ? AND position >= ? ORDER BY position"
    )
    predictors, others = len(columns.x), len(columns.point_names) - len(columns.x)
    grids, samples = {}, list[Sample]()
    for position, sample_id, time, received, labels, checksum, grid, content in database.execute(
        query, (monitor_id, first)
    ):
        if position != first + len(samples):
            raise ValueError("a row of samples is missing")
        points = _unpacked(content)
        if grid is not None:
            if grid not in grids:
                (x,) = database.execute("SELECT content FROM grids WHERE id = ?", (grid,)).fetchone()
                grids[grid] = np.frombuffer(_unpacked(x), NUMBER).reshape(-1, predictors)
            rest = np.frombuffer(points, NUMBER).reshape(-1, others)
            points = np.concatenate((grids[grid], rest), axis=1).tobytes()
        if zlib.crc32(points) != checksum:
            raise ValueError("a sample's readings do not fit its checksum")
        sample = Sample(sample_id, time, points, received)
        samples.append(sample if labels is None else sample._replace(labels=LABELS.validate_json(labels)))
    beyond = "SELECT 1 FROM readings WHERE monitor = ? AND position >= ?"
    if database.execute(beyond, (monitor_id, first + len(samples))).fetchone():
        raise ValueError("the last row of samples is missing")
    return samples


def _unpacked(content: bytes) -> bytes:
    try:
        return zlib.decompress(content)
    except zlib.error as error:
        raise ValueError("readings are cut short or changed") from error


def move_earlier_samples(database: Connection) -> None:
    """Empties the table of formats 1 and 2. A damaged row is moved as it is, and stays its monitor's damage.

    Rows are deleted on the way, so that the new ones take their room in the file.
    """
    known: dict[object, Columns] = {}
    for monitor_id, text in database.execute("SELECT id, CAST(columns AS BLOB) FROM monitors"):
        with suppress(ValueError):
            known[monitor_id] = Columns.model_validate_json(text)
    query = (
        "SELECT rowid, CASE typeof(monitor) WHEN 'integer' THEN monitor ELSE 0 END, CAST(points AS BLOB), "
        f"typeof(points) FROM earlier_samples ORDER BY rowid LIMIT {_MOVED_AT_ONCE}"
    )
    its_row = "FROM earlier_samples WHERE rowid = ?"  # copied by SQLite, which takes broken text too
    while rows := database.execute(query).fetchall():
        grids: dict[int, dict[bytes, int]] = {}
        for row, monitor_id, points, kind in rows:
            own = grids.setdefault(monitor_id, {})
            grid, content = _apart(database, monitor_id, known.get(monitor_id), points or b"", own)
            database.execute(
                "INSERT OR IGNORE INTO samples "
                f"SELECT monitor, position, id, time, received, NULL, ? {its_row}",
                (zlib.crc32(points) if kind == "blob" else _NO_CHECKSUM, row),
            )
            database.execute(
                f"INSERT OR IGNORE INTO readings SELECT monitor, position, ?, ? {its_row}",
                (grid, content, row),
            )
        database.execute("DELETE FROM earlier_samples WHERE rowid <= ?", (rows[-1][0],))
