"""What must hold for every family with each of its charts. A new family adds a process to `TRUTHS`."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.charts import monitoring
from profmon_core.charts.registry import CHARTS, build_chart, charts_for
from profmon_core.examples import PROCESSES
from profmon_core.examples.press import press_strokes
from profmon_core.families.registry import FAMILIES, options_of
from profmon_core.profiles import join_profiles
from tests.charts.designs import LINE, TWO_RESPONSES, numbers_of, without_points
from tests.figures.drawing import assert_finite
from tests.monitors import store_in

TRUTHS = {
    "line": LINE,
    "two-response": TWO_RESPONSES,
    "logistic": pm.LogisticModel([-1, 0.5], [0], 1, points=8, trials=10),
    "4pl": PROCESSES["elisa"].model,
    "counts": PROCESSES["defects"].model,
    "overdispersed": replace(PROCESSES["defects"].model, between=np.diag([0.01, 0.002]), overdispersion=0.05),
    "log dose": pm.LogisticModel([-1, 2], [0.5], 0.2, 4, 20, True, [1, 2, 5, 10], log_x=True),
    "free": pm.fit_baseline(press_strokes(400, np.random.default_rng(0)), curve="free").model,
}
ARL, BASELINE, RUNS = 20, 40, 300

every_pair = pytest.mark.parametrize(
    ("truth", "name"), [(key, chart.name) for key, model in TRUTHS.items() for chart in charts_for(model)]
)


@cache
def eventful(truth, name):
    """A baseline, ten samples in control, and ten after a large shift; some readings are missing."""
    model = TRUTHS[truth]
    moved = model.shifted(model.parameters[0].key, 4 * model.parameters[0].scale.clear)
    calm = pm.draw_profiles(model, BASELINE + 10, seed=1)
    data = join_profiles([calm, pm.draw_profiles(moved, 10, seed=2, first=len(calm) + 1)])
    data = without_points(data, data.offsets[[3, BASELINE + 2, BASELINE + 14]] + 1)
    plan = Plan(
        BaselineSettings(BASELINE, options=options_of(model)), (name,), ChartSettings(arl0=50, runs=400)
    )
    return analyse(data, plan), plan.settings


def test_every_family_and_every_chart_is_covered():
    assert {model.kind for model in TRUTHS.values()} == set(FAMILIES)
    assert {chart.name for model in TRUTHS.values() for chart in charts_for(model)} == set(CHARTS)


@every_pair
def test_a_stream_equals_a_batch(truth, name, monkeypatch):
    whole = eventful(truth, name)[0].lead
    stream = whole.calibrated.start()
    pieces = [stream.update(whole.data[i]) for i in range(len(whole.data))]
    np.testing.assert_allclose(np.vstack([numbers_of(one) for one in pieces]), numbers_of(whole), atol=1e-9)
    assert [sample for piece in pieces for sample in piece.signals] == whole.signals
    monkeypatch.setattr(monitoring, "_POINTS_A_PIECE", 30)
    pieced = whole.calibrated.run(whole.data)
    np.testing.assert_allclose(numbers_of(pieced), numbers_of(whole), atol=1e-9)
    assert (pieced.samples, pieced.notices) == (whole.samples, whole.notices)


@every_pair
def test_saving_and_loading_change_nothing(truth, name, tmp_path):
    analysis, settings = eventful(truth, name)
    first, store = analysis.lead, store_in(tmp_path)
    pm.write_model(analysis.model, tmp_path / "model.json")
    chart = build_chart(name, pm.read_model(tmp_path / "model.json"), **first.chart.settings())
    from_file = pm.calibrate(chart, limit=first.calibrated.limits.values).run(first.data)
    history = store_in(tmp_path).history(store.import_(store.export(store.save("Saved", analysis, settings))))
    for again in from_file, history.results[0]:
        np.testing.assert_allclose(numbers_of(again), numbers_of(first), rtol=1e-9, atol=1e-9)
    assert verdict_of(history.analysis) == verdict_of(analysis)


@every_pair
def test_the_in_control_arl_is_near_nominal_on_drawn_samples(truth, name):
    """Through the path of a user's data, which the simulation that set the limit does not take."""
    model = TRUTHS[truth]
    chart, rng = pm.calibrate(build_chart(name, model), ARL, guarantee=0, runs=4000), np.random.default_rng(3)
    results = (chart.run(pm.draw_profiles(model, 12 * ARL, seed=rng)) for _ in range(RUNS))
    lengths = np.array([np.append(result.signalled, True).argmax() + 1 for result in results])
    assert lengths.mean() == pytest.approx(
        ARL, abs=3.5 * np.hypot(lengths.std() / RUNS**0.5, chart.limits.se)
    )


@every_pair
def test_a_large_shift_signals_and_is_diagnosed_and_drawn(truth, name):
    analysis = eventful(truth, name)[0]
    shifted = analysis.data.ids[BASELINE + 10 :]
    assert set(shifted[:3]) & set(analysis.lead.signals)
    diagnosis = analysis.looking_at(shifted[3]).diagnosis
    assert diagnosis.change_after == analysis.data.ids[BASELINE + 9]
    assert diagnosis.moved != []
    assert_finite(analysis)
