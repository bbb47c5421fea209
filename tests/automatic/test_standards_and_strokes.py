"""The automatic choice keeps a 4PL for standards whatever their noise, and takes none for a stroke."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from benchmarks.assays_and_counts import as_profiles
from benchmarks.standard_curves import ASSAYS, STROKES, TWELVE_SINGLES, Assay, strokes
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.families.assay.estimation import AssayOptions
from profmon_core.families.assay.typed_model import TYPED_ASSAY
from profmon_core.families.base.sample_designs import is_trace
from profmon_core.families.model_files import model_from_dict, model_to_dict
from profmon_core.store import Store

PLATES = Path(__file__).parents[1] / "fixtures" / "inputs" / "57-plates-with-noise-floor.csv"
FLOOR = "1/y2+floor"
QUICK = ChartSettings.of(runs=400)


def test_plates_with_a_noise_floor_keep_their_ec50_in_a_file_and_a_saved_monitor(tmp_path):
    data = pm.read_profiles(PLATES)
    analysis = analyse(data, Plan(BaselineSettings(22, options={"curve": "auto"}), (), QUICK))
    assert analysis.baseline.choice.options == {"curve": "4pl", "weights": FLOOR, "between_samples": True}
    assert not [notice for notice in analysis.notices if notice.warns]
    told = str(verdict_of(analysis))
    assert re.search(r"after plate P32. EC50 fell from 50 to about 3[4-6]\.", told)
    statistics = analysis.lead.statistics
    pm.write_model(analysis.model, tmp_path / "model.json")
    reopened = pm.calibrate(pm.ELR(pm.read_model(tmp_path / "model.json")), limit=5).run(data[22:])
    store = Store(tmp_path / "monitors.sqlite")
    saved = store.history(store.import_(store.export(store.save("Plates", analysis, QUICK)))).results[0]
    for result in (reopened, saved):
        for name, values in statistics.items():
            np.testing.assert_allclose(result.statistics[name], values)


@pytest.mark.parametrize("name", ASSAYS)
def test_a_4pl_is_kept_for_any_mix_of_percentage_and_floor(name):
    assay = ASSAYS[name]
    baseline = pm.fit_baseline(assay.plates(np.random.default_rng(0), assay.baseline), curve="auto")
    assert baseline.options["curve"] == "4pl"
    assert baseline.options["weights"] is not None


def test_a_4pl_with_heavy_tails_is_kept_and_charted_by_ranks():
    rng = np.random.default_rng(0)
    data = Assay(0, 0, doses=np.repeat(TWELVE_SINGLES, 2)).plates(rng, 40)
    baseline = pm.fit_baseline(replace(data, y=data.y + 0.02 * rng.standard_t(3, data.y.shape)), curve="auto")
    assert (baseline.options["curve"], pm.recommended_chart(baseline.model).name) == ("4pl", "rank-mewma")


@pytest.mark.parametrize("curve", ["4pl", "polynomial"])
def test_the_percentage_and_the_floor_are_estimated_and_simulated(curve):
    rng, x = np.random.default_rng(0), np.repeat([0, 0.1, 0.3, 1, 3, 10], 2)
    line = as_profiles(x, rng.normal(x, np.hypot(0.03 * x, 0.02), (400, len(x))))
    data = Assay(0.03, 0.02).plates(rng, 400) if curve == "4pl" else line
    model = pm.fit_baseline(data, curve=curve, weights=FLOOR).model
    # Each part rests on 1,200 degrees of freedom or more, so its standard error is 2% at most.
    assert model.sigmas[0] * np.array([1, model.weight_floor]) == pytest.approx([0.03, 0.02], rel=0.07)
    drawn = pm.draw_profiles(model_from_dict(model_to_dict(model)).shifted("sigma", 2), 2000).y
    truth = np.hypot(0.03 * model.mean(model.x)[:, 0], 0.02)
    assert drawn.reshape(2000, -1).std(axis=0) == pytest.approx(2 * truth, rel=0.09)


def test_a_floor_is_typed_after_the_percentage_and_a_model_must_have_one():
    options, texts = AssayOptions(weights=FLOOR), {**TYPED_ASSAY.example, "scatter": "0.03, 0.006"}
    model = TYPED_ASSAY.read(texts, None, options)
    assert "a scatter of 3% of y, with a floor of 0.006." in model.summary()
    assert TYPED_ASSAY.write(model) == texts
    with pytest.raises(pm.InputError, match="two numbers"):
        TYPED_ASSAY.read(TYPED_ASSAY.example, None, options)
    for floor in (None, 0, -1, float("nan")):
        with pytest.raises(pm.InputError, match="weight_floor"):
            model_from_dict(model_to_dict(model) | {"weight_floor": floor})


@pytest.mark.parametrize("shape", STROKES)
def test_a_stroke_gets_a_free_curve_which_places_its_dent(shape):
    data = strokes(shape, np.random.default_rng(0), 26, 60, timed=shape in ("logistic", "hyperbola"))
    data = replace(data, y=data.y - 1.5 * (data.owners[:, None] == 25) * (np.abs(data.x - 12) < 1))
    model = pm.fit_baseline(data[:25], curve="auto").model
    assert model.kind == "free"
    result = pm.calibrate(pm.recommended_chart(model), runs=200).run(data[25:])
    where = pm.diagnose(result, "26").where[0]
    assert where["direction"] == "lower" and 10 < where["from"] < 12 < where["to"] < 14


@pytest.mark.parametrize(
    ("x", "traced"),
    [
        (np.repeat(np.arange(8.0), 3), False),
        (np.r_[0, 3.0 ** np.arange(22)], False),
        ([0, 5, 10, 25, 50, 100, 150, 200, 300, 400, 500, 750, 1000], False),
        (np.arange(12.0), True),
        (np.arange(100.0, 115), True),
        (np.arange(20.0) ** 2, True),
        (np.r_[np.arange(15.0), np.arange(15.0)[::-1]], True),
        (np.geomspace(1, 1e4, 80), True),
    ],
)
def test_standards_are_few_or_a_dilution_series_in_any_unit(x, traced):
    assert {is_trace(np.reshape(x, (-1, 1)) * unit) for unit in (1e-9, 1, 25.4)} == {traced}
