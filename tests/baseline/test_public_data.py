import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from tests.baseline.processes import codes


def check(baseline, code):
    return next(check for check in baseline.checks if check.code == code)


@pytest.mark.parametrize("name", ["dnase.csv", "gait.csv"])
def test_curves_that_are_no_line_lack_fit_until_the_mean_curve_is_used(public_data, name):
    data = pm.read_profiles(public_data / name)
    baseline = pm.fit_baseline(data)
    assert "lack-of-fit" in codes(baseline)
    remedy = check(baseline, "lack-of-fit").remedies[-1]
    remedied = pm.fit_baseline(data, **{remedy.option: remedy.value})
    assert "lack-of-fit" not in codes(remedied)
    assert (remedied.model.sigmas < baseline.model.sigmas / 3).all()


@pytest.mark.parametrize(
    ("name", "degree", "samples", "most"),
    [("nist_acoustic_15batches.csv", 1, 15, 2), ("wafer.csv", 2, 80, 4)],
)
def test_allowing_for_variation_between_samples_stops_the_flags(public_data, name, degree, samples, most):
    data = pm.read_profiles(public_data / name)
    fixed = pm.fit_baseline(data, degree=degree)
    assert len(data) == samples
    assert "between-sample-variation" in codes(fixed)
    (remedy,) = check(fixed, "between-sample-variation").remedies
    assert (
        len(pm.fit_baseline(data, degree=degree, **{remedy.option: remedy.value}).flagged)
        <= most
        < len(fixed.flagged)
    )


def test_the_ozone_code_is_suspected_and_hides_no_other_difference(public_data):
    data = pm.read_profiles(public_data / "nist_ozone_24runs.csv")
    (notice,) = data.notices
    assert notice.code == "suspect-value"
    assert "(run 3)" in notice.message
    baseline = pm.fit_baseline(data)
    assert "scatter" in baseline.flagged["3"]
    assert "between-sample-variation" in codes(baseline)


@pytest.mark.parametrize(("name", "missing"), [("nist_ozone_24runs.csv", -999), ("igf.csv", None)])
def test_uneven_samples_are_all_charted(public_data, name, missing):
    data = pm.read_profiles(public_data / name, missing=missing)
    model = pm.fit_baseline(data[:6], between_samples=True).model
    result = pm.calibrate(pm.ELR(model), runs=1200).run(data[6:])
    assert len(set(data.sizes)) > 1
    assert result.samples == list(data.ids[6:])
    assert np.isfinite(result.statistics["ELR"]).all()
    assert np.isfinite(pm.diagnose(result, at=data.ids[-1]).lr_curve).all()


def test_single_curves_give_their_published_lines(public_data):
    lots = pm.read_profiles(public_data / "igf.csv")
    first, sixth = (pm.fit_baseline(lots[lots.position(lot)]).model.coefficients[:, 0] for lot in "16")
    assert first == pytest.approx([5.49, -0.00779], rel=2e-3)
    assert sixth == pytest.approx([4.63, 0.170], rel=3e-3)
    width = pm.fit_baseline(pm.read_profiles(public_data / "nist_linewidth_calibration.csv")).model
    assert [*width.coefficients[:, 0], *width.sigmas] == pytest.approx(
        [0.235762, 0.987038, 0.062032], abs=1e-6
    )


@pytest.mark.parametrize(
    ("name", "degree", "digits"), [("norris", 1, 9), ("pontius", 2, 9), ("longley", 1, 9), ("filip", 10, 6)]
)
def test_certified_coefficients(public_data, name, degree, digits):
    certified = pd.read_csv(public_data / "strd_certified.csv")
    x = [f"x{i}" for i in range(1, 7)] if name == "longley" else "x"
    data = pm.read_profiles(public_data / f"strd_{name}.csv", sample="", x=x, y="y")
    baseline = pm.fit_baseline(data, degree=degree)
    found = [*baseline.model.coefficients[:, 0], *baseline.model.sigmas]
    np.testing.assert_allclose(found, certified.estimate[certified.dataset == name], rtol=10.0**-digits)
    assert "short-baseline" in codes(baseline)


def test_cardiac_surgery_runs_to_a_verdict(public_data):
    raw = pd.read_csv(public_data / "cardiacsurgery.csv")
    died = (raw.status == 1) & (raw.time <= 30)
    data = pm.read_profiles(
        pd.DataFrame({"month": raw.date // 30, "Parsonnet": raw.Parsonnet, "death": died})
    )
    baseline = pm.fit_baseline(data[:24])
    result = pm.calibrate(pm.EWMAGLM(baseline.model), limit=15).run(data[24:])
    assert "non-normal" in codes(baseline)
    assert len(result.samples) == 86 - 24
    assert np.isfinite(result.to_frame().to_numpy(float)).all()
    assert pm.diagnose(result).moved == ["mean(Parsonnet)"]


def test_lamprey_runs_to_a_verdict(public_data):
    raw = pd.read_csv(public_data / "lamprey_tox.csv").query("nominal_dose > 0")
    data = pm.read_profiles(
        raw.assign(log_dose=np.log10(raw.dose)), sample="month", x="log_dose", y="response", trials="total"
    )
    months = [pm.fit_baseline(data[i], fixed_predictors=True).model for i in range(4)]
    median_doses = [10 ** (-model.coefficients[0] / model.coefficients[1]) for model in months]
    assert median_doses == pytest.approx([1.256, 2.654, 4.013, 2.118], abs=1e-3)
    result = pm.calibrate(pm.EWMAGLM(months[0]), 50, runs=200).run(data[1:])
    assert result.first_signal == "June"
    movement = pm.diagnose(result).movements[0]
    assert (movement.parameter.key, movement.verb) == ("intercept", "fell")
