import time

import pytest

from profmon_core.store import Store
from tests.lots import as_csv, lots, machines, varying_levels
from tests.server.test_inbox import Line

TYPED = ("--baseline", 20, "--limit", 2)


@pytest.fixture
def save(profmon, tmp_path):
    def run(table, *flags):
        (path := tmp_path / "press.csv").write_bytes(as_csv(table))
        return profmon("save", path, "--name", "Press", "--data-dir", tmp_path / "data", *flags)

    return run


@pytest.fixture
def store(tmp_path):
    store = Store(tmp_path / "data" / "monitors.sqlite")
    yield store
    store.close()


def test_it_keeps_how_the_file_was_read_the_specification_and_the_author(save, store, profmon, tmp_path):
    (spec := tmp_path / "spec.csv").write_text("x,lower,upper\n2,6.2,7.8\n8,18.2,19.8\n")
    flags = (*TYPED, "--spec", spec, "--missing", -999, "--json")
    answer = save(lots(), *flags, "--author", "Night shift").json
    history = store.history(answer["monitor"]["id"])
    assert answer.pop("monitor") == history.summary.as_json() | {"name": "Press", "samples": 40}
    assert answer == profmon("monitor", tmp_path / "press.csv", *flags).json
    assert history.analysis.lead.statistics["ELR"].tolist() == pytest.approx(answer["statistics"]["ELR"])
    assert history.analysis.conformance.outside == answer["spec"]["outside"] != []
    assert (history.columns.reading.missing, history.columns.reading.x) == (("-999",), ("travel",))
    entry = history.log[0]
    assert (entry.act, entry.by, entry.note[:33]) == (
        "saved",
        "Night shift",
        "From “press.csv”. One row a point",
    )


def test_a_whole_file_may_be_the_baseline_and_later_samples_may_be_left_out(save):
    for flags, count in [(("--baseline", 40, "--limit", 2), 40), ((*TYPED, "--empty"), 20)]:
        monitor = save(lots(), *flags, "--json").json["monitor"]
        assert (monitor["state"], monitor["samples"]) == ("waiting", count)


def test_each_group_with_a_result_becomes_a_monitor(save, store):
    run = save(machines(A=30, B=40, C=3), "--by", "machine", *TYPED)
    assert (run.status, "Machine C was not saved" in run.out) == (2, True)
    saved = {
        one.name: (one.samples, store.history(one.id).columns.reading.group) for one in store.summaries()
    }
    assert saved == {"Press machine A": (30, "A"), "Press machine B": (40, "B")}
    answer = save(machines(A=30, B=40), "--by", "machine", *TYPED, "--json").json
    assert answer["monitors"] == [one["monitor"] for one in answer["groups"].values()]


def test_an_unsure_verdict_is_said_plainly(save):
    run = save(varying_levels(), "--baseline", 30, "--limit", 2)
    assert run.out.startswith("No safe verdict")
    assert "Warning: its verdict is unsure" in run.out.splitlines()[-1]
    run = save(varying_levels(), "--baseline", 30, "--limit", 2, "--json")
    assert (run.json["state"], "its verdict is unsure" in run.err) == ("unsure", True)
    assert "is unsure" not in save(lots(), *TYPED).out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ((*TYPED, "--name", " "), "Give the monitor a name"),
        ((), "Give either --model"),
        ((*TYPED, "--author", ""), "Say who"),
    ],
)
def test_a_refusal_saves_nothing(save, tmp_path, flags, message):
    run = save(lots(), *flags)
    assert (run.status, message in run.err, (tmp_path / "data").exists()) == (2, True, False)


def test_a_data_folder_that_cannot_be_made_is_refused(save, tmp_path):
    (tmp_path / "data").write_text("a file")
    run = save(lots(), *TYPED)
    assert (run.status, "--data-dir" in run.err) == (2, True)


def test_a_running_inbox_feeds_it_and_lets_earlier_files_wait(profmon, tmp_path):
    line, table = Line(tmp_path), lots(42)
    (file := tmp_path / "press.csv").write_bytes(as_csv(table[table.lot <= 40]))
    line.write("before.csv", as_csv(table[table.lot == 41]).decode())
    time.sleep(0.03)  # a file's time is no finer than a tick of the system's clock
    assert profmon("save", file, "--name", "Press", "--data-dir", tmp_path, *TYPED).status == 0
    time.sleep(0.03)
    line.write("after.csv", as_csv(table[table.lot == 42]).decode())
    assert (line.wait()[-2:], line.inbox.status(1).earlier) == (["40", "42"], ("before.csv",))
