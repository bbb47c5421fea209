from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from tests.reading.files import EXAMPLES

OPTICAL, OPTICAL_MODEL = pm.read_profiles(EXAMPLES / "optical.csv"), pm.read_model(EXAMPLES / "optical.json")
START_UP = pm.read_profiles(EXAMPLES / "start-up.csv")
# A factor and an offset for x, then for y.
UNITS = [(1e3, 0, 1e-6, 0), (1, 1e9, 1, 0), (1, 0, 1, 1e9), (-2, 5, -3, 7)]


def optical_result(data=OPTICAL, model=OPTICAL_MODEL):
    return pm.calibrate(pm.ELR(model), limit=1.732).run(data)


def start_up_result(data=START_UP):
    return pm.calibrate(pm.SelfStarting(pm.fit_baseline(data[:5]).model, baseline=5)).run(data)


def test_the_optical_scatter_grew_after_day_3():
    found = pm.diagnose(optical_result())
    assert (found.at, found.change_after, found.moved) == ("4", "3", ["sigma"])
    assert max(found.parts, key=found.parts.get) == "slope"  # the largest part is not the cause
    assert found.parts == pytest.approx({"intercept": 7.6, "slope": 30.3, "sigma": 7.2}, abs=0.05)
    assert repr(found) == (
        "At day 4: The change began after day 3. The scatter about the line grew from 0.068 to about 0.27 "
        "(90% range 0.14 to 4.23)."
    )


def test_the_start_up_data_changed_after_sample_20():
    printed = pd.read_csv(Path(__file__).parents[1] / "reference" / "start-up-statistics.csv").dropna(
        subset="lr"
    )
    found = pm.diagnose(start_up_result(), at=28)
    assert found.change_after == "20"
    assert [START_UP.ids[split] for split in found.splits] == printed["sample"].astype(str).tolist()
    np.testing.assert_allclose(found.lr_curve, printed.lr, atol=0.07)
    for key, column in {"intercept": "I_lr", "slope": "S_lr", "sigma": "sigma_lr"}.items():
        np.testing.assert_allclose(found.part_curves[key], printed[column], atol=0.07)


@pytest.mark.parametrize(("x_factor", "x_offset", "y_factor", "y_offset"), UNITS)
def test_units_change_nothing(x_factor, x_offset, y_factor, y_offset):
    def converted(data):
        return replace(data, x=data.x * x_factor + x_offset, y=data.y * y_factor + y_offset)

    intercept, slope = OPTICAL_MODEL.coefficients[:, 0] * y_factor / [1, x_factor]
    model = pm.LinearModel(
        OPTICAL_MODEL.x * x_factor + x_offset,
        [intercept + y_offset - slope * x_offset, slope],
        OPTICAL_MODEL.covariance * y_factor**2,
    )
    for plain, other in (
        (pm.diagnose(optical_result()), pm.diagnose(optical_result(converted(OPTICAL), model))),
        (pm.diagnose(start_up_result(), 28), pm.diagnose(start_up_result(converted(START_UP)), 28)),
    ):
        assert (other.at, other.confidence_set, other.moved) == (plain.at, plain.confidence_set, plain.moved)
        np.testing.assert_allclose(other.lr_curve, plain.lr_curve, atol=1e-3)
