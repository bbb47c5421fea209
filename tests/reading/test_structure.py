"""Roles that follow from what the columns do, in kinds of file that the fixtures do not have."""

import datetime
import io

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.analysis.file_preview import inspect
from profmon_core.problems import Question
from profmon_core.reading import ReadOptions
from profmon_core.reading.formats.bundles import bundle
from tests.reading.files import notices, points, read, refused, workbook


def table(header, row, samples=6, size=6):
    """`row` makes the cells from the numbers of the sample and the point, and some noise."""
    rng = np.random.default_rng(0)
    rows = (row(i, j, round(rng.normal(0, 0.05), 3)) for i in range(1, samples + 1) for j in range(size))
    return "\n".join([header, *(",".join(map(str, cells)) for cells in rows)])


@pytest.mark.parametrize(
    ("header", "row", "roles"),
    [
        ("Rack,Sample,c,OD", lambda i, j, e: (i, f"Std{j}", 2**j, j + e), "Rack|c|OD"),
        ("lot,wafer,r,thickness", lambda i, j, e: ((i + 1) // 2, i, j, j + e), "wafer|r|thickness"),
        ("run,Phase,t,p", lambda i, j, e: (i, j // 3, j + e, 9 + e), "run|t|p"),
        ("run,t,k,p", lambda i, j, e: (i, j + e, j // 3, 9 + e), "run|t|p"),
        ("part,current,ms", lambda i, j, e: (i, j % 2 + e, j + e / 9), "part|ms|current"),
        ("shot,cavity,s,p", lambda i, j, e: (i, j // 3, j % 3, 9 + e), "shot|s|p"),
        ("Step,t,p", lambda i, j, e: (i, 6 * i + j, 9 + e), "|t|p"),
        ("Los,c1,c2,c3", lambda i, j, e: (i, j, j + e, 9 + e), "Los|c1|c2,c3"),
        ("batch,at,T,p", lambda i, j, e: (i, f"2026-03-0{i} 08:{j}0:00", j % 3 + e, 9 + e), "batch|at|T,p"),
        ("batch,at,load,p", lambda i, j, e: (i, f"2026-03-0{i} 08:{j}0:00", j, 9 + e), "batch|load|p"),
        ("lot,heat,passed,failed", lambda i, j, e: (i, j, 20 - i - j, i + j), "lot|heat|failed"),
        ("lot,heat,n,cracked", lambda i, j, e: (i, j, 20, i + j), "lot|heat|cracked"),
        ("Lot,Wafer,r,d", lambda i, j, e: (f"L{(i - 1) // 3}", (i - 1) % 3, j, j + e), "Lot + Wafer|r|d"),
        ("run,t,v,Quality", lambda i, j, e: (i, j, j + e, "Bad" if i == j == 2 else "Good"), "run|t|v"),
        ("lot,heat,n,wear", lambda i, j, e: (i, j, 3, 9 + e), "lot|heat|wear"),
    ],
)
def test_roles(header, row, roles):
    options = read(table(header, row)).options
    assert f"{options.sample}|{','.join(options.x)}|{','.join(options.y)}" == roles


def test_both_outcomes_counted_give_the_trials():
    data = read("lot,heat,passed,failed\n1,10,19,1\n1,20,15,6\n2,10,20,0\n2,20,14,4").profiles
    assert (data.y[:, 0].tolist(), data.trials.tolist()) == ([1, 6, 0, 4], [20, 21, 20, 18])
    with refused("Row 3 has “-15”"):
        read("lot,heat,passed,failed\n1,10,19,1\n1,20,-15,6\n2,10,20,0\n2,20,14,4")


@pytest.mark.parametrize(
    ("cells", "x", "name"),
    [
        (["500 Hz", "1 kHz", "1.1kHz", "2 MHz"], [500, 1000, 1100, 2e6], "at (Hz)"),
        (["0", "30 s", "1 min", "2 h"], [0, 30, 60, 7200], "at (s)"),
        (["Blank", "50 pg/mL", "0.5 ng/mL", "5 ng/ml"], [0, 50, 500, 5000], "at (pg/mL)"),
        (["neat", "1:10", "1:20", "1:40"], [1, 0.1, 0.05, 0.025], "at"),
        (["1/2", "1/4", "1/8", "1/1000"], [0.5, 0.25, 0.125, 0.001], "at"),
        (["0:00:00", "0:00:01.5", "1:00:00", "25:00:00"], [0, 1.5, 3600, 90_000], "at (s)"),
        (["0:50", "1:00", "1:10", "1:20"], [50, 60, 70, 80], "at (s)"),
        (["Blank", "1:10", "1:20", "1:50"], [0, 0.1, 0.05, 0.02], "at"),
    ],
)
def test_x_in_other_notations_in_cells_and_in_headers(cells, x, name):
    long = read(table("lot,at,y", lambda i, j, e: (f"L{i}", cells[j], j + e), size=4)).profiles
    assert (long.x[:4, 0].tolist(), long.x_names) == (x, (name,))
    if "neat" not in cells:
        wide = read(f"lot,{','.join(cells)}\nA,1.1,2,3,4\nB,1.2,2,3,4").profiles
        assert (wide.x[:4, 0].tolist(), wide.x_names) == (x, (name.replace("at", "x"),))


def test_a_cell_in_another_unit_is_refused():
    with refused("Row 4 has “3 mm”.* not in N"):
        read("load,y\n1 N,1\n2 N,2\n3 mm,3\n4 N,4")


def test_times_of_day_count_from_each_samples_start_even_over_midnight():
    text = table(
        "run,clock,T", lambda i, j, e: (i, f"{(18 + 2 * i + j) % 24}:30:00", j + e), samples=3, size=2
    )
    assert read(text).profiles.x[:, 0].tolist() == [0, 3600] * 3


def test_a_workbooks_durations_are_seconds():
    def write(sheet):
        for row, hours in enumerate((0, 12, 36), 1):
            sheet.write_datetime(
                row,
                0,
                datetime.timedelta(hours=hours),
                sheet.workbook_add_format({"num_format": "[h]:mm:ss"}),
            )

    content = workbook(
        write, Data=[["Time", "A1", "A2", "A3"], *([0, j, j + 0.1, j + 0.2] for j in range(3))]
    )
    assert read(content).profiles.x[:3, 0].tolist() == [0, 43_200, 129_600]


def test_a_bare_matrix_is_read_along_its_curves():
    curves = (np.linspace(0, 3, 9) ** 2 + np.random.default_rng(0).normal(0, 0.05, (7, 9))).round(3)
    x = 400.0 + np.arange(9)
    for matrix, first_x in (
        (curves, 1),
        (curves.T, 1),
        (np.vstack([x, curves]), 400),
        (np.vstack([x, curves]).T, 400),
    ):
        data = read("\n".join(" ".join(map(str, row)) for row in matrix)).profiles
        assert (data.y.reshape(7, 9).tolist(), data.x[0, 0]) == (curves.tolist(), first_x)


def test_two_close_readings_are_a_question_with_both():
    content = table("part,signal,time", lambda i, j, e: (i, 3 * j + e, j + e / 9)).encode()
    with refused(r"two ways.*\(--x signal or --x time\)"):
        read(content)
    look = inspect(content, "", ReadOptions())
    assert isinstance(look.problem, Question)
    assert [reading.profiles.x_names for reading in look.rivals] == [("signal",), ("time",)]


@pytest.mark.parametrize(
    "ids", ["2026-03-{:02}", "{:02}.03.2026", "3/{}/26", "3/{}/2026 3:15 PM", "{:02}-Feb-26", "Part {}", "{}"]
)
def test_newest_first_in_any_form(ids):
    reading = read(table("lot,x,y", lambda i, j, e: (ids.format(15 - i), j, j + e)))
    assert (reading.profiles.ids[0], "newest-first" in notices(reading)) == (ids.format(9), True)


def test_other_disorder_is_kept_and_named():
    text = table("day,x,y", lambda i, j, e: (f"2026-03-0{'125346'[i - 1]}", j, j + e))
    assert "2026-03-03 comes after day 2026-03-05" in notices(read(text))["out-of-order"]
    assert list(read(text, order="time").profiles.ids) == sorted(read(text).profiles.ids)
    assert not notices(read(table("oven (°C),x,y", lambda i, j, e: (90 - 10 * i, j, j + e))))


def test_runs_with_no_ids_can_be_split():
    text = table("x,y", lambda i, j, e: (j, j + e))
    assert "6 times" in notices(read(text))["id-reused"]
    assert read(text, split_runs=True).profiles.sizes.tolist() == [6] * 6


def test_a_failed_reading_among_data_is_refused_and_not_skipped():
    with refused("Row 4 has “ERR”"):
        read("t,v\n" + "1,2.5\n2,3.5\nERR,Timeout\n" + "".join(f"{t},4.5\n" for t in range(3, 40)))


def test_a_second_table_is_skipped_with_a_warning_and_can_be_chosen():
    text = "t,v\n1,2.5\n2,3.5\n3,4.5\n\nnm,A\n400,0.5\n401,0.6\n402,0.7"
    assert "row 6" in notices(read(text))["table-ignored"]
    assert points(read(text, header_row=6)) == {"1": [[400, 0.5], [401, 0.6], [402, 0.7]]}


def test_pairs_of_unequal_length_and_blocks_with_no_titles():
    expected = [[[0, 1.5], [1, 2.5], [2, 3.5]], [[0, 1.6], [1.1, 2.6]]]
    pairs = read("A time,A load,B time,B load\n0,1.5,0,1.6\n1,2.5,1.1,2.6\n2,3.5,,", layout="pairs")
    assert (points(pairs), pairs.profiles.y_names) == (dict(zip("AB", expected, strict=True)), ("load",))
    assert list(points(read("0 1.5\n1 2.5\n2 3.5\n\n0 1.6\n1.1 2.6")).values()) == expected


def test_an_error_for_an_id_does_not_join_the_sample_above():
    rows = [["lot", "x", "y"], ["A", 1, 2.5], [None, 2, 3.5], [None, 1, 2.6], [None, 2, 3.6]]
    reading = read(workbook(lambda sheet: sheet.write_formula("A4", "=NA()", None, "#N/A"), Data=rows))
    assert (reading.profiles.ids, "row 4" in notices(reading)["id-missing"]) == (("A", "#N/A"), True)


def test_a_stray_cell_on_an_unused_sheet_is_harmless():
    content = workbook(
        lambda sheet: sheet.write("XFD1048576", 1), Data=[["x", "y"], [1, 2], [2, 3]], Notes=[["To do"]]
    )
    assert points(read(content)) == {"1": [[1, 2], [2, 3]]}
    with refused("stray cells"):
        read(content, sheet="Notes")


def test_colour_codes_are_passed_over_and_lost_bytes_are_not():
    assert points(read("\x1b[1mx,y\x1b[0m\n1,\x1b[32m2.5\x1b[0m\n\0\0\0\n2,3")) == {"1": [[1, 2.5], [2, 3]]}
    with refused("neither text"):
        read("x,y\n1,2\0\0\0005\n2,3")


@pytest.mark.parametrize(
    ("encoding", "words"),
    [
        ("cp1250", "Siła|Długość|Próbka,Ciśnienie|Kąt|Napięcie|Kanał"),
        ("cp1250", "Měření|Číslo|Výška|Výkon|Zatížení|Napětí|Prodloužení|Erő"),
        ("cp1254", "Sıcaklık|Basınç|Ağırlık|Ölçüm|Açı|Yer değiştirme|Parça"),
        ("cp1251", "Сила|Время, с|ДАВЛЕНИЕ|Ток|Вага зразка"),
        ("cp866", "Температура|Давление"),
        ("gbk", "温度|压力|位移(mm)|样品编号|扭矩|吸光度|硬度"),
        ("big5", "溫度|壓力|樣品編號"),
        ("cp1252", "Épaisseur|Presión|Tryk på|Fläche (mm²)|Volumen (m³)|Ø (µm)|Força|Unità|Weiß|Nº"),
        ("cp1253", "Θερμοκρασία"),
        ("cp1255", "טמפרטורה של הדגימה בתנור הראשי לפני הבדיקה ואחרי הבדיקה במעבדה המרכזית של המפעל"),
    ],
)
def test_one_word_is_enough_to_guess_a_code_page(encoding, words):
    words = words.split("|")
    assert [read(f"x\t{word}\n1\t2\n2\t3".encode(encoding)).profiles.y_names[0] for word in words] == words


@pytest.mark.parametrize(
    ("header", "x"),
    [
        ("1,1,2,2", [1, 1, 2, 2]),
        ("0.5,0.5,10,10", [0.5, 0.5, 10, 10]),
        ("1,2,1,2", [1, 2, 1, 2]),
        ("1,2,3,3", [1, 2, 3, 3]),
        ("1,1.1,1.2,1.3", [1, 1.1, 1.2, 1.3]),
        ("0.9,1,1.1,1.25", [0.9, 1, 1.1, 1.25]),
    ],
)
def test_headers_that_pandas_renamed(header, x):
    frame = pd.read_csv(io.StringIO(f"lot,{header}\nA,5,6,7,8\nB,5,6,7,9"))
    assert pm.read_profiles(frame).x[:4, 0].tolist() == x


def test_groups_that_do_not_differ_and_lots_that_follow_each_other_get_no_notice():
    same = table("part,machine,x,y", lambda i, j, e: (i, "AB"[i % 2], j, j + e), samples=40)
    later = table("part,material,x,y", lambda i, j, e: (i, "AB"[i > 20], j, j + e + (i > 20)), samples=40)
    assert notices(read(same)) == notices(read(later)) == {}
    assert read(later).profiles[18:22].labels == {"material": ("A", "A", "B", "B")}


def test_a_saved_monitor_of_one_group_reads_only_its_rows():
    text = table("part,machine,x,y", lambda i, j, e: (i, "AB"[i % 2], j, j + e))
    assert read(text, by="machine", group="B").profiles.ids == ("1", "3", "5")
    assert read(text, by="machine", group="C").profiles.ids == ()


CURVE, OTHER = "0,1.5\n1,2.5\n2,3.5\n3,4.5\n", "0,1.6\n1,2.6\n2,3.6\n3,4.6\n"
WELLS = {
    "A1": [0.1, 0.2, 0.3, 0.4, 0.5],
    "A2": [0.11, 0.21, 0.31, 0.41, 0.51],
    "B1": [0.12, 0.22, 0.32, 0.42, 0.52],
}
PLATE = [
    ["Cycle Nr.", 1, 2, 3, 4, 5],
    ["Time [s]", 0, 30, 60, 90, 120],
    ["Temp. [°C]", 37, 37.1, 37, 36.9, 37],
]


@pytest.mark.parametrize(
    "text",
    [
        f"Specimen,1\n{CURVE}\nSpecimen,2\n{OTHER}",
        f"# run 1\n{CURVE}\n# run 2\n{OTHER}".replace(",", " "),
        f"mm,Force 1\n{CURVE}\nmm,Force 2\n{OTHER}",
        f"A\nmm,load\n{CURVE}Peak,4.5\n\nB\nmm,load\n{OTHER}Peak,4.6\n",
        f"Specimen,Peak,Slope\n1,4.5,1.01\n2,4.6,1.02\n\nA\nmm,load\n{CURVE}\nB\nmm,load\n{OTHER}",
        f"1,way,load\n{CURVE}\n2,way,load\n{OTHER}".replace("\n", "\n,").replace("\n,2,w", "\n2,w"),
        f"TITLE,scan\nDELTAX,1\nNPOINTS,4\n{CURVE}\n{OTHER}",
        bundle((f"{i}.csv", f"mm,Force s{i}\n{own}".encode()) for i, own in enumerate([CURVE, OTHER, CURVE])),
    ],
)
def test_other_ways_to_stack_curves(text):
    assert [own[-1] for own in points(read(text)).values()][:2] == [[3, 4.5], [3, 4.6]]


@pytest.mark.parametrize("turned", [False, True])
def test_a_plate_readers_cycles_and_temperatures_are_no_samples(turned):
    rows = [*PLATE, *([well, *own] for well, own in WELLS.items())]
    data = read(workbook(Data=list(zip(*rows, strict=True)) if turned else rows)).profiles
    assert (data.ids, data.x[:5, 0].tolist()) == (tuple(WELLS), [0, 30, 60, 90, 120])


def test_settings_that_touch_the_data():
    notes = ["Length,8,Points", "Interval,1,s", "Trigger,2,Samples", "Source,CH1,", *[",,"] * 4]
    assert points(read("\n".join(f"{note},{t},{t}.5" for t, note in enumerate(notes))))["1"][:2] == [
        [0, 0.5],
        [1, 1.5],
    ]


def test_samples_in_other_units_are_never_mixed():
    files = [(f"{i}.csv", f"mm,load\nmm,{unit}\n{CURVE}".encode()) for i, unit in enumerate(["kN", "N", "N"])]
    assert "“0.csv”. Its units" in notices(read(bundle(files)))["file-skipped"]
    for text in (
        f"A\nway,load\nmm,N\n{CURVE}\nB\nway,load\nmm,kN\n{OTHER}",
        "way,load,way,load\nmm,N,mm,kN\n0,1,0,2\n1,2,1,3\n2,3,2,4",
    ):
        with refused("same units"):
            read(text)


def test_a_stray_empty_row_or_capital_does_not_change_the_blocks():
    text = f"A\nway,load\n{CURVE}\nB\nway,load\n{OTHER}\nC\nway,load\n{CURVE}"
    for slipped in (text.replace("0,1.5\n", "0,1.5\n\n", 1), text.replace("way,load", "WAY,Load.", 1)):
        assert points(read(slipped)) == points(read(text))


def test_a_table_above_the_data_is_not_passed_over_as_a_title():
    assert (
        "row 1"
        in notices(read(f"gap,pull\n{CURVE}\nway,load\n" + "".join(f"{x},{x}.5\n" for x in range(20))))[
            "table-ignored"
        ]
    )
