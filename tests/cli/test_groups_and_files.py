import json
import os
import subprocess
import sys

import pandas as pd
import pytest

from profmon_core.cli import fit
from tests.reading.test_instrument_files import path_of
from tests.serving import ROOT

MACHINES, QUICK = path_of(24), ("--runs", 2000)
BY_MACHINE = (MACHINES, "--by", "machine", "--baseline", 20)


def test_each_group_gets_its_usual_answer_the_worst_first(profmon):
    answer = profmon("monitor", *BY_MACHINE, *QUICK, "--json").json
    groups = answer["groups"]
    assert [(value, one["state"], one["signals"][:1]) for value, one in groups.items()] == [
        ("B", "signal", ["62"]),
        ("A", "calm", []),
    ]
    assert (groups["B"]["diagnosis"]["change_after"], answer["state"]) == ("60", "signal")
    run = profmon("monitor", *BY_MACHINE, *QUICK, "--fail-on-signal")
    assert (run.status, "Out of control: machine B. In control: machine A." in run.out) == (1, True)


def test_without_by_the_flag_is_offered(profmon):
    assert "(--by machine)" in profmon("fit", MACHINES).out


def test_each_group_gets_its_own_file_and_its_own_exclusions(profmon, tmp_path):
    groups = profmon("fit", *BY_MACHINE, "--exclude", "4", "--output", tmp_path / "m.json", "--json").json[
        "groups"
    ]
    assert [list(one["excluded"]) for one in groups.values()] == [[], ["4"]]
    assert json.loads((tmp_path / "m-B.json").read_text()) == groups["B"]["model"]
    again = profmon("monitor", *BY_MACHINE[:3], "--model", tmp_path / "m.json", *QUICK, "--json").json[
        "groups"
    ]
    assert all(
        again[value]["parameters"] == pytest.approx(one["parameters"]) for value, one in groups.items()
    )
    assert "no part “400”" in profmon("fit", *BY_MACHINE, "--exclude", "400").err


def test_a_group_too_short_does_not_stop_the_others(profmon, tmp_path):
    (tmp_path / "three.csv").write_text(MACHINES.read_text() + "81,C,2,7\n81,C,4,11\n81,C,6,15\n")
    run = profmon("monitor", tmp_path / "three.csv", *BY_MACHINE[1:], *QUICK, "--json")
    groups = json.loads(run.out)["groups"]
    assert (run.status, groups["A"]["state"], "only 1 sample" in groups["C"]["error"]) == (2, "calm", True)


def test_several_files_and_a_folder_are_the_same(profmon, tmp_path):
    for part in range(1, 12):
        (tmp_path / f"{part}.csv").write_text(
            "t,v\n" + "".join(f"{t},{t + part * t % 5 / 9}\n" for t in range(6))
        )
    fitted = profmon("fit", tmp_path, "--json").json
    assert (fitted, fitted["model"]["baseline"]["samples"]) == (
        profmon("fit", *tmp_path.iterdir(), "--json").json,
        11,
    )


@pytest.mark.parametrize(("command", "flag"), [("fit", "--output"), ("monitor", "--report")])
def test_an_output_replaces_only_its_own_kind(profmon, tmp_path, command, flag):
    data, other, out = tmp_path / "b.csv", tmp_path / "notes.txt", tmp_path / "out"
    data.write_bytes(MACHINES.read_bytes())
    other.write_text(page := "<!doctype html><title>My notes</title>")
    (tmp_path / "link.csv").symlink_to(data)
    arguments = (command, data, "--baseline", 20, *QUICK * (command == "monitor"), flag)
    for target, cause in ((data, "reads"), (tmp_path / "link.csv", "reads"), (other, "exists")):
        run = profmon(*arguments, target)
        assert (run.status, cause in run.err) == (2, True)
    assert (data.read_bytes(), other.read_text()) == (MACHINES.read_bytes(), page)
    assert ["earlier one" in profmon(*arguments, out).out for _ in range(2)] == [False, True]


def test_a_failed_write_leaves_the_earlier_file(profmon, tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    profmon("fit", MACHINES, "--output", tmp_path / "m.json")
    before = (tmp_path / "m.json").read_bytes()
    monkeypatch.setattr(os, "fsync", full)
    assert "No space left" in profmon("fit", MACHINES, "--baseline", 9, "--output", tmp_path / "m.json").err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [before]


def test_a_tilde_is_the_home_folder(profmon, tmp_path, monkeypatch):
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path))
    assert profmon("fit", MACHINES, "--output=~/m.json").status == 0
    assert profmon("monitor", MACHINES, "--model=~/m.json", *QUICK, "--report=~/r.html").status == 0
    assert sorted(path.name for path in tmp_path.glob("[mr].*")) == ["m.json", "r.html"]


@pytest.mark.parametrize("fault", [MemoryError(), ZeroDivisionError(), EOFError()])
def test_a_crash_is_no_signal(profmon, monkeypatch, fault):
    def crash(*_):
        raise fault

    monkeypatch.setattr(fit, "read_data", crash)
    run = profmon("fit", MACHINES)
    assert (run.status, run.err.splitlines()[-1].startswith("profmon: ")) == (3, True)


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs Linux's full device")  # noqa: PTH110
def test_a_closed_pipe_and_a_full_disk_are_no_signal():
    reader, closed = os.pipe()
    os.close(reader)
    for output, unbuffered in ((closed, "1"), (os.open("/dev/full", os.O_WRONLY), "")):
        command = [sys.executable, "-m", "profmon_core", "fit", MACHINES]
        done = subprocess.run(
            command,
            cwd=ROOT,
            stdout=output,
            stderr=subprocess.PIPE,
            env=os.environ | {"PYTHONUNBUFFERED": unbuffered},
        )
        os.close(output)
        assert (done.returncode, b"Traceback" in done.stderr) == (3, False)


def test_a_files_control_characters_do_not_reach_the_terminal(profmon, tmp_path):
    (tmp_path / "b.csv").write_text("x,y\n1,2\n2,3\n3,a\x9b2J\u202e\n", encoding="utf-8")
    run = profmon("fit", tmp_path / "b.csv")
    assert (run.status, "Row 4" in run.err, run.err.strip().isprintable()) == (2, True, True)


def test_a_specification_is_held_against_the_monitored_samples_of_each_group(profmon, tmp_path):
    (tmp_path / "spec.csv").write_text("x,lower,upper\n2,,9\n8,,21\n")
    arguments = ("monitor", *BY_MACHINE, *QUICK, "--spec", tmp_path / "spec.csv")
    groups = profmon(*arguments, "--json", "--report", tmp_path / "r.html").json["groups"]
    table = pd.read_csv(MACHINES).query("part > 40").assign(upper=lambda own: 5 + 2 * own["travel"])
    for value, own in table.groupby("machine"):
        at = own.groupby("travel")
        ppk = (at["upper"].mean() - at["force"].mean()) / (3 * at["force"].std())
        found = groups[value]["spec"]
        assert found["outside"] == list(map(str, own.query("force > upper")["part"].unique()))
        assert (found["ppk"], found["worst_x"]) == (pytest.approx(ppk.min()), ppk.idxmin())
    assert groups["B"]["spec"]["outside"]
    assert "Out of specification" in (tmp_path / "r-B.html").read_text()
    assert "Within specification: all 20 samples." in profmon(*arguments).out
