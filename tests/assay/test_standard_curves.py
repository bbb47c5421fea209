import json
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import curve_fit

import profmon_core as pm
from benchmarks.assays_and_counts import CASES, DOSES, as_profiles, fitted_chart, plates, run_length
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.examples import PROCESSES
from profmon_core.families.model_files import model_text, parse_model
from profmon_core.figures.evidence import evidence_panels
from profmon_core.figures.recovery import recoveries
from profmon_core.shifts import Shift
from tests.baseline.processes import codes, sampling_error
from tests.examples import analysed
from tests.figures.drawing import assert_finite

ASSAYS = [name for name in CASES if name.startswith("4PL")]


def four_pl(x, bottom, top, ec50, hill):
    with np.errstate(divide="ignore"):
        return bottom + (top - bottom) / (1 + (ec50 / x) ** hill)


def values(model):
    return [model.named_values()[key] for key in ("bottom", "top", "ec50", "hill")]


@cache
def chart_of(name):
    return fitted_chart(CASES[name], np.random.default_rng(0), 2000)


def test_the_dnase_runs_pooled_give_rs_values(public_data):
    model = pm.fit_baseline(pm.read_profiles(public_data / "dnase.csv"), curve="4pl").model
    assert [round(one, digits) for one, digits in zip(values(model), (4, 3, 3, 3), strict=True)] == [
        0.0324,
        2.355,
        4.141,
        0.988,
    ]


@given(
    st.floats(-3, 3),
    st.floats(0.5, 2.5),
    st.floats(0.6, 3),
    st.sampled_from([1, -1]),
    st.floats(-9, 9),
    st.integers(-6, 6),
)
def test_the_fit_finds_any_curve_in_any_units_with_no_start(
    bottom, log_ec50, steepness, sign, x_power, y_power
):
    x, scale = DOSES * 10**x_power, 10.0**y_power
    truth = np.array([bottom * scale, (bottom + 2) * scale, 10 ** (log_ec50 + x_power), sign * steepness])
    y = four_pl(x, *truth) + 1e-4 * scale * np.random.default_rng(0).standard_normal((3, len(x)))
    found = values(pm.fit_baseline(as_profiles(x, y), curve="4pl").model)
    np.testing.assert_allclose((found - truth) / [scale, scale, truth[2], 1], 0, atol=0.005)


@pytest.mark.parametrize(("rule", "power"), [("1/y", 0.5), ("1/y2", 1), ("1/x", 0.5)])
def test_a_weighted_fit_is_scipys_at_its_own_weights(rule, power):
    data = plates(10, np.random.default_rng(0), cv=0.05)
    found, x = values(pm.fit_baseline(data, curve="4pl", weights=rule).model), data.x[:, 0]
    sigma = (np.maximum(x, 1) if rule == "1/x" else four_pl(x, *found)) ** power
    np.testing.assert_allclose(found, curve_fit(four_pl, x, data.y[:, 0], [0, 2, 20, 1], sigma)[0], rtol=1e-4)


@pytest.mark.parametrize("name", ASSAYS)
def test_a_moved_ec50_signals_within_two_plates_and_is_named(name):
    rng = np.random.default_rng(1)
    results = [chart_of(name).run(CASES[name].make(2, rng, 1.6)) for _ in range(20)]
    assert all(result.signals for result in results)
    named = np.mean([pm.diagnose(result).moved == ["ec50"] for result in results])
    assert named >= 0.95 - 3 * sampling_error(0.95, len(results))


@pytest.mark.parametrize(
    ("key", "size"), [("bottom", 3), ("top", -30), ("hill", 30), ("ec50", -90), ("sigma", 3)]
)
def test_each_parameter_is_named_and_sized(key, size):
    model = chart_of("4PL, top varies 8%, CV 4%").chart.model
    moved = model.shifted(key, size)
    found = pm.diagnose(chart_of("4PL, top varies 8%, CV 4%").run(pm.draw_profiles(moved, 10)), at=10)
    assert found.moved == [key]
    assert found.movements[0].after == pytest.approx(
        moved.parameter(key).value, abs=2 * found.movements[0].reach
    )


@pytest.mark.parametrize("name", ASSAYS)
def test_the_median_in_control_arl_is_near_200(name):
    rng, case = np.random.default_rng(0), CASES[name]
    arls = [run_length(fitted_chart(case, rng, 1200), partial(case.make, rng=rng), 8, 300) for _ in range(9)]
    assert 100 < np.median(arls) < 500


ODD_PLATES = {
    "flat": lambda x, rng: 0.1 + 0.03 * rng.standard_normal(len(x)),
    "stuck": lambda x, rng: 0 * x,
    "no plateau": lambda x, rng: 0.1 + x / 400 + 0.03 * rng.standard_normal(len(x)),
    "reversed": lambda x, rng: four_pl(x, 0.1, 2.5, 25, -1.1),
    "a step": lambda x, rng: 2.5 * (x > 50),
    "noise": lambda x, rng: 3 * rng.random(len(x)),
    "overload": lambda x, rng: np.where(x == 1000, 9.9e37, four_pl(x, 0.1, 2.5, 25, 1.1)),
}


@pytest.mark.parametrize("between", [False, True])
@pytest.mark.parametrize("kind", ODD_PLATES)
def test_a_plate_that_cannot_be_fitted_signals_and_the_chart_goes_on(kind, between):
    rng = np.random.default_rng(0)
    data = plates(34, rng, tops=0.05 * between)
    data.y[data.owners == 31, 0] = ODD_PLATES[kind](DOSES, rng)
    source = BaselineSettings(30, options={"curve": "4pl", "between_samples": between})
    analysis = analyse(data, Plan(source, settings=ChartSettings(limits={"elr": [4.0]})))
    assert (analysis.lead.first_signal, len(analysis.lead.samples)) == ("32", 4)
    assert "at sample 32, which was a one-off." in str(verdict_of(analysis))
    assert_finite(analysis)


@pytest.mark.parametrize("kind", ODD_PLATES)
def test_such_a_plate_in_the_baseline_is_flagged(kind):
    rng = np.random.default_rng(0)
    data = plates(30, rng, tops=0.05)
    data.y[data.owners == 7, 0] = ODD_PLATES[kind](DOSES, rng)
    assert "8" in pm.fit_baseline(data, curve="4pl", between_samples=True).flagged


@settings(max_examples=15)
@given(st.integers(0, 999), st.floats(3, 4.5), st.booleans())
def test_a_baseline_with_no_plateau_is_charted_and_says_so(seed, log_ec50, between):
    rng = np.random.default_rng(seed)
    data = plates(60, rng, 10**log_ec50 / 8, tops=0.05 * between, cv=0.02)
    baseline = pm.fit_baseline(data[:40], curve="4pl", weights="1/y2", between_samples=between)
    assert "no-plateau" in codes(baseline) or baseline.model.ec50 < 1000
    result = pm.calibrate(pm.T2(baseline.model), limit=40).run(data[40:])
    assert (len(result.samples), result.signals) == (20, [])


def test_the_example_tells_the_ec50_in_its_units_with_trends_and_recovery():
    analysis = analysed("elisa")
    (movement,), panels = analysis.told.movements, {panel.key: panel for panel in evidence_panels(analysis)}
    assert f"EC50 rose from {movement.before:.0f} to about {movement.after:.0f} ng/mL." in str(
        verdict_of(analysis)
    )
    assert (movement.before, movement.after) == pytest.approx((25, 40), rel=0.1)
    headings = " ".join(note["text"] for note in panels["trends"].figure["layout"]["annotations"])
    assert all(word in headings for word in ("Bottom", "Top", "EC50 · moved", "Hill slope"))
    assert [panels[key].figure["layout"]["xaxis"]["type"] for key in ("profiles", "recovery")] == ["log"] * 2
    assert panels["profiles"].figure["layout"]["xaxis"]["ticktext"][0] == "0"


def test_recovery_is_read_from_each_plates_own_curve():
    model = chart_of("4PL").chart.model
    x = np.array([0, 1, 3, 10, 20, 30, 60, 100, 300, 1000.0]).repeat(4)
    y = four_pl(x, 0.2, 2.0, 60, 1.3)
    found = recoveries(
        as_profiles(x, np.array([y, four_pl(x * np.where(x == 20, 0.5, 1), 0.2, 2.0, 60, 1.3)])),
        model.view().found_doses,
    )
    np.testing.assert_allclose(found[0].loc[3:300], 100, atol=1)
    assert found[1].idxmin() == 20 and found[1][20] < 70


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda data: replace(data, x=data.x - 1), "is below 0"),
        (lambda data: data.with_points(data.x[:, 0] > 50), "at 4 or more values"),
        (lambda data: replace(data, y=0 * data.y + 1), "does not change with"),
        (lambda data: replace(data, y=np.hstack([data.y] * 2), y_names=("a", "b")), "has one y"),
    ],
)
def test_data_that_have_no_standard_curve_are_refused(change, message):
    with pytest.raises(pm.InputError, match=message):
        pm.fit_baseline(change(plates(5, np.random.default_rng(0))), curve="4pl")


@pytest.mark.parametrize(
    "change", [{"top": -1}, {"ec50": 0}, {"hill": 0}, {"between": [[1]]}, {"sigma": "a"}]
)
def test_an_impossible_model_file_is_refused(change):
    content = json.loads(model_text(chart_of("4PL").chart.model)) | change
    with pytest.raises(pm.InputError):
        parse_model(json.dumps(content).encode())


def test_the_checks_offer_a_standard_curve_and_then_its_weights():
    data = plates(20, np.random.default_rng(0), cv=0.04)

    def first_remedy(code, **options):
        return next(one for one in pm.fit_baseline(data, **options).notices if one.code == code).remedies[0][
            :2
        ]

    assert first_remedy("lack-of-fit") == ("curve", "4pl")
    assert first_remedy("unequal-variance", curve="4pl") == ("weights", "1/y2")
    assert codes(pm.fit_baseline(data, curve="4pl", weights="1/y2")) == set()


def test_weights_that_do_harm_are_advised_against():
    baseline = pm.fit_baseline(plates(20, np.random.default_rng(0)), curve="4pl", weights="1/y2")
    assert "leave them out" in next(one.message for one in baseline.checks if one.code == "unequal-variance")


def test_a_reversed_plate_and_one_in_other_units_are_told_as_such():
    data = plates(3, np.random.default_rng(0), hill=-1.1)
    assert pm.diagnose(chart_of("4PL").run(data), at=3).what()[0].startswith("The curve reversed: it fell")
    result = chart_of("4PL").run(replace(data, x=(data.x + 1) * 1e12))
    assert "Check the units of x" in result.notices[0].message


def test_with_no_plateau_a_change_is_told_by_the_curves_height():
    data = plates(30, np.random.default_rng(0), 200, cv=0.01)
    data.y[data.owners >= 25] *= 1.2
    source = BaselineSettings(20, options={"curve": "4pl", "weights": "1/y2"})
    opening, _, values = analyse(data, Plan(source, ("t2",))).told.what()[0].partition(" from ")
    top = data.y[data.x == 1000]
    assert opening == "The curve at x = 1000 rose"
    assert list(map(float, values.rstrip(".").split(" to about "))) == pytest.approx(
        [top[:40].mean(), top[50:].mean()], rel=0.02
    )


def test_a_percentage_says_what_it_is_of():
    model = PROCESSES["elisa"].model
    assert Shift("bottom", 0.5).in_own_units(model) == "a rise of 0.5% of the span in the bottom"
    assert Shift("ec50", -10).in_own_units(model) == "a fall of 10% in the EC50"
