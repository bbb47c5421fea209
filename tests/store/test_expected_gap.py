"""When a monitor counts as silent, by its owner's word."""

import json
import shutil
from datetime import timedelta

import pytest

from profmon_core.problems import InputError
from profmon_core.store.records import now
from profmon_core.store.replay.arrivals import gap_from_text, gap_in_words
from server.unattended import Unattended
from tests.monitors import save_t2, store_in
from tests.store.test_formats import FIXTURES


def test_it_is_logged_kept_and_exported(tmp_path, store, optical):
    export = json.loads(store.export(optical))
    for minutes, sample in enumerate(reversed(export["samples"]), 90):
        sample["received"] = (now() - timedelta(minutes=minutes)).isoformat()
    monitor = store.import_(json.dumps(export).encode())
    for gap, words in (("none", ""), (7200, ""), (3600, "longer than the 1 h"), ("learned", "than usual")):
        store.expect_gap(monitor, gap, "Ana")
        copy = store.import_(store.export(monitor))
        for own in (monitor, copy):
            summary = store_in(tmp_path).history(own).summary
            silent = [one.message for one in Unattended(store).troubles(summary) if one.code == "silent"]
            assert (summary.expected_gap, [words in one for one in silent]) == (gap, [True] if words else [])
    log = store.history(monitor).log
    assert [(entry.act, entry.by) for entry in log[-4:]] == [("expected-gap", "Ana")] * 4


def test_a_monitor_with_no_sample_counts_from_when_it_was_set(store):
    store.expect_gap(monitor := save_t2(store), 600, "Ana")
    history = store.history(monitor)
    assert (
        abs(history.summary.silent_from - history.log[-1].time - timedelta(minutes=10)).total_seconds() <= 1
    )


@pytest.mark.parametrize("version", [1, 2])
def test_earlier_formats_learn_it_until_it_is_set(tmp_path, store, version):
    shutil.copy(FIXTURES / f"monitors-format-{version}.sqlite", tmp_path / "monitors.sqlite")
    assert store.history(1).summary.expected_gap == "learned"
    store.expect_gap(1, "none", "Ana")
    assert store_in(tmp_path).history(1).summary.silent_from is None


def test_a_gap_is_typed_with_its_unit():
    texts = ("90 s", "30min", "1,5 H", "8 hours", "1 day", "2 weeks")
    words = [gap_in_words(gap_from_text(text)) for text in texts]
    assert words == ["90 s", "30 min", "90 min", "8 h", "1 day", "14 days"]
    for text in ("", "8", "0 h", "-1 h", "3 months", "9999 days"):
        with pytest.raises(InputError, match="such as 30 min"):
            gap_from_text(text)
