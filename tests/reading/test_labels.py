"""A sample's own values, from a file to the downloads and back."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.labels import LONGEST_NAME, LONGEST_TEXT, MOST_LABELS, checked_labels, label_table
from profmon_core.profiles import join_profiles
from profmon_core.report import profiles_csv, statistics_csv, statistics_workbook


def simulated_parts(count=20, points=8, seed=0):
    rng, x = np.random.default_rng(seed), np.arange(1.0, points + 1)
    labels = {
        "lot": [f"{place // 5:03}" for place in range(count)],
        "operator": rng.permutation(["Ana", "=Bo", "<b>Cy</b>", None] * (count // 4)),
        "ambient": np.where(rng.random(count) < 0.2, np.nan, rng.normal(0, 9, count).round(1)),
        "die": 7 + np.arange(count) // 10,
    }
    y = rng.normal(3 + 2 * x, 0.2, (count, points))
    y[-3:] += 2
    data = pm.Profiles.from_arrays(y, x, labels=labels)
    return replace(data, sample_name="part", x_names=("travel",), y_names=("force",))


@pytest.mark.parametrize(
    ("cells", "mark", "expected"),
    [
        (["21.50", "-3", "1e-3"], ".", (21.5, -3.0, 0.001)),
        (["21,5", "0,5", "1.234"], ",", (21.5, 0.5, 1234.0)),
        (["21,5", "22", "23"], "", (21.5, 22.0, 23.0)),
        (["1,234", "2,345", "3"], "", ("1,234", "2,345", "3")),
        (["20", "20.0", "n/a"], ".", (20.0, 20.0, None)),
        (["20", "", "-999.0"], ".", (20.0, None, None)),
        (["007", "8", "9"], ".", None),
        (["12345678901234567", "2", "3"], ".", None),
        (["12E3", "4", "5"], ".", None),
        (["1.1", "1.10", "1.2"], ".", None),
        (["7", "8", "rework"], ".", None),
        (["AB", "NA", "CD"], ".", None),
    ],
)
def test_a_label_is_a_number_only_if_that_loses_nothing(cells, mark, expected):
    fraction = f"{mark}5" if mark else ""
    rows = [f"{i};{cell};{x};{3 * x + i}{fraction}" for i, cell in enumerate(cells) for x in (1, 2, 3)]
    data = pm.read_profiles("\n".join(["sample;own;x;y", *rows]).encode(), missing=-999)
    assert data.labels == {"own": expected or tuple(cells)}


@pytest.mark.parametrize("points", [4, 60])
@pytest.mark.parametrize("seed", range(3))
def test_curves_and_labels_read_back_in_either_layout(points, seed):
    data = simulated_parts(40, points, seed)
    readings = pd.DataFrame(data.y.reshape(40, points), columns=range(1, points + 1))
    wide = pd.DataFrame({"part": data.ids, **data.labels}).join(readings)
    german = wide.to_csv(index=False, sep=";", decimal=",").encode()
    for source in (profiles_csv(data), data.to_frame(), wide, german):
        again = pm.read_profiles(source)
        assert (again.ids, again.labels) == (data.ids, data.labels)
        np.testing.assert_array_equal(np.hstack([again.x, again.y]), np.hstack([data.x, data.y]))
    assert [notice.message for notice in again.notices] == [
        "Kept “lot”, “ambient” and “die” as labels: they are not among the readings."
    ]


def test_slices_joins_and_groups_carry_the_labels():
    data = simulated_parts()
    assert join_profiles([data[:7], data[7:]]).labels == data.labels
    assert data[[9, 2]].labels_at(1) == data.labels_at(2)
    assert label_table([data.labels_at(place) for place in range(20)]) == data.labels
    other = pm.Profiles.from_arrays([[1, 2]], labels={"die": ["spare"]})
    joined = join_profiles([data[:1], other])
    assert (joined.labels["die"], joined.labels["lot"]) == (("7", "spare"), ("000", None))
    groups = pm.read_profiles(profiles_csv(data), by="die").groups
    assert list(groups) == ["7", "8"]
    assert groups["8"].labels["ambient"] == data.labels["ambient"][10:]


def test_frames_and_statistics_carry_the_labels():
    data = simulated_parts()
    result = pm.calibrate(pm.T2(pm.LinearModel(data[0].x.ravel(), [3, 2], 0.2))).run(data[5:])
    workbook = pd.read_excel(io.BytesIO(statistics_workbook([result])), engine="calamine", dtype={"lot": str})
    for frame in (result.to_frame(), workbook):
        assert frame["lot"].tolist() == list(data.labels["lot"][5:])
        np.testing.assert_array_equal(frame["ambient"].array, np.array(data.labels["ambient"][5:], float))
    written = pd.read_csv(io.BytesIO(statistics_csv([result])), dtype=str)
    assert (set(written["die"]), "'=Bo" in set(written["operator"])) == ({"7", "8"}, True)
    clash = pm.Profiles.from_arrays([[1, 2]], labels={"x": ["left"]})
    assert clash.to_frame().columns.tolist() == ["sample", "x", "y", "x #2"]


def test_labels_from_outside_are_tidied():
    given = {" lot ": " A7 ", "ambient": 21, "serial": 10**20 + 1, "note": "", "operator": None}
    expected = {"lot": "A7", "ambient": 21.0, "serial": str(10**20 + 1), "note": None, "operator": None}
    assert checked_labels(given) == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        (["A7"], "names with their values"),
        (dict.fromkeys(map(str, range(MOST_LABELS + 1)), 1), "at most 50"),
        ({"": 1}, "needs a name"),
        ({"a" * (LONGEST_NAME + 1): 1}, "Shorten it to 200"),
        ({"lot": 1, "lot ": 2}, "same name"),
        ({"note": "a" * (LONGEST_TEXT + 1)}, "“note” has 1,001 characters"),
        ({"note": "\ud800"}, "not text"),
        ({"ambient": float("nan")}, "not a finite number"),
        ({"lot": ["A"]}, "one text or one number"),
        ({"ok": True}, "one text or one number"),
    ],
)
def test_labels_from_outside_are_refused_with_the_cause(given, message):
    with pytest.raises(pm.InputError, match=message):
        checked_labels(given)
