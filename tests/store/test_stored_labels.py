"""A sample's labels stay with it, whichever way it comes and goes."""

import json
from dataclasses import replace

import pytest

from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.problems import InputError
from profmon_core.report.saved_monitor import correction_table
from profmon_core.store.additions import MAX_LABEL_NAMES
from profmon_core.store.intake.batches import read_batch, typed_batch, typed_replacement
from profmon_core.store.intake.typed_labels import typed_labels
from profmon_core.store.samples import split
from tests.monitors import SETTINGS, append, calm_days, save_optical, save_t2, store_in
from tests.server.test_inbox import HEAD, Line, rows

LABELS = {"lot": ("007", "007", None), "ambient": (21.5, None, -3.0)}


def labelled(day, lot, ambient=21.5):
    return rows(day).replace("\n", f",{lot},{ambient}\n")


LABELLED_HEAD = HEAD.replace("\n", ",lot,ambient\n")


def test_they_are_saved_replayed_exported_and_imported_and_later_samples_may_differ(tmp_path, store):
    monitor = save_optical(store, data=replace(calm_days(3, 1), labels=LABELS))
    append(store, monitor, replace(calm_days(1, 4), labels={"operator": ("Łuk",)}))
    expected = {name: (*own, None) for name, own in LABELS.items()} | {"operator": (None, None, None, "Łuk")}
    copy = store.import_(store.export(monitor))
    for history in (store.history(monitor), store_in(tmp_path).history(monitor), store.history(copy)):
        assert history.data.labels == expected


@pytest.mark.parametrize(
    "labels", [{"lot": ["A"]}, {"lot": float("nan")}, {"lot": "\ud800"}, {"\ud800": 1}, 7]
)
def test_an_export_with_unsound_labels_is_refused(store, optical, labels):
    export = json.loads(store.export(optical))
    export["samples"][0]["labels"] = labels
    with pytest.raises(InputError, match=r"damaged \(samples\[0\].labels"):
        store.import_(json.dumps(export).encode())


def test_uploaded_and_pasted_samples_bring_theirs(store, optical):
    text, history = LABELLED_HEAD + labelled(7, "A") + labelled(8, "B", 22), store.history(optical)
    for batch in (read_batch(text.encode(), "new.csv", history), typed_batch(text, history)):
        assert [one.labels for one in batch.samples] == [
            {"lot": "A", "ambient": 21.5},
            {"lot": "B", "ambient": 22.0},
        ]


def test_an_inbox_file_that_is_read_again_with_labels_adds_only_its_new_samples(tmp_path, store):
    save_t2(store)
    (line := Line(tmp_path)).write("log.csv", HEAD + rows(1) + rows(2))
    assert line.wait() == ["1", "2"]
    line.write("log.csv", LABELLED_HEAD + labelled(1, "A") + labelled(2, "A") + labelled(3, "B"))
    assert line.wait() == ["1", "2", "3"]
    line.write("copy.csv", LABELLED_HEAD + labelled(3, "C") + labelled(4, "C"))
    assert (line.wait(), line.problems) == (["1", "2", "3", "4"], {})
    history = store.history(1)
    assert (history.data.labels["lot"], history.corrections) == ((None, None, "B", "C"), ())


def test_a_label_that_was_cut_at_the_end_of_a_growing_file_is_mended(tmp_path, store):
    save_t2(store)
    (line := Line(tmp_path)).write("log.csv", "day,0.76,3.29,8.89,lot\n1,1.02,3.51,8.96,A1\n2,1,3.5,9,A")
    assert (line.wait(12), store.history(1).data.labels["lot"]) == (["1", "2"], ("A1", "A"))
    line.grow("log.csv", "2\n3,1,3.5,8.9,A3\n")
    assert (line.wait(), line.problems) == (["1", "2", "3"], {})
    assert store.history(1).data.labels["lot"] == ("A1", "A2", "A3")


def test_a_correction_changes_just_what_it_names_and_a_label_refits_no_baseline(tmp_path, store):
    data = replace(calm_days(8, 1), labels={"lot": ("A",) * 8, "ambient": (20.0,) * 8})
    monitor = store.save("Line", analyse(data, Plan(BaselineSettings(8), ("elr",), SETTINGS)), SETTINGS)
    sample, _ = store.sample(monitor, "2")
    for _ in range(2):  # the second is a repeat
        relabelled = sample._replace(labels={"lot": "B", "ambient": None, "shift": 2.0})
        store.correct(monitor, "2", relabelled, "Wrong lot", "Ana")
    retyped = typed_replacement("0.76 1\n3.29 3.5\n8.89 9", "2", store.history(monitor))
    store.correct(monitor, "2", retyped, "Mistyped", "Ana")
    for history in (store_in(tmp_path).history(monitor), store.history(store.import_(store.export(monitor)))):
        assert history.data.labels_at(1) == {"lot": "B", "shift": 2.0}
        assert [bool(one.record.refits) for one in history.corrections] == [False, True]
        assert history.corrections[0].before.labels == {"lot": "A", "ambient": 20.0}
    of_points, of_labels = (row[2:4] for row in correction_table(history, 8)[1])
    assert of_labels == ["lot: A; ambient: 20; no shift", "lot: B; no ambient; shift: 2"]
    assert of_points[1] == "1 at 0.76; 3.5 at 3.29; 9 at 8.89"


def test_names_that_never_repeat_are_refused_before_they_swamp_the_monitor(store, optical):
    samples = split(calm_days(MAX_LABEL_NAMES + 1), store.design(optical)[0])
    *fitting, last = (one._replace(labels={f"lot {one.id}": "yes"}) for one in samples)
    store.append(optical, fitting)
    with pytest.raises(InputError, match=f"“lot {last.id}” is beyond that"):
        store.append(optical, [last])
    assert store.append(optical, [last._replace(labels=fitting[0].labels)]).added == [last.id]


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("lot", "12", "12"),
        ("ambient", " 22,5 ", 22.5),
        ("ambient", "-1e3", -1000.0),
        ("ambient", "warm", "warm"),
        ("ambient", "", None),
        ("new", "0.5", 0.5),
        ("new", "007", "007"),
        ("new", "12E3", "12E3"),
        ("new", "12345678901234567", "12345678901234567"),
    ],
)
def test_a_typed_label_is_of_the_kind_that_the_monitor_has(name, text, value):
    assert typed_labels({"lot": "007", name: text}, {"lot": "007", "ambient": 1.0}, LABELS) == {name: value}


def test_a_typed_comma_that_could_mean_thousands_is_refused():
    with pytest.raises(InputError, match="can be read in two ways"):
        typed_labels({"ambient": "1,234"}, {}, LABELS)
