import json
from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.analysis.json_output import monitor_json
from profmon_core.charts.registry import CHARTS, build_chart
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.families import draw_profiles, family_of
from profmon_core.problems import InputError
from profmon_core.report.saved_monitor import correction_table, history_verdict, log_table, monitor_report
from profmon_core.store import Conflict
from profmon_core.store.intake.batches import points_text, typed_replacement
from profmon_core.store.intake.posted_samples import next_id
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.samples import split
from tests.monitors import (
    append,
    assert_same_results,
    calm_days,
    raised,
    save_mean_curve,
    save_optical,
    store_in,
)


def correct(store, monitor, one):
    (sample,) = split(one, store.design(monitor)[0])
    return store.correct(monitor, sample.id, sample, "Mistyped", "Ana")


def void(store, monitor, sample):
    return store.correct(monitor, sample, None, "Dropped", "Ana")


def without(data, *ids):
    return data.take([i for i, sample in enumerate(data.ids) if sample not in ids])


def mistyped(data, *ids):
    y, points = data.y.copy(), data.offsets[[data.position(sample) for sample in ids]]
    y[points] = 1 - y[points] if data.counts_events else 10 * y[points]
    return replace(data, y=y)


def assert_equal_monitors(store, tmp_path, ours, theirs):
    """As it runs, after a restart, and through an export."""
    expected = store.history(theirs)
    for found in (
        store.history(ours),
        store_in(tmp_path).history(ours),
        store.history(store.import_(store.export(ours))),
    ):
        assert_same_results(found.results, expected.results)
        assert (found.data.ids, found.open_signals) == (expected.data.ids, expected.open_signals)
        assert history_verdict(found) == history_verdict(expected)
        assert monitor_json(found.analysis)["model"] == monitor_json(expected.analysis)["model"]
        assert found.analysis.notices == expected.analysis.notices


@pytest.mark.parametrize("chart", CHARTS)
def test_a_corrected_monitor_equals_one_that_was_given_the_right_data(store, tmp_path, chart):
    """Samples 3 and 9 are in the baseline, and 28 and 31 on the chart."""
    model = next(p.model for p in PROCESSES.values() if CHARTS[chart].misfit(p.model) is None)
    data = draw_profiles(model, 36, seed=3)
    settings = ChartSettings.of(limits={chart: [1.5] * len(build_chart(chart, model).statistics)})

    def saved(data, baseline):
        plan = Plan(BaselineSettings(baseline, options={"curve": family_of(model).curve}), (chart,), settings)
        return store.save("Line", analyse(data, plan), settings)

    spoilt = saved(mistyped(data[:34], "3", "28"), 24)
    for sample in ("31", "9"):
        void(store, spoilt, sample)
    for sample in ("28", "3"):
        correct(store, spoilt, data[data.position(sample)])
    append(store, spoilt, data[34:])
    assert_equal_monitors(store, tmp_path, spoilt, saved(without(data, "9", "31"), 23))


def test_so_does_one_with_acknowledgements_restarts_and_a_new_baseline(store, tmp_path):
    settings, days = ChartSettings.of(arl0=20), calm_days(50, 1)
    days.y[3 * 14 : 3 * 16] += 0.5
    days.y[3 * 45 :] += 0.5

    def lived(days, voided_early):
        def until(last):
            append(store, monitor, days[: days.position(last) + 1])

        baseline = BaselineSettings(days.position("12") + 1, exclude={"5": "Dust"} if "5" in days.ids else {})
        monitor = store.save("Line", analyse(days[:14], Plan(baseline, ("mewma",), settings)), settings)
        until("18")
        store.acknowledge(monitor, "Seen", seen=len(store.history(monitor).stored_ids))
        store.restart(monitor, "Cleaned")
        for sample in voided_early:
            void(store, monitor, sample)
        until("40")
        history = store.history(monitor)
        period = period_from_baseline(history, baseline_between(history, "21", "40", {}))
        store.restart(monitor, "New lens", period)
        until("47")
        store.acknowledge(monitor, "Seen", seen=len(store.history(monitor).stored_ids))
        until("50")
        return monitor

    spoilt = lived(mistyped(days, "2", "30"), ["13", "5"])
    for sample in ("2", "30"):
        correct(store, spoilt, days[days.position(sample)])
    for sample in ("25", "42"):
        void(store, spoilt, sample)
    right = lived(without(days, "5", "13", "25", "42"), [])
    assert [store.history(right).data.ids[i] for i in store.history(right).open_signals] == ["48", "49", "50"]
    assert_equal_monitors(store, tmp_path, spoilt, right)


def test_the_original_stays_on_record_and_the_report_shows_both(store, optical):
    day = EXAMPLES["optical"].data[3]
    first = day.y[0, 0]
    assert correct(store, optical, replace(day, y=np.array([[1.0625], *day.y[1:]]))).samples == 6
    void(store, optical, "6")
    history = store.history(optical)
    (voided, replaced), report = correction_table(history, 8)[1], monitor_report(history)
    assert replaced[1:] == ["4", f"{first:g} at 0.76", "1.0625 at 0.76", "Mistyped", "Ana"]
    assert (voided[2].count(" at "), voided[3]) == (3, "void")
    assert all(f"<td>{cell}</td>" in report for cell in (*replaced, *voided))
    assert log_table(history)[1][0][1:] == ["Voided day 6", "6", "Dropped", "Ana"]
    assert json.loads(store.export(optical))["samples"][3]["points"][0] == [0.76, first]
    assert next_id(history) == "7"


def test_sending_any_earlier_version_again_undoes_nothing(store, optical):
    wrong, right = raised(calm_days(2)), calm_days(2)
    append(store, optical, wrong)
    correct(store, optical, right[0])
    void(store, optical, "8")
    for again in (wrong, right[0]):
        receipt = append(store, optical, again)
        assert (receipt.added, receipt.repeated, receipt.monitor.samples) == ([], list(again.ids), 7)
    with pytest.raises(Conflict):
        append(store, optical, right[1])


def test_a_void_sample_can_be_put_back_and_a_repeated_request_is_logged_once(store, optical):
    before = store.history(optical)
    for _ in range(2):
        void(store, optical, "4")
    assert (store.history(optical).summary.state, len(store.history(optical).log)) == ("calm", 2)
    sample, is_void = store.sample(optical, "4")
    typed = typed_replacement(points_text(sample, before.columns), "4", before)
    store.correct(optical, "4", typed, "It was real", "Bo")
    assert is_void
    assert_same_results(store.history(optical).results, before.results)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda store, i: store.correct(i, "4", None, " ", "Ana"), "Type the reason"),
        (lambda store, i: store.correct(i, "4", None, "Why", ""), "Say who"),
        (lambda store, i: void(store, i, "9"), "There is no day “9”"),
        (lambda store, i: correct(store, i, EXAMPLES["optical"].data[3]), "has these readings already"),
    ],
)
def test_an_unsound_correction_leaves_no_trace(store, optical, act, message):
    before = store.export(optical)
    with pytest.raises(InputError, match=message):
        act(store, optical)
    assert store.export(optical) == before


def test_nor_does_one_that_the_chart_refuses(store):
    monitor, day = save_mean_curve(store), calm_days(1, 9)
    append(store, monitor, day)
    before = store.export(monitor)
    with pytest.raises(InputError, match="mean curve has no value"):
        correct(store, monitor, replace(day, x=day.x + 1))
    assert (store.export(monitor), store.history(monitor).corrections) == (before, ())


def test_a_baseline_is_not_left_without_samples(store):
    settings = ChartSettings.of(limits={"t2": [9]})
    monitor = store.save(
        "One", analyse(calm_days(3, 1), Plan(BaselineSettings(1), ("t2",), settings)), settings
    )
    with pytest.raises(InputError, match="in a baseline, which cannot then be fitted"):
        void(store, monitor, "1")


def test_an_export_whose_correction_fits_no_sample_is_refused(store):
    void(store, monitor := save_optical(store), "4")
    content = json.loads(store.export(monitor))
    content["corrections"][0]["sample"] = "9"
    with pytest.raises(InputError, match="a correction refers to a sample"):
        store.import_(json.dumps(content).encode())
