"""Teaching from a column of results, and taught faults in a model file."""

import json
from contextlib import closing

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.rules import taught_among
from profmon_core.store import Store
from profmon_core.store.data_folder import database_in
from profmon_core.store.intake.later_files import inspect_as_before

X = np.arange(1, 13)
BENT, LATER = [3, 11, 20, 34], [45, 48]  # positions; the baseline has 44 samples
TYPED = ("--baseline", 44, "--limit", 1000)  # which needs no simulation
TEACH = ("--fault-column", "result", "--good", "OK")


def wide(good="OK", bad="bent"):
    y = 3 + 0.5 * X + 0.05 * np.random.default_rng(0).standard_normal((50, len(X)))
    y[BENT + LATER, 8:] += 1
    frame = pd.DataFrame(y.round(3), columns=map(str, X))
    frame.insert(0, "part", np.arange(1, 51))
    return frame.assign(result=[bad if place in BENT + LATER else good for place in range(50)])


def long(*values):
    frame = wide(*values).melt(["part", "result"], var_name="load", value_name="strain")
    return frame.astype({"load": int}).sort_values(["part", "load"])


@pytest.fixture
def written(tmp_path):
    def write(frame, name="parts.csv"):
        frame.to_csv(tmp_path / name, index=False)
        return tmp_path / name

    return write


def bad_ones(answer):
    return {
        sample: one["resembles"] for sample, one in answer["judgements"].items() if one["result"] == "bad"
    }


@pytest.mark.parametrize("layout", [wide, long])
@pytest.mark.parametrize(
    ("good", "bad", "typed"), [("OK", "bent", "ok"), (0, 1, "0"), (1.0, -1.0, "1"), (None, "bent", "")]
)
def test_the_baselines_bad_samples_are_taught(profmon, written, layout, good, bad, typed):
    file, name = written(layout(good, bad)), str(bad).removesuffix(".0")
    answer = profmon("monitor", file, *TYPED, "--fault-column", "Result", "--good", typed, "--json").json
    assert bad_ones(answer) == {"46": name, "49": name}
    assert all(one["resembles"] is None for one in answer["judgements"].values() if one["result"] == "ok")
    [fault] = answer["taught"]["faults"]
    assert (fault["name"], fault["cases"], fault["samples"]) == (name, 4, ["4", "12", "21", "35"])
    assert answer["taught"]["expected"]["caught"] == 4
    assert (len(answer["model"]["x"]), answer["model"]["baseline"]["samples"]) == (12, 40)
    assert answer["offers"] == []


def test_examples_stay_out_of_the_automatic_choice():
    taught = pm.monitor(long(), baseline=44, fault_column="result", good="OK", limit=1000)
    without = pm.monitor(long(), baseline=44, exclude=[one + 1 for one in BENT], limit=1000)
    for key in ("choice", "statistics", "warnings"):
        assert taught.to_json()[key] == without.to_json()[key]
    assert "Taught fault “bent”, from 4 cases" in str(taught)
    assert "Resembles bent (4 earlier cases)" in taught.analysis.judgements["46"].explanation


def test_later_results_never_enter_a_judgement():
    honest, misleading = wide(0, 1), wide(0, 1).astype({"result": object})
    misleading.loc[44:, "result"] = [1, 0, "scrap", None, 0, 7.5]
    first, second = (
        pm.monitor(one, baseline=44, fault_column="result", good=0, limit=1000).to_json()
        for one in (honest, misleading)
    )
    assert (first["judgements"], first["taught"]) == (second["judgements"], second["taught"])


def test_a_label_of_profiles_serves_too():
    frame = wide(True, False)
    data = pm.Profiles.from_arrays(frame.iloc[:, 1:-1], X, labels={"passed": frame.result})
    answer = pm.monitor(data, baseline=44, fault_column="passed", good=True, limit=1000).to_json()
    assert list(bad_ones(answer)) == ["46", "49"]
    with pytest.raises(pm.InputError, match=r"no column of results “result”\. Choose from “passed”"):
        pm.monitor(data, baseline=44, fault_column="result", good=1)


def test_taught_faults_travel_in_the_model_file(profmon, written, tmp_path):
    file, model, copy = written(long()), tmp_path / "model.json", tmp_path / "copy.json"
    fitted = profmon("fit", file, "--baseline", 44, *TEACH, "--output", model, "--json").json
    direct = profmon("monitor", file, *TYPED, *TEACH, "--json").json
    later = written(long().query("part > 44").drop(columns="result"), "later.csv")
    pm.write_model(pm.read_model(model), copy)
    assert json.loads(copy.read_text()) == fitted["model"]
    for again in (
        profmon("monitor", later, "--model", model, "--limit", 1000, "--json").json,
        pm.monitor(later, model=pm.read_model(copy), limit=1000).to_json(),
    ):
        assert (again["judgements"], again["taught"]) == (direct["judgements"], fitted["taught"])
    assert "brings the faults" in profmon("monitor", file, "--model", model, *TEACH).err
    copy.write_text(json.dumps(fitted["model"] | {"carried": {"weather": 1}}))
    assert "Upgrade" in profmon("monitor", later, "--model", copy).err


def test_a_saved_monitor_keeps_them_and_reads_later_files_with_or_without_the_column(
    profmon, written, tmp_path
):
    flags = ("--fault-column", "result", "--good", 0, "--name", "Press", "--data-dir", tmp_path, "--json")
    answer = profmon("save", written(frame := wide(0, 1)), *TYPED, *flags).json
    with closing(Store(database_in(tmp_path))) as store:
        history = store.history(answer["monitor"]["id"])
    assert taught_among(history.rules).known[0].cases == 4
    for later in (frame, frame.drop(columns="result")):
        content = later.to_csv(index=False).encode()
        read = inspect_as_before(content, "later.csv", history.columns, history.analysis.model).result()
        assert set(read.profiles.sizes) == {12}


def test_a_column_of_results_brings_an_offer(profmon, written):
    for command in ("monitor", "fit"):
        answer = profmon(
            command, written(long("OK", "NOK")), *TYPED[: 4 if command == "monitor" else 2], "--json"
        )
        [offer] = answer.json["offers"]
        assert offer["message"].endswith("(--fault-column result, --good OK).")
        assert "taught" not in answer.json
    assert profmon("monitor", written(long("A", "B")), *TYPED, "--json").json["offers"] == []


def test_empty_cells_are_good_whatever_the_good_value(profmon, written):
    answer = profmon("monitor", written(long(None)), *TYPED, *TEACH, "--json").json
    assert list(bad_ones(answer)) == ["46", "49"]
    assert "good-value-absent" in [one["code"] for one in answer["warnings"]]


def test_each_group_learns_its_own_faults(profmon, written):
    frame = pd.concat([long(-1, 1).assign(line="A"), long(-1, 2).assign(line="B")])
    answer = profmon("monitor", written(frame), *TYPED, *TEACH[:3], -1, "--by", "line", "--json").json
    assert {line: bad_ones(one)["46"] for line, one in answer["groups"].items()} == {"A": "1", "B": "2"}


def test_a_baseline_without_faults_says_that_nothing_was_taught(profmon, written):
    answer = profmon("monitor", written(long("OK", "OK")), *TYPED, *TEACH, "--json").json
    assert "nothing-taught" in [one["code"] for one in answer["warnings"]]


@pytest.mark.parametrize(
    ("frame", "flags", "message"),
    [
        (long(), TEACH[:2], "which value of “result” means good: it holds “OK” and “bent” (--good OK)"),
        (long(), TEACH[2:], "needs the column that holds it (--fault-column)"),
        (long(), (*TEACH[:3], "fine"), "No baseline sample has “fine” in “result”"),
        (long(), (*TEACH[:3], "bent"), "40 of the baseline's 44 samples are bad"),
        (long(), ("--fault-column", "verdict", "--good", "OK"), "“verdict”"),
        (long(), (*TEACH, "--y", "result"), "Choose each column once"),
        (wide().assign(result=["OK", *range(49)]), TEACH, "43 different values"),
        (long().assign(result=["OK", "NOK"] * 300), TEACH, "changes within a sample"),
    ],
)
def test_mistakes_are_explained(profmon, written, frame, flags, message):
    run = profmon("monitor", written(frame), *TYPED, *flags)
    assert run.status == 2
    assert message in " ".join(run.err.split())
