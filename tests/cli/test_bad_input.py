import pytest

from profmon_core.examples import DATA_FOLDER
from tests.examples import LINE_MODEL, OPTICAL_CSV, OPTICAL_MODEL

MODEL = ("--model", OPTICAL_MODEL)


def rows(x, y):
    return "day,x,y\n" + "".join(f"{day},{a},{b}\n" for day in range(1, 7) for a, b in zip(x, y, strict=True))


def assert_refused(run, cause):
    assert (run.status, run.out.count("{")) == (2, 0)
    assert cause in run.err
    assert "Traceback" not in run.err


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "is empty"),
        (rows([1, 2, 3], [1.1, 2.3, 2.9]).replace("3,2,2.3", "3,2,oops"), "oops"),
        (rows([1, 2], [1.1, 2.3]), "Too few points"),
        (rows([2, 2, 2], [1.1, 2.3, 2.9]), "constant"),
        (rows([1, 2, 3], [2, 4, 6]), "scatter"),
    ],
)
def test_a_bad_file_is_explained(profmon, tmp_path, content, cause):
    (tmp_path / "data.csv").write_text(content)
    flags = "--sample", "day", "--x", "x", "--y", "y", "--baseline", 3, "--json"
    assert_refused(profmon("monitor", tmp_path / "data.csv", *flags), cause)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ((), "either --model"),
        ((*MODEL, "--y", "width"), "width"),
        ((*MODEL, "--lambda", 0), "λ must be above 0"),
        ((*MODEL, "--lambda", "nan"), "λ must be above 0"),
        ((*MODEL, "--chart", "t2", "--lambda", 1.5), "λ must be above 0"),
        ((*MODEL, "--chart", "xbar"), "no chart “xbar”"),
        ((*MODEL, "--chart", "ewma-glm"), "Use ELR"),
        ((*MODEL, "--chart", "kmw", "--limit", 3), "takes 3 limits"),
        ((*MODEL, "--chart", "t2", "--at", 9), "no day “9”"),
        ((*MODEL, "--degree", 2), "--degree does not agree"),
        ((*MODEL, "--target", OPTICAL_MODEL), "Only Max-MCUSUM"),
        ((*MODEL, "--chart", "t2", "--report", DATA_FOLDER), "Cannot write"),
        ((*MODEL, "--arl0", "many"), "--arl0"),
        (("--model", OPTICAL_CSV), "not valid JSON"),
        (("--model", DATA_FOLDER / "absent.json"), "Cannot read"),
        (("--baseline", 6), "none is left"),
        (("--baseline", 7), "only 6 samples"),
        (("--baseline", 0), "at least one sample"),
    ],
)
def test_a_bad_flag_is_explained(profmon, flags, cause):
    assert_refused(profmon("monitor", OPTICAL_CSV, *flags), cause)


def test_a_shifted_model_of_another_design_is_refused(profmon):
    run = profmon("arl", "--model", LINE_MODEL, "--chart", "t2", "--shifted", OPTICAL_MODEL)
    assert_refused(run, "shifted model must have")
