import json
from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.analysis.file_preview import inspect
from profmon_core.examples import EXAMPLES
from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions
from profmon_core.store.intake.batches import read_batch, typed_batch
from profmon_core.store.intake.posted_samples import example_request, next_id, samples_from_json
from tests.examples import analysed
from tests.monitors import SETTINGS, save_optical

POINTS = [[0.76, 1.0], [3.29, 3.5], [8.89, 9.0]]


def sent(store, monitor, **sample):
    return samples_from_json(json.dumps({"samples": [sample]}).encode(), *store.design(monitor))[0]


def saved_file(store, text, **options):
    reading = inspect(text.encode(), "first.csv", ReadOptions(**options)).result()
    analysis = analyse(reading.profiles, Plan(BaselineSettings(len(reading.profiles)), ("elr",), SETTINGS))
    return store.history(store.save("File", analysis, SETTINGS, reading=reading.options))


@pytest.mark.parametrize("key", ["optical", "start-up", "torque", "aec"])
def test_the_request_shown_on_the_page_is_accepted_and_charted(store, key):
    monitor = store.save(key, analysed(key, runs=200, arl0=200 if key == "aec" else 20), SETTINGS)
    history = store.history(monitor)
    receipt = store.append(
        monitor, samples_from_json(example_request(history).encode(), *store.design(monitor))
    )
    assert (receipt.added, receipt.skipped) == ([str(len(history.data) + 1)], [])


def test_x_may_be_left_out_and_null_is_a_missing_reading(store, optical):
    columns, _ = store.design(optical)
    sample = sent(store, optical, id=7, y=[1, None, 9])
    assert (sample.id, sample.rows(columns).tolist()) == ("7", POINTS[::2])


@pytest.mark.parametrize(
    ("sample", "message"),
    [
        ({"y": [1, 2, 3]}, r"samples\[0\].id: field required"),
        ({"id": " ", "y": [1, 2, 3]}, "printable characters"),
        ({"id": 7, "y": [1, 2]}, "The model has 3 points, and “y” of day 7 has 2"),
        ({"id": 7, "y": [[1, 2]] * 3}, "“y” needs one number"),
        ({"id": 7, "y": [1, "2", 3]}, "valid number"),
        ({"id": 7, "y": [1, True, 3]}, "valid number"),
        ({"id": 7, "y": [1, float("inf"), 3]}, "finite number"),
        ({"id": 7, "y": [1, float("nan"), 3]}, "finite number"),
        ({"id": 7, "y": [1, 2, 3], "trials": [1, 1, 1]}, "has no “trials”"),
        ({"id": 7, "y": [1, 2, 3], "X": [1, 2, 3]}, "X: extra inputs"),
    ],
)
def test_unsound_json_is_refused_with_its_place(store, optical, sample, message):
    with pytest.raises(InputError, match=message):
        sent(store, optical, **sample)


@pytest.mark.parametrize("events", [2, -1, 0.5])
def test_events_must_be_counts_within_the_trials(store, events):
    monitor = store.save("AEC", analysed("aec", EXAMPLES["aec"].data[:2]), SETTINGS)
    with pytest.raises(InputError, match="must count the events"):
        sent(store, monitor, id=3, x=[[0.1, 0.1]], y=[events])


@pytest.mark.parametrize(
    "text",
    [
        "1, 3.5, 9",
        "1\n3.5\n9\n",
        "1,0; 3,5; 9,0",
        "1,0\r\n3,5\r\n9\r\n",
        "1,000\n3,500\n9,000",
        "1;3.5;9;",
        "\n1\n\n3.5\n9\n\n",
        "0.76,1\n3.29,3.5\n8.89,9",
        "0.76 1\n3.29 3.5\n8.89 9",
        "reference\tmeasured\n0.76\t1\n3.29\t3.5\n8.89\t9",
        "measured,day,reference\n1,7,0.76\n3.5,7,3.29\n9,7,8.89",
    ],
)
def test_readings_may_be_typed_or_pasted_in_several_ways(store, optical, text):
    history = store.history(optical)
    (sample,) = typed_batch(text, history).samples
    assert (sample.id, sample.rows(history.columns).tolist()) == ("7", POINTS)


@pytest.mark.parametrize("text", ["", "1 2", "1 2 3 4", "1 2 3\n4 5 6"])
def test_readings_of_another_shape_are_refused_with_what_to_type(store, optical, text):
    with pytest.raises(InputError, match=r"Type 3 values of measured, at reference = 0\.76"):
        typed_batch(text, store.history(optical))


@pytest.mark.parametrize(
    ("text", "gap"),
    [
        *[(text, 1) for text in ("1 NA 9", "1, -, 9", "1,,9", "1;;9", "1\t\t9", "1,0\n\n9,0\n", "1\nn/a\n9")],
        *[(text, 0) for text in ("NA\n3.5\n9", "\t3,5\t9", "\n3.5\n9\n")],
        *[(text, 2) for text in ("1; 3,5;", "1\n3,5\n\n", "0.76\t1\n3.29\t3.5\n8.89\t\n")],
    ],
)
def test_typed_readings_may_have_a_gap(store, optical, text, gap):
    history = store.history(optical)
    batch = typed_batch(text, history)
    assert batch.samples[0].rows(history.columns).tolist() == POINTS[:gap] + POINTS[gap + 1 :]
    assert batch.notices[0].message == f"There is no reading at reference = {POINTS[gap][0]}."


def test_a_comma_is_read_by_the_monitors_own_sizes_or_refused(store):
    history = saved_file(store, "x,A,B\n1,1100,900\n2,2300,2100\n3,2900,3200\n", layout="columns")
    (sample,) = typed_batch("1,050\n2,200\n2,950", history).samples
    assert sample.rows(history.columns)[:, 1].tolist() == [1050, 2200, 2950]
    for text, cause in (
        ("1,900\n2,2100\n3,3000", "or a set point"),
        ("NA NA NA", "Every reading is missing"),
    ):
        with pytest.raises(InputError, match=cause):
            typed_batch(text, history)


def test_a_later_file_is_read_as_the_first_was(store):
    rng = np.random.default_rng(0)
    rows = "".join(
        f"L{lot},{x},{rng.normal():.3f},{x + rng.normal():.3f}\n" for lot in "123" for x in range(4)
    )
    history = saved_file(store, f"lot,x,a,b\n{rows}", sample="lot", x=("x",), y=("b",), missing=("-999",))
    batch = read_batch(b"lot,x,a,b\nL4,0,5,1\nL4,1,5,-999\nL4,2,5,3\n", "next.csv", history)
    assert [(s.id, s.rows(history.columns).tolist()) for s in batch.samples] == [("L4", [[0, 1], [2, 3]])]


def test_a_wide_file_may_grow_by_columns(store):
    history = saved_file(store, "x,A,B\n1,1.1,0.9\n2,2.3,2.1\n3,2.9,3.2\n", layout="columns")
    batch = read_batch(b"x,A,B,C\n1,1.1,0.9,1\n2,2.3,2.1,2\n3,2.9,3.2,3\n", "next.csv", history)
    assert [sample.id for sample in store.unseen(history.summary.id, batch.samples)] == ["C"]


def test_other_column_names_are_pointed_out(store, optical):
    batch = read_batch(
        b"day,x,y\n7,1,1.2\n7,2,2.3\n7,3,3.1\n8,1,1.1\n8,2,2.2\n8,3,3.3", "", store.history(optical)
    )
    assert "“y” is used as “measured”" in batch.notices[0].message


@pytest.mark.parametrize(
    ("ids", "expected"),
    [(("Lot 008", "Lot 009"), "Lot 010"), (("2", "1"), "3"), (("2026-01-30", "2026-01-31"), "3")],
)
def test_the_next_id_counts_on(store, ids, expected):
    monitor = save_optical(store, data=replace(EXAMPLES["optical"].data[:2], ids=ids))
    assert next_id(store.history(monitor)) == expected
