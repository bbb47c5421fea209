import numpy as np
import pytest

import profmon_core as pm
from tests.baseline.processes import LINE, TWO_RESPONSES, VARYING_LINE, sampling_error

ARL = 30  # short, so that hundreds of baselines are affordable


def true_arl(chart, truth, seed):
    """Samples watched over signals seen, which allows for the runs that were cut off."""
    found = pm.run_lengths(chart, truth, runs=100, cap=2 * ARL, seed=seed)
    return found.lengths.sum() / max(found.runs - found.capped, 0.5)


def models(truth, samples, count, **settings):
    data = pm.draw_profiles(truth, samples * count, seed=samples)
    return [pm.fit_baseline(data[i : i + samples], **settings).model for i in range(0, len(data), samples)]


def share_reaching(charts, truth):
    return np.mean([true_arl(chart, truth, seed) >= ARL for seed, chart in enumerate(charts)])


@pytest.mark.parametrize("samples", [10, 25])
@pytest.mark.parametrize("truth", [LINE, TWO_RESPONSES], ids=["one response", "two responses"])
def test_the_guarantee_holds(truth, samples):
    charts = [pm.ELRT(model) for model in models(truth, samples, 200)]
    for guarantee in (0.5, 0.9):
        # The limit depends on the sizes alone, so one serves every baseline.
        limits = pm.calibrate(charts[0], ARL, guarantee=guarantee, runs=20_000).limits
        share = share_reaching([pm.CalibratedChart(chart, limits) for chart in charts], truth)
        assert share == pytest.approx(guarantee, abs=3 * sampling_error(guarantee, len(charts)))


@pytest.mark.parametrize(("samples", "guarantee"), [(10, 0.9), (25, 0.5)])
def test_the_guarantee_holds_with_variation_between_samples(samples, guarantee):
    charts = [
        pm.calibrate(pm.ELR(model), ARL, guarantee=guarantee, runs=1600, seed=seed)
        for seed, model in enumerate(models(VARYING_LINE, samples, 240, between_samples=True))
    ]
    share = share_reaching(charts, VARYING_LINE)
    assert share == pytest.approx(guarantee, abs=3 * sampling_error(guarantee, len(charts)))


def test_textbook_limits_do_not_survive_ten_samples():
    chart = pm.ELR(models(LINE, 10, 1)[0])
    textbook, median, cautious = (
        pm.calibrate(chart, guarantee=guarantee, runs=8000).limits for guarantee in (0, 0.5, 0.9)
    )
    assert textbook.values < median.values < cautious.values
    assert 25 < median.textbook_arl0 < 50


def test_a_known_model_needs_no_allowance():
    assert pm.calibrate(pm.T2(LINE), guarantee=0.9).limits == pm.calibrate(pm.T2(LINE), guarantee=0).limits
