import numpy as np
import pytest
from scipy import stats

import profmon_core as pm
from tests.charts.designs import LINE, TWO_RESPONSES


def polynomial(points, degree=1):
    return pm.LinearModel(np.arange(points), np.ones(degree + 1), 1, degree)


@pytest.mark.parametrize(
    ("degree", "smoothing", "from_spc"), [(1, 0.2, 11.86622), (1, 0.05, 9.373583), (5, 0.2, 19.21126)]
)
def test_mewma_has_the_limits_of_rs_spc(degree, smoothing, from_spc):
    limits = pm.calibrate(pm.MEWMA(polynomial(10, degree), smoothing)).limits
    assert limits.values == pytest.approx([from_spc], abs=0.002)
    assert limits.method == "quadrature"


@pytest.mark.parametrize(
    ("points", "arl0", "published"),
    [
        (4, 200, (0.9276, 1.2959)),
        (4, 370, (0.9978, 1.4214)),
        (4, 500, (1.0302, 1.4812)),
        (5, 200, (0.9271, 1.2530)),
        (5, 370, (0.9985, 1.3717)),
        (5, 500, (1.0313, 1.4280)),
    ],
)
def test_the_self_starting_chart_has_the_published_limits(points, arl0, published):
    assert pm.calibrate(pm.SelfStarting(polynomial(points)), arl0).limits.values == pytest.approx(
        published, abs=0.003
    )


def test_kmw_has_the_published_limits():
    # The published three give an ARL of 198, and were found by simulation.
    assert pm.calibrate(pm.KMW(LINE), 198).limits.values == pytest.approx((3.0156, 3.0109, 1.3723), abs=0.005)


@pytest.mark.parametrize(("chart", "freedom"), [(pm.T2(TWO_RESPONSES), 6), (pm.MEWMA(LINE, smoothing=1), 3)])
def test_without_smoothing_the_limit_is_a_chi_square_quantile(chart, freedom):
    assert pm.calibrate(chart, 370).limits.values == pytest.approx([stats.chi2.isf(1 / 370, freedom)])


@pytest.mark.parametrize("kind", [pm.MEWMA, pm.KMW, pm.SelfStarting])
@pytest.mark.parametrize("smoothing", [0.02, 1])
def test_limits_rise_with_the_arl_over_its_whole_range(kind, smoothing):
    low, high = (pm.calibrate(kind(LINE, smoothing), arl0).limits.values for arl0 in (5, 100_000))
    assert np.greater(high, low).all()
    assert min(low) > 0
