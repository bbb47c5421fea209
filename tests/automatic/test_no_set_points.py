"""The automatic choice, on simulated pass/fail data whose doses differ in every sample."""

import numpy as np
import pandas as pd
from scipy.special import expit

import profmon_core as pm


def test_log_x_is_chosen_where_it_only_comes_close():
    rng = np.random.default_rng(0)
    log_dose = rng.uniform(-2, 2, 240)
    dead = rng.binomial(20, expit(1.5 * log_dose + 0.25 * log_dose**2))
    tanks = pd.DataFrame({"month": np.arange(240) // 20, "dose": np.exp(log_dose), "dead": dead, "total": 20})
    data = pm.read_profiles(tanks, sample="month", x="dose", y="dead", trials="total")
    baseline = pm.fit_baseline(data, curve="auto")
    assert baseline.model.x is None
    assert baseline.choice.reasons[0] == "The baseline comes closest to a logistic curve in log x."
