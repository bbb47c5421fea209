import pytest

from profmon_core import InputError
from tests.reading.files import notices, points, read, refused, workbook


def test_an_accent_stored_apart_from_its_letter_does_not_split_a_sample():
    rows = [["lot", "x", "y"], ["Zoe\u0308", 1, 2.5], ["Zo\u00eb", 2, 3.5], ["B", 1, 2.5], ["B", 2, 4.5]]
    text = "\n".join(",".join(map(str, row)) for row in rows)
    for content in (text, workbook(data=rows)):
        assert read(content).profiles.ids == ("Zo\u00eb", "B")


@pytest.mark.parametrize(("usual", "slip"), [("May", "May."), ("May", "Ｍａｙ"), ("7", "07")])
def test_ids_that_differ_by_a_slip_get_a_notice(usual, slip):
    reading = read(f"lot,x,y\n{slip},1,2.5\n{usual},2,3.5\n{usual},3,4.5\n9,1,2.5\n9,2,3\n")
    assert "row 3" in notices(reading)["similar-ids"]


def test_a_stray_byte_in_utf8_is_refused_with_its_row():
    content = ("lot,x,y\n" + "Müller,1,2.5\n" * 5).encode() + b"M\xfcller,2,3.5\n"
    with pytest.raises(InputError, match="Row 7 is not valid utf-8"):
        read(content)


def test_x_may_follow_the_columns_of_samples():
    reading = read("Lot 1,Lot 2,Lot 3,load\n1.5,1.6,1.7,2\n2.5,2.6,2.7,4\n")
    assert points(reading) == {
        "Lot 1": [[2, 1.5], [4, 2.5]],
        "Lot 2": [[2, 1.6], [4, 2.6]],
        "Lot 3": [[2, 1.7], [4, 2.7]],
    }


def test_two_unknown_words_suggest_naming_the_event():
    text = "batch,heat,result\n1,20,gut\n1,22,schlecht\n2,21,gut\n2,23,gut\n"
    with refused(r"name the event.*\(--event\)"):
        read(text)
    assert read(text, event="schlecht").profiles.y[:, 0].tolist() == [0, 1, 0, 0]


def test_an_empty_column_of_readings_is_named():
    with pytest.raises(InputError, match="no value of “strain”"):
        read("day,load,strain\n1,2,\n1,4,\n2,2,\n2,4,\n")
