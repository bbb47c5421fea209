"""However many faults some input has, only a few are described."""

import json
import tracemalloc
from pathlib import Path

import pytest
from pydantic import ValidationError

from profmon_core.families.model_files import parse_model
from profmon_core.problems import InputError
from profmon_core.store.exports import parse_export
from profmon_core.store.intake.posted_samples import correction_from_json, samples_from_json
from profmon_core.store.records import Columns
from tests.monitors import OPTICAL

FIXTURES = Path(__file__).parent / "fixtures"
COLUMNS = Columns(kind="linear", sample="day", x=("x",), y=("y",))
MANY = 300
FLOODS = ([[{}]] * MANY, {f"key {number}": [] for number in range(MANY)})
SAMPLE = {"id": "7", "x": [[1], [2], [3]], "y": [1, 2, 3]}


def batch(content):
    return samples_from_json(content, COLUMNS, OPTICAL)


def correction(content):
    return correction_from_json(content, COLUMNS, OPTICAL, {}.__getitem__)


def stored(name):
    return json.loads((FIXTURES / name).read_bytes())


def flooded(part):
    """Copies in which one place, at any depth, has many faults."""
    yield from FLOODS
    if isinstance(part, dict):
        yield part | FLOODS[1]
        yield from (part | {key: changed} for key, inner in part.items() for changed in flooded(inner))
    elif isinstance(part, list) and part:
        yield from ([changed, *part[1:]] for changed in flooded(part[0]))


READERS = {
    "batch": (batch, {"samples": [SAMPLE]}),
    "correction": (correction, {"sample": "7", "reason": "Typo", "by": "Tester", "replacement": SAMPLE}),
    "export": (parse_export, stored("monitor-format-2.json")),
    **{path.name: (parse_model, stored(path)) for path in sorted(FIXTURES.glob("families/*-model.json"))},
}


@pytest.mark.parametrize("name", READERS)
def test_a_flood_of_faults_anywhere_is_described_in_a_few(name):
    read, sound = READERS[name]
    read(json.dumps(sound).encode())
    counts = []
    for content in flooded(sound):
        try:
            read(json.dumps(content).encode())
        except InputError as refusal:
            assert len(str(refusal)) < 500
            counts += (
                [fault.error_count()] if isinstance(fault := refusal.__context__, ValidationError) else []
            )
    assert 0 < max(counts) < 20


@pytest.mark.parametrize(
    ("item", "message"),
    [
        ('"1.5"', r"y\[0\]: input should be a valid number"),
        ('[""]', r"y\[0\]\[0\]: input should be a valid number"),
        ("{}", "mostly empty lists or objects"),
        ("[[[[[[]]]]]]", "mostly empty lists or objects"),
        ("1", "has 3 points"),
    ],
)
def test_a_bad_batch_takes_memory_in_proportion_to_its_size(item, message):
    content = f'{{"samples": [{{"id": "7", "y": [{",".join([item] * 120_000)}]}}]}}'.encode()
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=message):
            batch(content)
        assert tracemalloc.get_traced_memory()[1] < 30 * len(content)
    finally:
        tracemalloc.stop()


def test_the_densest_sound_batch_is_taken():
    rows = [[1]] * 100_000
    content = json.dumps({"samples": [{"id": 7, "x": rows, "y": rows}]}, separators=",:").encode()
    assert batch(content)[0].size(COLUMNS) == len(rows)


@pytest.mark.parametrize("read", [batch, parse_export, parse_model])
def test_deep_nesting_is_refused(read):
    with pytest.raises(InputError):
        read(b"[" * 50_000 + b"]" * 50_000)
