from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm

import profmon_core as pm
from tests.baseline.processes import LINE, LOGISTIC, LONG_LINE, VARYING_LINE, codes, raised, with_missing
from tests.reading.files import EXAMPLES


def test_the_torque_samples_give_the_published_model():
    data, published = pm.read_profiles(EXAMPLES / "torque.csv"), pm.read_model(EXAMPLES / "torque.json")
    baseline = pm.fit_baseline(data)
    np.testing.assert_allclose(baseline.model.coefficients, published.coefficients, atol=5e-5, rtol=0)
    np.testing.assert_allclose(baseline.model.covariance, published.covariance, atol=5e-5, rtol=0)
    assert "lack-of-fit" in codes(baseline)
    result = pm.calibrate(pm.MaxMEWMA(published), limit=2.96).run(data)
    assert next(iter(result.statistics.values()))[6] == pytest.approx(4.456, abs=1e-3)


def test_weighted_coefficients_agree_with_statsmodels():
    data = with_missing(pm.draw_profiles(LONG_LINE, 12), 0.2, np.random.default_rng(0))
    x = data.x[:, 0]
    expected = sm.WLS(data.y[:, 0], np.vander(x, 3, increasing=True), weights=1 / x**2).fit().params
    for model in (
        pm.fit_baseline(data, degree=2, weights="1/x2").model,
        pm.fit_baseline(replace(data, weights=1 / x**2), degree=2).model,
    ):
        np.testing.assert_allclose(model.coefficients[:, 0], expected, rtol=1e-9)


def test_logistic_coefficients_agree_with_statsmodels():
    data = pm.draw_profiles(LOGISTIC, 10)
    counts = np.column_stack([data.y, data.trials - data.y[:, 0]])
    expected = sm.GLM(counts, sm.add_constant(data.x), sm.families.Binomial()).fit().params
    np.testing.assert_allclose(pm.fit_baseline(data).model.coefficients, expected, atol=1e-6)


def test_variation_between_samples_is_told_from_scatter():
    count = 4000
    model = pm.fit_baseline(pm.draw_profiles(VARYING_LINE, count), between_samples=True).model
    largest = VARYING_LINE.between.max() + 1
    np.testing.assert_allclose(model.between, VARYING_LINE.between, atol=3 * largest * np.sqrt(2 / count))
    assert model.covariance[0, 0] == pytest.approx(1, abs=3 / np.sqrt(count))


def test_the_mean_curve_is_the_mean_at_each_x():
    data = pm.draw_profiles(LONG_LINE, 8)
    data = replace(data, y=data.y + 5 * np.sin(data.x))
    model = pm.fit_baseline(data, mean_curve=True).model
    np.testing.assert_allclose(model.mean(LONG_LINE.x)[:, 0], data.y.reshape(8, -1).mean(axis=0))


def test_only_excluded_samples_leave_the_model():
    data = raised(pm.draw_profiles(LINE, 20), [6], 30)
    everything, without = pm.fit_baseline(data), pm.fit_baseline(data, exclude={"7": "probe replaced"})
    assert (list(everything.flagged), everything.model.baseline.samples) == (["7"], 20)
    assert without.excluded == {"7": "probe replaced"}
    expected = pm.fit_baseline(data.take([i for i in range(20) if i != 6])).model
    np.testing.assert_array_equal(without.model.coefficients, expected.coefficients)


@pytest.mark.parametrize(
    ("truth", "settings"),
    [
        (LONG_LINE, {"degree": 2, "weights": "1/x"}),
        (LONG_LINE, {"mean_curve": True, "between_samples": True}),
        (LOGISTIC, {}),
    ],
)
def test_a_saved_model_charts_as_the_fitted_one(tmp_path, truth, settings):
    data = pm.draw_profiles(truth, 30)
    model = pm.fit_baseline(data[:20], **settings).model
    pm.write_model(model, tmp_path / "model.json")
    loaded = pm.read_model(tmp_path / "model.json")
    chart = pm.ELR if truth.kind == "linear" else pm.EWMAGLM
    first, second = (pm.calibrate(chart(each), limit=5).run(data[20:]).to_frame() for each in (model, loaded))
    assert first.equals(second)
    assert loaded.baseline == model.baseline
