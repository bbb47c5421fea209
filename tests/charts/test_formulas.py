"""Each compiled recursion against the same formula in plain NumPy and SciPy."""

import numpy as np
import pytest
from scipy import stats
from scipy.signal import lfilter

import profmon_core as pm
from benchmarks import numpy_baseline
from tests.charts.designs import LINE, LOGISTIC, TORQUE, TWO_RESPONSES, only_statistic, with_published_limit

C = 0.2 / 1.8
several_designs = pytest.mark.parametrize("model", [LINE, TWO_RESPONSES, TORQUE], ids=["p=1", "p=2", "p=3"])


def standardised(model, data):
    """Z, U and S of each sample."""
    design = np.column_stack([np.ones(len(model.x)), model.x])
    q, r = np.linalg.qr(design)
    residuals = data.y.reshape(len(data), len(design), -1) - design @ model.coefficients
    z = residuals @ np.linalg.inv(np.linalg.cholesky(model.covariance)).T
    u = (q * np.sign(np.diag(r))).T @ z
    return z, u, z.mT @ z - u.mT @ u


def ewma(values):
    return lfilter([0.2], [1, -0.8], values, axis=0)


def score(freedom, values):
    return stats.norm.ppf(stats.chi2.cdf(values, freedom))


def floored(values, keep):
    found = [0.0]
    for value in values:
        found.append(max(0.0, keep * found[-1] + value))
    return np.array(found[1:])


@several_designs
@pytest.mark.parametrize(
    ("name", "reference"), [("elrt", numpy_baseline.ELRT), ("max-mewma", numpy_baseline.MaxMEWMA)]
)
def test_elrt_and_max_mewma(model, name, reference):
    data, plain = pm.draw_profiles(model, 60), reference(model.x, model.shape[2], runs=1)
    expected = [plain.update(z.T[:, :, None])[0] for z in standardised(model, data)[0]]
    np.testing.assert_allclose(
        only_statistic(with_published_limit(name, model).run(data)), expected, atol=1e-6
    )


@several_designs
def test_t2(model):
    data = pm.draw_profiles(model, 20)
    expected = (standardised(model, data)[1] ** 2).sum(axis=(1, 2))
    np.testing.assert_allclose(only_statistic(with_published_limit("t2", model).run(data)), expected)


def test_mewma():
    data = pm.draw_profiles(LINE, 60)
    _, u, s = standardised(LINE, data)
    expected = ((ewma(u) ** 2).sum(axis=(1, 2)) + ewma(score(2, s.ravel())) ** 2) / C
    np.testing.assert_allclose(only_statistic(with_published_limit("mewma").run(data)), expected, atol=1e-5)


def test_kmw_is_in_the_units_of_the_data():
    data, chart = pm.draw_profiles(LINE, 60), with_published_limit("kmw")
    y, found = data.y.reshape(-1, 4), chart.run(data).statistics
    np.testing.assert_allclose(found["EWMA_I"], 13 + ewma(y.mean(axis=1) - 13))
    np.testing.assert_allclose(found["EWMA_S"], 2 + ewma(np.polyfit([2, 4, 6, 8], y.T, 1)[0] - 2))
    logs = np.log(standardised(LINE, data)[2].ravel() / 2)
    np.testing.assert_allclose(found["EWMA_E"], floored(0.2 * logs, 0.8), atol=1e-9)
    assert chart.bounds["EWMA_I"] == pytest.approx(13 + np.array([-1, 1]) * 3.0156 * np.sqrt(C / 4))


def test_max_mcusum():
    target = TWO_RESPONSES.shifted("intercept:y1", 0.5)
    data = pm.draw_profiles(target, 60)
    quiet = pm.draw_profiles(target, 1)
    quiet.y[:] = target.mean(quiet.x)
    u, d = standardised(TWO_RESPONSES, data)[1].reshape(60, -1), standardised(TWO_RESPONSES, quiet)[1].ravel()
    size, found = np.linalg.norm(d), with_published_limit("max-mcusum", target=target).run(data).components
    np.testing.assert_allclose(found["U"], floored(u @ d / size - size / 2, 1), atol=1e-9)
    np.testing.assert_allclose(
        found["V"], floored(score(6, (u**2).sum(axis=1)) - 6 * np.log(1.2), 1), atol=1e-5
    )


def test_self_starting_scores_are_those_of_a_refit_at_every_point():
    data = pm.draw_profiles(LINE, 30)
    design, y, scores = np.column_stack([np.ones(120), data.x]), data.y[:, 0], []
    for i in range(4, 120):
        coefficients, (squares,), *_ = np.linalg.lstsq(design[:i], y[:i])
        leverage = design[i] @ np.linalg.solve(design[:i].T @ design[:i], design[i])
        error = (y[i] - design[i] @ coefficients) / np.sqrt(squares / (i - 2) * (1 + leverage))
        scores.append(stats.norm.ppf(stats.t.cdf(error, i - 2)))
    w, found = (
        np.reshape(scores, (-1, 4)),
        with_published_limit("self-starting", baseline=1).run(data).statistics,
    )
    np.testing.assert_allclose(found["EWMA_IS"], ewma(2 * w.mean(axis=1)), atol=1e-6)
    rises = 0.2 * np.sqrt(1.5) * (w.var(axis=1, ddof=1) - 1)
    np.testing.assert_allclose(found["EWMA_sigma"], floored(rises, 0.8), atol=1e-6)


def test_ewma_glm():
    data = pm.draw_profiles(LOGISTIC, 60)
    plain = numpy_baseline.EWMAGLM(LOGISTIC.standard_coefficients, 20, 30, runs=1)
    designs = np.column_stack([np.ones(1200), data.x / np.sqrt(0.1)]).reshape(60, 1, 20, 3).mT
    expected = [plain.update(*sample)[0] for sample in zip(designs, data.y.reshape(60, 1, 20), strict=True)]
    # Each takes the information from before its last Newton step, of up to 1e-4.
    np.testing.assert_allclose(
        only_statistic(with_published_limit("ewma-glm").run(data)), expected, rtol=3e-4
    )
