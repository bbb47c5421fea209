from dataclasses import replace

import numpy as np
import pytest

import profmon_core as pm
from tests.baseline.processes import LINE, LOGISTIC, with_fresh_x

DATA, COUNTS = pm.draw_profiles(LINE, 6), pm.draw_profiles(LOGISTIC, 4)


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("", {}, "is empty"),
        ("day,load,strain\n1,2,7\n1,4,9\n1,6,12", {"y": "stress"}, "no column “stress”"),
        ("day,load,strain\n1,2,7\n1,4,broken\n1,6,12\n1,8,13", {}, "[Rr]ow 3.*“broken”|“broken”.*row 3"),
        ("day,load,strain\n1,2,7\n1,4,9\n2,2,7.5\n2,4,9.1", {}, "Too few points: the largest day has 2"),
        ("day,load,strain\n1,2,7\n1,2,9\n1,2,8", {"x": "load", "y": "strain"}, "“load” is constant at 2"),
        ("day,load,strain\n1,2,7.1\n1,4,9.1\n1,6,11.1", {}, "“strain” is an exact fit with no scatter"),
        ("lot,dose,failures,trials\n1,1,3,10\n1,2,12,10\n1,3,9,10", {}, "[Rr]ow 3"),
    ],
)
def test_a_bad_file_gets_its_cause(text, options, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.fit_baseline(pm.read_profiles(text.encode(), **options))


@pytest.mark.parametrize(
    ("data", "settings", "cause"),
    [
        (replace(DATA, y=DATA.y * [1, 2], y_names=("mm", "twice")), {}, "“mm” and “twice” duplicate"),
        (replace(DATA, x=DATA.owners[:, None] * 1.0), {}, "Within each sample, x is constant"),
        (replace(DATA, y=DATA.y * 1e200), {}, "too large"),
        (replace(DATA, x=DATA.x - 2), {"weights": "1/x"}, "every x above 0"),
        (with_fresh_x(DATA, LINE, np.random.default_rng(0)), {"mean_curve": True}, "same x values"),
        (DATA, {"weights": "1/z"}, "not “1/z”"),
        (DATA, {"degree": 3}, "Too few points"),
        (DATA, {"degree": 0}, "degree"),
        (DATA, {"exclude": ["9"]}, "no sample “9”"),
        (DATA, {"exclude": DATA.ids}, "no samples"),
        (DATA, {"false_alarm_rate": 0}, "above 0"),
        (DATA[:2], {"between_samples": True}, "at least 3"),
        (COUNTS, {"degree": 2}, "for measured responses"),
        (replace(COUNTS, y=0 * COUNTS.y), {}, "No outcome in the baseline is an event"),
        (replace(COUNTS, y=30.0 * (COUNTS.x[:, :1] > 0)), {}, "separates the events"),
    ],
)
def test_a_baseline_that_cannot_be_fitted_gets_its_cause(data, settings, cause):
    with pytest.raises(pm.InputError, match=cause):
        pm.fit_baseline(data, **settings)
