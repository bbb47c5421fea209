from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.charts.monitoring import Stream
from profmon_core.charts.registry import CHARTS, build_chart
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles, family_of
from profmon_core.problems import InputError
from profmon_core.profiles import join_profiles
from profmon_core.store import Conflict, NoSuchMonitor, additions, monitors
from profmon_core.store.replay import running_period
from profmon_core.store.samples import Sample
from tests.monitors import OPTICAL, SETTINGS, append, assert_same_results, calm_days, save_optical, store_in


@pytest.mark.parametrize("chart", CHARTS)
def test_every_chart_fed_piecemeal_agrees_with_one_run_before_and_after_a_replay(store, tmp_path, chart):
    model = next(p.model for p in PROCESSES.values() if CHARTS[chart].misfit(p.model) is None)
    data = draw_profiles(model, 42, seed=3)
    settings = ChartSettings.of(
        smoothing=0.3, limits={chart: [1.5] * len(build_chart(chart, model).statistics)}
    )
    baseline = BaselineSettings(24, 1, {"4": "probe"}, {"curve": family_of(model).curve})
    plan = Plan(baseline, (chart,), settings)
    monitor = store.save("Line", analyse(data[:27], plan), settings)
    for piece in (data[27], data[28:34], data[32:]):
        append(store, monitor, piece)
    expected = analyse(data, plan)
    for source in (store, store_in(tmp_path)):
        analysis = source.history(monitor).analysis
        assert_same_results(analysis.results, expected.results)
        assert [value > 1 for value in source.summaries()[0].recent] == expected.lead.signalled.tolist()
        assert analysis.baseline.excluded == {"4": "probe"}
        assert [check.message for check in analysis.checks] == [check.message for check in expected.checks]


def test_a_target_and_variable_intervals_are_frozen_too(store, tmp_path):
    model = PROCESSES["line"].model
    target = replace(model, coefficients=model.coefficients + np.array([[0], [0.1]]))
    settings = ChartSettings.of(target=target, intervals=(0.1, 1.9), runs=500, limits={"max-mcusum": [3]})
    plan, data = Plan(model, ("elr", "max-mcusum"), settings), draw_profiles(model, 9)
    monitor = store.save("Line", analyse(data[:8], plan), settings)
    expected = analyse(data, plan)
    assert append(store, monitor, data[8]).next_interval == expected.results[0].next_interval
    assert_same_results(store_in(tmp_path).history(monitor).results, expected.results)


def test_appending_moves_no_limit_and_no_earlier_point(store, optical, monkeypatch):
    monkeypatch.setattr(running_period, "_MOST_PIECES", 4)  # so that results are also joined along the way
    before = store.history(optical).results[0]
    for day in range(7, 20):
        append(store, optical, calm_days(1, day))
    after = store.history(optical).results[0]
    assert after.statistics["ELR"][:6].tolist() == before.statistics["ELR"].tolist()
    assert after.calibrated.limits == before.calibrated.limits
    assert_same_results([after], [after.calibrated.run(after.data)])
    assert after.samples == [str(day) for day in range(1, 20)]


def test_the_chart_sees_only_the_new_sample(store, optical, monkeypatch):
    append(store, optical, calm_days(500))
    sizes, feed = [], Stream.feed
    monkeypatch.setattr(Stream, "feed", lambda self, *fed: sizes.append(len(fed[0])) or feed(self, *fed))
    append(store, optical, calm_days(1, 507))
    store.summaries()
    assert sizes == [1]


def test_a_sample_sent_twice_is_stored_once(store, optical):
    days = calm_days(3)
    assert append(store, optical, join_profiles([days[:2], days[0]])).added == ["7", "8"]
    receipt = append(store, optical, days)
    assert (receipt.added, receipt.repeated, receipt.monitor.samples) == (["9"], ["7", "8"], 9)


def test_an_old_id_with_other_values_refuses_the_whole_batch(store, optical):
    with pytest.raises(Conflict, match="Day “6” came earlier with other values"):
        append(store, optical, join_profiles([calm_days(2), calm_days(1, 6)]))
    assert len(store.history(optical).data) == 6


def test_a_batch_that_the_chart_refuses_leaves_no_trace(store):
    days = calm_days(12, 1)
    plan = Plan(BaselineSettings(8, options={"mean_curve": True}), ("elr",), SETTINGS)
    monitor = store.save("Curve", analyse(days[:10], plan), SETTINGS)
    with pytest.raises(InputError, match="mean curve has no value"):
        append(store, monitor, join_profiles([days[10], replace(days[11], x=days[11].x + 1)]))
    assert append(store, monitor, days[10:]).added == ["11", "12"]
    assert_same_results(store.history(monitor).results, analyse(days, plan).results)


def test_a_sample_with_too_few_points_is_kept_but_not_charted(store, optical):
    assert store.append(optical, [Sample("7", None, b"")]).skipped == ["7"]
    append(store, optical, calm_days(1, 8))
    analysis = store.history(optical).analysis
    assert analysis.lead.samples[-2:] == ["6", "8"]
    assert [notice.code for notice in analysis.notices] == ["sample-skipped"]


def test_two_stores_on_one_file_see_each_others_samples(store, optical, tmp_path):
    other = store_in(tmp_path)
    for day, writer in enumerate((store, other, store, other), 7):
        append(writer, optical, calm_days(1, day))
    assert_same_results(store.history(optical).results, other.history(optical).results)
    assert store.history(optical).data.ids[-4:] == ("7", "8", "9", "10")


def test_a_monitor_may_start_empty(store):
    monitor = save_optical(store, empty=True)
    assert [(summary.state, summary.latest) for summary in store.summaries()] == [("waiting", None)]
    assert append(store, monitor, draw_profiles(OPTICAL, 1)).monitor.state == "calm"


def test_a_deleted_monitors_id_is_never_given_out_again(store, optical):
    store.delete(optical)
    assert save_optical(store) != optical
    with pytest.raises(NoSuchMonitor):
        append(store, optical, calm_days(1))


def test_monitors_are_bounded_in_number_and_size(store, optical, monkeypatch):
    monkeypatch.setattr(monitors, "MAX_MONITORS", 1)
    monkeypatch.setattr(additions, "MAX_SAMPLES", 7)
    with pytest.raises(InputError, match="delete an old one"):
        save_optical(store)
    with pytest.raises(InputError, match="at most 7 samples"):
        append(store, optical, calm_days(2))
