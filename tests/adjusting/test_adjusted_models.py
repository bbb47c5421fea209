"""An adjusted model gives the same answers from a file, a chart class, the commands and a saved monitor."""

import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.cli import main
from profmon_core.families.model_files import model_from_dict, whole_model_dict
from profmon_core.problems import InputError
from profmon_core.store.intake.batches import read_batch
from profmon_core.store.intake.posted_samples import example_request, samples_from_json
from profmon_core.store.periods import baseline_between, period_from_baseline
from tests.monitors import append, store_in

BASELINE, COUNT = 24, 36
LOADS = [2.0, 4.0, 6.0, 8.0]
CHART = {"chart": "elr", "limit": [1.75]}


@pytest.fixture(scope="module")
def data():
    """Day 30 lacks its temperature, and from day 33 on the line is higher."""
    rng = np.random.default_rng(0)
    heat = rng.uniform(16, 24, COUNT).round(1)
    y = 3 + 2 * np.array(LOADS) + 0.5 * (heat[:, None] - 20) + rng.normal(0, 0.1, (COUNT, 4))
    y[32:] += 0.6
    heat[29] = np.nan
    found = pm.Profiles.from_arrays(y.round(3), LOADS, labels={"heat": heat})
    return replace(found, sample_name="day", x_names=("load",), y_names=("strain",))


@pytest.fixture(scope="module")
def result(data):
    return pm.monitor(data, baseline=BASELINE, adjust_for="heat", curve="polynomial", **CHART)


def answers(analysis):
    lead = analysis.lead
    statistics = {name: own.round(9).tolist() for name, own in lead.statistics.items()}
    return lead.samples, statistics, analysis.judgements.as_json(), [one.message for one in lead.notices]


def test_a_model_file_and_the_chart_classes_adjust_too(data, result, tmp_path):
    pm.write_model(pm.fit_baseline(data[:BASELINE], adjust_for=["heat"]).model, tmp_path / "model.json")
    assert json.loads((tmp_path / "model.json").read_text())["version"] > 1  # the first release refuses that
    model = pm.read_model(tmp_path / "model.json")
    assert answers(pm.monitor(data[BASELINE:], model=model, **CHART).analysis) == answers(result.analysis)
    stream = pm.calibrate(pm.ELR(model), limit=1.75).start()
    signals = [one for at in range(BASELINE, COUNT) for one in stream.update(data[at]).signals]
    assert signals == result.to_json()["signals"] == ["33", "34", "35", "36"]
    assert pm.monitor(data[BASELINE:], model=model, adjust_for="Heat", **CHART).state == "signal"
    with pytest.raises(InputError, match="adjust_for= does not agree"):
        pm.monitor(data, model=model, adjust_for="other")


@pytest.mark.parametrize(
    "damage",
    [
        lambda own: own.update(unknown={"a": 1}),
        lambda own: own["adjust_for"].update(
            responses=own["adjust_for"]["responses"] * 2, clear=[[True, True]]
        ),
        lambda own: own["adjust_for"]["conditions"][0].update(bends=True),
        lambda own: own["adjust_for"]["conditions"][0].update(high=-5),
        lambda own: own["adjust_for"].pop("knots"),
    ],
)
def test_a_damaged_adjustment_is_refused_and_never_passed_over(data, result, damage):
    content = json.loads(json.dumps(whole_model_dict(result.analysis.model)))
    damage(content["carried"]["adjustments"])
    with pytest.raises(InputError, match=r"Fit the model again|Upgrade"):
        pm.monitor(data, model=model_from_dict(content), **CHART)


def test_rules_see_the_readings(data):
    limits = pd.DataFrame({"feature": ["peak"], "upper": [20.0]})
    answer = pm.monitor(data, baseline=BASELINE, adjust_for="heat", spec=limits, **CHART).to_json()
    peaks = [one["features"]["peak"] for one in answer["judgements"].values()]
    assert peaks == data[BASELINE:].y.reshape(-1, 4).max(axis=1).tolist()


@pytest.mark.parametrize("layout", ["long", "wide"])
def test_the_commands_read_the_condition_as_a_label(data, result, layout, tmp_path, capsys):
    frame = data.to_frame()[["day", "heat", "load", "strain"]]
    if layout == "wide":  # the condition lies among the readings' values, and no header is a number
        frame = pd.DataFrame(data.y.reshape(-1, 4), columns=["low", "mid", "high", "top"])
        frame.insert(0, "heat", data.labels["heat"])
        frame.insert(0, "day", data.ids)
    frame.to_csv(file := tmp_path / "days.csv", index=False)
    reading = ["--x-values", "2; 4; 6; 8", "--layout", "rows"] if layout == "wide" else []

    def run(*arguments):
        assert main([*map(str, arguments), *reading, "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    charted = ["--chart", "elr", "--limit", 1.75]
    direct = run("monitor", file, "--baseline", BASELINE, "--adjust-for", "HEAT", *charted)
    assert direct["statistics"]["ELR"] == pytest.approx(result.to_json()["statistics"]["ELR"])
    run("fit", file, "--baseline", BASELINE, "--adjust-for", "heat", "--output", tmp_path / "model.json")
    judged = run("monitor", file, "--model", tmp_path / "model.json", *charted)["judgements"]
    assert {day: judged[day] for day in direct["judgements"]} == direct["judgements"]


def test_an_offer_names_its_flag_and_the_ids_are_no_condition(data):
    [offer] = pm.monitor(data, baseline=BASELINE, **CHART).to_json()["offers"]
    assert offer["code"] == "adjust-for"
    assert offer["message"].endswith("(--adjust-for heat).")
    with pytest.raises(InputError, match="“day” is the sample, so it cannot be adjusted for"):
        pm.monitor(data.to_frame(), baseline=BASELINE, adjust_for="day")


def test_a_condition_may_flicker_within_a_sample_but_is_no_reading(data):
    frame = data.to_frame()
    frame["heat"] += np.tile([0, 0.1, -0.1, 0], COUNT)
    assert (
        pm.monitor(frame, baseline=BASELINE, adjust_for="heat", **CHART).analysis.data.labels == data.labels
    )
    with pytest.raises(InputError, match="“strain” changes within a sample"):
        pm.monitor(frame, baseline=BASELINE, adjust_for="strain", x="load", y="heat")


def test_a_saved_monitor_agrees_however_its_samples_come(data, result, tmp_path):
    store = store_in(tmp_path)
    monitor = store.save("Line", result.analysis, result.settings, empty=True)
    assert "heat" in json.loads(example_request(store.history(monitor)))["samples"][0]["labels"]
    for at in range(BASELINE, 30):
        sent = {"id": data.ids[at], "x": LOADS, "y": data[at].y[:, 0].tolist(), "labels": data.labels_at(at)}
        store.append(
            monitor, samples_from_json(json.dumps({"samples": [sent]}).encode(), *store.design(monitor))
        )
    assert store.summary(monitor).state == "unsure"
    assert "Condition missing" in store.summary(monitor).status.flags
    file = data[30:].to_frame()[["day", "heat", "load", "strain"]].to_csv(index=False).encode()
    store.append(monitor, read_batch(file, "later.csv", store.history(monitor)).samples)
    copy = store.import_(store.export(monitor))
    for history in (store.history(monitor), store_in(tmp_path).history(monitor), store.history(copy)):
        assert answers(history.analysis) == answers(result.analysis)
        assert (history.data.y == data.y).all()


def test_corrections_restarts_and_new_baselines_keep_adjusting(data, result, tmp_path):
    store, heat = store_in(tmp_path), list(data.labels["heat"])
    monitor = store.save("Line", result.analysis, result.settings)
    for at, value in ((2, 17.0), (29, 20.0)):
        heat[at] = value
        sample = store.sample(monitor, data.ids[at])[0]._replace(labels={"heat": value})
        store.correct(monitor, data.ids[at], sample, "misread", "Ann")
    right = replace(data, labels={"heat": tuple(heat)})
    afresh = pm.monitor(right, baseline=BASELINE, adjust_for="heat", curve="polynomial", **CHART)
    assert answers(store.history(monitor).analysis) == answers(afresh.analysis) != answers(result.analysis)

    for number, days in enumerate((None, ("4", "29"))):
        history = store.history(monitor)
        period = days and period_from_baseline(history, baseline_between(history, *days, {}))
        store.restart(monitor, "serviced", period)
        append(store, monitor, replace(data[24:28], ids=tuple(f"{number}-{k}" for k in range(4))))
        analysis = store.history(monitor).analysis
        assert analysis.judgements.results == ["ok"] * 4
        assert analysis.adjusted.samples[-4:].y.reshape(4, 4).std(axis=0).max() < 0.25


def test_a_chart_that_learns_starts_from_the_adjusted_baseline(data, tmp_path):
    result = pm.monitor(
        data, baseline=BASELINE, adjust_for="heat", curve="polynomial", chart="self-starting", limit=[3, 3]
    )
    assert result.analysis.lead.data[:BASELINE].y.reshape(-1, 4).std(axis=0).max() < 0.2
    store = store_in(tmp_path)
    assert answers(store.history(store.save("Line", result.analysis, result.settings)).analysis) == answers(
        result.analysis
    )
