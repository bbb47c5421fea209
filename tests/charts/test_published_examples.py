from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.examples import DATA_FOLDER, published_model
from tests.charts.designs import TORQUE

REFERENCE = Path(__file__).parents[1] / "reference"


def test_the_optical_data_give_the_published_statistics():
    model = published_model("optical")
    result = pm.calibrate(pm.ELR(model)).run(pm.read_profiles(DATA_FOLDER / "optical.csv"))
    found, published = result.to_frame(), pd.read_csv(REFERENCE / "optical-elr.csv", index_col="day")
    found[["EI", "ES"]] /= model.sigmas[0]
    np.testing.assert_allclose(found[published.columns], published, atol=0.002, rtol=0)
    assert result.first_signal == "4"
    assert repr(result) == "<ELR, λ = 0.2: 6 samples, signals at day 4, 5 and 6>"


def test_the_start_up_data_give_the_published_statistics():
    data = pm.read_profiles(DATA_FOLDER / "start-up.csv")
    found = pm.calibrate(pm.SelfStarting(pm.fit_baseline(data[:5]).model, baseline=5)).run(data).to_frame()
    published = pd.read_csv(REFERENCE / "start-up-statistics.csv", index_col="sample").loc[6:]
    charted = ["EWMA_IS", "EWMA_sigma"]
    np.testing.assert_allclose(found[charted], published[charted], atol=0.015, rtol=0)
    assert (found["EWMA_sigma"] > found["EWMA_sigma upper"]).idxmax() == "24"
    assert (found["EWMA_IS"] > found["EWMA_IS upper"]).idxmax() == "28"


def torque_data():
    return pm.read_profiles(
        DATA_FOLDER / "torque.csv", sample="sample", x="torque", y=["hard", "semihard", "soft"]
    )


def test_the_torque_samples_give_the_published_model():
    model = pm.fit_baseline(torque_data()).model
    np.testing.assert_allclose(model.coefficients, TORQUE.coefficients, atol=5.1e-5, rtol=0)
    np.testing.assert_allclose(model.covariance, TORQUE.covariance, atol=5.1e-5, rtol=0)


def test_max_mewma_signals_on_the_torque_samples_because_they_vary_too_little():
    seventh = pm.calibrate(pm.MaxMEWMA(TORQUE), limit=2.96).run(torque_data()).to_frame().loc["7"]
    assert (seventh["M"], seventh["C"]) == pytest.approx((4.456, -4.456), abs=5e-4)
    assert seventh["signal"]
    assert seventh["label"] == "mean"
