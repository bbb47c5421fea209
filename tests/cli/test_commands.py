import math
import subprocess
import sys

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.examples import DATA_FOLDER, EXAMPLES
from profmon_core.report import profiles_csv
from tests.examples import LINE_MODEL, OPTICAL_CSV, OPTICAL_MODEL
from tests.serving import ROOT

OPTICAL = ("monitor", OPTICAL_CSV, "--model", OPTICAL_MODEL)
START_UP = DATA_FOLDER / "start-up.csv"


def test_monitor_gives_the_documented_json(profmon):
    run = profmon(*OPTICAL, "--chart", "elr", "--json")
    output = run.json
    assert (output["chart"], output["samples"], output["signals"]) == ("elr", list("123456"), list("456"))
    assert output["limits"] == {"ELR": {"lower": None, "upper": pytest.approx(1.732, abs=0.005)}}
    assert {name: len(series) for name, series in output["components"].items()} == dict.fromkeys(
        ["EI", "ES", "EE", "EC"], 6
    )
    diagnosis = output["diagnosis"]
    assert (diagnosis["at"], diagnosis["change_after"], diagnosis["moved"]) == ("4", "3", ["sigma"])
    assert diagnosis["parts"] == pytest.approx({"intercept": 7.6, "slope": 30.3, "sigma": 7.2}, abs=0.06)
    assert (output["model"]["kind"], output["warnings"]) == ("linear", [])
    assert "“day” names the sample" in run.err


def test_the_summary_states_the_guess_and_the_verdict(profmon, tmp_path):
    run = profmon(*OPTICAL, "--limit", 1.752, "--report", tmp_path / "report.html", "--fail-on-signal")
    assert run.status == 1
    assert "“reference” is x" in run.out
    assert "Out of control at day 4," in run.out
    assert "Out of control at day 4," in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_without_a_signal_there_is_no_diagnosis(profmon):
    output = profmon(*OPTICAL, "--limit", 100, "--fail-on-signal", "--json").json
    assert (output["signals"], output["diagnosis"]) == ([], None)


def test_the_self_starting_chart_diagnoses_at_the_sample_asked_for(profmon):
    output = profmon(
        "monitor", START_UP, "--baseline", 5, "--chart", "self-starting", "--at", 28, "--json"
    ).json
    assert (list(output["statistics"]), output["samples"][0]) == (["EWMA_IS", "EWMA_sigma"], "6")
    assert output["diagnosis"]["change_after"] == "20"
    assert output["diagnosis"]["lr"] == pytest.approx(31.6, abs=0.1)


def test_a_fitted_model_file_gives_the_result_of_its_baseline(profmon, tmp_path):
    path, flags = tmp_path / "model.json", ("--chart", "t2", "--runs", 2000, "--json")
    fitted = profmon(
        "fit", START_UP, "--baseline", 20, "--exclude", "3=probe", "--output", path, "--json"
    ).json
    assert (fitted["flagged"], fitted["excluded"]) == ([], {"3": "probe"})
    loaded = profmon("monitor", START_UP, "--model", path, *flags).json
    direct = profmon("monitor", START_UP, "--baseline", 20, "--exclude", "3", *flags).json
    assert loaded["statistics"]["T2"][20:] == pytest.approx(direct["statistics"]["T2"], rel=1e-12)
    assert loaded["limits"] == direct["limits"]


def test_several_responses_are_read_as_the_model_needs(profmon):
    files = DATA_FOLDER / "torque.csv", "--model", DATA_FOLDER / "torque.json"
    output = profmon("monitor", *files, "--chart", "max-mewma", "--limit", 2.96, "--json").json
    assert output["statistics"]["M"][6] == pytest.approx(4.456, abs=5e-4)
    assert output["labels"][5:7] == [None, "mean"]


@pytest.mark.parametrize("chart", ["ewma-glm", "shewhart-glm", "newma-glm"])
def test_pass_fail_json_is_finite_and_marks_samples_without_failures(profmon, tmp_path, chart):
    data, path = EXAMPLES["aec"].data, tmp_path / "aec.csv"
    path.write_bytes(profiles_csv(data))
    output = profmon(
        "monitor", path, "--model", DATA_FOLDER / "aec.json", "--chart", chart, "--limit", 17.7, "--json"
    ).json
    clean = np.flatnonzero(np.bincount(data.owners, data.y[:, 0]) == 0)
    assert {data.ids[i] for i in clean} <= set(output["marked"])


def test_limit_reports_its_method_and_error(profmon):
    exact = profmon("limit", "--model", LINE_MODEL, "--chart", "mewma", "--json").json
    assert (exact["limits"]["MEWMA"]["upper"], exact["se"]) == (pytest.approx(11.866, abs=0.002), 0)
    typed = profmon(
        "limit", "--model", LINE_MODEL, "--chart", "t2", "--limit", 2 * math.log(50), "--json"
    ).json
    assert (typed["method"], typed["arl0"]) == ("typed", pytest.approx(50, abs=4 * typed["se"]))
    assert "EWMA_I signals below" in profmon("limit", "--model", LINE_MODEL, "--chart", "kmw").out


def test_arl_with_intervals_gives_the_time_to_signal(profmon, tmp_path):
    pm.write_model(pm.read_model(LINE_MODEL).shifted("intercept", 0.5), tmp_path / "up.json")
    flags = "--chart", "elr", "--limit", 1.737, "--intervals", 0.1, 1.9, "--runs", 20_000, "--json"
    output = profmon("arl", "--model", LINE_MODEL, "--shifted", tmp_path / "up.json", *flags).json
    assert {"arl", "se", "sdrl", "median", "seconds"} <= set(output)
    assert (output["runs"], output["ats"]) == (20_000, pytest.approx(6.3, rel=0.06))


def test_runs_that_hardly_end_are_a_lower_bound(profmon, tmp_path):
    pm.write_model(pm.read_model(LINE_MODEL).shifted("sigma", 0.3), tmp_path / "calm.json")
    run = profmon(
        "arl", "--model", LINE_MODEL, "--chart", "kmw", "--shifted", tmp_path / "calm.json", "--runs", 50
    )
    assert "ARL more than" in run.out


def test_a_warm_command_loads_no_library_that_it_can_do_without_and_gives_the_same_answer():
    script = (
        "import sys; from profmon_core.cli import main; main(sys.argv[1:]); "
        "print([name for name in ('numpy', 'pandas', 'numba', 'scipy.optimize') if name in sys.modules])"
    )

    def run(*arguments):
        done = subprocess.run(
            [sys.executable, "-c", script, *arguments], cwd=ROOT, capture_output=True, text=True
        )
        return done.stdout.splitlines()

    assert run("--help")[-1] == "[]"
    monitor = ("monitor", DATA_FOLDER / "optical.csv", "--model", DATA_FOLDER / "optical.json", "--json")
    first, second = (run(*monitor, "--runs", "2000") for _ in range(2))
    assert second == [first[0], "['numpy']"]
