import json
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
import statsmodels.api as sm

import profmon_core as pm
from benchmarks.assays_and_counts import CASES, counts, fitted_chart, run_length
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.examples import EXAMPLES, PROCESSES
from profmon_core.report import profiles_csv
from profmon_core.store.intake.batches import read_batch, typed_batch
from profmon_core.store.intake.posted_samples import example_request, samples_from_json
from tests.baseline.processes import codes
from tests.examples import analysed
from tests.figures.drawing import assert_finite
from tests.monitors import store_in

FILE = b"lot,speed,defects,area\n" + b"".join(
    b"%d,%d,%d,%g\n" % (lot, speed, lot + speed // 10, 1.5 * lot)
    for lot in (1, 2, 3)
    for speed in (10, 20, 30)
)


def test_a_poisson_fit_and_its_chart_equal_statsmodels():
    rng = np.random.default_rng(0)
    x, exposure = rng.normal([50, 0], [10, 1], (300, 2)), rng.uniform(0.5, 3, 300)
    y = rng.poisson(exposure * np.exp(x @ [0.03, -0.4]))[:, None] * 1.0
    data = pm.Profiles(tuple("abcdefghij"), np.arange(11) * 30, x, y, x_names=("u", "v"), exposure=exposure)

    def theirs(own):
        return sm.GLM(own.y[:, 0], sm.add_constant(own.x), sm.families.Poisson(), exposure=own.exposure).fit(
            tol=1e-12
        )

    model = pm.fit_baseline(data).model
    np.testing.assert_allclose(model.coefficients, theirs(data).params, rtol=1e-6)
    own, result = theirs(data[0]), pm.calibrate(pm.ShewhartGLM(model), limit=9).run(data)
    ratio = 2 * (own.llf - own.model.loglike(model.coefficients))
    assert result.components["relationship"][0] == pytest.approx(ratio, rel=0.01)


def test_false_alarms_are_as_rare_as_asked_and_a_rise_of_22_percent_is_seen_within_six():
    rng = np.random.default_rng(0)
    charts = [fitted_chart(CASES["Counts"], rng, 400) for _ in range(9)]
    assert 100 < np.median([run_length(chart, partial(counts, rng=rng), 8, 300) for chart in charts]) < 500
    assert np.mean([run_length(chart, partial(counts, rng=rng, shift=1.22), 10, 40) for chart in charts]) < 6


@pytest.mark.parametrize("chart", ["ewma-glm", "shewhart-glm", "newma-glm"])
def test_a_sample_of_all_zeros_is_charted_and_marked(chart):
    data = counts(25, np.random.default_rng(0))
    data.y[data.owners == 20] = 0
    analysis = analyse(data, Plan(BaselineSettings(20), (chart,), ChartSettings(limits={chart: [11.0]})))
    assert (analysis.lead.first_signal, analysis.lead.marked.tolist()) == ("21", [True] + [False] * 4)
    assert "to 0: nothing was counted" in str(verdict_of(analysis))
    assert_finite(analysis)


def test_sparse_counts_that_stop_are_seen():
    data = counts(50, np.random.default_rng(0), shift=2 / 90)
    data.y[data.owners >= 30] = 0
    assert (
        analyse(data, Plan(BaselineSettings(30), settings=ChartSettings(runs=400))).lead.signalled[-5:].all()
    )


def test_a_change_is_told_as_a_rate_ratio_per_unit_of_exposure():
    analysis = analysed("defects", runs=400)
    (movement,), verdict = analysis.told.movements, str(verdict_of(analysis))
    assert f"per m². That is a rate ratio of {movement.after / movement.before:.2f}." in verdict
    assert movement.range[0] < 1.25 * movement.before < movement.range[1]


def test_a_change_of_slope_is_told_as_a_rate_ratio_for_a_round_step():
    model = PROCESSES["defects"].model
    result = pm.calibrate(pm.EWMAGLM(model), limit=10).run(pm.draw_profiles(model.shifted("slope", 30), 20))
    opening, _, after = pm.diagnose(result, at=20).what()[0].rstrip(".").rpartition(" ")
    assert opening == "The rate ratio for a rise of 20 m/min in speed rose from 1.49 to about"
    assert float(after) == pytest.approx(np.exp(0.4) * 1.3, abs=0.1)


def test_counts_are_suggested_and_never_guessed():
    guessed = pm.read_profiles(FILE)
    assert (guessed.kind, guessed.notices[0].remedies[0][:2]) == ("linear", ("kind", "counts"))
    assert pm.read_profiles(FILE, kind="linear").notices == ()
    unnamed = replace(counts(20, np.random.default_rng(0)), exposure=None)
    assert "maybe-counts" in codes(pm.fit_baseline(unnamed))
    rounded = pm.draw_profiles(pm.LinearModel([2, 4, 6, 8], [30, 2], 1), 20)
    assert "maybe-counts" not in codes(pm.fit_baseline(replace(rounded, y=rounded.y.round())))


@pytest.mark.parametrize("options", [{"kind": "counts"}, {"exposure": "area"}])
def test_counts_are_read_with_their_exposure_and_written_back(options):
    data = pm.read_profiles(FILE, **options)
    for own in data, pm.read_profiles(profiles_csv(data), kind="counts"):
        assert (own.kind, own.x_names, own.y_names) == ("counts", ("speed",), ("defects",))
        assert (own.y[3, 0], own.exposure[3]) == (3, 3)


def test_counts_may_stand_in_a_wide_table():
    data = pm.read_profiles(b"lot,10,20,30\nA,0,2,5\nB,1,0,4\n", kind="counts")
    assert (data.kind, data.y[:, 0].tolist(), data.exposure.tolist()) == (
        "counts",
        [0, 2, 5, 1, 0, 4],
        [1] * 6,
    )


@pytest.mark.parametrize(
    ("row", "options", "message"),
    [
        (b"4,10,2.5,1", {"kind": "counts"}, "is not a count"),
        (b"4,10,-1,1", {"kind": "counts"}, "is not a count"),
        (b"4,10,2,0", {"kind": "counts"}, "cannot be an exposure"),
        (b"", {"kind": "linear", "exposure": "area"}, "goes with counts"),
        (b"", {"kind": "counts", "weights": "area"}, "take no weights"),
    ],
)
def test_what_is_no_count_is_refused(row, options, message):
    with pytest.raises(pm.InputError, match=message):
        pm.read_profiles(FILE + row, **options)


def test_counts_without_the_models_exposure_are_refused():
    chart = pm.calibrate(pm.EWMAGLM(PROCESSES["defects"].model), limit=10)
    with pytest.raises(pm.InputError, match="Choose that column as the exposure"):
        chart.run(pm.read_profiles(FILE, kind="counts", y="defects", x="speed", exposure=""))


def test_a_saved_monitor_takes_counts_in_every_way(tmp_path):
    store, data = store_in(tmp_path), EXAMPLES["defects"].data
    settings = ChartSettings(limits={"ewma-glm": [11.0]})
    history = store.history(
        store.save("Defects", analyse(data[:35], Plan(BaselineSettings(30), (), settings)), settings)
    )
    request, own = json.loads(example_request(history)), data[35]
    request["samples"][0]["y"] = own.y[:, 0].tolist()
    posted = samples_from_json(json.dumps(request).encode(), history.columns, history.model)
    typed = "\n".join(f"{x:g} {y:g} 5" for x, y in np.hstack([own.x, own.y]))
    assert (
        posted
        == read_batch(profiles_csv(own), "new.csv", history).samples
        == typed_batch(typed, history).samples
    )
    request["samples"][0]["y"][0] = 0.5
    with pytest.raises(pm.InputError, match="must be counts"):
        samples_from_json(json.dumps(request).encode(), history.columns, history.model)
