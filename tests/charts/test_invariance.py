from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profmon_core as pm
from profmon_core.families import family_of
from profmon_core.profiles import join_profiles
from tests.charts.designs import (
    LINEAR,
    PASS_FAIL,
    every_chart,
    every_linear_chart,
    model_for,
    numbers_of,
    with_published_limit,
    with_sample,
    without_points,
)


def eventful(model):
    """Thirty samples in control, then twenty with the level raised."""
    moved = model.shifted(model.parameters[0].key, 1.5)
    return join_profiles([pm.draw_profiles(model, 30, seed=1), pm.draw_profiles(moved, 20, seed=2, first=31)])


@every_chart
def test_appending_samples_changes_nothing_earlier(name):
    chart, data = with_published_limit(name), eventful(model_for(name))
    early, whole = chart.run(data[:33]).to_frame(), chart.run(data).to_frame()
    np.testing.assert_allclose(
        *(f.select_dtypes(["number", "bool"]).astype(float) for f in (early, whole[:-17]))
    )


@every_chart
@pytest.mark.parametrize(
    ("x_scale", "x_offset", "y_scale", "y_offset"),
    [(1e-6, 0, 1e8, 0), (1e7, 0, 1e-9, 0), (1, 1e9, 1, 0), (1, 0, 1, 1e9), (25.4, 1e9, 1.8, 1e9)],
)
def test_units_and_offsets_leave_the_signals(name, x_scale, x_offset, y_scale, y_offset):
    def signals(data):
        model = pm.fit_baseline(data[:30], curve=family_of(model_for(name)).curve).model
        return with_published_limit(name, model).run(data).signals

    data = eventful(model_for(name))
    y = data.y if name in PASS_FAIL else data.y * y_scale + y_offset
    assert signals(replace(data, x=data.x * x_scale + x_offset, y=y)) == signals(data) != []


@every_linear_chart
@pytest.mark.parametrize("size", [1e3, 1e90])
def test_a_gross_outlier_signals_with_finite_statistics(name, size):
    data = pm.draw_profiles(model_for(name), 30)
    data.y[81, 0] += size
    result = with_published_limit(name).run(data)
    assert "21" in result.signals
    assert np.isfinite(numbers_of(result)).all()


@every_linear_chart
def test_samples_exactly_on_the_line_give_finite_statistics(name):
    model = model_for(name)
    data = pm.draw_profiles(model, 4000)  # long enough for an EWMA to underflow
    result = with_published_limit(name).run(replace(data, y=model.mean(data.x)))
    assert np.isfinite(numbers_of(result)).all()


@every_chart
def test_a_sample_too_small_to_fit_is_skipped_and_reported(name):
    chart, data = with_published_limit(name), pm.draw_profiles(model_for(name), 12)
    left = 0 if name == "rank-mewma" else 2  # a free curve that ends early is charted, however short
    result = chart.run(without_points(data, np.flatnonzero(data.owners == 7)[left:]))
    np.testing.assert_allclose(numbers_of(result), numbers_of(chart.run(data.take(np.delete(range(12), 7)))))
    assert [notice.code for notice in result.notices] == ["sample-skipped"]
    assert "sample 8" in result.notices[0].message


def test_the_max_charts_label_a_signal_by_the_part_over_the_limit():
    model = model_for("max-mewma")
    data, chart = pm.draw_profiles(model, 1), with_published_limit("max-mewma")
    line, bend = model.mean(model.x), np.linalg.svd(model.design)[0][:, -1:]
    readings = {"mean": line + 2.05, "variability": line + 0.7 + 9 * bend, "both": line + 9, "": line + 1}
    assert [chart.run(with_sample(data, 0, y)).labels[0] for y in readings.values()] == list(readings)


@given(
    name=st.sampled_from(LINEAR),
    degree=st.integers(1, 4),
    spare=st.integers(1, 30),
    responses=st.integers(1, 4),
    smoothing=st.floats(0.01, 0.99),
    seed=st.integers(0, 2**32),
)
@settings(max_examples=100)
def test_linear_statistics_depend_on_the_standardised_residuals_alone(
    name, degree, spare, responses, smoothing, seed
):
    rng = np.random.default_rng(seed)
    q, p = 2 if name == "kmw" else degree + 1, responses if model_for(name).shape[2] > 1 else 1
    x, factor = (
        np.sort(rng.uniform(1, 2, q + spare)) + np.arange(q + spare),
        np.tril(rng.random((p, p))) + np.eye(p),
    )
    plain = pm.LinearModel(x, np.zeros((q, p)), np.eye(p), q - 1)
    other = pm.LinearModel(x, rng.normal(size=(q, p)), factor @ factor.T, q - 1)
    data, found = pm.draw_profiles(plain, 12, seed=rng), []
    for model, y in (plain, data.y), (other, other.mean(data.x) + data.y @ factor.T):
        result = with_published_limit(name, model, smoothing=smoothing).run(replace(data, y=y))
        found.append(result.components["V"] if name == "max-mcusum" else [*result.statistics.values()][-1])
    assert np.isfinite(found).all()
    np.testing.assert_allclose(*found, atol=1e-5)


@given(
    name=st.sampled_from(PASS_FAIL),
    level=st.floats(-9, 9),
    slopes=st.lists(st.floats(-6, 6), min_size=1, max_size=4),
    points=st.integers(5, 40),
    trials=st.sampled_from([1, 3, 1000]),
    seed=st.integers(0, 2**32),
)
@settings(max_examples=100)
def test_pass_fail_statistics_are_finite_and_alike_for_either_outcome(
    name, level, slopes, points, trials, seed
):
    d = len(slopes)
    model = pm.LogisticModel([level, *slopes], np.zeros(d), np.eye(d), points, trials)
    data = pm.draw_profiles(model, 10, seed=seed)
    result = with_published_limit(name, model).run(data)
    flipped = with_published_limit(name, replace(model, coefficients=-model.coefficients))
    assert np.isfinite(numbers_of(result)).all()
    assert (result.components["relationship"] >= 0).all()
    assert flipped.run(replace(data, y=trials - data.y)).signals == result.signals
