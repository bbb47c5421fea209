import doctest

import numpy as np
import pandas as pd
import pytest

from profmon_core import numerals
from profmon_core.problems import InputError
from profmon_core.reading import MAX_BYTES, read_profiles, sources
from tests.reading.files import CLEAN, CLEAN_POINTS, EXAMPLES, points


@pytest.mark.parametrize("module", [sources, numerals])
def test_the_examples_in_docstrings(module):
    results = doctest.testmod(module)
    assert results.attempted
    assert not results.failed


def test_paths_bytes_and_frames_agree(tmp_path):
    path = tmp_path / "misnamed.xlsx"
    path.write_text(CLEAN)
    frame = pd.read_csv(path)
    for source in (path, str(path), CLEAN.encode(), frame, frame.set_index("day"), frame.convert_dtypes()):
        assert points(read_profiles(source, sample="day", x="load", y=["strain"])) == CLEAN_POINTS


def test_profiles_read_back_from_their_own_frame():
    torque = read_profiles(EXAMPLES / "torque.csv")
    for source in (torque.to_frame(), torque.to_frame().to_csv().encode()):
        assert points(read_profiles(source)) == points(torque)


def test_frames_of_other_shapes():
    wide = pd.DataFrame([[7.0, np.nan], [6.0, 8.0]], index=["A", "B"], columns=[2.5, 4.0])
    assert points(read_profiles(wide)) == {"A": [[2.5, 7]], "B": [[2.5, 6], [4, 8]]}
    assert points(read_profiles(pd.DataFrame(np.array([[1, 5], [2, 7]])))) == {"1": [[1, 5], [2, 7]]}
    flags = pd.DataFrame({"heat": [1.5, 2.5], "failed": [False, True]})
    assert read_profiles(flags).y.tolist() == [[0], [1]]


@pytest.mark.parametrize("missing", [11, 11.0, "11", [11, -999], np.array([11])])
def test_missing_takes_one_code_or_several(missing):
    assert len(read_profiles(CLEAN.encode(), missing=missing).y) == 5


@pytest.mark.parametrize("x_values", [[2, 4], np.array([2.0, 4.0]), "2, 4"])
def test_x_values_take_any_sequence(x_values):
    assert read_profiles(b"lot,left,right\nA,7,9", x_values=x_values).x.tolist() == [[2], [4]]


@pytest.mark.parametrize(
    "option", [{"layout": "tall"}, {"decimal": ";"}, {"header_row": -1}, {"delimiter": "::"}]
)
def test_a_bad_option_is_an_input_error(option):
    with pytest.raises(InputError, match=f"The option {next(iter(option))} cannot be"):
        read_profiles(CLEAN.encode(), **option)


def test_unreadable_paths_are_input_errors(tmp_path):
    for path in (tmp_path / "absent.csv", tmp_path, "a\0b"):
        with pytest.raises(InputError, match="Cannot read"):
            read_profiles(path)


def test_an_oversized_file_is_refused(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 100 MB"):
        read_profiles(tmp_path / "large.csv")
