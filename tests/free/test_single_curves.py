"""One simulated curve on its own: where it ends, its plain measures, and words that rest on readings."""

import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.shuffle import ENGINE
from profmon_core.families.model_files import model_from_dict, model_to_dict
from profmon_core.rules import judgements_of
from tests.free.curves import BASELINE, X, codes, peak, profiles

FIXTURES = Path(__file__).parents[1] / "fixtures" / "families"
OPTIONS = [{}, {"align": True}, {"stretch": True}, {"align": True, "stretch": True, "serial": True}]


@cache
def whole_curves():
    rng = np.random.default_rng(0)
    return [peak(rng) + 3 for _ in range(BASELINE + 1)]


def with_latest(x, y, **options):
    data = profiles([*whole_curves()[:BASELINE], y], [X] * BASELINE + [x])
    result = pm.monitor(data, baseline=BASELINE, curve="free", **options)
    return result, result.analysis.judgements.at(0)


def screws(rng, count, friction=1.0, top=1.4):
    """A slow rise, and then a steep peak at an angle that varies."""
    xs = [np.arange(0, end, 10.0) for end in rng.normal(1700, 50, count)]
    rises = [friction * rng.normal(0.45, 0.025) * x / 900 + 0.01 * rng.standard_normal(len(x)) for x in xs]
    tops = [np.interp(x, [x[-1] - 80, x[-1] - 30, x[-1]], [0, rng.normal(top, 0.02), 0]) for x in xs]
    ys = [np.maximum(rise * (x < x[-1] - 30), own) for x, rise, own in zip(xs, rises, tops, strict=True)]
    return profiles(ys, xs)


def discharges(rng, ends):
    xs = [np.arange(0, end, 30.0) for end in ends]
    ys = [4 - x / 6000 - 0.7 * np.exp((x - x[-1]) / 60) + 0.002 * rng.standard_normal(len(x)) for x in xs]
    return profiles(ys, xs)


def not_ok(model, samples):
    return np.mean(np.array(judgements_of(model, (), samples).results) != "ok")


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_a_jam_signals_with_where_it_ended_and_what_else_was_off(options):
    y = 3 * whole_curves()[-1][:61]
    result, judgement = with_latest(X[:61], y, **options)
    assert (result.state, judgement.result) == ("signal", "unusual")
    assert "Sample 51 ended early, at x = 6, where good ones end at 10. It is also higher" in str(
        result.verdict
    )
    start, end, own = re.search(r"x = (\S+) and (\S+): about (\S+),", judgement.reasons[-1]).groups()
    within = (X[:61] >= float(start) - 0.01) & (X[:61] <= float(end) + 0.01)
    assert float(end) <= 6 and float(own) == pytest.approx(y[within].mean(), rel=0.05)


@pytest.mark.parametrize(
    ("kept", "words"),
    [
        (slice(1), "ended early, at x = 0,"),
        (slice(2), "ended early, at x = 0.1,"),
        (slice(96), "ended early, at x = 9.5,"),
        (slice(30, None), "started late, at x = 3,"),
        (slice(None, 29, -1), "ended early, at x = 3, where good ones end at 0."),
    ],
)
def test_a_short_curve_signals_however_short_and_nothing_else_is_blamed(kept, words):
    result, judgement = with_latest(X[kept], whole_curves()[-1][kept])
    (reason,) = judgement.reasons
    assert result.state == "signal" and words in reason and words in str(result.verdict)


def test_one_lost_reading_is_no_fault_and_a_wide_gap_hides_none():
    y, kept = whole_curves()[-1], np.abs(X - 7) > 2
    assert with_latest(X[:-1], y[:-1])[0].state == "calm"
    assert with_latest(X[kept], y[kept])[1].result == "unjudged"
    assert with_latest(X[kept], 3 * y[kept])[1].result == "unusual"


def test_short_curves_in_a_baseline_are_left_out_and_hide_no_later_one():
    sizes = [{3: 20, 8: 60, 30: 90, BASELINE: 92}.get(i, len(X)) for i in range(BASELINE + 1)]
    data = profiles([y[:size] for y, size in zip(whole_curves(), sizes, strict=True)], [X[:n] for n in sizes])
    baseline = pm.fit_baseline(data[:BASELINE], curve="free")
    assert baseline.model.left_out == ("4", "9", "31") and "baseline-left-out" in codes(baseline)
    assert not_ok(baseline.model, data[BASELINE]) == 1


@pytest.mark.parametrize("stretch", [True, False])
def test_plain_faults_are_seen_beside_a_peak_that_moves_and_ordinary_lengths_pass(stretch):
    rng = np.random.default_rng(1)
    model = pm.fit_baseline(screws(rng, 100), curve="free", stretch=stretch).model
    good, loose, tight = screws(rng, 300), screws(rng, 30, friction=0.55), screws(rng, 30, top=2)
    assert not_ok(model, good) <= 0.03  # 1% and three standard errors
    assert not any(model.unseen_part(good[i], good) for i in range(100))
    assert min(not_ok(model, loose), not_ok(model, tight)) >= 0.9
    assert "Its highest y1 is 2.0" in judgements_of(model, (), tight).at(0).explanation

    chart = pm.calibrate(pm.RankMEWMA(model), engine=ENGINE)
    for samples, least, most in ((loose, 0.9, 1), (good, 0, 0.03), (pm.draw_profiles(model, 300), 0, 0.03)):
        signals = chart.run(samples).statistics["single"] > chart.limits.values[1]
        assert least <= signals.mean() <= most
        assert model.oddities(samples, samples[:0]).unusual[signals].all()


@pytest.mark.parametrize("stretch", [True, False])
def test_no_word_or_drawn_curve_rests_on_a_filled_value(stretch):
    rng = np.random.default_rng(2)
    model = pm.fit_baseline(discharges(rng, rng.normal(3500, 40, 40)), curve="free", stretch=stretch).model
    later = discharges(rng, np.linspace(2900, 3700, 17))
    view = model.view()
    curves = view.curves(later)
    assert later.y.min() <= np.nanmin(curves) and np.nanmax(curves) <= later.y.max() and view.low.min() > 2.6
    assert np.isnan(curves[0, 0, view.x > 2900]).all() and not np.isnan(curves[0, 0, view.x < 2850]).any()
    found = pm.diagnose(pm.calibrate(pm.RankMEWMA(model), engine=ENGINE).run(later[0]))
    assert "ended early, at x = 2,880" in str(found)
    assert found.where and all(one["to"] <= 2895 for one in found.where)
    assert all(abs(one.after - one.before) <= 0.7 for one in found.movements if one.where)


@pytest.mark.parametrize("name", ["free", "free-aligned-serial"])
def test_a_released_model_skips_a_jam_on_its_chart_but_judges_it(name):
    model = pm.read_model(FIXTURES / f"{name}-model.json")
    good = pm.read_profiles(FIXTURES / "press.csv")[30]
    jam = replace(good, y=3 * good.y).with_points(good.x[:, 0] <= 9)
    judgement = judgements_of(model, (), jam).at(0)
    assert not model.usable(jam)[0] and judgement.result == "unusual" and not_ok(model, good) == 0
    assert judgement.reasons[0] == "It ended early, at 9 mm, where good ones end at 15 mm."
    assert re.match(r"Its force is higher than usual between \S+ and 9 mm", judgement.reasons[1])
    assert model_to_dict(model)["version"] == 1


def test_a_new_model_file_has_a_format_that_an_older_profmon_refuses():
    samples = screws(np.random.default_rng(3), 60)
    model = pm.fit_baseline(samples[:30], curve="free").model
    content = json.loads(json.dumps(model_to_dict(model)))
    samples = replace(samples, x=samples.x * np.linspace(1, 0.5, 60)[samples.owners, None])
    before, after = (judgements_of(one, (), samples).as_json() for one in (model, model_from_dict(content)))
    assert content["version"] == 2 and before == after
    with pytest.raises(pm.InputError, match="newer profmon"):
        model_from_dict(content | {"version": 3})
