import pytest

import profmon_core as pm
from tests.lots import as_csv, machines


@pytest.fixture
def table():
    own = machines(A=30, B=30)
    return own.assign(force=own.force * (1 + 0.05 * (own.machine == "B")))


def test_steady_machines_are_not_called_alike_and_the_offered_command_tells_them_apart(
    profmon, tmp_path, table
):
    (file := tmp_path / "<two>.csv").write_bytes(as_csv(table))
    charted = profmon("monitor", file, "--by", "machine", "--baseline", 25, "--runs", 2000, "--json").json
    assert "own baseline, so they may still differ" in charted["verdict"]
    assert "profmon compare" in charted["offers"][0]["message"]
    answer = profmon("compare", file, "--by", "machine", "--json").json
    assert answer == pm.compare(pm.read_profiles(file, by="machine")).to_json()
    assert answer == pm.compare(table, by="machine", x="travel", y=["force"]).to_json()
    assert (answer["differ"], answer["where"][0]["group"], answer["samples"]) == (
        True,
        "B",
        {"A": 30, "B": 30},
    )
    run = profmon("compare", file, "--by", "machine", "--reference", "B", "--report", tmp_path / "out.html")
    assert run.out.startswith("Machine A differs from machine B. For machine A, force is about")
    report = (tmp_path / "out.html").read_text(encoding="utf-8")
    assert "Machine A minus machine B" in report
    assert "<h1>&lt;two&gt;.csv</h1>" in report


@pytest.mark.parametrize(
    ("counts", "flags", "told"),
    [
        ({"A": 9}, ["--by", "machine"], "only the value “A”, so there is nothing to compare"),
        ({"A": 9, "B": 1}, ["--by", "machine"], "only one lot with readings for machine B"),
        ({f"M{i}": 2 for i in range(120)}, ["--by", "machine"], "more than the limit of 100 groups"),
        ({"A": 9, "B": 9}, ["--by", "machine", "--reference", "C"], "choose one of “A” and “B”"),
        ({"A": 9, "B": 9}, ["--by", "machine", "--after", "4"], "and not both"),
        ({"A": 9}, [], "Say which groups to compare"),
        ({"A": 9}, ["--after", "8"], "8 lots up to lot 8, and 1 after it"),
        ({"A": 9}, ["--after", "77"], "There is no lot “77”"),
    ],
)
def test_groups_that_cannot_be_compared_are_refused(profmon, tmp_path, counts, flags, told):
    (file := tmp_path / "lots.csv").write_bytes(as_csv(machines(**counts)))
    run = profmon("compare", file, "--sample", "lot", *flags)
    assert (run.status, told in run.err) == (2, True), run.err


def test_a_lone_sample_among_larger_groups_is_left_out_and_named():
    answer = pm.compare(machines(A=9, B=1, C=9), by="machine", sample="lot").to_json()
    assert list(answer["spread"]) == ["A", "C"]
    assert answer["warnings"][0]["message"].startswith("Left out machine B")
