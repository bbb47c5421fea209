"""Which labels are said to have changed with the process."""

from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.coincidences import MODEL, TRUE, UNRELATED, naming, stepped
from profmon_core.diagnosis.coincidence import RISK

RUNS = 30
COUNT = np.arange(120)


@pytest.fixture(scope="module")
def runs():
    rng, chart = np.random.default_rng(0), pm.calibrate(pm.MEWMA(MODEL))
    return [stepped(chart, 2, rng) for _ in range(RUNS)]


def test_the_true_label_is_named_first(runs):
    rng = np.random.default_rng(1)
    for labels in TRUE.values():
        hits = [naming(analysis, labels(first, rng))[1][:1] == ["cause"] for analysis, first in runs]
        assert np.mean(hits) >= 0.8


def test_an_unrelated_label_is_seldom_named(runs):
    rng = np.random.default_rng(1)
    for labels in UNRELATED.values():
        named = [bool(naming(analysis, labels(first, rng))[1]) for analysis, first in runs * 3]
        assert np.mean(named) <= RISK + 2 * np.sqrt(RISK * (1 - RISK) / len(named))


def shifted(where, **labels):
    data = pm.draw_profiles(MODEL, 120, seed=3)
    y = data.y.reshape(120, 4) + 3 * where[:, None]
    data = replace(pm.Profiles.from_arrays(y, [2, 4, 6, 8], labels=labels), sample_name="part")
    return pm.monitor(data, model=MODEL)


@pytest.mark.parametrize(
    ("name", "values", "words"),
    [
        ("lot", [f"L{at // 35 + 1}" for at in COUNT], "lot L3"),
        ("pressure (bar)", np.where(COUNT < 70, 6, 6.5), "pressure 6.5 bar"),
        ("note", ["new die" if at in (9, 70) else None for at in COUNT], "note new die"),
        (
            "oil (°C)",
            40 + 9 * (COUNT >= 70) + 0.01 * np.sin(COUNT**2),
            "a step in oil from about 40.0 to 49.0 °C",
        ),
    ],
)
def test_the_verdict_names_the_new_value(name, values, words):
    result = shifted(
        COUNT >= 70, **{name: values}, shift=COUNT % 2, n=COUNT, clock=COUNT + 500 * (COUNT >= 70)
    )
    assert result.to_json()["hindsight"]["coincides"] == [name]
    assert f"coincides with {words}." in result.verdict


def test_short_lots_count_only_if_the_change_also_ends_with_one():
    lots = [f"L{at // 10}" for at in COUNT]
    assert shifted(COUNT >= 70, lot=lots).to_json()["hindsight"]["coincides"] == []
    assert shifted(COUNT // 10 == 7, lot=lots).to_json()["hindsight"]["coincides"] == ["lot"]


def test_an_earlier_one_off_does_not_hide_the_label_from_a_script():
    result = shifted((COUNT == 20) * 1.0 + (COUNT >= 70), lot=[f"L{at // 35 + 1}" for at in COUNT])
    answer = result.to_json()
    assert int(answer["hindsight"]["change_after"]) <= 20 and "coincides with lot L3." in result.verdict
    assert (answer["diagnosis"]["coincides"], answer["hindsight"]["coincides"]) == ([], ["lot"])
