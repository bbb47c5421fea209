import zipfile

import pytest

import profmon_core as pm
from profmon_core.reading import limits
from profmon_core.reading.formats.bundles import bundle
from tests.reading.files import notices, points, read, workbook


def curve(number, header="travel,force"):
    return f"{header}\n" + "".join(f"{x},{number + x / 4}\n" for x in range(5))


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "line 3").mkdir()
    for number in (10, 2, 1):
        (tmp_path / "line 3" / f"part {number}.csv").write_text(curve(number))
    return tmp_path / "line 3"


def test_a_folder_a_list_and_a_zip_give_a_sample_a_file_in_natural_order(folder, tmp_path):
    (folder / ".DS_Store").write_bytes(b"\0\1")
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        for path in folder.iterdir():
            archive.write(path, f"line 3/{path.name}")
    for source in (folder, str(folder), sorted(folder.glob("*.csv")), tmp_path / "all.zip"):
        data = pm.read_profiles(source)
        assert (data.ids, data.y[::5, 0].tolist(), data.notices) == (
            ("part 1", "part 2", "part 10"),
            [1, 2, 10],
            (),
        )


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7 \x01\x02", "neither text nor a workbook"),
        (curve(3).replace("3.5", "oops").encode(), "Row 4 has “oops”"),
        (curve(3, "time,torque").encode(), "no column “travel”"),
        (b"Remember to clean the die.", "no rows of data"),
    ],
)
def test_one_bad_file_is_named_and_skipped(folder, content, cause):
    (folder / "a bad one.csv").write_bytes(content)
    data = pm.read_profiles(folder)
    (notice,) = data.notices
    assert (len(data), "“a bad one.csv”" in notice.message) == (3, True)
    assert cause in notice.message


def test_if_no_file_can_be_read_one_cause_is_given():
    with pytest.raises(pm.InputError, match=r"“a.csv”.* is empty"):
        read(bundle([("a.csv", b""), ("b.csv", b"")]))


def test_files_may_differ_in_form_and_in_a_units_prefix():
    files = {
        "a.csv": b"f,gain\n500 Hz,1.5\n1 kHz,2.5\n",
        "b.txt": b"Sweep 2\n\nf;gain\n0,5 kHz;1,6\n1 kHz;2,6\n",
        "c.xlsx": workbook(Data=[["gain", "f"], [1.7, "500 Hz"], [2.7, "1000 Hz"]]),
    }
    reading = read(bundle(files.items()))
    assert reading.profiles.x_names == ("f (Hz)",)
    assert points(reading) == {
        "a": [[500, 1.5], [1000, 2.5]],
        "b": [[500, 1.6], [1000, 2.6]],
        "c": [[500, 1.7], [1000, 2.7]],
    }


def test_x_is_what_repeats_from_file_to_file():
    files = [
        (f"{i}.csv", ("pull,gap\n" + "".join(f"{x * 3 + i / 7},{x}\n" for x in range(6))).encode())
        for i in range(4)
    ]
    assert read(bundle(files)).profiles.x_names == ("gap",)


def test_a_file_of_several_samples_keeps_its_ids_unless_another_has_them():
    def lots(*ids):
        return ("lot,x,y\n" + "".join(f"{lot},{x},{x}.5\n" for lot in ids for x in (1, 2))).encode()

    assert read(bundle([("may.csv", lots(1, 2)), ("week 2.csv", lots(3, 4))])).profiles.ids == (
        "1",
        "2",
        "3",
        "4",
    )
    assert read(bundle([("a.csv", lots(1, 2)), ("b.csv", lots(1, 2))])).profiles.ids[1:3] == ("a: 2", "b: 1")


def test_a_label_in_each_file_can_group_them():
    files = [
        (
            f"{i}.csv",
            (
                "cavity,x,y\n" + "".join(f"{'AB'[i % 2]},{x},{x + i % 2 + i / 99}\n" for x in range(4))
            ).encode(),
        )
        for i in range(16)
    ]
    assert "“cavity”" in notices(read(bundle(files)))["groups-differ"]
    assert read(bundle(files), by="cavity").profiles.groups["B"].ids[:2] == ("1", "3")


@pytest.mark.parametrize(("limit", "value"), [("MAX_FILES", 2), ("MAX_BYTES", 100), ("MAX_CELLS", 25)])
def test_the_limits_hold_for_all_the_files_together(monkeypatch, folder, limit, value):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(pm.InputError, match="than the limit of"):
        pm.read_profiles(folder)


def test_files_named_by_their_dates_are_in_order_of_time():
    days = ("28.01.2026", "31.01.2026", "03.02.2026")
    assert read(bundle((f"{day}.csv", curve(1).encode()) for day in days)).profiles.ids == days
