"""The inbox, on a clock that the tests move."""

import io
import os
import re
import shlex
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from profmon_core.analysis import BaselineSettings, Plan, analyse
from profmon_core.analysis.file_preview import inspect
from profmon_core.reading import ReadOptions
from profmon_core.store.samples import split
from server.inbox import Inbox
from tests.monitors import SETTINGS, append, calm_days, save_mean_curve, save_t2, store_in
from tests.reading.test_instrument_files import path_of
from tests.serving import ROOT

HEAD = "day,reference,measured\n"
SECOND = 10**9


def rows(day, first="1.02"):
    return f"{day},0.76,{first}\n{day},3.29,3.51\n{day},8.89,8.96\n"


def bare(first="1.02"):
    return f"reference,measured\n0.76,{first}\n3.29,3.51\n8.89,8.96\n"


class Line:
    """Monitor 1 and its folder."""

    def __init__(self, root):
        self.root, self.folder, self.now = root, root / "inbox" / "1", 1e9
        self.restart()

    def restart(self):
        self.store = store_in(self.root)
        self.inbox = Inbox(self.root / "inbox", self.store)

    def wait(self, seconds=4):
        for _ in range(2 * seconds):
            self.now += 0.5
            self.inbox.look(self.now)
        return list(self.store.history(1).data.ids)

    def write(self, name, content, mode="wb", at=None):
        self.folder.mkdir(exist_ok=True)
        with (self.folder / name).open(mode) as file:
            file.write(content.encode() if isinstance(content, str) else content)
        os.utime(self.folder / name, ns=(0, int((at or self.now) * SECOND)))

    def grow(self, name, content):
        self.write(name, content, "ab")

    def readings(self, sample):
        data = self.store.history(1).data
        return data[data.position(sample)].y.ravel().tolist()

    @property
    def problems(self):
        return dict(self.inbox.status(1).problems)


@pytest.fixture
def line(tmp_path):
    save_t2(store_in(tmp_path))
    return Line(tmp_path)


def line_from(tmp_path, text, **options):
    reading = inspect(text.encode(), "first.csv", ReadOptions(**options)).result()
    analysis = analyse(reading.profiles, Plan(BaselineSettings(len(reading.profiles)), ("elr",), SETTINGS))
    store_in(tmp_path).save("File", analysis, SETTINGS, reading=reading.options)
    return Line(tmp_path)


def test_files_and_rows_are_added_once_across_restarts_and_no_file_is_touched(line):
    assert (line.wait(1), line.folder.is_dir()) == ([], True)
    line.write("log.csv", HEAD + rows(1))
    line.write("Lot 7.csv", bare(), at=line.now + 1)
    assert line.wait() == ["1", "Lot 7"]
    line.restart()
    line.grow("log.csv", rows(2) + rows(3))
    before = {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in line.folder.iterdir()}
    assert line.wait() == ["1", "Lot 7", "2", "3"]
    line.restart()
    assert (len(line.wait()), line.problems) == (4, {})
    assert {path: (path.read_bytes(), path.stat().st_ctime_ns) for path in line.folder.iterdir()} == before


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-8-sig", "\r\n"), ("utf-16", "\r\n")])
def test_a_file_that_is_written_a_few_bytes_at_a_time_gives_only_whole_samples(line, encoding, end):
    content = (HEAD + rows(1) + rows(2)).replace("\n", end).encode(encoding)
    step = 5 if encoding == "utf-16" else 2
    for start in range(0, len(content), step):
        line.grow("log.csv", content[start : start + step])
        assert all(line.readings(sample) == [1.02, 3.51, 8.96] for sample in line.wait(2))
    assert (line.wait(), line.problems, line.store.history(1).corrections) == (["1", "2"], {}, ())


def test_a_file_that_never_rests_is_read_up_to_its_last_sample(line):
    line.write("log.csv", HEAD)
    for day in range(1, 9):
        line.grow("log.csv", rows(day))
        line.now += 0.5
        line.inbox.look(line.now)
    assert 4 <= len(line.store.history(1).data) < 8


def test_a_last_line_with_no_end_and_a_short_sample_are_taken_in_the_end(line):
    line.write("unended.csv", bare().rstrip())
    line.write("short.csv", bare().replace("8.89,8.96\n", ""))
    line.write("gap.csv", bare(""))
    line.write("header.csv", HEAD)
    assert (line.wait(), line.inbox.status(1).waiting) == (
        ["gap"],
        ("header.csv", "short.csv", "unended.csv"),
    )
    assert line.wait(10) == ["gap", "unended"]
    assert (line.wait(60), line.problems) == (["gap", "unended", "short"], {})


def test_a_sample_that_was_taken_too_early_is_mended_on_the_record(line):
    line.write("log.csv", HEAD + rows(1)[:-3])
    assert line.wait(15) == ["1"]
    line.restart()
    line.grow("log.csv", "96\n" + rows(2))
    assert (line.wait(), line.readings("1"), line.problems) == (["1", "2"], [1.02, 3.51, 8.96], {})
    assert [(entry.act, entry.by) for entry in line.store.history(1).log[1:]] == [("corrected", "the inbox")]


def test_a_backlog_keeps_its_order(line):
    for place, name in enumerate(["z", "y"]):
        line.write(f"{name}.csv", bare(f"1.0{place}").rstrip(), at=1000 + place)
    for number in (10, 9, 2):  # copied at once
        line.write(f"run {number}.csv", bare(f"1.{number}"), at=5000)
    assert line.wait() == ["z", "y", "run 2", "run 9", "run 10"]


def test_a_file_from_a_clock_that_runs_ahead_hurries_no_other(line):
    line.write("a.csv", bare(), at=line.now + 3600)
    line.wait()
    line.write("b.csv", bare()[:-3])
    assert line.wait() == ["a"]


@pytest.mark.skipif(os.name == "nt", reason="Links need a privilege there.")
def test_a_file_that_cannot_be_opened_is_tried_again_and_blocks_no_other(line):
    line.write("b.csv", bare())
    (line.folder / "a.csv").symlink_to(target := line.root / "target")
    target.symlink_to(target)
    assert (line.wait(), "cannot be opened" in line.problems["a.csv"]) == (["b"], True)
    target.unlink()
    target.write_text(bare("1.1"))
    assert (line.wait(), line.problems) == (["b", "a"], {})


def test_temporary_and_hidden_files_are_passed_over_until_they_are_renamed(line):
    for name in (".a.csv", "~$a.xlsx", "a.csv.part", "a.TMP", "Thumbs.db", "plot.png"):
        line.write(name, bare())
    (line.folder / "archive").mkdir()
    assert (line.wait(), line.problems) == ([], {})
    (line.folder / "a.csv.part").rename(line.folder / "a.csv")
    assert line.wait() == ["a"]


def test_a_renamed_file_is_no_new_sample_but_equal_readings_are(line):
    line.write("a.csv", bare())
    line.wait()
    line.restart()
    (line.folder / "a.csv").rename(line.folder / "done-a.csv")
    line.write("b.csv", bare())
    assert line.wait() == ["a", "b"]
    line.restart()
    (line.folder / "done-a.csv").touch()
    assert (line.wait(), line.problems) == (["a", "b"], {})


def test_a_rewrite_that_a_coarse_clock_hides_is_seen(line, monkeypatch):
    line.write("log.csv", HEAD + rows(1))
    assert line.wait(2) == ["1"]
    frozen = {"log.csv": line.inbox._folders[1]._files["log.csv"].stamp}
    monkeypatch.setattr("server.inbox.folder.listed", lambda _: frozen)
    line.write("log.csv", HEAD + rows(2))
    assert line.wait() == ["1", "2"]


def test_a_file_that_cannot_be_read_shows_its_cause_and_blocks_no_other(line):
    line.write("a.csv", HEAD + rows(1, "1.0.2"))
    line.write("b.bin", bytes(range(256)))
    line.write("c.csv", "hour,humidity,warmth\n1,40,20.1\n1,45,20.7\n1,52,21.0\n")
    line.write("d.csv", HEAD + rows(2) + rows(4))
    assert line.wait() == ["2", "4"]
    line.restart()
    line.wait()
    causes = ("Row 2 has “1.0.2”", "neither text nor a workbook", "where the monitor has")
    assert all(cause in problem for cause, problem in zip(causes, line.problems.values(), strict=True))

    line.write("a.csv", HEAD + rows(1))
    (line.folder / "b.bin").unlink()
    assert (line.wait(), list(line.problems)) == (["2", "4", "1"], ["c.csv"])
    line.inbox.set_aside(1, "Ana")
    for _ in range(2):
        assert (line.wait(), line.problems) == (["2", "4", "1"], {})
        line.restart()
    assert line.store.history(1).log[-1].note == "1 file not read whole: “c.csv”."


def test_a_sample_that_the_chart_refuses_keeps_out_no_other(tmp_path):
    save_mean_curve(store_in(tmp_path))
    line = Line(tmp_path)
    line.write("log.csv", HEAD + rows(9) + rows(10).replace("0.76", "0.5") + rows(11))
    line.wait()
    line.grow("log.csv", rows(12))
    assert line.wait()[8:] == ["9", "11", "12"]
    assert line.problems["log.csv"].startswith("Not added: “10”.")


def test_one_bad_cell_does_not_end_a_growing_file(line):
    line.write("log.csv", HEAD + rows(1))
    line.wait()
    line.grow("log.csv", rows(2, "OVFL") + rows(3))
    assert (line.wait(), line.readings("2")) == (["1", "2", "3"], [3.51, 8.96])
    assert "Row 5 has “OVFL”" in line.problems["log.csv"]


def test_a_rewritten_sample_is_pointed_out_until_it_is_corrected(line):
    line.write("log.csv", HEAD + rows(1, "10.2"))
    line.wait()
    line.write("log.csv", HEAD + rows(1) + rows(2))
    assert (line.wait(), line.readings("1")[0]) == (["1", "2"], 10.2)
    assert "Day “1” came earlier with other values" in line.problems["log.csv"]
    right = replace(calm_days(1, 1), y=np.array([[1.02], [3.51], [8.96]]))
    line.store.correct(1, "1", split(right, line.store.design(1)[0])[0], "Mistyped", "Ana")
    line.store.correct(1, "2", None, "Dropped", "Ana")
    line.grow("log.csv", rows(3))
    assert (line.wait(), line.problems) == (["1", "3"], {})


def test_a_sample_that_also_came_from_a_script_is_stored_once(line):
    days = replace(days := calm_days(3, 1), y=days.y.round(3))
    append(line.store, 1, days[:2])
    days.to_frame().to_excel(workbook := io.BytesIO(), index=False, engine="openpyxl")
    line.write("days.xlsx", workbook.getvalue()[:500])
    line.wait()
    line.write("days.xlsx", workbook.getvalue())
    line.write("days.csv", days.to_frame().to_csv(index=False))
    assert (line.wait(), line.problems) == (["1", "2", "3"], {})


def test_files_are_read_as_the_baseline_was(tmp_path):
    table = "".join(f"L{lot};{x};7;{x},{lot}{x * x}5\n" for lot in (1, 2) for x in (1, 2, 3))
    line = line_from(tmp_path, f"lot;x;a;b\n{table}", sample="lot", x=("x",), y=("b",), decimal=",")
    line.write("next.csv", "lot;x;a;b\nL3;1;7;1,125\nL3;2;7;2,250\nL3;3;7;3,125\n")
    assert (line.wait()[-1], line.readings("L3")) == ("L3", [1.125, 2.25, 3.125])


def test_rows_with_no_ids_are_told_apart_by_their_file(tmp_path):
    first = "2,4,6\n2.1,4.3,5.9\n1.8,4.1,6.2\n"
    line = line_from(tmp_path, first, layout="rows", sample="", header_row=1)
    line.write("monday.csv", first + "2.2,3.9,6.1\n")
    line.write("tuesday.csv", "2,4,6\n1.9,4.2,6.3\n")
    assert (line.wait(), line.problems) == (["1", "2", "3", "tuesday #1"], {})


def test_samples_side_by_side_wait_for_their_last_row(tmp_path):
    line = line_from(tmp_path, "x,A,B\n1,1.1,0.9\n2,2.3,2.1\n3,2.9,3.2\n", layout="columns")
    line.write("next.csv", "x,C,D\n1,1.2,0.8\n2,2.2,2.0\n")
    assert line.wait(15) == ["A", "B"]
    line.grow("next.csv", "3,3.1,3.0\n")
    assert line.wait() == ["A", "B", "C", "D"]


@pytest.mark.parametrize("name", ["dnase.csv", "ecg200.csv", "woodboard.csv"])
def test_a_real_file_that_arrives_in_blocks_gives_its_samples(public_data, tmp_path, name):
    reading = inspect(content := (public_data / name).read_bytes(), name, ReadOptions()).result()
    data, settings = reading.profiles, SETTINGS.changed(limits={"t2": [99]})
    analysis = analyse(data[:5], Plan(BaselineSettings(5), ("t2",), settings))
    store_in(tmp_path).save(name, analysis, settings, reading=reading.options)
    line, block = Line(tmp_path), len(content) // 4 + 1
    for start in range(0, len(content), block):
        line.grow(name, content[start : start + block])
        line.wait(2)
    assert (line.wait(), line.problems) == (list(data.ids), {})
    assert line.store.history(1).data.y.tolist() == data.y.tolist()


def test_the_manuals_backup_is_restored_and_the_inbox_fills_the_gap(line):
    line.write("log.csv", HEAD + rows(1))
    line.wait()
    manual = (ROOT / "docs/unattended-line.md").read_text(encoding="utf-8")
    command = shlex.split(re.search(r"^python (-c .*)", manual, re.MULTILINE)[1])
    command[2] = "mistyped.sqlite"
    assert subprocess.run([sys.executable, *command], cwd=line.root, capture_output=True).returncode
    command[2] = str(line.root / "monitors.sqlite")
    subprocess.run([sys.executable, *command], cwd=line.root, check=True)
    line.grow("log.csv", rows(2))
    line.wait()
    (line.root / "copy.sqlite").replace(line.root / "monitors.sqlite")
    line.restart()
    assert (line.store.history(1).data.ids, line.wait()) == (("1",), ["1", "2"])


def test_a_share_that_drops_out_is_reported_and_picked_up_again(line):
    line.write("a.csv", bare())
    line.wait()
    away = (line.root / "inbox").rename(line.root / "away")
    line.wait()
    assert "The folder cannot be read" in line.inbox.status(1).trouble
    away.rename(line.root / "inbox")
    line.write("b.csv", bare("1.1"))
    assert (line.wait(), line.inbox.status(1).trouble) == (["a", "b"], "")


def test_a_monitor_of_one_machine_takes_only_its_rows(tmp_path):
    line, content = Line(tmp_path), path_of(24).read_bytes()
    reading = inspect(content, "two.csv", ReadOptions(by="machine", group="B")).result()
    analysis = analyse(reading.profiles, Plan(BaselineSettings(20), ("t2",), replace(SETTINGS, runs=2000)))
    line.store.save("B", analysis, SETTINGS, reading=reading.options)

    def part(number, machine):
        return "".join(f"{number},{machine},{x},{4.5 + 2 * x + x % 4 / 9}\n" for x in (2, 4, 6, 8))

    line.write("a.csv", "part,machine,travel,force\n" + part(81, "A"))
    line.write("b.csv", "part,machine,travel,force\n" + part(82, "B") + part(83, "A"))
    assert line.wait()[-2:] == ["80", "82"]
    assert not line.store.history(1).data.ids.count("81")
    assert not line.problems
    line.write("c.csv", "part,machine,travel,force\n" + part(84, "b"))
    assert (line.wait()[-1], "machine is “b” were left out" in line.problems["c.csv"]) == ("82", True)
