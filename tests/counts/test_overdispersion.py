from functools import partial

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.assays_and_counts import CASES, beta_binomial, counts, fitted_chart, run_length
from tests.baseline.processes import LOGISTIC, codes, sampling_error

OVERDISPERSED = [name for name, case in CASES.items() if case.options == {"between_samples": True}]
CODE = "between-sample-variation"


@pytest.mark.parametrize("name", OVERDISPERSED)
def test_it_is_found_and_its_remedy_clears_it(name):
    data = CASES[name].make(40, np.random.default_rng(0))
    notice = next(notice for notice in pm.fit_baseline(data).notices if notice.code == CODE)
    assert "overdispersion" in notice.message and notice.remedies[0][:2] == ("between_samples", True)
    rng = np.random.default_rng(0)
    warned = [
        bool(pm.fit_baseline(CASES[name].make(40, rng), between_samples=True).notices) for _ in range(40)
    ]
    assert np.mean(warned) < 0.05 + 3 * sampling_error(0.05, len(warned))


@pytest.mark.parametrize(
    "make",
    [counts, partial(counts, shift=0.1), lambda count, rng: pm.draw_profiles(LOGISTIC, count, seed=rng)],
)
def test_clean_baselines_seldom_raise_it(make):
    rng = np.random.default_rng(0)
    raised = [CODE in codes(pm.fit_baseline(make(25, rng))) for _ in range(100)]
    assert np.mean(raised) < 0.02 + 3 * sampling_error(0.02, len(raised))


def test_the_two_kinds_are_told_apart_and_sized():
    rng = np.random.default_rng(0)
    whole, points = (
        pm.fit_baseline(make(400, rng), between_samples=True).model
        for make in (partial(counts, levels=0.15), beta_binomial)
    )
    assert (whole.between[0, 0] ** 0.5, whole.overdispersion) == pytest.approx((0.15, 0), abs=0.025)
    assert (points.between[0, 0], points.overdispersion) == pytest.approx((0, 0.05), abs=0.01)


@pytest.mark.parametrize("name", OVERDISPERSED)
def test_with_the_allowance_false_alarms_are_rare(name):
    rng, case = np.random.default_rng(0), CASES[name]
    arls = [run_length(fitted_chart(case, rng, 300), partial(case.make, rng=rng), 8, 300) for _ in range(9)]
    assert np.median(arls) > 100


def test_the_seat_belt_counts_are_overdispersed(public_data):
    data = pm.read_profiles(public_data / "seatbelts_counts.csv", kind="counts")
    assert (data.sample_name, data.x_names, data.y_names) == ("year", ("month",), ("front",))
    assert CODE in codes(pm.fit_baseline(data[:14]))
