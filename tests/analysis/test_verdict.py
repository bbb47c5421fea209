"""A verdict is short, and agrees with itself, with its JSON and with its chart."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.pattern_accuracy import FIVE_POINTS, series
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.analysis.groups import groups_verdict
from profmon_core.analysis.status import status_of
from profmon_core.analysis.troubles import Obstacle, Trouble
from profmon_core.analysis.unjudged import Unjudged
from profmon_core.examples.press import press_strokes
from profmon_core.figures.viewpoint import Viewpoint
from profmon_core.rules import Finding
from tests.analysis.verdict_checks import (
    CALM,
    FAMILIES,
    PATTERNS,
    chart_of,
    charted,
    charts_of,
    check,
    check_lengths,
    excess,
    simulated,
)
from tests.baseline.processes import raised

FREE = {"curve": "free"}


def line(sizes, chart="t2", seed=0, arl0=10_000):
    """After 20 calm samples, its level moves by these sizes."""
    data = series(FIVE_POINTS, "intercept", np.array(sizes, dtype=float), np.random.default_rng(seed))
    return analyse(data, Plan(FIVE_POINTS, (chart,), ChartSettings(arl0=arl0)))


@pytest.mark.parametrize("family", FAMILIES)
def test_it_holds_for_every_pattern_wherever_the_series_stops(family):
    rng, presents = np.random.default_rng(0), set()
    charts = [chart_of(family, name) for name in charts_of(family)[1][:2]]
    for pattern in PATTERNS:
        data = simulated(family, pattern, rng)
        for stop in rng.integers(CALM + 1, len(data) + 1, 4):
            analysis = charted(charts[: rng.integers(1, 3)], data[:stop])
            presents.add(check(analysis)[1]["now"])
        check(analysis.looking_at(str(rng.integers(CALM, stop + 1))))
    assert {"out", "back"} <= presents


def test_it_holds_among_the_false_alarms_of_two_charts():
    rng, unexplained = np.random.default_rng(0), 0
    for _ in range(8):
        data, charts = simulated("line", "none", rng), [chart_of("line", name) for name in ("mewma", "t2")]
        signalled = np.any([chart.run(data).signalled for chart in charts], axis=0)
        for stop in np.flatnonzero(signalled) + 1:
            verdict, content = check(charted(charts, data[:stop]))
            unexplained += content["now"] == "out" and not content["changes"]
            assert verdict.state == "signal"
    assert unexplained


def test_a_small_step_in_a_free_curve_is_not_over_while_the_chart_is_far_out():
    presents = []
    for seed in range(6):
        data = press_strokes(190, np.random.default_rng(seed))
        data.y[data.owners >= 120] *= 1.02
        chart = pm.calibrate(pm.RankMEWMA(pm.fit_baseline(data[:60], **FREE).model), limit=(61, 8))
        for stop in range(170, 191, 5):
            analysis = charted([chart], data[60:stop])
            if excess(analysis.lead)[-1] > 1.25:
                presents.append(check(analysis)[1]["now"])
    assert len(presents) >= 10 and "back" not in presents


def test_a_step_that_does_end_after_an_odd_sample_is_over_though_the_chart_remembers_it():
    analysis = line([3] * 8 + [12, 0, 0, 0], "mewma", arl0=200)
    verdict, content = check(analysis)
    assert verdict.headline == "Back in control now, though the chart still signals from memory."
    assert content["changes"] == [{"from": "21", "to": "29", "pattern": "ended"}]


def test_a_statistic_that_climbs_again_is_not_put_down_to_memory():
    verdict, content = check(line([3] * 6 + [0] * 6 + [1.2] * 2, "mewma", arl0=50))
    assert content["now"] != "back" and "memory" not in " ".join([str(verdict), *verdict.details])


def test_a_signal_that_has_just_begun_or_risen_is_not_memory():
    for seed in range(10):
        for sizes in ([0, 0, 2.2, 0.5, 0.5, 0.5], [4] * 4 + [0] * 4 + [1.2] * 2):
            analysis = line(sizes, "mewma", seed, arl0=200)
            for stop in range(len(analysis.data) - 2, len(analysis.data) + 1):
                check(charted([analysis.lead.calibrated], analysis.data[:stop]))


def test_one_calm_sample_does_not_end_a_lasting_change_while_the_chart_signals():
    assert check(line([4] * 6 + [0], "mewma", arl0=200))[1]["now"] == "unclear"


def test_a_long_quiet_stretch_is_not_too_early_and_its_old_signal_does_not_lead():
    headlines = []
    for seed in range(8):
        for size, later in ((0.3, 0.15), (0.45, 0.2), (0.7, 0.7)):
            sizes = [size] * 10 + [3.5] + [size] * 10 + [later] * 25
            headlines.append(check(line(sizes, seed=seed))[0].headline)
    assert any(
        one.startswith("Probably back in control now, with no signal in the last") for one in headlines
    )
    assert any(one.endswith("samples give no signal.") for one in headlines)


@pytest.mark.parametrize("chart", ["t2", "mewma"])
def test_many_changes_in_one_run_of_signals_are_one_spell_with_no_gap(chart):
    sizes = [*np.repeat([6, -6] * 5, 5), 20, 12, -20, *[6] * 5]
    verdict, content = check(line(sizes, chart))
    assert verdict.headline == "Out of control at sample 21, and still out of control now."
    assert "began after sample 20" in verdict.findings[0]
    changes = content["changes"]
    assert [int(one["from"]) for one in changes] == [21, *(int(one["to"]) + 1 for one in changes[:-1])]
    assert changes[-1]["to"] is None


def test_changes_too_many_to_trace_are_listed_with_the_calm_between_them():
    _, content = check(line(([6] * 3 + [0] * 3) * 8))
    spans = [(int(one["from"]), int(one["to"])) for one in content["changes"]]
    assert spans == [(first, first + 2) for first in range(21, 69, 6)]


def test_an_odd_sample_among_changes_is_told_once():
    for seed in range(4):
        verdict, _ = check(line([5] * 6 + [20, -20, 12] + [-5] * 6, seed=seed))
        told = [one for one in verdict.details if one.startswith(("In sample", "Sample"))]
        assert len(told) == len(set(told))


def test_doubt_about_the_present_is_not_settled_by_the_evidence():
    unclear = 0
    for seed in range(12):
        analysis = line([0.7] * 3 + [0.2] * 6, "mewma", seed, arl0=30)
        verdict, content = check(analysis)
        if content["now"] == "unclear":
            unclear += 1
            assert "bear out" not in " ".join(verdict.details)
    assert unclear


def test_what_later_samples_have_settled_is_not_too_early_to_tell():
    verdict, _ = check(line([6, 0, 0]).looking_at("21"))
    assert "The 2 later samples show that it did not last." in verdict.details
    assert "too early" not in " ".join([str(verdict), *verdict.details])


def test_the_present_leads_and_the_picture_is_of_it():
    analysis = line([6] + [0] * 5 + [4] * 6 + [0] * 6 + [-4] * 6)
    verdict, content = check(analysis)
    assert verdict.headline == "Out of control at sample 39, and still out of control now."
    assert verdict.findings[0] == "The change began after sample 38."
    assert "Sample 21 was a one-off." in verdict.details
    assert content["changes"] == [
        {"from": "27", "to": "32", "pattern": "ended"},
        {"from": "39", "to": None, "pattern": "step"},
    ]
    assert Viewpoint(analysis).changed.tolist() == list(range(38, 44))


@pytest.mark.parametrize("length", [1, 4, 12, 80])
def test_long_names_and_every_other_concern_leave_it_short_and_lose_nothing(length):
    name, reason = " ".join(["very"] * length), f"It is {'far ' * length}too hot."
    for sizes in ([0], [6], [5] * 5 + [0] * 5, [5] * 5 + [-5] * 5):
        data = line(sizes).data
        data = replace(data, ids=tuple(f"{name} {one}" for one in data.ids), y_names=(name,))
        analysis = analyse(data, Plan(FIVE_POINTS, ("t2",), ChartSettings(arl0=10_000)))
        concerns = {
            "broken": (Finding(data.ids[-1], reason, "heat", "Too hot"),),
            "unjudged": Unjudged(data.ids[-1], "No readings", "It has no readings."),
            "troubles": (Trouble.of(Obstacle.DISK_FULL, ""), Trouble.of(Obstacle.SILENCE, "")),
            "acknowledged": any(sizes) or None,
        }
        for chosen in ({}, concerns, *({key: value} for key, value in concerns.items())):
            for seen in (analysis, analysis.looking_at(data.ids[20])):
                verdict = verdict_of(seen, status := replace(status_of(seen), **chosen))
                check_lengths(verdict)
                said = " ".join([str(verdict), *verdict.details])
                assert ("level of very" in said) == any(sizes)
                assert (reason in said) == bool(status.broken)
                assert verdict.look != "calm" or not (status.broken or status.unjudged or status.troubles)
                assert "control now" not in said or not (status.unjudged or status.troubles)


def test_a_broken_rule_is_told_with_its_own_reason():
    analysis = line([0])
    status = replace(status_of(analysis), broken=(Finding("21", "It reached 90 °C.", "heat", "Too hot"),))
    assert str(verdict_of(analysis, status)).startswith(
        "In control, but too hot at sample 21, the latest sample. It reached 90 °C."
    )


@pytest.mark.parametrize(("count", "name"), [(3, "A"), (60, "A"), (6, "of a very long name " * 5)])
def test_groups_get_one_short_verdict(count, name):
    kinds = [line([5] * 3), line([6, 0, 0, 0]), line([0])]
    verdict = groups_verdict("machine", {f"{name}{i}": kinds[i % 3] for i in range(count)})
    check_lengths(verdict)
    assert verdict.headline == f"Out of control now in {count // 3} of {count} groups."
    assert [one.partition(":")[0] for one in verdict.findings] == [
        "Out of control",
        "Back in control after a signal",
        "In control",
    ]


@pytest.mark.parametrize("size", [20, 21])
def test_exclusion_is_offered_only_where_the_baseline_can_bear_it(size):
    data = raised(press_strokes(size + 2, np.random.default_rng(0)), [6], 3)
    settings = ChartSettings(limits={"rank-mewma": (1e6, 1e6)})
    verdict = verdict_of(analyse(data, Plan(BaselineSettings(size, options=FREE), settings=settings)))
    assert (verdict.state, verdict.other_remedy.label) == ("unsure", "Keep part 7")
    assert (verdict.remedy is None) == verdict.step.startswith("Lengthen the baseline") == (size == 20)
