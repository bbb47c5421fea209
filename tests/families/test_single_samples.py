"""One sample alone under a formula: few good ones are flagged, and a bad one is told for what it is."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.single_samples import FAULTS, cases, flagged, judged
from profmon_core.families import model_from_dict, model_to_dict
from profmon_core.families.base.oddities import FALSE_FLAGS
from profmon_core.profiles import join_profiles
from profmon_core.rules import judgements_of
from profmon_core.spans import Coverage

CASES = cases()
RELEASED = Path(__file__).parents[1] / "fixtures" / "families"
STROKE = pm.LinearModel(np.linspace(0, 20, 21), [3, 2], 1, x_names=("travel (mm)",), y_names=("force (kN)",))


def fitted(name, rng, size=40):
    return pm.fit_baseline(CASES[name].good(size, rng), **CASES[name].options).model


@pytest.mark.parametrize("name", [name for name, case in CASES.items() if not (case.noise or case.wander)])
def test_a_given_model_flags_its_stated_share(name):
    count, case = 4000, CASES[name]
    found = flagged(judged(case.truth, case.good(count, np.random.default_rng(0)))) / 100
    assert found <= FALSE_FLAGS + 3 * (FALSE_FLAGS / count) ** 0.5


@pytest.mark.parametrize("name", ["line, 4 points, exponential", "line, 40 points, lognormal", "serial"])
def test_the_rate_holds_where_the_baseline_is_not_plainly_normal(name):
    rng = np.random.default_rng(0)
    rates = [flagged(judged(fitted(name, rng, 30), CASES[name].good(500, rng))) for _ in range(20)]
    assert np.mean(rates) <= 1 + 2 * np.std(rates) / len(rates) ** 0.5


@pytest.mark.parametrize("name", ["line, 40 points", "2 responses, 2 predictors", "logistic, set doses"])
def test_each_fault_is_caught_and_named(name):
    model = fitted(name, rng := np.random.default_rng(0), 100)
    for fault, words in FAULTS.items():
        found = judged(model, CASES[name].bad(fault, rng)).values()
        assert np.mean([any(word in one.explanation for word in words) for one in found]) > 0.7, fault


@pytest.mark.parametrize("name", ["weights 1/x²", "mean curve", "serial", "4PL", "counts, overdispersed"])
def test_no_sample_bears_on_another_and_a_model_file_judges_alike(name):
    model, case = fitted(name, rng := np.random.default_rng(0)), CASES[name]
    data = join_profiles(
        [case.good(3, rng), *(case.bad(fault, rng)[0] for fault in FAULTS), case.good(3, rng)]
    )
    data = replace(data, ids=tuple("abcdefghij"))
    place = np.arange(len(data.x)) - data.offsets[data.owners]
    data = data.with_points(place < np.array([99] * 7 + [5, 2, 0])[data.owners])
    together = judged(model, data).as_json()
    assert together == {sample: judged(model, data[i]).as_json()[sample] for i, sample in enumerate(data.ids)}
    assert together == judged(model_from_dict(model_to_dict(model)), data).as_json()
    assert [together[sample]["result"] for sample in "hij"] == ["unusual", "unusual", "unjudged"]
    assert not judged(model, data[:0])


def test_the_reasons_are_in_the_users_units():
    whole = STROKE.usual_sample()
    x = whole.x[:, 0]

    def reasons(y, kept=x >= 0):
        return judged(STROKE, replace(whole, y=y[:, None]).with_points(kept)).at(0).reasons

    usual, early = 3 + 2 * x, "It ended early, at travel = 12 mm, where good ones end at 20 mm."
    assert reasons(usual + 4) == ("The level of force is 27.0 kN, against the usual 23.0 kN.",)
    assert reasons(usual + 9 * (x == 5)) == (
        "One reading is far off: at travel = 5 mm, force is 22.0 kN, against the usual 13.0 kN.",
    )
    assert reasons(usual, x <= 12) == (early,)
    assert reasons(3 * usual, x <= 12) == (
        early,
        "At travel = 12 mm, the curve of force lies at 81 kN, against the usual 27 kN.",
    )
    assert reasons(3 * usual, x <= 1)[1] == "At travel = 1 mm, force is 15 kN, against the usual 5.0 kN."
    assert reasons(usual, x >= 8) == ("It covers travel from 8 to 20 mm, not 0 to 20 mm.",)
    assert judged(STROKE, whole.with_points(x % 20 == 0)).results == ["unjudged"]


def test_a_range_that_varies_by_nature_is_not_unusual():
    rng = np.random.default_rng(0)
    x = [np.sort(rng.uniform(0, 10, rng.integers(4, 12))) for _ in range(1040)]
    data = pm.Profiles.from_arrays([2 * own + rng.standard_normal(len(own)) for own in x], x)
    assert flagged(judged(pm.fit_baseline(data[:40]).model, data[40:])) < 1


@pytest.mark.parametrize("name", ["line", "4pl", "4pl-between", "logistic", "counts", "counts-overdispersed"])
def test_a_released_model_file_judges(name):
    model = pm.read_model(RELEASED / f"{name}-model.json")
    good = pm.draw_profiles(model, 1000)
    assert flagged(judgements_of(model, (), good)) < 1
    high = 3 * good.y + 1 if good.trials is None else good.trials[:, None]
    assert flagged(judgements_of(model, (), replace(good, y=high)[:20])) > 80


def test_a_long_file_is_judged_as_its_samples_are():
    data = pm.draw_profiles(STROKE.shifted("sigma", 1.5), 2500)
    together = judged(STROKE, data)
    assert all(together.at(at) == judged(STROKE, data[at]).at(0) for at in range(0, len(data), 53))


def strokes(count, rng, jitter=0.0):
    x = np.linspace(0, 15, 101) + jitter * rng.standard_normal((count, 101))
    data = pm.Profiles.from_arrays(list(0.5 + 0.2 * x + 0.03 * rng.standard_normal(x.shape)), list(x))
    return replace(data, x_names=("travel (mm)",))


@pytest.mark.parametrize("jitter", [0, 0.02])
@pytest.mark.parametrize(
    ("kept", "result", "words"),
    [
        (np.r_[:88], "unusual", "It ended early, at travel = 13."),
        (np.r_[8:101], "unusual", "It covers travel from 1."),
        (np.r_[:14, 87:101], "unjudged", "It has no readings between travel = 1.9"),
        (np.r_[:30, 60:101], "unjudged", "It has no readings between travel = 4.3"),
        (np.r_[:101:4], "unjudged", "It has only 26 of the usual 101 points."),
        (np.r_[1:40, 45:100], "ok", ""),
    ],
)
def test_an_incomplete_part_does_not_pass(kept, result, words, jitter):
    data = strokes(51, np.random.default_rng(0), jitter)
    data = data.with_points((data.owners < 50) | np.isin(np.arange(len(data.x)) % 101, kept))
    stored = model_from_dict(model_to_dict(pm.fit_baseline(data[:50]).model))
    for found in (pm.monitor(data, baseline=50).to_json(), pm.monitor(data[50:], model=stored).to_json()):
        [judgement] = found["judgements"].values()
        assert judgement["result"] == result
        assert " ".join(judgement["reasons"]).startswith(words)
        assert (found["state"] == "calm") == (result == "ok")


def test_a_plate_may_lack_replicates_or_one_dose():
    rng, x = np.random.default_rng(0), np.repeat(10 ** np.arange(-2, 2.1, 0.5), 3)
    data = pm.Profiles.from_arrays(0.1 + 2 / (1 + 1 / x) + 0.03 * rng.standard_normal((31, 27)), x)
    model, place = pm.fit_baseline(data[:30], curve="4pl").model, np.arange(27)
    for kept in (place > 0, place % 3 == 0, place < 24, place // 3 != 4):
        assert judged(model, data[30].with_points(kept)).results == ["ok"]


@pytest.mark.parametrize(("size", "points"), [(10, 8), (10, 100), (50, 30)])
def test_a_random_x_is_whole(size, points):
    rng, lacking = np.random.default_rng(0), []
    for _ in range(10):
        x = [rng.uniform(0, 10, points - rng.integers(2)) for _ in range(size + 200)]
        coverage = Coverage.of((data := pm.Profiles.from_arrays(x, x))[:size], data[0].x)
        lacking.append(
            (coverage.falls_short(data[size:]).sum() + len(coverage.holes(data[size:], None))) / 200
        )
    assert np.mean(lacking) <= FALSE_FLAGS
