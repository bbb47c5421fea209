from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.verdict import baseline_cost
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.report import profiles_csv
from tests.examples import analysed

LINE = PROCESSES["line"].model


def test_the_optical_verdict_is_in_the_users_words():
    assert str(verdict_of(analysed("optical"))) == (
        "Back in control now, though the chart still signals from memory. "
        "Out of control at day 4, which was a one-off. "
        "The scatter about the line grew from 0.068 to about 0.27 (90% range 0.14 to 4.23), and came back."
    )


def test_samples_within_the_limits_are_called_in_control():
    verdict = verdict_of(analysed("optical", EXAMPLES["optical"].data[:3]))
    assert (verdict.state, str(verdict)) == ("calm", "In control. No signal in 3 samples, day 1 to day 3.")


def test_looking_at_a_quiet_sample_names_no_change():
    verdict = verdict_of(analysed("optical").looking_at("2"))
    assert verdict.findings[1:] == ("ELR had not signalled by day 2, so no change is diagnosed there.",)


def test_the_torque_signal_is_explained():
    analysis = analysed("torque")
    assert "vary less than the model predicts" in verdict_of(analysis).details[0]
    assert [notice.code for notice in analysis.notices] == ["lack-of-fit"]


def test_the_first_chart_to_signal_leads():
    plan = Plan(LINE, ("t2", "mewma"), ChartSettings.of(limits={"t2": [1e6]}))
    analysis = analyse(EXAMPLES["start-up"].data, plan)
    assert analysis.lead.chart.name == "mewma"
    assert "T² gives no signal." in verdict_of(analysis).details


@pytest.mark.parametrize("key", EXAMPLES)
def test_an_examples_download_reads_back_as_the_example(key):
    data = EXAMPLES[key].data
    again = pm.read_profiles(profiles_csv(data), kind="counts" if data.kind == "counts" else None)
    assert (again.ids, again.kind, again.x_names, again.y_names) == (
        data.ids,
        data.kind,
        data.x_names,
        data.y_names,
    )
    assert np.array_equal(again.x, data.x)
    assert np.array_equal(again.y, data.y)


def test_a_published_limit_serves_only_its_own_settings():
    assert analysed("aec").lead.calibrated.limits.describe() == "Limit 17.7, as published."
    assert analysed("aec", arl0=5, runs=20).lead.calibrated.limits.method == "simulation"


@given(start=st.integers(0, 8), length=st.integers(3, 12), chart=st.sampled_from(["mewma", "self-starting"]))
def test_monitoring_starts_right_after_the_baseline(start, length, chart):
    data = pm.draw_profiles(LINE, 25, seed=start)
    baseline = BaselineSettings(start + length, start, exclude={data.ids[start + 1]: "probe replaced"})
    settings = ChartSettings.of(limits={"mewma": [12], "self-starting": [1, 1.3]})
    analysis = analyse(data, Plan(baseline, (chart,), settings))
    result = analysis.lead
    assert result.samples == list(data.ids[start + length :])
    assert [data.ids[i] for i in result.positions + analysis.offset(result)] == result.samples


def test_a_baseline_of_all_samples_waits_for_the_next():
    analysis = analyse(
        pm.draw_profiles(LINE, 12), Plan(BaselineSettings(12), ("t2",), ChartSettings.of(guarantee=0))
    )
    assert verdict_of(analysis).state == "waiting"


def test_a_short_baseline_says_what_it_costs():
    analysis = analyse(pm.draw_profiles(LINE, 15), Plan(BaselineSettings(10)))
    assert "a baseline of 10 samples" in baseline_cost(analysis.lead.calibrated)
    assert "short-baseline" in [notice.code for notice in analysis.notices]


def test_a_late_signal_comes_with_the_chance_of_a_false_alarm():
    analysis = analyse(pm.draw_profiles(LINE, 120), Plan(LINE, ("t2",), ChartSettings.of(arl0=100)))
    calm = replace(analysis.lead, signalled=np.arange(120) == 99)
    assert "within 100 samples 63% of the time" in verdict_of(replace(analysis, results=(calm,))).details[-1]


def test_intervals_go_to_the_charts_that_take_them():
    settings = ChartSettings.of(intervals=(0.1, 1.9))
    mewma, t2 = settings.calibrated_all(["mewma", "t2"], LINE)
    assert (mewma.limits.intervals.short, t2.limits.intervals) == (0.1, None)
    with pytest.raises(pm.InputError, match="no variable sampling"):
        settings.calibrated_all(["t2"], LINE)


def test_an_event_other_than_the_models_is_pointed_out():
    model = replace(PROCESSES["aec"].model, event="NG")
    data = replace(EXAMPLES["aec"].data[:2], event="OK")
    analysis = analyse(data, Plan(model, settings=ChartSettings.of(limits={"ewma-glm": [17.7]})))
    assert "other-event" in [notice.code for notice in analysis.notices]


def test_weights_that_the_model_does_not_use_are_pointed_out():
    data = replace(pm.draw_profiles(LINE, 3), weights=np.ones(12), weights_name="w")
    assert [notice.code for notice in analyse(data, Plan(LINE, ("t2",))).notices] == ["weights-unused"]
