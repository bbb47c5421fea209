"""Samples that lack their readings, their group or their x, in simulated data."""

import numpy as np
import pandas as pd
import pytest

from profmon_core import InputError, LinearModel, Profiles, monitor, read_profiles

X = np.array([2.0, 4.0, 6.0, 8.0])
Y = np.random.default_rng(0).normal(3 + 2 * X, size=(12, 4))
MODEL = LinearModel(X, [3, 2], 1)
EMPTY = [0, 4, 10, 11]
GAPS = np.where(np.isin(np.arange(12), EMPTY)[:, None], np.nan, Y)


def empty_places(data):
    return np.flatnonzero(data.sizes == 0).tolist()


def test_a_frames_empty_row_is_a_sample_and_a_files_blank_line_is_not():
    frame = pd.DataFrame(GAPS, columns=X)
    data = read_profiles(frame)
    assert (data.ids, empty_places(data)) == (tuple(map(str, range(1, 13))), EMPTY)
    np.testing.assert_array_equal(data[5].y.ravel(), Y[5])
    assert "no readings for sample 1, 5, 11 and 12" in data.notices[0].message
    assert monitor(frame, model=MODEL, chart="t2").state == "unsure"
    assert len(read_profiles(frame.to_csv(index=False).encode(), layout="rows", header_row=1)) == 8


def test_an_empty_row_among_named_ones_is_named_by_its_place():
    frame = pd.DataFrame(Y, columns=X).assign(part=[f"P{n}" for n in range(12)], lot="A")
    frame.iloc[EMPTY] = None
    data = read_profiles(frame)
    assert (data.ids[3:6], empty_places(data)) == (("P3", "in row 6", "P5"), EMPTY)
    assert data.labels["lot"][3:6] == ("A", None, "A")


@pytest.mark.parametrize("ids", [[f"A{n}" for n in range(1, 13)], [f"{c}ob" for c in "bcdfghjklmnp"]])
def test_a_frames_empty_column_is_a_sample(ids):
    data = read_profiles(pd.DataFrame(GAPS.T, pd.Index(X, name="x"), ids))
    assert (list(data.ids), empty_places(data)) == (ids, EMPTY)


def long(machines):
    return Profiles.from_arrays(Y, X).to_frame().assign(m=np.repeat(np.array(machines, object), 4))


def wide(machines):
    return pd.DataFrame(Y, columns=X).assign(sample=range(1, 13), m=machines)


def arrays(machines):
    return Profiles.from_arrays(Y, X, labels={"m": machines})


@pytest.mark.parametrize("form", [long, wide, arrays])
def test_samples_that_lack_the_group_that_others_have_are_named(form):
    with pytest.raises(InputError, match=r"no group for sample 10, 11 and 12.*“m” is empty"):
        monitor(form([*"ababababa", None, None, None]), by="m", model=MODEL)


@pytest.mark.parametrize("form", [long, wide])
@pytest.mark.parametrize(
    ("written", "read", "told"),
    [
        ("a.....b.....", "aaaaaabbbbbb", False),
        ("a..b..a..b..", "aaabbbaaabbb", False),
        ("a..ba...b...", "aaabaaaabbbb", True),
    ],
)
def test_a_name_above_its_block_is_carried_down(form, written, read, told):
    data = read_profiles(form([None if one == "." else one for one in written]), by="m")
    assert "".join(data.group_values) == read
    assert ("group-filled" in [notice.code for notice in data.notices]) == told


def test_one_empty_cell_does_not_move_a_point_to_another_group():
    frame = long([*"ab"] * 6)
    frame.loc[[0, 4], "m"] = None
    data = read_profiles(frame, by="m")
    assert ("".join(data.group_values), set(data.sizes)) == ("ab" * 6, {4})


def test_arrays_without_x_are_warned_of_as_a_file_is():
    for data in (Profiles.from_arrays(Y), pd.DataFrame(Y).to_csv(index=False, header=False).encode()):
        assert "Warning (x-numbered)" in str(monitor(data, model=MODEL, chart="t2"))
    assert not Profiles.from_arrays(Y, X).notices
