"""Simulation draws summaries with its own samplers; they must have the distribution of real samples."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import profmon_core as pm
from profmon_core.families.glm.process import GlmProcess
from profmon_core.families.measured.process import LinearProcess
from profmon_core.families.measured.standard_units import summaries
from profmon_core.kernels.variates import next_words, normals
from profmon_core.kernels.wishart import wishart
from tests.charts.designs import LINE, TORQUE, TWO_RESPONSES

SIGNIFICANCE = 1e-4


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_the_random_bits_are_those_of_numpys_sfc64():
    generator = np.random.SFC64(1)
    *start, counter = generator.state["state"]["state"].tolist()
    state, words = np.array(start, dtype=np.uint64)[:, None], np.empty((100, 1), dtype=np.uint64)
    for i, word in enumerate(words):
        next_words(state, counter + i, word)
    np.testing.assert_array_equal(words[:, 0], generator.random_raw(100))


def test_normal_values_are_normal_into_the_tails(rng):
    edges = np.array([-np.inf, *np.linspace(-4.5, 4.5, 181), np.inf])
    counts = np.histogram(normals(rng, 10_000_000), edges)[0]
    assert stats.chisquare(counts, 1e7 * np.diff(stats.norm.cdf(edges))).pvalue > SIGNIFICANCE


@pytest.mark.parametrize("power", [1, 2])
def test_normal_values_are_uncorrelated_at_every_short_lag(rng, power):
    values = stats.zscore(normals(rng, 2**19) ** power)
    sums = np.fft.irfft(np.abs(np.fft.rfft(values)) ** 2)[1:2001]
    assert np.abs(sums).max() / np.sqrt(len(values)) < stats.norm.isf(SIGNIFICANCE / 4000)


@pytest.mark.parametrize("freedom", [1, 2, 3, 30, 1_000_000])
def test_scatter_is_chi_square(rng, freedom):
    assert stats.kstest(wishart(rng, freedom, 1, 100_000).ravel(), "chi2", (freedom,)).pvalue > SIGNIFICANCE


@pytest.mark.parametrize(
    "model",
    [LINE, TWO_RESPONSES, TORQUE, replace(LINE, between=np.array([[2, 0.5], [0.5, 1]]))],
    ids=["line", "singular scatter", "three responses", "between samples"],
)
def test_shifted_summaries_are_those_of_shifted_points(rng, model):
    spread = np.linspace(1.5, 0.8, model.shape[2])
    truth = replace(
        model, coefficients=model.coefficients + 0.1, covariance=model.covariance * np.outer(spread, spread)
    )
    drawn = np.hstack(LinearProcess.seen_by(model, truth).draw(rng, 1, 10_000))[0]
    real = np.hstack(summaries(model, pm.draw_profiles(truth, 10_000, seed=rng)))[:, :, 0].T
    for direction in [*np.eye(len(real)), *rng.normal(size=(3, len(real)))]:
        assert stats.ks_2samp(direction @ drawn, direction @ real, method="asymp").pvalue > SIGNIFICANCE


@pytest.mark.parametrize("trials", [1, 7, 50, 51])
@pytest.mark.parametrize("level", [-2, 0, 1])
def test_events_are_binomial(rng, trials, level):
    model = pm.LogisticModel([level, 0.7], [0], 1, points=50, trials=trials)
    x, events, _ = GlmProcess.seen_by(model, None).draw(rng, 400, 1).values[0]
    counts = stats.binom(trials, model.mean(x[:, None])[:, 0])
    uniform = counts.cdf(events) - rng.random(len(x)) * counts.pmf(events)
    assert stats.kstest(uniform, "uniform").pvalue > SIGNIFICANCE
