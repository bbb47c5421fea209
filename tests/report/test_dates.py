"""Downloads keep each sample's date, under the name that the file gave it."""

import io

import pandas as pd
import pytest

import profmon_core as pm
from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.analysis.json_output import monitor_json
from profmon_core.report import profiles_csv, statistics_csv, statistics_workbook
from profmon_core.store import Store
from tests.reading.files import read

DAYS = ["2026-03-01", "2026-03-02", "2026-03-04"]
LINE = pm.LinearModel([1, 2, 3], [0, 1], 1)
SETTINGS = ChartSettings(limits={"elr": [3], "t2": [12]})


@pytest.mark.parametrize("name", ["date", "made on"])
def test_statistics_and_samples_keep_the_date_also_from_a_saved_monitor(name, tmp_path):
    rows = [f"L{i},{day},{x},{x + x * x / 10}" for i, day in enumerate(DAYS) for x in (1, 2, 3)]
    reading = read("\n".join([f"lot,{name},x,y", *rows]))
    analysis = analyse(reading.profiles, Plan(LINE, ("elr", "t2"), SETTINGS))
    assert monitor_json(analysis)["times"] == DAYS
    store = Store(tmp_path / "monitors.sqlite")
    history = store.history(store.save("Lots", analysis, SETTINGS, reading=reading.options))
    for source in (analysis, history):
        assert pd.read_csv(io.BytesIO(statistics_csv(source.results)))[name].tolist() == DAYS * 2
        assert (
            pd.read_excel(io.BytesIO(statistics_workbook(source.results)), engine="calamine")[name].tolist()
            == DAYS * 2
        )
        again = pm.read_profiles(profiles_csv(source.data))
        assert (again.times_name, list(again.times)) == (name, DAYS)
