from dataclasses import replace
from functools import partial

import numpy as np
import pytest

import profmon_core as pm
from benchmarks import curve_pools
from benchmarks.assays_and_counts import CASES, as_profiles, run_length
from benchmarks.automatic_choice import BASELINE, NOISES, X, chosen_chart, is_unsure, lines
from profmon_core.examples.press import press_strokes
from tests.baseline.processes import sampling_error

RANKS = "rank-mewma"
EXPECTED = {
    "Normal": ({}, "elr"),
    "t on 4": ({}, RANKS),
    "χ² on 3": ({}, RANKS),
    "Correlation 0.6 along the curve": ({"between_samples": True}, RANKS),
    "Correlation 0.5 between samples": ({"serial": True}, "elr"),
    "A level that varies by 1σ": ({"between_samples": True}, "elr"),
    "Scatter that grows with x": ({"weights": "1/x2"}, "elr"),
    "A wavy curve": ({"mean_curve": True}, "elr"),
}


def chosen(data, **options):
    baseline = pm.fit_baseline(data, curve="auto", **options)
    return baseline.choice.options, pm.recommended_chart(baseline.model).name


@pytest.mark.parametrize("name", NOISES)
def test_each_kind_of_noise_gets_its_remedy_and_keeps_the_promise(name):
    make, (options, chart) = partial(lines, NOISES[name], np.random.default_rng(0)), EXPECTED[name]
    baselines = [pm.fit_baseline(make(BASELINE), curve="auto") for _ in range(11)]
    charts = [chosen_chart(baseline, 2000) for baseline in baselines]
    found = [(one.choice.options, own.chart.name) for one, own in zip(baselines, charts, strict=True)]
    assert found.count(({"curve": "polynomial"} | options, chart)) > len(found) / 2
    assert all(2 <= len(one.choice.reasons) <= 3 for one in baselines)
    assert np.median([run_length(own, make, 8, 300) for own in charts]) > 100
    assert np.mean([run_length(own, partial(make, shift=2), 5, 40) for own in charts]) < 8


def test_on_clean_lines_choosing_costs_little_and_is_seldom_unsure():
    make = partial(lines, NOISES["Normal"], np.random.default_rng(0))
    sets = [make(BASELINE) for _ in range(40)]
    charts = [chosen_chart(pm.fit_baseline(data, curve="auto"), 2000) for data in sets]
    assert np.mean([run_length(chart, partial(make, shift=0.7), 5, 40) for chart in charts]) < 5.5
    assert np.mean(list(map(is_unsure, sets, charts))) < 0.05 + 2 * sampling_error(0.05, len(sets))


def curved(mean, x=X):
    return as_profiles(x, mean + 0.1 * np.random.default_rng(0).standard_normal((30, len(x))))


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (curved(X**2), {"degree": 2}),
        (curved(X**3 / 9 - X**2), {"degree": 3}),
        (curved(X, 2**X), {"log_x": True}),
        (
            CASES["4PL, top varies 8%, CV 4%"].make(30, np.random.default_rng(0)),
            CASES["4PL, top varies 8%, CV 4%"].options,
        ),
        (press_strokes(30, np.random.default_rng(0)), {"curve": "free"}),
        (curve_pools.as_profiles(curve_pools.correlated(np.random.default_rng(0), 30)), {"curve": "free"}),
        (CASES["Counts"].make(30, np.random.default_rng(0)), {}),
        (CASES["Beta-binomial points"].make(30, np.random.default_rng(0)), {"between_samples": True}),
    ],
)
def test_the_simplest_curve_that_fits_is_chosen_every_time(data, options):
    assert chosen(data)[0] == chosen(data)[0] == {"curve": "polynomial"} | options


def test_what_the_user_sets_is_kept():
    assert chosen(curved(X**2), degree=3)[0] == {"curve": "polynomial", "degree": 3}
    assert chosen(curved(X**2), degree=1)[0] == {"curve": "polynomial", "mean_curve": True}


def test_the_choice_does_not_depend_on_the_units():
    data = lines(NOISES["χ² on 3"], np.random.default_rng(0), BASELINE)
    assert chosen(replace(data, x=data.x * 1e-6, y=data.y * 1e9)) == chosen(data)


def test_the_dnase_runs_get_a_standard_curve(public_data):
    assert chosen(pm.read_profiles(public_data / "dnase.csv")[:6])[0]["curve"] == "4pl"


def test_a_saved_model_still_recommends_its_chart(tmp_path):
    data = lines(NOISES["χ² on 3"], np.random.default_rng(0), BASELINE)
    pm.write_model(pm.fit_baseline(data, curve="auto").model, tmp_path / "model.json")
    assert pm.recommended_chart(pm.read_model(tmp_path / "model.json")).name == RANKS
    assert pm.recommended_chart(pm.fit_baseline(data).model).name == "elr"
