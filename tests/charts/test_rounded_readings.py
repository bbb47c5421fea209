from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.families.measured import standard_units
from tests.baseline.processes import LINE
from tests.examples import INPUTS


def rounded(data, step):
    return replace(data, y=np.round(data.y / step) * step)


def run_length(chart, step, rng):
    stream, signalled = chart.start(), np.zeros(0, dtype=bool)
    while not signalled.any():
        data = rounded(pm.draw_profiles(LINE, 200, seed=rng, first=len(signalled)), step)
        signalled = np.append(signalled, stream.feed(data).signalled)
    return signalled.argmax() + 1


@pytest.mark.parametrize("chart", [pm.MEWMA, pm.MaxMEWMA])
def test_readings_rounded_to_half_a_sigma_keep_the_false_alarms_rare(chart):
    calibrated, rng = pm.calibrate(chart(LINE)), np.random.default_rng(0)
    lengths = [run_length(calibrated, 0.5, rng) for _ in range(1000)]
    assert np.mean(lengths) > 150


def test_whole_numbers_on_the_line_are_no_signal():
    result = pm.calibrate(pm.MEWMA(LINE)).run(pm.read_profiles(INPUTS / "21-rounded-readings.csv"))
    assert (len(result.samples), result.signals) == (3, [])


@pytest.mark.parametrize("step", [1e-9, 0.01])
def test_fine_readings_keep_their_numbers(step, monkeypatch):
    data, chart = rounded(pm.draw_profiles(LINE, 2000), step), pm.calibrate(pm.MEWMA(LINE))
    with_allowance = chart.run(data).statistics
    monkeypatch.setattr(standard_units, "least_squares_sum", lambda freedom, step=1: 0.0 * freedom)
    np.testing.assert_equal(dict(chart.run(data).statistics), dict(with_allowance))


@pytest.mark.parametrize("chart", [pm.MEWMA, pm.ELR, pm.MaxMEWMA])
def test_a_gauge_that_is_stuck_is_reported(chart):
    data = rounded(pm.draw_profiles(LINE, 25), 0.5)
    data.y[40:] = LINE.mean(data.x[40:])
    result = pm.calibrate(chart(LINE)).run(data)
    found = pm.diagnose(result, at=25)
    assert 10 < int(result.first_signal) <= 20
    assert found.moved == ["sigma"]
    assert "shrank from 1.0 to nothing, as if the gauge were stuck" in found.what()[0]
