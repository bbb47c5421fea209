"""Marking samples as examples, and what the pages say of the result."""

from dataclasses import replace

import numpy as np
import pytest

from callbacks.monitor.state import MonitorState
from callbacks.workspace import NamedModel
from layouts.parts.fault_dialogs import values_of
from layouts.parts.faults import forecast
from profmon_core.analysis import Plan, analyse
from profmon_core.examples.screws import screw_runs
from profmon_core.profiles import join_profiles
from profmon_core.report.html_report import report_html
from profmon_core.rules import rules_from_file, rules_to_file, with_rules
from profmon_core.rules.taught import HeldOutCounts
from profmon_core.rules.taught.marks import Marks, examples_among
from tests.monitors import OPTICAL, SETTINGS, append, calm_days, on_the_line, raised, save_t2, store_in

STRIPPED = dict.fromkeys(["21", "22", "23"], "<b>stripped</b>")


def screws(seed):
    return screw_runs(24, np.random.default_rng(seed), dict.fromkeys([21, 22, 23], "stripped thread"))


def marks(data, examples):
    return Marks(data, examples, data[:20], is_baseline=True)


@pytest.fixture(scope="module")
def taught():
    return marks(screws(0), STRIPPED).taught(None)


def test_a_sample_of_another_file_is_no_example_though_it_has_its_id(taught):
    (stored,) = rules_from_file(rules_to_file([taught]))
    assert examples_among(stored, screws(0)) == STRIPPED
    assert examples_among(stored, screws(1)) == {}
    assert marks(screws(0), {"22": "other"}).cases(stored).names == STRIPPED | {"22": "other"}
    assert [*marks(screws(1), {"22": "other"}).cases(stored).names] == ["21", "22 (earlier)", "23", "22"]


def test_a_marked_baseline_sample_stops_counting_as_good(taught):
    assert (len(taught.cases.good), len(marks(screws(0), {"5": "other"}).cases(taught).good)) == (20, 19)


def test_a_loaded_model_brings_its_faults_in_place_of_those_taught_here(taught):
    state = MonitorState()
    state.rules = {None: (taught,)}
    assert (state.load(NamedModel("plain", OPTICAL)), state.rules) == (False, {None: (taught,)})
    assert (state.load(NamedModel("taught", with_rules(OPTICAL, [taught]))), state.rules) == (
        True,
        {None: ()},
    )


def test_the_report_has_the_rules_and_the_name_as_text():
    days = join_profiles([calm_days(20, 1), raised(calm_days(3, 21))])
    taught = marks(days, STRIPPED).taught(None)
    report = report_html(analyse(days, Plan(OPTICAL, ("elr",), SETTINGS, rules=(taught,))), "")
    assert "<h3>&lt;b&gt;stripped&lt;/b&gt;</h3>" in report
    assert taught.known[0].rules[0].sentence in report
    assert "<b>stripped" not in report


def test_a_cause_is_taught_only_with_the_samples_that_are_ticked(tmp_path):
    monitor = save_t2(store := store_in(tmp_path))
    append(store, monitor, calm_days(15, 1))
    append(store, monitor, raised(raised(on_the_line(3, 16))))
    assert store.acknowledge(monitor, "", 18, cause="dirt", only=["2", "16", "18"]) == ["16", "18"]


@pytest.mark.parametrize(
    ("counts", "told"),
    [
        ((8, 10, 1, 150), "about 8 in 10 parts with these faults, and to reject about 1 in 100 good ones."),
        ((2, 2, 0, 12), "about 8 in 10 parts with these faults, and to reject about 4 in 100 good ones."),
        ((40, 40, 0, 300), "more than 9 in 10 parts with these faults, and to reject fewer than 1 in 100"),
        ((0, 0, 0, 50), "about 1 in 100 good parts. It needs a second case"),
    ],
)
def test_few_trials_promise_no_certainty(counts, told):
    assert told in forecast(HeldOutCounts("Balanced", *counts), "parts")


def test_only_a_label_with_a_few_values_can_be_a_column_of_results():
    labels = {
        "code": (1.0,) * 4 + (0.0,) * 20,
        "remark": ("burr",) * 3 + (None,) * 21,
        "heat": tuple(map(float, range(24))),
        "line": ("A",) * 24,
    }
    data = replace(screws(0), labels=labels)
    found = [list(values_of(data, name).items()) for name in labels]
    assert found == [[("0", 20), ("1", 4)], [("(empty)", 21), ("burr", 3)], [], []]
