"""Slow wander is followed, what is sudden signals, and the verdict tells what the centre did."""

import json
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.adjusting import AdjustingStream
from profmon_core.analysis.account import told_story
from profmon_core.analysis.narrative import findings_of
from profmon_core.cli import main
from profmon_core.families.model_files import model_from_dict, whole_model_dict
from profmon_core.problems import InputError
from profmon_core.profiles import join_profiles
from tests.monitors import append, store_in

BASELINE, COUNT = 60, 120
ORDER = np.arange(COUNT)
WEAR = 0.1 * ORDER
LOADS = np.array([2.0, 4.0, 6.0, 8.0])
T2 = {"curve": "polynomial", "chart": "t2", "limit": [20.0]}  # a false alarm in thousands


def _line(level, rng):
    return LOADS, 3 + 2 * LOADS + level + rng.normal(0, 1, 4)


def _own_x(level, rng):
    return (x := np.sort(rng.uniform(0, 10, 8))), 3 + (2 + level / 5) * x + rng.normal(0, 1, 8)


def _plane(level, rng):
    x = np.array([[a, b] for a in (0, 1, 2) for b in (0, 5)], dtype=float)
    return x, 1 + x @ [2, 0.3] + level + rng.normal(0, 1, 6)


def _plate(level, rng):
    x = np.repeat(np.geomspace(0.1, 100, 7), 2)
    return x, 0.1 + (2 + 0.03 * level) / (1 + 3 / x) + rng.normal(0, 0.02, 14)


def _discharge(level, rng):
    end = 100 - 2 * level + rng.normal(0, 0.3)
    x = np.append(np.arange(0, end, 3), end)
    return x, 4 - 0.4 * x / end - 0.5 * (x / end) ** 6 + rng.normal(0, 0.003, len(x))


def _loop(level, rng):
    x = np.r_[np.linspace(0, 10, 20), np.linspace(9.5, 0, 19)]
    width = np.r_[np.ones(20), -np.ones(19)] * np.sin(np.pi * x / 10)
    return x, x + (1 + 0.05 * level) * width + rng.normal(0, 0.03, 39)


def curves(levels, draw=_line, **labels):
    rng = np.random.default_rng(0)
    x, y = zip(*(draw(level, rng) for level in levels), strict=True)
    return replace(pm.Profiles.from_arrays(y, x, labels=labels), sample_name="part")


def followed(levels, **options):
    return pm.monitor(curves(levels), baseline=BASELINE, follow=True, **T2, **options)


def not_ok(result):
    return [int(one) for one, judged in result.to_json()["judgements"].items() if judged["result"] != "ok"]


def signals(result):
    return list(map(int, result.analysis.lead.signals))


def between(first, last):
    """Flags the parts with these numbers."""
    return (first <= ORDER + 1) & (last >= ORDER + 1)


@pytest.mark.parametrize(
    ("draw", "curve"),
    [
        (_line, "polynomial"),
        (_own_x, "polynomial"),
        (_plane, "polynomial"),
        (_plate, "4pl"),
        (_discharge, "free"),
        (_loop, "free"),
    ],
)
def test_wear_is_normal_and_a_sudden_fault_is_not_in_every_family(draw, curve):
    data = curves(WEAR + 8 * between(100, 100), draw)
    model = pm.fit_baseline(data[:BASELINE], curve=curve, follow=True).model
    model = model_from_dict(json.loads(json.dumps(whole_model_dict(model))))
    whole = AdjustingStream(model).feed(data[BASELINE:]).samples
    unusual = model.oddities(whole, data[:0]).unusual
    assert unusual[99 - BASELINE]
    assert unusual.sum() <= 4  # at a rate of 0.5%, four of 59 good ones come once in 4,000 runs
    fixed = pm.fit_baseline(data[:BASELINE], curve=curve).model
    assert fixed.oddities(data[-15:], data[:0]).unusual.mean() > 0.5

    stream, cuts = AdjustingStream(model), [BASELINE, BASELINE, 61, 99, 100, 103, COUNT]
    pieces = join_profiles([stream.feed(data[a:b]).samples for a, b in pairwise(cuts)])
    assert (pieces.y == whole.y).all()
    assert (pieces.x == whole.x).all()


def test_gaps_and_readings_that_never_move_leave_the_centre_sound():
    x, rng = np.arange(12.0), np.random.default_rng(0)
    y = (x + 0.03 * ORDER[:, None] + rng.normal(0, 0.2, (COUNT, 12))).round(1)
    y[:, 0], y[[0, 30, 70]], y[[9, 80], 4:6] = 0, np.nan, np.nan
    data = pm.Profiles.from_arrays(y, x)
    model = pm.fit_baseline(data[:BASELINE], curve="free", follow=True).model
    adjusted = AdjustingStream(model).feed(data[BASELINE:]).samples
    assert np.abs(adjusted.y - model.mean(adjusted.x)).max() < 6 * 0.2
    assert (adjusted.y[adjusted.x == 0] == 0).all()


def test_an_unusual_part_does_not_move_the_centre():
    calm, faulty = followed(WEAR), followed(WEAR + 30 * between(90, 91))
    assert calm.state == "calm"
    assert "Slow drift is not charted" in calm.verdict
    assert signals(faulty) == [90, 91]
    assert "against the recent parts'" in faulty.to_json()["judgements"]["90"]["reasons"][0]
    without = curves(WEAR).take(np.flatnonzero(~between(90, 91)))
    skipping = pm.monitor(without, baseline=BASELINE, follow=True, **T2)
    assert (faulty.analysis.lead.data[-29:].y == skipping.analysis.lead.data[-29:].y).all()


def test_the_centre_jumps_after_the_signal_and_the_verdict_keeps_the_step():
    result = followed(WEAR + 5 * between(90, COUNT))
    assert signals(result) == [90, 91, 92]
    assert result.state == "signal"
    assert result.headline == "The curve has been at a new level since part 90, and keeps moving."
    assert followed(5 * between(90, COUNT)).headline == "Steady again, but at a new level since part 90."
    assert "The centre jumped after part 92" in result.verdict
    assert "The level of y rose" in result.verdict
    assert result.to_json()["changes"] == [{"from": "90", "to": None, "pattern": "step"}]
    assert result.to_json()["hindsight"]["ended_after"] is None


def test_good_parts_after_a_fault_are_not_blamed():
    result = followed(WEAR + 5 * between(90, 99))
    assert signals(result) == [90, 91, 92]
    assert "went back at part 100" in result.verdict
    assert result.to_json()["changes"] == [{"from": "90", "to": "99", "pattern": "ended"}]


def test_a_run_of_very_bad_parts_never_becomes_normal():
    lasting, over = (followed(WEAR + 30 * between(90, last)) for last in (COUNT, 99))
    assert signals(lasting) == [*range(90, COUNT + 1)]
    assert set(signals(lasting)) <= set(not_ok(lasting))
    assert "The step is too large to follow" in lasting.verdict
    assert signals(over) == [*range(90, 100)]


def test_a_new_tool_starts_afresh_also_beside_a_known_condition():
    tool, heat = ORDER // 40, np.random.default_rng(1).uniform(16, 24, COUNT)
    levels = 0.2 * (ORDER % 40) + 0.8 * (heat - 20) + 20 * (tool == 2)
    data = curves(levels, tool=[f"T{one}" for one in tool], heat=heat)
    options = {"baseline": BASELINE, "adjust_for": "heat", **T2}
    result = pm.monitor(data, tool_change="tool", **options)
    assert signals(result) == []
    assert result.to_json()["judgements"]["81"]["result"] == "unjudged"
    assert len(not_ok(result)) <= 4
    assert 81 in signals(pm.monitor(data, follow=True, **options))


def test_a_new_tool_far_from_every_known_level_signals():
    data = curves(-30 * between(91, COUNT), tool=[f"T{one}" for one in ORDER // 90])
    result = pm.monitor(data, baseline=BASELINE, tool_change="tool", **T2)
    assert (result.state, signals(result)) == ("signal", [91])
    assert "Since the baseline, y has fallen" in result.verdict
    assert "far-start" in [one.code for one in result.analysis.lead.notices]
    assert result.to_json()["changes"] == [{"from": "91", "to": None, "pattern": "step"}]


@pytest.mark.parametrize(("last", "now"), [(240, "out"), (160, "back")])
def test_signals_that_keep_coming_are_one_change(last, now):
    scatter = np.random.default_rng(3).normal(0, 2.5, 240)
    result = followed(scatter * np.isin(np.arange(1, 241), range(81, last + 1)))
    answer = result.to_json()
    (change,) = answer["changes"]
    assert (answer["now"], change["to"] is None) == (now, now == "out")
    assert 81 <= int(change["from"]) <= 91  # a third of them signal
    assert ("Signals keep coming" in result.verdict) == (now == "out")
    assert "Steady" not in result.verdict


def test_a_step_lasts_beside_a_later_fault_and_ends_at_the_baselines_level():
    result = followed(5 * between(70, COUNT) + 6 * between(COUNT, COUNT))
    assert "Earlier, a lasting step began with part 70." in findings_of(told_story(result.analysis), 70)
    assert "Since the baseline, y has risen" in result.verdict
    over = followed(5 * np.isin(np.arange(1, 181), range(70, 151)))
    assert over.headline.startswith("Back in control")
    assert over.to_json()["changes"] == [{"from": "70", "to": "150", "pattern": "ended"}]


def test_a_return_undoes_only_the_steps_that_the_centre_remembers():
    parts = np.arange(1, 181)
    changes = followed(5 * (parts >= 70) + 5 * np.isin(parts, range(150, 160))).to_json()["changes"]
    assert [(one["from"], one["to"]) for one in changes] == [("70", None), ("150", "159")]


def test_drift_stays_in_the_verdict_beside_an_old_signal_and_is_not_steady():
    parts = np.arange(1, 181)
    result = followed(-0.06 * (parts - BASELINE).clip(0) + 8 * (parts == 65))
    assert result.headline == "No sudden change now, but the curve keeps moving."
    assert "Since the baseline, y has fallen" in result.verdict
    assert "Out of control" not in result.verdict
    bumped = followed(5 * (parts >= 70) + 5 * np.isin(parts, range(135, 166)))
    assert bumped.headline == "Steady again, but at a new level since part 70."


def test_what_was_not_asked_for_or_cannot_be_seen_is_not_named():
    result = pm.monitor(curves(WEAR, _loop), baseline=BASELINE, follow=True, limit=[60.0, 9.0])
    assert "follow=True" in str(result)
    assert "tool_change" not in str(result)
    assert result.analysis.lead.chart.watched("lasting") == "a shift in one curve"


def answers(analysis):
    statistics = {name: own.round(9).tolist() for name, own in analysis.lead.statistics.items()}
    return statistics, analysis.judgements.as_json(), [one.message for one in analysis.lead.notices]


def test_a_file_a_model_file_single_posts_and_a_replay_agree(tmp_path, capsys):
    data = curves(WEAR + 5 * between(80, 89) + 30 * between(100, 104))
    result = pm.monitor(data, baseline=BASELINE, follow=True, **T2)
    data.to_frame().to_csv(file := tmp_path / "parts.csv", index=False)
    model = tmp_path / "model.json"
    assert main(["fit", str(file), "--baseline", str(BASELINE), "--follow", "--output", str(model)]) == 0
    assert "Slow wander is followed" in capsys.readouterr().out
    later = pm.monitor(data[BASELINE:], model=model, chart="t2", limit=T2["limit"])
    assert answers(later.analysis) == answers(result.analysis)

    store = store_in(tmp_path)
    monitor = store.save("Line", result.analysis, result.settings, empty=True)
    for at in range(BASELINE, 92):
        append(store, monitor, data[at])
    append(store, monitor, data[92:])
    copy = store.import_(store.export(monitor))
    for history in (store.history(monitor), store_in(tmp_path).history(monitor), store.history(copy)):
        assert answers(history.analysis) == answers(result.analysis)

    store.restart(monitor, "new tool")
    fresh = curves(np.full(6, -20.0))
    append(store, monitor, replace(fresh, ids=tuple("abcdef")))
    assert store.history(monitor).analysis.judgements.results == ["unjudged", *["ok"] * 5]


def test_what_cannot_be_followed_is_refused_with_the_cause():
    data = curves(WEAR, count=ORDER)
    for options, cause in [
        ({"baseline": 12}, "20 samples or more"),
        ({"tool_change": "die"}, "no label “die”"),
        ({"tool_change": "count"}, "changes 59 times"),
        ({"chart": "mewma", "smoothing": 0.5}, "“Smoothing λ” is 1"),
    ]:
        with pytest.raises(InputError, match=cause):
            pm.monitor(data, **{"baseline": BASELINE, "follow": True, **T2, **options})
    counts = replace(data, y=np.abs(data.y).round(), exposure=np.ones(len(data.y)))
    with pytest.raises(InputError, match="for measured curves"):
        pm.monitor(counts, baseline=BASELINE, follow=True)
    content = whole_model_dict(followed(WEAR).analysis.model)
    own = json.loads(json.dumps(content))["carried"]["adjustments"]["follow"]
    damaged = content | {"carried": {"adjustments": {"follow": own | {"last": own["smoother"]["modes"]}}}}
    with pytest.raises(InputError, match="Fit the model again"):
        pm.monitor(data, model=model_from_dict(damaged))


@cache
def chosen(name):
    levels = {
        "trend": WEAR,
        "walk": np.random.default_rng(2).normal(0.05, 0.5, COUNT).cumsum(),
        "fault": WEAR + 40 * between(110, COUNT),
        "spike": WEAR + 40 * between(110, 110),
        "drift": (WEAR - WEAR[BASELINE]).clip(0),
        "step": 4.0 * between(30, COUNT),
    }
    return pm.monitor(curves(levels[name]), baseline=BASELINE, chart="t2", limit=[8.0])


@pytest.mark.parametrize(
    ("name", "state", "offered"),
    [
        ("trend", "unsure", True),
        ("walk", "unsure", True),
        ("spike", "unsure", True),
        ("fault", "signal", True),
        ("drift", "signal", False),
    ],
)
def test_wander_that_the_baseline_showed_gives_an_offer_and_no_confident_signal(name, state, offered):
    answer = chosen(name).to_json()
    offers = [one["message"] for one in answer["offers"] if one["code"] == "follow-wander"]
    assert answer["signals"]
    assert (answer["state"], len(offers)) == (state, offered)
    assert all("would miss slow drift" in one and "--follow" in one for one in offers)


def test_one_fault_far_beyond_the_wander_is_named_and_a_step_is_no_wander():
    assert "only part 110 lies far beyond that wander" in chosen("spike").headline
    assert "follow-wander" not in [one.code for one in chosen("step").offers]
