from functools import cache

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import profmon_core as pm
from profmon_core.examples import EXAMPLES
from tests.examples import INPUTS
from tests.free.curves import BASELINE, X, chart_of, charted, codes, dent, peak, profiles

SHAPE_VARIES = INPUTS / "01-shape-varies.csv"


@cache
def usual_chart():
    rng = np.random.default_rng(0)
    return chart_of(profiles([peak(rng) for _ in range(BASELINE)]))


def test_one_bump_among_parts_that_differ_in_shape():
    data = pm.read_profiles(SHAPE_VARIES)
    result = chart_of(data[:35]).run(data[35:])
    assert "47" in result.signals and len(result.signals) <= 2
    first = pm.diagnose(result, at="47").where[0]
    assert first["direction"] == "higher" and 6 <= first["from"] <= 10 <= first["to"] <= 14


def test_the_example_is_told_in_its_own_names_and_units():
    data = EXAMPLES["press"].data
    told = str(pm.diagnose(chart_of(data[:40]).run(data[40:])))
    assert told.startswith("At part 47: Part 47 is higher than usual between 9.") and told.endswith(" kN.")
    assert " and 10." in told and " mm, by about 0." in told


@settings(max_examples=25)
@given(st.floats(0.5, 9.5), st.sampled_from([-1, 1]), st.integers(0, 10_000))
def test_a_dent_is_placed_within_a_few_points_with_its_direction_and_size(middle, sign, seed):
    diagnosis = pm.diagnose(
        usual_chart().run(profiles([peak(np.random.default_rng(seed)) + sign * dent(middle=middle)]))
    )
    first, moved = diagnosis.where[0], diagnosis.movements[0]
    assert first["direction"] == ("lower" if sign > 0 else "higher")
    assert middle - 0.6 <= first["from"] <= middle <= first["to"] <= middle + 0.6
    assert 0.4 < -sign * (moved.after - moved.before) < 3


@pytest.mark.parametrize("side", [-1, 1])
def test_a_step_is_told_from_its_edge_to_the_end_of_the_curve(side):
    curve = peak(np.random.default_rng(1)) - 2.0 * (side * (X - 6.05) > 0)
    first = pm.diagnose(usual_chart().run(profiles([curve]))).where[0]
    assert first["direction"] == "lower"
    assert (first["from"], first["to"]) == pytest.approx((6.1, 10) if side > 0 else (0, 6), abs=0.21)


def test_noise_is_called_noise():
    rng = np.random.default_rng(2)
    noisy = [peak(rng) + 0.5 * rng.standard_normal(len(X)) for _ in range(3)]
    assert pm.diagnose(usual_chart().run(profiles(noisy)), at="3").where[0]["direction"] == "noisier"


def test_a_lasting_shift_gets_a_change_point():
    rng = np.random.default_rng(3)
    diagnosis = pm.diagnose(
        usual_chart().run(profiles([peak(rng) + 0.8 * (i >= 15) for i in range(25)])), at="25"
    )
    assert "15" in diagnosis.confidence_set and abs(int(diagnosis.change_after) - 15) <= 2
    assert "y1 has been higher than usual along the whole curve" in str(diagnosis)


@pytest.mark.parametrize("responses", [3, 50])
def test_the_response_that_moved_is_named_whatever_its_units(responses):
    rng, units = np.random.default_rng(4), 10.0 ** (np.arange(responses) % 9 - 4)
    curves = np.array([[peak(rng) for _ in units] for _ in range(BASELINE + 8)])
    curves[BASELINE:, 1] += 3
    result = charted(profiles(curves.transpose(0, 2, 1) * units))
    first = pm.diagnose(result, at=result.samples[-1]).where[0]
    assert result.signalled[-1] and (first["response"], first["direction"]) == ("y2", "higher")


def test_timing_that_varies_is_offered_alignment_and_then_charted():
    rng = np.random.default_rng(5)
    data = profiles([peak(rng, delay=0.2 * rng.normal()) for _ in range(BASELINE)] + [peak(rng, delay=1.4)])
    baseline = pm.fit_baseline(data[:BASELINE], curve="free")
    offer = next(notice for notice in baseline.notices if notice.code == "timing-varies")
    assert offer.remedies[0][:2] == ("align", True)
    assert "timing-varies" not in codes(pm.fit_baseline(data[:BASELINE], curve="free", align=True))
    diagnosis = pm.diagnose(charted(data, align=True))
    assert "comes later than usual" in str(diagnosis)
    assert diagnosis.movements[0].after == pytest.approx(1.4, abs=0.15)
