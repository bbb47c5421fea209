"""Tolerances in a file, as `--spec` and `spec=` take them."""

import io
import json
import re
import zipfile

import numpy as np
import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.cli import main
from profmon_core.report.spreadsheets import csv_bytes, workbook_bytes
from profmon_core.specification import Tolerance, read_requirements
from profmon_core.specification.tolerance_tables import tolerance_frame
from profmon_core.store import Store
from tests.lots import as_csv, lots

PEAK, MEAN = Tolerance(feature="peak", upper=19.5), Tolerance(feature="mean", lower=1.25, from_=2, to=4)
TABLE = pd.DataFrame(
    {"feature": ["peak", "mean"], "lower": [-np.inf, 1.25], "upper": [19.5, None], "from": [None, 2]}
).assign(to=[None, 4])
LIMITS = b"x,lower,upper\n2,6.4,\n8,18.4,\n"
CHARTED = {"baseline": 20, "curve": "polynomial", "chart": "t2"}


def zipped(**files):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, own in files.items():
            archive.writestr(f"{name}.csv", own)
    return content.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        b"feature,lower,upper,from,to\npeak,,19.5,,\nmean,1.25,,2,4\n",
        b"Press 4\n\nFeature;LSL;USL (kN);From (mm);To;Note\nPeak;-;19,5;;;seat\n\nMEAN;1,25;;2;4\n# end\n",
        "upper\tlower\tto\tfrom\tfeature\r\n19.5\t\t\t\tpeak\r\nNA\t1.25\t4\t2\tmean".encode("utf-16"),
        TABLE.to_csv().encode(),
        workbook_bytes(
            {"About": pd.DataFrame({"a": [1], "b": [2]}), "Limits": tolerance_frame([PEAK, MEAN])}
        ),
    ],
    ids=["plain", "German", "UTF-16", "pandas", "workbook"],
)
def test_any_dialect_is_read_and_a_last_row_of_mean_is_no_summary(content):
    assert read_requirements(content).tolerances == (PEAK, MEAN)


def test_the_download_is_read_back_and_its_names_stay_text():
    names = ["=1+1", "@a; b; c; d; e; f; g; h", 'the "last", one', "007", "NA", "Total", "-x", "Höhe"]
    given = [Tolerance(feature="area", lower=-1 / 3, upper=1.234, to=1e-9, name=name) for name in names]
    given.append(Tolerance(feature="crossing", level=1e22, response="+force (kN)", name="crossing"))
    content = csv_bytes(tolerance_frame(given))
    assert read_requirements(content).tolerances == tuple(given)
    assert not re.search(r',"?[=@+]', content.decode())


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("peek,1,2", "Row 3: There is no feature “peek”. Did you mean “peak”?"),
        (",1,2", "Row 3: The feature is missing. Choose from peak, lowest"),
        ("mean,3,2", "Row 3: The lower limit is above the upper limit. Swap the two."),
        ("mean,1,2,5,4", "Row 3: The window's “from” is above its “to”. Swap the two."),
        ("crossing,1,2", "Row 3: A crossing needs a level."),
        ("mean,1,2,,,7", "Row 3: Only a crossing has a level"),
        ("mean,low,2", "Row 3: The column “lower” has “low”, which is not a number. Write"),
        ("mean,1,#REF!", "Row 3: The column “upper” has “#REF!”, which is not a number."),
        ("mean,inf,", "Row 3: The column “lower” has “inf”, which is not a number."),
        ('mean,1,"1,234"', "Row 3: The column “upper” has “1,234”, which can be read in two ways."),
        ("mean,1,5,2,5,,,4", "Row 3 has more cells than the header. Check its decimal marks."),
        ("mean,1,2,,,,torque", "Row 3: The tolerance “mean” is for “torque”. The data have “force”."),
        ("mean,1,2\n" * 100, "more than 100 tolerances"),
    ],
)
def test_a_bad_row_is_refused_with_its_number_the_cause_and_the_fix(rows, message, tmp_path):
    (path := tmp_path / "t.csv").write_text(f"feature,lower,upper,from,to,level,response\npeak,1,2\n{rows}\n")
    with pytest.raises(pm.InputError, match=f"tolerances in “t.csv” cannot be used.*{re.escape(message)}"):
        pm.monitor(lots(), spec=path, **CHARTED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"feature,lower,upper\n", "no row below its header"),
        (b"feature,lower,upper\npeak,,\n", "Row 2 has no limit"),
        (b"feature,upper,form\npeak,1,2\n", "The column “form” holds numbers"),
        (b"feature,upper,usl\npeak,1,2\n", "The columns B and C both give “upper”"),
        (b"measure,lower,upper\npeak,1,2\n", "the columns are feature, lower and upper"),
        (zipped(a=LIMITS, b=b"x,upper\n2,9\n8,21\n"), "Two specifications give limits along the same curve"),
    ],
    ids=range(6),
)
def test_a_bad_table_is_refused(content, message):
    with pytest.raises(pm.InputError, match=message):
        read_requirements(content)


def test_limits_along_x_may_have_a_remark_called_feature_and_come_with_tolerances():
    assert read_requirements(b"x,upper,feature\n2,9,seat\n8,21,end\n").specification
    both = read_requirements(zipped(a=LIMITS, b=as_csv(TABLE)))
    assert (both.specification, both.tolerances) == (read_requirements(LIMITS).specification, (PEAK, MEAN))


def test_several_responses_need_names_and_their_specifications_are_joined():
    data = lots().assign(gap=lambda table: np.random.default_rng(1).normal(table.travel, 0.1))
    limits = [pd.DataFrame({"response": name, "x": [2, 8], "upper": 99}) for name in ("force", "gap")]
    given = CHARTED | {"y": ["force", "gap"], "x": "travel"}
    assert list(pm.monitor(data, spec=limits, **given).analysis.conformance.curves) == [0, 1]
    with pytest.raises(pm.InputError, match="Row 2: The tolerance “peak” must name its response"):
        pm.monitor(data, spec=TABLE, **given)


def test_both_kinds_reach_the_json_the_report_and_a_saved_monitor(tmp_path, capsys):
    table, paths = lots(), [tmp_path / name for name in ("press.csv", "limits.csv", "tolerances.csv")]
    for path, content in zip(paths, (as_csv(table), LIMITS, as_csv(TABLE)), strict=True):
        path.write_bytes(content)
    later = table[table.lot > 20]
    peaks = later.groupby("lot").force.max()
    high, low = set(peaks.index[peaks > 19.5]), set(later.lot[later.force < 2.4 + 2 * later.travel])
    assert high - low and low - high

    flags = [f"--{name}={value}" for name, value in CHARTED.items()] + [f"--spec={one}" for one in paths[1:]]
    assert main(["save", str(paths[0]), "--name=P", f"--data-dir={tmp_path}", "--json", *flags]) == 0
    answer = json.loads(capsys.readouterr().out)
    spec = answer["spec"]
    assert spec["outside"] == [str(lot) for lot in sorted(high | low)]
    assert spec["features"]["peak"]["ppk"] == pytest.approx((19.5 - peaks.mean()) / (3 * peaks.std()))
    assert [one["features"]["peak"] for one in answer["judgements"].values()] == peaks.tolist()
    assert [lot for lot, one in answer["judgements"].items() if one["result"] == "bad"] == spec["outside"]
    alone = pm.monitor(table, spec=paths[1], **CHARTED).to_json()["spec"]
    assert (spec["ppk"], spec["worst_x"]) == (alone["ppk"], alone["worst_x"])

    store = Store(tmp_path / "monitors.sqlite")
    assert store.history(answer["monitor"]["id"]).conformance.as_json() == spec
    store.close()
    for given in ([paths[1], TABLE], (str(paths[1]), PEAK, MEAN, PEAK)):
        result = pm.monitor(table, spec=given, **CHARTED)
        assert result.to_json()["spec"] == spec
    report = result.report()
    assert "<h2>Specification</h2>" in report and "<h3>Mean force for travel from 2 to 4</h3>" in report
    assert report.count("and must be at most 19.5.") >= len(high)
