import numpy as np
import pandas as pd
import pytest

from benchmarks.automatic_choice import NOISES, lines

QUICK = ("--runs", 300)


def written(folder, noise, count=70, steps=(), **columns):
    data = lines(NOISES[noise], np.random.default_rng(0), count)
    for start, size in steps:
        data.y[data.owners >= start] += size
    frame = data.to_frame().assign(**{name: np.array(own)[data.owners] for name, own in columns.items()})
    frame.to_csv(folder / "data.csv", index=False)
    return folder / "data.csv"


@pytest.mark.parametrize(
    "noise", ["Normal", "χ² on 3", "Correlation 0.5 between samples", "Scatter that grows with x"]
)
def test_the_flags_repeat_the_choice(profmon, tmp_path, noise):
    command = "monitor", written(tmp_path, noise), "--baseline", 60, "--json", *QUICK
    auto = profmon(*command, "--curve", "auto").json
    again = profmon(*command, *auto["choice"]["flags"]).json
    assert (auto["choice"]["curve"], auto["choice"]["degree"], auto["choice"]["chart"]) == (
        "polynomial",
        1,
        auto["chart"],
    )
    assert "choice" not in again
    for key in ("chart", "statistics", "limits", "state", "verdict"):
        assert again[key] == auto[key]
    assert (
        profmon("fit", command[1], "--baseline", 60, "--curve", "auto", "--json").json["choice"]["reasons"]
        == auto["choice"]["reasons"]
    )


def test_a_wrong_model_is_unsure_everywhere_and_keeps_its_exit_status(profmon, tmp_path):
    command = "monitor", written(tmp_path, "A level that varies by 1σ"), "--baseline", 30, *QUICK
    answer = profmon(*command, "--json").json
    assert (answer["state"], bool(answer["signals"])) == ("unsure", True)
    headline = "No safe verdict: good samples differ more than the model allows. Let profmon choose the model"
    told = profmon(*command, "--fail-on-signal", "--report", tmp_path / "report.html")
    assert (
        told.status,
        answer["verdict"].startswith(headline),
        f"{headline} (--curve auto)." in told.out,
    ) == (1, True, True)
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert all(part in report for part in (headline, "verdict unsure", "samples that it has not seen"))
    assert profmon(*command, "--json", "--curve", "auto").json["state"] == "calm"


def test_one_wild_reading_in_the_baseline_is_unsure_until_it_is_excluded(profmon, tmp_path):
    frame = pd.read_csv(file := written(tmp_path, "Normal"))
    frame.assign(y=frame.y.mask(frame.index == 83, 110)).to_csv(file, index=False)
    command = "monitor", file, "--baseline", 40, "--curve", "auto", *QUICK
    assert "Exclude sample 11, or correct its readings (--exclude 11)." in profmon(*command).out
    assert profmon(*command, "--exclude", 11, "--json").json["state"] == "calm"


def test_a_line_through_the_dnase_runs_is_unsure(profmon, public_data):
    assert (
        profmon("monitor", public_data / "dnase.csv", "--baseline", 6, "--json", *QUICK).json["state"]
        == "unsure"
    )


def test_a_baseline_with_a_change_is_offered_its_stable_stretch(profmon, tmp_path):
    command = "monitor", written(tmp_path, "Normal", steps=[(10, 3)]), "--baseline", 40, *QUICK
    assert (
        "Take sample 11 to sample 40 as the baseline (--baseline-from 11 --baseline 40)."
        in profmon(*command).out
    )
    answer = profmon(*command, "--baseline-from", 11, "--json").json
    assert (answer["model"]["baseline"]["samples"], answer["samples"][0], answer["warnings"]) == (
        30,
        "41",
        [],
    )


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M", "%d.%m.%Y", "%m/%d/%Y"])
def test_a_baseline_by_dates(profmon, tmp_path, form):
    file = written(tmp_path, "Normal", 30, date=pd.date_range("2026-03-01 08:00", periods=30).strftime(form))
    told = profmon("monitor", file, "--baseline-dates", "2026-03-03", "2026-03-24", *QUICK)
    assert "The baseline runs from sample 3 to sample 24." in told.out


@pytest.mark.parametrize(("name", "flags"), [("baseline", ()), ("use", ("--baseline-column", "use"))])
def test_a_baseline_by_a_column(profmon, tmp_path, name, flags):
    marks = ["no"] * 2 + ["yes"] * 10 + ["no"] + ["yes"] * 11 + ["no"] * 6
    file = written(tmp_path, "Normal", 30, **{name: marks})
    answer = profmon("monitor", file, *flags, "--json", *QUICK).json
    assert (answer["model"]["baseline"]["samples"], answer["samples"][0]) == (21, "25")
    assert profmon("fit", file, *flags, "--json").json["excluded"] == {"13": "not marked as baseline"}


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (("--baseline-from", 0, "--baseline", 5), "numbered from 1"),
        (("--baseline-from", 9, "--baseline", 5), "at or after its start"),
        (("--baseline-from", 3), "Give either"),
        (("--baseline-dates", "2026-03-01", "2026-03-05", "--baseline", 5), "not by both"),
        (("--baseline-dates", "2026-03-01", "2026-02-30"), "is no date"),
        (("--baseline-dates", "2025-03-01", "2025-03-05"), "They run from 2026-03-01"),
        (("--baseline-dates", "2026-03-01", "2026-03-05", "--time", "vague"), "cannot be told apart"),
        (("--baseline-column", "vague"), "marks no row"),
        (("--baseline-column", "vague", "--baseline", 5), "not by both"),
    ],
)
def test_a_baseline_that_is_named_wrongly_is_refused(profmon, tmp_path, flags, message):
    days = pd.date_range("2026-03-01", periods=10)
    told = profmon(
        "monitor",
        written(tmp_path, "Normal", 10, date=days.strftime("%Y-%m-%d"), vague=days.strftime("%d/%m/%Y")),
        *flags,
    )
    assert (told.status, message in told.err) == (2, True), told.err
