import json

from tests.lots import as_csv, machines


def test_a_group_too_short_for_the_baseline_takes_its_own_and_says_so(profmon, tmp_path):
    (file := tmp_path / "three.csv").write_bytes(as_csv(machines(A=40, B=18, C=20)))
    (alone := tmp_path / "one.csv").write_bytes(as_csv(machines(A=40)))
    flags = ("--by", "machine", "--exclude", 15, "--json", "--baseline")
    run = profmon("monitor", file, *flags, 20, "--runs", 2000)
    groups = json.loads(run.out)["groups"]
    assert (run.status, [groups[name]["samples"][0] for name in "ABC"]) == (0, ["21", "10", "11"])
    told = [name for name in "ABC" for one in groups[name]["warnings"] if one["code"] == "baseline-shortened"]
    assert told == ["B", "C"]
    assert groups["A"] == profmon("monitor", alone, *flags, 20, "--runs", 2000).json["groups"]["A"]
    fitted = profmon("fit", file, *flags, 20).json["groups"]
    assert [one["model"]["baseline"]["samples"] for one in fitted.values()] == [19, 17, 19]
    assert "Choose a shorter baseline" in profmon("monitor", file, *flags, 200).err
