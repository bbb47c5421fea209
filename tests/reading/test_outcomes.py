import pytest

from tests.reading.files import notices, read, refused

COUNTS = "lot,heat,rejects,inspected\n1,10,0,20\n1,20,3,20\n2,10,1,25\n2,20,25,25\n"


def outcomes_file(*outcomes, name="state"):
    return f"lot,heat,{name}\n" + "".join(f"{row // 2},{row + 0.5},{o}\n" for row, o in enumerate(outcomes))


def events(reading):
    return reading.profiles.y.ravel().tolist()


@pytest.mark.parametrize(
    ("event", "other"), [("1", "0"), ("Fail", "Pass"), ("NG", "OK"), ("yes", "no"), ("TRUE", "FALSE")]
)
def test_two_outcomes_in_any_case_and_either_way_round(event, other):
    text = outcomes_file(other, event, event.swapcase(), other.swapcase())
    reading = read(text)
    assert (reading.profiles.event, reading.outcomes) == (event, (event, other))
    assert (events(reading), reading.profiles.trials.tolist()) == ([0, 1, 1, 0], [1] * 4)
    assert f"“{event}” as the event" in reading.summary
    assert events(read(text, event=other.lower())) == [1, 0, 0, 1]


def test_a_file_may_lack_the_event():
    assert events(read(outcomes_file("OK", "OK"))) == [0, 0]
    assert events(read(outcomes_file("OK", "OK"), event="NOK")) == [0, 0]
    assert events(read(outcomes_file("OK", "OK"), event="cracked")) == [0, 0]
    assert events(read(outcomes_file("whole", "whole"), event="cracked")) == [0, 0]
    assert events(read(outcomes_file("0.0", "0.0"), event="1")) == [0, 0]


def test_other_words_need_the_event_named():
    text = outcomes_file("whole", "cracked", "whole", "NA")
    with refused(r"“cracked” and “whole”.*--event"):
        read(text, kind="logistic")
    assert events(read(text, event="Cracked")) == [0, 1, 0]
    assert "row 5" in notices(read(text, event="cracked"))["missing-values"]


def test_zeros_and_ones_can_be_read_as_measurements():
    assert read(outcomes_file(0, 1, 1, 0), kind="linear").profiles.kind == "linear"


def test_counts_and_their_complement():
    reading = read(COUNTS)
    assert (events(reading), reading.profiles.trials.tolist()) == ([0, 3, 1, 25], [20, 20, 25, 25])
    assert (reading.profiles.event, reading.outcomes) == (None, ("1", "0"))
    assert events(read(COUNTS, event="0")) == [20, 17, 24, 0]


def test_no_trials_is_no_reading():
    assert read(COUNTS.replace("0,20\n", "0,0\n")).profiles.sizes.tolist() == [1, 2]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (COUNTS.replace(",3,", ",21,"), {}, "Row 3 has “21”.*more events than the trials"),
        (COUNTS.replace(",3,", ",-3,"), {}, "Row 3 .* not a count"),
        (COUNTS.replace(",3,", ",0.15,"), {}, "Row 3 .* not a count"),
        (COUNTS, {"event": "fail"}, "holds counts"),
        (COUNTS, {"kind": "logistic", "y": ("rejects",), "trials": ""}, "Row 3 .*--trials"),
        (COUNTS, {"kind": "logistic", "y": ("rejects", "heat"), "x": ("inspected",)}, "one outcome"),
        (COUNTS, {"kind": "linear", "trials": "inspected"}, "--kind logistic"),
        (outcomes_file("pass", "fail", "pass", "fail", "fial"), {}, "Row 6 has “fial”"),
        (outcomes_file("pass", "pass", "pass", "fial"), {}, "Row 5 has “fial”"),
        (outcomes_file("pass", "fail"), {"event": "NG"}, "never has “NG”"),
        (outcomes_file("fail", "fail"), {"event": "fial"}, "never has “fial”"),
    ],
)
def test_impossible_outcomes_are_refused(text, options, message):
    with refused(message):
        read(text, **options)
