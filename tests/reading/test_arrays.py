"""Profiles from arrays, and from data frames whose numbers are never text."""

import numpy as np
import pandas as pd
import pytest

from profmon_core import InputError, Profiles, read_profiles
from profmon_core.reading.formats import cells

X = np.array([1.0, 2.0, 4.0, 8.0])
Y = np.random.default_rng(0).normal(3 + 2 * X, size=(3, 4))


@pytest.mark.parametrize("y", [Y, Y.tolist(), list(Y), Y[:, :, None], pd.DataFrame(Y).astype("Float64")])
@pytest.mark.parametrize("x", [X, X.tolist(), X[:, None], np.tile(X, (3, 1)), [X] * 3, pd.Series(X)])
def test_every_form_of_the_same_curves_gives_the_same_profiles(y, x):
    data = Profiles.from_arrays(y, x)
    assert (data.ids, data.sizes.tolist(), data.kind) == (("1", "2", "3"), [4] * 3, "linear")
    np.testing.assert_array_equal(data.x, np.tile(X, 3)[:, None])
    np.testing.assert_array_equal(data.y, Y.reshape(-1, 1))
    assert not np.shares_memory(data.y, Y)


def test_several_responses_and_several_predictors_are_numbered():
    data = Profiles.from_arrays(np.stack([Y, -Y], axis=2), np.column_stack([X, X**2]))
    assert (data.x_names, data.y_names) == (("x1", "x2"), ("y1", "y2"))
    assert (data[1].x[2].tolist(), data[1].y[2].tolist()) == ([4, 16], [Y[1, 2], -Y[1, 2]])


def test_curves_may_differ_in_length():
    curves = [[5, 6, 7], [8, 9], []]
    assert Profiles.from_arrays(curves).x.ravel().tolist() == [1, 2, 3, 1, 2]
    assert Profiles.from_arrays(curves, [0, 5, 9]).x.ravel().tolist() == [0, 5, 9, 0, 5]
    own = Profiles.from_arrays(curves, [[0, 1, 2], [3, 4], []])
    assert (own.x.ravel().tolist(), own.sizes.tolist()) == ([0, 1, 2, 3, 4], [3, 2, 0])


@pytest.mark.parametrize(
    "y",
    [
        [[1, np.nan], [np.nan, np.nan], [3, 4]],
        [[1, None], [pd.NA, None], [3, 4]],
        np.ma.masked_equal([[1, 0], [0, 0], [3, 4]], 0),
    ],
)
def test_a_missing_reading_is_left_out_with_a_notice(y):
    data = Profiles.from_arrays(y, ids=["a", 2.0, np.int64(3)])
    assert (data.ids, data.sizes.tolist(), data.y.ravel().tolist()) == (("a", "2", "3"), [1, 0, 2], [1, 3, 4])
    assert "3 points with a missing value (sample a and 2)" in data.notices[0].message


def test_labels_are_typed_whatever_holds_them():
    labels = {
        "lot": ["007", 8, None],
        "ambient": np.array([21.5, np.nan, 19], np.float32),
        "serial": np.array([10**17 + 1, 5, 6]),
        "ok": np.array([True, False, True]),
        "day": pd.to_datetime(["2026-03-01", None, "2026-03-02"]),
        "cavity": pd.array([1, None, 2], "Int64"),
    }
    expected = {
        "lot": ("007", "8", None),
        "ambient": (21.5, None, 19.0),
        "serial": ("100000000000000001", "5", "6"),
        "ok": ("True", "False", "True"),
        "day": ("2026-03-01", None, "2026-03-02"),
        "cavity": (1.0, None, 2.0),
    }
    for given in (labels, pd.DataFrame(labels)):
        assert Profiles.from_arrays(Y, labels=given).labels == expected


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"y": Y[0]}, r"single curve, write \[y\]"),
        ({"y": []}, "y has no readings"),
        ({"y": np.empty((3, 0))}, "y has no readings"),
        ({"y": "parts.csv"}, "must be an array or a list"),
        ({"y": Y[:, :, None, None]}, "y has 4 dimensions"),
        ({"y": [[1, 2], 3]}, "sample number 2, y has the shape"),
        ({"y": [[1, "two"]]}, "only real numbers"),
        ({"y": Y * 1j}, "only real numbers"),
        ({"y": [[1, 2], [3, np.inf]]}, "sample number 2, y is infinite"),
        ({"y": Y * np.nan}, "No point has both"),
        ({"y": [np.ones((4, 2)), np.ones((4, 3))]}, "2 columns in one sample and 3 in another"),
        ({"x": X[:3]}, "x has 3 values, but each curve has 4"),
        ({"x": np.tile(X, (3, 1)).T}, "x is for 4 samples, but y has 3"),
        ({"x": [X, X, X[:2]]}, "Sample number 3 has 2 values of x, but 4 of y"),
        ({"ids": ["a", "b"]}, "ids has 2 values, but y has 3 samples"),
        ({"ids": [1, "1", 2]}, "ids repeat: “1”"),
        ({"ids": ["a", None, "c"]}, "Sample number 2 has no id"),
        ({"ids": "abc"}, "ids must be a list"),
        ({"labels": ["A", "B", "C"]}, "labels must map each name"),
        ({"labels": {"lot": "ABC"}}, "“lot” must be a list"),
        ({"labels": {"lot": ["A"]}}, "“lot” has 1 value, but y has 3"),
        ({"labels": {"t": [1, np.inf, 2]}}, "Sample “2”: The label “t” is inf"),
    ],
)
def test_unusable_arrays_are_refused_with_the_cause(given, message):
    with pytest.raises(InputError, match=message):
        Profiles.from_arrays(**{"y": Y} | given)


@pytest.mark.parametrize("dtype", ["float64", "float32", "Float32", "Float64", "category", "object"])
def test_a_frames_numbers_arrive_bit_for_bit(dtype):
    rng = np.random.default_rng(1)
    y = pd.Series(rng.normal(size=40) * 10.0 ** rng.integers(-20, 20, 40))
    y[[3, 7]] = -0.0, np.nan
    frame = pd.DataFrame({"sample": np.arange(40) // 4, "x": np.tile(X / 3, 10), "y": y.astype(dtype)})
    data = read_profiles(frame, decimal=",")
    assert data.y.tobytes() == frame["y"].dropna().to_numpy(np.float64).tobytes()
    assert data.x.tobytes() == frame["x"].drop(7).to_numpy().tobytes()


def test_a_frames_other_columns_keep_their_meaning():
    samples = pd.DataFrame(
        {
            "sample": np.array([1, 2, 3], np.uint64) + np.uint64(2**63),
            "time": pd.to_datetime(["2026-03-01 00:00", "2026-03-01 08:30", "2026-03-02 00:00"]),
            "lot": pd.Categorical(["007", "007", None]),
            "ambient": pd.array([0.1 + 0.2, None, 20], "Float64"),
            "checked": pd.array([True, None, False], "boolean"),
        }
    )
    data = read_profiles(samples.loc[samples.index.repeat(4)].assign(x=np.tile(X, 3), y=Y.ravel()))
    assert data.ids == tuple(str(2**63 + number) for number in (1, 2, 3))
    assert data.times == ("2026-03-01", "2026-03-01 08:30:00", "2026-03-02")
    assert data.labels == {
        "lot": ("007", "007", None),
        "ambient": (0.1 + 0.2, None, 20.0),
        "checked": ("True", None, "False"),
    }


def test_only_a_few_of_a_large_frames_numbers_are_ever_spelled(monkeypatch):
    spelled, spell = [], cells.cell_text
    monkeypatch.setattr(cells, "cell_text", lambda value: spelled.append(value) or spell(value))
    y = np.random.default_rng(2).normal(size=(200, 1000))
    data = read_profiles(Profiles.from_arrays(y).to_frame())
    assert data.y.tobytes() == y.tobytes()
    assert len(spelled) < y.size / 10
