import json
from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.problems import InputError
from profmon_core.report.saved_monitor import history_figure, history_verdict, log_table, period_table
from profmon_core.specification import read_specification
from profmon_core.store.intake.posted_samples import samples_from_json
from profmon_core.store.periods import baseline_between, period_from_baseline
from profmon_core.store.samples import split
from tests.monitors import (
    OPTICAL,
    append,
    as_request,
    calm_days,
    on_the_line,
    raised,
    save_optical,
    save_t2,
    store_in,
)


def test_a_signal_stays_open_until_it_is_acknowledged(store, optical):
    assert append(store, optical, on_the_line(20, 7)).monitor.state == "signal"
    assert history_verdict(store.history(optical)).headline.startswith("Out of control at day 4,")
    store.acknowledge(optical, "Dirty lens", seen=26)
    history = store.history(optical)
    assert (history.summary.state, len(history.periods)) == ("acknowledged", 1)
    assert history_verdict(history).headline.startswith(
        "The signal at day 4 is acknowledged, and day 26 gives none"
    )

    receipt = append(store, optical, raised(calm_days(1, 27)))
    assert (receipt.signals, receipt.monitor.state) == (["27"], "signal")
    assert str(history_verdict(store.history(optical))).startswith(
        "Out of control at day 27, the latest sample. The change began after day 26."
    )


def test_an_acknowledgement_does_not_cover_a_signal_that_a_correction_brings_about(store, tmp_path):
    monitor, days = save_t2(store), on_the_line(8, 1)
    append(store, monitor, days[:5])
    append(store, monitor, raised(days[5]))
    append(store, monitor, days[6:])

    def correct(place, sample):
        replacement = sample and split(sample, store.design(monitor)[0])[0]
        return store.correct(monitor, days.ids[place], replacement, "Mistyped", "Ana").state

    store.acknowledge(monitor, "Seen", seen=8)
    looked_at = store.history(monitor).summary.edition
    assert (correct(0, None), correct(5, raised(raised(days[5])))) == ("acknowledged", "acknowledged")
    assert correct(2, raised(days[2])) == "signal"
    for own in (monitor, store.import_(store.export(monitor))):
        history = store_in(tmp_path).history(own)
        assert (history.summary.state, history.open_signals) == ("signal", (1,))
        assert "Out of control at day 3" in str(history_verdict(history))
    with pytest.raises(InputError, match="corrected or restarted meanwhile"):
        store.acknowledge(monitor, "Seen", seen=8, edition=looked_at)
    store.acknowledge(monitor, "Seen too", seen=8)
    assert correct(1, None) == store_in(tmp_path).history(monitor).summary.state == "acknowledged"
    assert (correct(3, raised(days[3])), correct(3, days[3])) == ("signal", "acknowledged")


def test_the_specification_says_that_it_counts_since_the_restart(store):
    monitor = save_t2(store, specification=read_specification(b"x,upper\n0,9.3\n9,9.3\n"))
    append(store, monitor, raised(on_the_line(1, 1)))
    store.restart(monitor, "Cleaned")
    append(store, monitor, on_the_line(2, 2))
    conformance = store.history(monitor).conformance
    assert conformance.headline == "Within specification: all 2 samples since the restart."
    assert conformance.findings[-1] == "Before the restart, 1 of 1 sample went beyond these limits."


def test_limits_for_another_response_are_refused_unless_they_are_stored_already(store):
    limits = read_specification(b"response,x,upper\nforce,0,5\nforce,9,5\n")
    with pytest.raises(InputError, match="limits for “force”"):
        store.specify(monitor := save_optical(store), limits, "", "Ana")
    export = json.loads(store.export(monitor)) | {"specifications": [{"specification": limits.model_dump()}]}
    assert store.history(store.import_(json.dumps(export).encode())).summary.status.broken


def test_an_acknowledgement_does_not_cover_a_signal_that_came_while_it_was_typed(store, optical):
    append(store, optical, raised(calm_days(1)))
    store.acknowledge(optical, "Dirty lens", seen=6)
    assert store.history(optical).open_signals == (6,)


def test_a_restart_forgets_the_past_but_keeps_it_on_the_chart(store, optical, tmp_path):
    before, days = store.history(optical).results[0], calm_days(4)
    store.restart(optical, "Cleaned")
    assert store.summaries()[0].state == "waiting"
    append(store, optical, days)
    history = store_in(tmp_path).history(optical)
    earlier, later = (result.statistics["ELR"] for result in history.results)
    assert earlier == pytest.approx(before.statistics["ELR"])
    assert later == pytest.approx(before.calibrated.run(days).statistics["ELR"])
    assert history_figure(history)["data"][0]["x"] == [1, 2, 3, 4, 5, 6, None, 7, 8, 9, 10]
    assert history.analysis_at("5").diagnosis.at == "5"


def test_a_restarted_self_starting_chart_learns_from_its_starting_samples_again(store):
    data, settings = EXAMPLES["start-up"].data, ChartSettings()
    plan = Plan(BaselineSettings(5), ("self-starting",), settings)
    monitor = store.save("New", analyse(data[:15], plan), settings)
    store.restart(monitor, "Trial")
    append(store, monitor, data[15:])
    expected = analyse(data.take([*range(5), *range(15, len(data))]), plan).lead
    found = store.history(monitor).analysis.lead
    assert found.samples == expected.samples
    assert found.statistics["EWMA_IS"] == pytest.approx(expected.statistics["EWMA_IS"])


def test_a_new_baseline_applies_from_the_next_sample_with_limits_of_its_own(store, tmp_path):
    days, settings = raised(calm_days(40, 1)), ChartSettings.of(smoothing=0.1, arl0=20)
    monitor = store.save("Line", analyse(days[:30], Plan(OPTICAL, ("mewma",), settings)), settings)
    history = store.history(monitor)
    period = period_from_baseline(history, baseline_between(history, "6", "30", {"9": "Dropped"}))
    store.restart(monitor, "New lens", period)
    append(store, monitor, days[30:])

    history = store_in(tmp_path).history(monitor)
    expected = analyse(
        days, Plan(BaselineSettings(30, 5, exclude={"9": "Dropped"}), ("mewma",), settings)
    ).lead
    earlier, later = history.results
    assert later.to_frame().to_numpy(float) == pytest.approx(expected.to_frame().to_numpy(float))
    assert later.calibrated.limits == expected.calibrated.limits != earlier.calibrated.limits
    lines = {(s["x0"], s["x1"]): s["y0"] for s in history_figure(history)["layout"]["shapes"]}
    assert (lines[0.5, 30.5], lines[30.5, 40.5]) == tuple(
        r.calibrated.limits.values[0] for r in history.results
    )
    assert "Baseline: 6 to 30. Excluded 9: Dropped." in period_table(history)[1][1][3]


def test_the_log_keeps_every_act(store, optical, tmp_path):
    store.acknowledge(optical, "Seen", seen=6, by="Ana")
    store.restart(optical, "Cleaned", by="Bo")
    append(store, optical, calm_days(2))
    store.note(optical, " Looks well ", by=" Ana\nLee ")
    store.rename(optical, "Bench 2", by="Bo")
    assert [row[1:] for row in log_table(store_in(tmp_path).history(optical))[1]] == [
        ["Renamed", "8", "It was “Optical”.", "Bo"],
        ["Note", "8", "Looks well", "Ana Lee"],
        ["Restarted", "6", "Cleaned", "Bo"],
        ["Acknowledged", "6", "Seen", "Ana"],
        ["Saved", "6", "", "not recorded"],
    ]


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda store, i: store.acknowledge(i, " ", seen=6), "Type what you found"),
        (lambda store, i: store.acknowledge(i, "Seen", seen=3), "no signal left"),
        (lambda store, i: store.restart(i, ""), "Type the reason"),
        (lambda store, i: store.note(i, "x" * 2001), "Shorten it"),
        (lambda store, i: store.note(i, "Note", by=" "), "Say who does this"),
        (lambda store, i: store.rename(i, "\n"), "a name of 1 to"),
        (lambda store, i: baseline_between(store.history(i), "5", "2", {}), "Swap the two"),
        (lambda store, i: baseline_between(store.history(i), "1", "9", {}), "There is no day “9”"),
    ],
)
def test_an_unsound_act_is_refused_and_not_logged(store, optical, act, message):
    with pytest.raises(InputError, match=message):
        act(store, optical)
    assert len(store.history(optical).log) == 1


def _line(**changes):
    return replace(draw_profiles(PROCESSES["line"].model, 24), **changes)


def _doses():
    model = PROCESSES["aec"].model
    x = model.predictor_mean + np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
    return draw_profiles(replace(model, trials=400, coefficients=np.array([0, -1, 1])).with_set_points(x), 24)


@pytest.mark.parametrize(
    ("data", "chart", "fit"),
    [
        (_line(), "self-starting", {}),
        (_line(), "mewma", {"degree": 2, "weights": "1/x"}),
        (_line(), "t2", {"between_samples": True}),
        (_line(), "t2", {"mean_curve": True}),
        (_line(weights=np.tile([1.0, 2, 3, 4], 24), weights_name="w"), "t2", {}),
        (_doses(), "shewhart-glm", {}),
    ],
)
def test_a_new_baseline_is_fitted_as_the_first_was_and_survives_an_export(store, data, chart, fit):
    settings = ChartSettings.of(arl0=5, guarantee=0)
    monitor = store.save(
        "Line", analyse(data[:20], Plan(BaselineSettings(10, options=fit), (chart,), settings)), settings
    )
    history = store.history(monitor)
    store.restart(monitor, "Why", period_from_baseline(history, baseline_between(history, "9", "20", {})))
    monitor = store.import_(store.export(monitor))
    store.append(
        monitor, samples_from_json(json.dumps(as_request(data[20:])).encode(), *store.design(monitor))
    )
    found = store.history(monitor).analysis.lead
    expected = analyse(data, Plan(BaselineSettings(20, 8, options=fit), (chart,), settings)).lead
    assert found.samples == expected.samples
    assert found.to_frame().to_numpy(float) == pytest.approx(expected.to_frame().to_numpy(float))
