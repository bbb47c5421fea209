"""Simulated files of the kinds that instruments write, each with its right result."""

from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse, verdict_of
from profmon_core.report import profiles_csv
from tests.reading.files import points, read

INPUTS = Path(__file__).parents[1] / "fixtures" / "inputs"


def path_of(number):
    return next(path for path in INPUTS.glob(f"{number:02}-*") if path.suffix != ".json")


def file(number, **options):
    return pm.read_profiles(path_of(number), **options)


def told(data, code):
    return next(notice for notice in data.notices if notice.code == code)


def verdict(data):
    return verdict_of(analyse(data, Plan(BaselineSettings(20), settings=ChartSettings.of(runs=4000))))


@pytest.mark.parametrize(
    ("number", "names", "samples", "line"),
    [
        (3, ("Angle", "Torque"), 8, (0.0016, 0.09636)),
        (6, ("Conc", "OD"), 6, (-0.0011, 0.10059)),
        (8, ("Time", "Pressure"), 5, (1200.1, 4.924)),
        (9, ("time", "y"), 6, (0.1035, 0.009956)),
        (14, ("x", "y"), 8, (35.004, 0.10009)),
        (15, ("X_Value", "Voltage"), 1, (2.0012, 30.001)),
        (16, ("nm", "A"), 1, (-4.098, 0.010488)),
    ],
)
def test_the_line_is_the_right_one(number, names, samples, line):
    data = file(number)
    assert ((*data.x_names, *data.y_names), len(data)) == (names, samples)
    assert np.polyfit(data.x[:, 0], data.y[:, 0], 1)[::-1] == pytest.approx(line, rel=2e-4, abs=5e-5)


@pytest.mark.parametrize(
    ("number", "ids", "size", "start"),
    [
        (7, "1|2|3|4", 5, [[1, 53.5, 8.1, 100]]),
        (10, "A1|A2|A3|A4|A5", 6, [[0, 0.086], [600, 0.211]]),
        (11, "FilterA|FilterB|FilterC|FilterD", 8, [[500, 0.501], [490, 0.476]]),
        (12, "Specimen 1|Specimen 2|Specimen 3|Specimen 4", 5, [[0, -0.5], [0.5, 41.3]]),
        (13, "Specimen 1|Specimen 2|Specimen 3|Specimen 4", 5, [[1, 10.25], [2, 20.19]]),
        (17, "1", 12, [[0, 0.02]]),
        (18, "A1|A2|A3|A4", 8, [[0, 0.08]]),
        (19, "1", 8, [[0, 0], [1, 0.07]]),
        (20, "1", 10, [[300, 30.19]]),
        (25, "P1|P2|P3|P4|P5|P6", 5, [[0.01, 1.854], [0.005, 0.964]]),
        (26, "1|2|3|4|5|6", 5, [[0, 0.056], [1, 0.142]]),
        (27, "S1|S2|S3|S4|S5|S6", 4, [[2, 7], [4, 10.7]]),
    ],
)
def test_the_samples_are_the_right_ones(number, ids, size, start):
    data = file(number)
    assert ("|".join(data.ids), set(data.sizes)) == (ids, {size})
    assert points(data)[data.ids[0]][: len(start)] == start


@pytest.mark.parametrize("number", [*range(2, 21), *range(24, 30)])
def test_the_guesses_and_the_export_read_back_the_same(number):
    content = path_of(number).read_bytes()
    reading = read(content)
    expected = list(points(reading).items())
    assert list(points(read(content, **reading.options.model_dump())).items()) == expected
    exported = pm.read_profiles(profiles_csv(reading.profiles))
    assert list(points(exported).items()) == expected
    assert (exported.kind, exported.labels) == (reading.profiles.kind, reading.profiles.labels)


def test_newest_first_is_turned_round():
    data = file(2)
    assert "2026-03-30" in told(data, "newest-first").message
    assert "at date 2026-03-27" in str(verdict(data))
    assert "rose from 13.0 to about 14." in str(verdict(data))
    assert file(2, order="file").ids == data.ids[::-1]


def test_a_verdict_on_each_part_is_a_label():
    assert set(file(3).labels["Result"]) <= {"OK", "NOK", "NG"}


def test_counts_of_a_total_are_pass_fail_data():
    model = pm.fit_baseline(file(4)).model
    assert model.coefficients == pytest.approx([-2.0735, 0.30688], rel=1e-4)


def test_one_id_for_two_runs_is_named_and_can_be_split():
    notice = told(file(5), "id-reused")
    assert ("2026-04-21" in notice.message, notice.remedies[0].option) == (True, "split_runs")
    split = file(5, split_runs=True)
    assert (split.ids[20:22], set(split.sizes), split.notices) == (("2026-04-21", "2026-04-21 #2"), {4}, ())


@pytest.mark.parametrize(
    ("number", "code", "phrase"),
    [
        (14, "x-numbered", "1 to 24"),
        (18, "rows-ignored", "rows 11"),
        (26, "notation", "“Blank” was read as x = 0"),
        (28, "partial-sample", "part 27 has 8 of the usual 20 points"),
        (24, "groups-differ", "“machine”"),
        (29, "groups-differ", "“direction”"),
    ],
)
def test_the_notice_names_what_was_found(number, code, phrase):
    assert phrase in told(file(number), code).message


def test_units_move_into_the_names():
    assert (file(27).x_names, file(27).y_names, file(10).x_names) == (
        ("load (N)",),
        ("strain (%)",),
        ("Time (s)",),
    )


def test_a_curve_cut_short_is_not_passed_without_a_word():
    assert any("part 27" in detail for detail in verdict(file(28)).details)


@pytest.mark.parametrize(
    ("number", "by", "calm", "moved", "phrases"),
    [
        (24, "machine", "A", "B", ("at part 62", "after part 60", "rose from 14.47")),
        (29, "direction", "up", "down", ("at day 26", "rose from 50.080 to about 50.1")),
    ],
)
def test_groups_get_their_own_verdicts(number, by, calm, moved, phrases):
    verdicts = {value: verdict(own) for value, own in file(number, by=by).groups.items()}
    assert {value: one.state for value, one in verdicts.items()} == {calm: "calm", moved: "signal"}
    assert all(phrase in str(verdicts[moved]) for phrase in phrases)
