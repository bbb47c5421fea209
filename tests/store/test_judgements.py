"""A saved monitor's rules hold from a sample on, and its judgements stay as they were given."""

import json
import shutil
import threading

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.analysis.status import status_of
from profmon_core.report.saved_monitor import history_verdict, log_table, monitor_report
from profmon_core.rules import TaughtFaults, Tolerance, ToleranceRule, taught_among
from profmon_core.rules.judgement import FreshJudgements
from profmon_core.rules.taught.marks import Marks
from profmon_core.specification import read_specification
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.replay import judging
from profmon_core.store.samples import split
from tests.monitors import append, on_the_line, raised, save_t2, store_in
from tests.store.test_formats import FIXTURES, execute

X = np.linspace(0, 10, 40)
PEAK = Tolerance(feature="peak", upper=9.2)
FAULTS = {".": 0 * X, "b": 1.5 * (X > 7), "d": -1.5 * (X < 3), "h": 0 * X + 1}


def strokes(pattern, first):
    """Simulated: "." is good, "b" has a burr, "d" a dent, and "h" is high."""
    rng = np.random.default_rng(first)
    y = [2 + X / 2 + FAULTS[mark] + rng.normal(0, 0.1, len(X)) for mark in pattern]
    return pm.Profiles.from_arrays(y, X, [str(first + i) for i in range(len(pattern))])


def save_press(store, *, given=False):
    """Samples 1 to 40 are good. They are its baseline, unless the model is `given`."""
    settings, data = ChartSettings(runs=200), strokes("." * 40, 1)
    source = BaselineSettings(40).fit(strokes("." * 200, 1000)).model if given else BaselineSettings(40)
    return store.save("Press", analyse(data, Plan(source, ("mewma",), settings)), settings)


def said(store, monitor):
    return store.history(monitor).judgements.as_json()


def notes(store, monitor):
    return [(row[1], row[3], row[4]) for row in reversed(log_table(store.history(monitor))[1])]


def examples(store, monitor):
    taught = taught_among(store.history(monitor).rules)
    return taught and taught.examples


def test_no_later_act_rewrites_a_judgement(store, tmp_path):
    monitor, given = save_press(store), {}

    def send(pattern):
        receipt = append(store, monitor, strokes(pattern, 41 + len(given)))
        given.update({sample: one.as_json() for sample, one in receipt.judgements.items()})
        return [(one.result, one.resembles) for one in receipt.judgements.values()]

    assert send(".bbb") == [("ok", None), *[("unusual", None)] * 3]
    store.teach(monitor, dict.fromkeys(["42", "43", "44"], "burr"), "Ana")
    assert send("b.") == [("bad", "burr"), ("ok", None)]
    store.set_tolerances(monitor, [Tolerance(feature="lowest", lower=1)], "Bo")
    assert send("d" + "." * 30)[0] == ("bad", None)
    assert (given["46"]["features"], [*given["47"]["features"]]) == ({}, ["lowest"])
    history = store.history(monitor)
    store.restart(
        monitor, "New tool", period_from_baseline(history, baseline_between(history, "48", "77", {}))
    )
    assert send("b") == [("bad", "burr")]
    store.change_rule(monitor, TaughtFaults, lambda faults: faults.forgetting("burr"), "Ana")
    store.specify(monitor, read_specification(b"x,upper\n0,1\n10,1\n"), "", "Ana")
    store.correct(monitor, "41", None, "A trial", "Ana")
    del given["41"]
    copy = store.import_(store.export(monitor))
    assert said(store, monitor) == said(store_in(tmp_path), monitor) == said(store, copy) == given
    again = append(store_in(tmp_path), monitor, strokes(".bbb", 41))
    assert {sample: one.as_json() for sample, one in again.judgements.items()} == {
        sample: given[sample] for sample in ("42", "43", "44")
    }
    assert store.history(monitor).analysis.judgements.as_json() == {"78": given["78"]}
    assert given["47"]["reasons"][0] in monitor_report(store.history(monitor))  # of the earlier period


@pytest.mark.parametrize("seed", range(3))
def test_each_sample_is_judged_by_the_tolerance_of_its_time_whatever_is_voided(store, tmp_path, seed):
    rng, monitor, limit, expected = np.random.default_rng(seed), save_t2(store), None, {}
    for step in range(25):
        act = rng.choice(["add", "add", "limit", "void"])
        if act == "add":
            days = on_the_line(int(rng.integers(1, 4)), 10 * step)
            append(store, monitor, days)
            expected |= dict.fromkeys(days.ids, limit)
        elif act == "limit":
            limit = rng.choice([None, 1, 99])
            store.set_tolerances(monitor, [Tolerance(feature="peak", upper=limit)] if limit else [])
        elif expected:
            store.correct(monitor, void := str(rng.choice([*expected])), None, "A trial", "Ana")
            del expected[void]
        history = store.history(monitor)
        assert history.status == status_of(history.analysis)
    for own in (store, store_in(tmp_path)):
        found = {sample: (one["result"], bool(one["features"])) for sample, one in said(own, monitor).items()}
        assert found == {sample: ("bad" if at == 1 else "ok", bool(at)) for sample, at in expected.items()}


def test_the_log_says_who_changed_what_and_a_change_of_nothing_is_not_logged(store):
    monitor = save_press(store)
    append(store, monitor, strokes("bbbdd", 41))
    for tolerances in ([PEAK], [PEAK], [PEAK.model_copy(update={"upper": 9})], []):
        store.set_tolerances(monitor, tolerances, "Bo")
    store.teach(monitor, {"41": "burr", "42": "burr", "43": "burr", "44": "dent"}, "Ana")
    rule = taught_among(store.history(monitor).rules).known[0].rules[0]
    for change in (
        lambda faults: faults.with_limit(rule.key, 12.5),
        lambda faults: faults.switched(rule.key, False),
        lambda faults: faults.with_strictness(0),
        lambda faults: faults.forgetting("dent"),
    ):
        store.change_rule(monitor, TaughtFaults, change, "Cy")
    added, changed, removed, taught, limit, off, trade, forgot = notes(store, monitor)[1:]
    assert added == ("Tolerances", "Added “peak”: peak y, at most 9.2.", "Bo")
    assert changed[1] == "Changed “peak” to peak y, at most 9. It was peak y, at most 9.2."
    assert removed[1] == "Removed “peak”: peak y, at most 9."
    assert taught == ("Taught faults", "Taught as “burr”: 41, 42 and 43. Taught as “dent”: 44.", "Ana")
    assert limit[1].startswith("Changed for “burr”") and "12.5" in limit[1]
    assert off[1].startswith("Switched off for “burr”")
    assert trade[1].startswith("Balance set to “")
    assert forgot[1:] == ("Forgot as “dent”: 44.", "Cy")


@pytest.mark.parametrize("given", [False, True], ids=["baseline", "given model"])
def test_a_cause_teaches_the_odd_parts_of_the_signal_and_not_those_that_the_chart_remembers(store, given):
    monitor = save_press(store, given=given)
    receipt = append(store, monitor, strokes("hhh..h", 41))
    assert receipt.signals == ["41", "42", "43", "44", "45", "46"]
    assert store.acknowledge(monitor, "", seen=45, by="Ana", cause=" worn  punch") == ["41", "42", "43"]
    assert examples(store, monitor) == dict.fromkeys(["41", "42", "43"], "worn punch")
    assert notes(store, monitor)[-2:] == [
        ("Acknowledged", "Cause: worn punch.", "Ana"),
        ("Taught faults", "Taught as “worn punch”: 41, 42 and 43.", "Ana"),
    ]
    good, bad = append(store, monitor, strokes(".h", 47)).judgements.values()
    assert (good.ok, bad.resemblance) == (True, "Resembles worn punch (3 earlier cases).")
    store.acknowledge(monitor, "Seen", seen=48)
    assert append(store, monitor, strokes(".", 49)).signals
    assert store.acknowledge(monitor, "Still", seen=49, cause="worn punch") == []


def test_a_later_lesson_takes_its_good_samples_from_the_latest_baseline_less_the_examples(store):
    append(store, monitor := save_press(store), strokes("bbb" + "h" * 30, 41))
    store.teach(monitor, dict.fromkeys(["41", "42", "43"], "burr"))
    history = store.history(monitor)
    store.restart(monitor, "Alloy", period_from_baseline(history, baseline_between(history, "44", "73", {})))
    store.teach(monitor, {"50": "scratch"})
    assert taught_among(store.history(monitor).rules).expected.good == 29
    assert append(store, monitor, strokes("h", 74)).judgements["74"].ok


def test_what_cannot_be_taught_or_judged_changes_nothing(store):
    append(store, monitor := save_t2(store), raised(on_the_line(2, 1)))
    for act, message in (
        (lambda: store.acknowledge(monitor, "Seen", 2, cause="dirt"), "leave the cause empty"),
        (lambda: store.acknowledge(monitor, "Seen", 2, cause="x" * 999), "Give the fault a name"),
        (lambda: store.teach(monitor, {"9": "dirt"}), "“9”"),
        (lambda: store.teach(monitor, {"1": "dirt"}), "at least 10 good"),
        (lambda: store.set_tolerances(monitor, [Tolerance(feature="peak", response="force")]), "“force”"),
        (lambda: store.set_tolerances(monitor, [PEAK], " "), "Say who"),
    ):
        with pytest.raises(pm.InputError, match=message):
            act()
    assert (len(store.history(monitor).log), store.summary(monitor).state) == (1, "signal")


def test_samples_and_other_lessons_go_on_while_a_fault_is_learnt(store, monkeypatch):
    monitor, learn = save_press(store), Marks.taught
    append(store, monitor, strokes("bbdd", 41))

    def meanwhile():
        append(store, monitor, strokes("b", 45))
        store.teach(monitor, {"43": "dent", "44": "dent"})

    def interrupted(*given, **options):
        monkeypatch.setattr(Marks, "taught", learn)
        (other := threading.Thread(target=meanwhile)).start()
        other.join(30)
        assert not other.is_alive()
        return learn(*given, **options)

    monkeypatch.setattr(Marks, "taught", interrupted)
    store.teach(monitor, {"41": "burr", "42": "burr"})
    assert examples(store, monitor) == {"41": "burr", "42": "burr", "43": "dent", "44": "dent"}
    assert said(store, monitor)["45"]["result"] == "unusual"


def test_a_start_and_an_append_judge_only_the_latest_and_a_history_judges_each_once(
    store, tmp_path, monkeypatch
):
    append(store, monitor := save_t2(store), on_the_line(50, 1))
    sizes, judge = [], judging.judgements_of
    monkeypatch.setattr(judging, "judgements_of", lambda *given: sizes.append(len(given[2])) or judge(*given))
    (store := store_in(tmp_path)).outbox.open(["mail"], lambda: None)
    append(store, monitor, on_the_line(1, 51))
    assert sizes == [1, 1]
    for day in (52, 53):
        append(store, monitor, on_the_line(1, day))
        assert len(said(store, monitor)) == day
    assert sum(sizes) == 53


def test_a_batch_is_put_into_words_only_when_that_is_asked_for(store, monkeypatch):
    worded, at = [], FreshJudgements.at
    monkeypatch.setattr(FreshJudgements, "at", lambda own, place: worded.append(place) or at(own, place))
    store.outbox.open(["mail"], lambda: None)
    receipt = append(store, monitor := save_t2(store), raised(on_the_line(20, 1)))
    assert (store.history(monitor).judgements.results, len(worded)) == (["unusual"] * 20, 1)
    assert all(one.reasons for one in receipt.judgements.values())


def test_the_tile_follows_the_latest_judgement_and_a_specification_at_once(store):
    append(store, monitor := save_t2(store), on_the_line(1, 1))
    store.set_tolerances(monitor, [Tolerance(feature="peak", upper=1)])
    assert store.summary(monitor).status.tone == "calm"
    append(store, monitor, on_the_line(1, 2))
    store.specify(monitor, read_specification(b"x,upper\n0,1\n9,1\n"), "", "Ana")
    history = store.history(monitor)
    assert {*history.status.flags} == {"Out of specification", "Out of tolerance"}
    assert (history.judgements.results, history.conformance.outside) == (["ok", "bad"], ["1", "2"])
    assert history_verdict(history).look != "calm"


def test_a_corrected_sample_is_judged_anew_by_the_rules_of_its_time(store):
    store.set_tolerances(monitor := save_t2(store), [PEAK])
    append(store, monitor, day := on_the_line(1, 1))
    store.set_tolerances(monitor, [])
    store.correct(monitor, "1", split(raised(day), store.design(monitor)[0])[0], "Mistyped", "Ana")
    assert store.history(monitor).judgements.results == ["bad"]


def test_a_plans_rules_are_saved_and_judge_the_samples_that_come_with_it(store):
    settings, rule = ChartSettings(runs=200), ToleranceRule([Tolerance(feature="peak", upper=8)])
    analysis = analyse(
        strokes("." * 41 + "b", 1), Plan(BaselineSettings(40), ("t2",), settings, rules=(rule,))
    )
    monitor = store.save("Press", analysis, settings, by="Ana")
    assert said(store, monitor) == analysis.judgements.as_json()
    assert notes(store, monitor)[1] == ("Tolerances", "Added “peak”: peak y, at most 8.", "Ana")
    assert append(store, monitor, strokes("." * 41 + "b", 1)[:1]).judgements == {}


@pytest.mark.parametrize("name", ["monitors-format-1", "monitors-format-2", "families/monitors"])
def test_an_earlier_database_gains_judgements(store, tmp_path, name):
    shutil.copy(FIXTURES / f"{name}.sqlite", tmp_path / "monitors.sqlite")
    for summary in store.summaries():
        history = store.history(summary.id)
        assert [*history.judgements] == [*history.data.ids[history.periods[0].record.start :]]
        bad = [sample for sample, one in history.analysis.judgements.items() if one.result == "bad"]
        assert bad == (history.conformance.outside if history.conformance else [])


def test_a_damaged_rule_is_refused_in_an_export_and_shows_in_a_database(store, tmp_path):
    store.set_tolerances(monitor := save_t2(store), [PEAK])
    store.set_tolerances(monitor, [Tolerance(feature="mean", upper=9)])
    export = json.loads(store.export(monitor))
    for fault in ({"start": 1}, {"name": "other"}, {"rule": {"tolerances": 7}}, {"name": "taught"}):
        rules = [export["rules"][0] | fault, export["rules"][1]]
        with pytest.raises(pm.InputError, match="This export is damaged"):
            store.import_(json.dumps(export | {"rules": rules}).encode())
    execute(tmp_path, "UPDATE rules SET content = replace(content, 'mean', 'none')")
    assert [summary.state for summary in store_in(tmp_path).summaries()] == ["damaged"]
