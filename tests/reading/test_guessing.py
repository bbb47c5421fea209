import numpy as np
import pytest

from profmon_core.problems import InputError
from profmon_core.reading import ReadOptions, guess_options, read_profiles, read_table
from tests.reading.files import CLEAN, CLEAN_POINTS, EXAMPLES, notices, points, read, suspects


def roles(reading):
    return reading.options.sample, ",".join(reading.options.x), ",".join(reading.options.y)


def random_file(header, samples=4):
    """Five rows a sample, with counts under "failures" and "trials" and random numbers elsewhere."""
    rng = np.random.default_rng(1)

    def cell(name, sample):
        fixed = {"sample": sample, "failures": float(rng.integers(2)), "trials": 30.0}
        return str(fixed.get(name, rng.normal()))

    rows = [[cell(name, s + 1) for name in header.split(",")] for s in range(samples) for _ in range(5)]
    return "\n".join([header, *map(",".join, rows)])


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("optical", ("day", "reference", "measured")),
        ("start-up", ("sample", "x", "y")),
        ("torque", ("sample", "torque", "hard,semihard,soft")),
    ],
)
def test_the_examples(name, expected):
    reading = read((EXAMPLES / f"{name}.csv").read_bytes())
    assert roles(reading) == expected
    assert not notices(reading)


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("nist_ozone_24runs", ("run", "x", "y")),
        ("nist_acoustic_15batches", ("batch", "distance", "time")),
        ("wafer", ("sample", "voltage", "current")),
        ("igf", ("Lot", "age", "conc")),
        ("dnase", ("Run", "conc", "density")),
        ("gait", ("boy", "t", "hip,knee")),
        ("strd_filip", ("", "x", "y")),
        ("strd_longley", ("", "x1,x2,x3,x4,x5,x6", "y")),
    ],
)
def test_public_data(public_data, name, expected):
    reading = read((public_data / f"{name}.csv").read_bytes())
    assert roles(reading) == expected
    assert suspects(reading) == (("-999",) if "ozone" in name else ())


def test_ozone_and_lamprey(public_data):
    (notice,) = read_profiles(public_data / "nist_ozone_24runs.csv").notices
    assert (notice.code, "(run 3)" in notice.message) == ("suspect-value", True)
    lamprey = read((public_data / "lamprey_tox.csv").read_bytes(), x=("dose",))
    assert (*roles(lamprey), lamprey.options.trials) == ("month", "dose", "response", "total")


@pytest.mark.parametrize("samples", [1, 4])
@pytest.mark.parametrize(
    ("header", "expect", "x", "y"),
    [
        ("sample,x,y", None, "x", "y"),
        ("y,x,sample", None, "x", "y"),
        ("sample,x1,x2,y1,y2", None, "x1,x2", "y1,y2"),
        ("sample,x1,x2,failures,trials", None, "x1,x2", "failures"),
        ("sample,dissipation,current / 10,failures,trials", None, "dissipation,current / 10", "failures"),
        ("sample,speed,feed,wear", None, "speed", "feed,wear"),
        ("sample,speed,feed,wear", (2, 1), "speed,feed", "wear"),
        ("sample,speed,feed,wear", (1, 1), "speed", "feed"),
    ],
)
def test_files_with_random_predictors(header, expect, x, y, samples):
    reading = read(random_file(header, samples), expect=expect)
    assert roles(reading) == ("sample", x, y)
    assert reading.profiles.kind == ("logistic" if "trials" in header else "linear")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",day,a,b\n0,1,2,7\n1,1,4,9\n2,2,2,6\n3,2,4,8", ("day", "a", "b")),
        ("wear,load,Lot No.\n7,2,A\n9,4,A\n6,2,B\n8,4,B", ("Lot No.", "load", "wear")),
        ("kiln,heat,flow,size\nA,1,5,7.1\nA,2,6,9.2\nB,1,5,6.3\nB,2,6,8.4", ("kiln", "heat,flow", "size")),
        ("sample,batch,x,y\n1,A,2,7\n2,A,4,9\n3,B,2,6\n4,B,4,8", ("batch", "x", "y")),
        ("day,a,b,\n1,2,7,0.3\n1,4,9,0.4\n2,2,6,\n2,4,8,", ("day", "a", "b")),
        ("dose,effect\n1,7\n1,8\n2,9\n2,10", ("", "dose", "effect")),
        ("run,x,y,checked\n1,2,7,yes\n1,4,9,no\n2,2,6,yes\n2,4,8,yes", ("run", "x", "y")),
    ],
)
def test_other_headers(text, expected):
    assert roles(read(text)) == expected


def test_the_summary_states_the_guess():
    assert read(CLEAN).summary == "One row a point: “day” names the sample, “load” is x and “strain” is y."
    assert "“soft” are not used" in read((EXAMPLES / "torque.csv").read_bytes(), y=("hard",)).summary


def test_names_match_loosely():
    text = CLEAN.replace("day,load,strain", " DAY ,Load  (kN),strain")
    reading = read(text, sample="day", x=(" load",), y=("Strain [µm]",))
    assert roles(reading) == ("DAY", "Load (kN)", "strain")


def test_what_is_given_is_kept():
    reading = read(CLEAN, sample="", x=("strain",), y=("day",))
    assert (reading.profiles.ids, roles(reading)) == (("1",), ("", "strain", "day"))


def test_resolved_options_survive_json_and_read_a_later_sample():
    options = read(CLEAN).options
    assert ReadOptions.model_validate_json(options.model_dump_json()) == options
    assert points(read("day,load,strain\n11,2,7", **options.model_dump())) == {"11": [[2, 7]]}


def test_guessing_leaves_open_what_it_cannot_know():
    table = read_table(b"note\nfirst\nsecond", ReadOptions())
    assert guess_options(table, ReadOptions(x=("absent",))).x == ("absent",)
    assert guess_options(table, ReadOptions()).y == ()


def test_ids_are_kept_as_written_and_a_time_labels_them():
    reading = read("lot,when,x,y\n007,2024-05-02,1,2\n007,,2,3\n1.10,2024-05-01,1,2\n1.1,,2,3")
    assert reading.profiles.ids == ("007", "1.10", "1.1")
    assert reading.profiles.times == ("2024-05-02", "2024-05-01", "1.1")


def test_scattered_rows_are_grouped_in_order():
    header, *rows = CLEAN.split()
    reading = read("\n".join([header, *rows[::2], *rows[1::2]]))
    assert list(points(reading).items()) == list(CLEAN_POINTS.items())
    assert "row 5" in notices(reading)["rows-regrouped"]


@pytest.mark.parametrize(
    ("text", "code", "where"),
    [
        (CLEAN.replace("2,2,", ",2,"), "id-filled", "row 4"),
        (CLEAN.replace("2,4,", "2.0,4,"), "similar-ids", "row 5"),
        (CLEAN.replace("strain", "strain,width"), "columns-ignored", "“width”"),
    ],
)
def test_likely_slips_get_a_notice(text, code, where):
    assert where in notices(read(text))[code]


def test_weights_are_read_only_when_chosen():
    text = "lot,x,y,w\n1,1,5,2\n1,2,6,0.5"
    assert read(text).profiles.weights is None
    assert read(text, weights="W").profiles.weights.tolist() == [2, 0.5]
    with pytest.raises(InputError, match="Row 3 has “0”"):
        read(text.replace("0.5", "0"), weights="w")


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (CLEAN, {"y": ("stress",)}, "no column “stress”. The file has “day”, “load” and “strain”"),
        (CLEAN, {"x": ("load",), "y": ("LOAD",)}, "“load” is chosen as both x and y"),
        (CLEAN, {"y": ("strain", "strain")}, "twice as y"),
        (CLEAN, {"missing": ("2", "4")}, "No point has both"),
        ("x,T (C),T (F)\n1,2,3", {"y": ("t",)}, "could mean"),
        ("x,load (kN)\n1,2", {"y": ("load (lbf)",)}, "no column"),
        ("day,load\n1,2\n1,4\n2,2\n2,4", {}, "no column for y"),
        ("day,load,strain\n1,2,\n1,4,\n2,2,\n2,4,", {}, "No point has both"),
        (CLEAN.replace("1,2,7", ",2,7"), {}, "Row 2 has nothing in column “day”"),
    ],
)
def test_unusable_choices_are_refused(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)
