"""A model file that brings taught faults to Monitor."""

import json
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

import profmon_core as pm
from profmon_core.report import profiles_csv
from tests.browser.driving import chart_file, choose, download, press, type_in, upload

MODEL = Path(__file__).parents[2] / "fixtures" / "model-with-taught-faults.json"


def test_its_faults_hold_until_they_are_forgotten(page):
    x = np.arange(1, 13)
    y = 3 + 0.5 * x + 0.05 * np.random.default_rng(1).standard_normal((30, 12))
    y[-1, 8:] += 1
    chart_file(page, "parts.csv", profiles_csv(pm.Profiles.from_arrays(y, x)))
    choose(page, "Where the in-control model comes from", "Load a model file")
    upload(page, "model", "bent.json", MODEL.read_bytes())
    expect(card := page.locator("#parts")).to_contain_text("Resembles bent (4 earlier cases)")
    assert (
        json.loads(download(page, "Save the model")[1])["carried"] == json.loads(MODEL.read_text())["carried"]
    )

    press(page, "Faults")
    press(page, "Forget bent")
    press(page, "Forget")
    expect(card).not_to_contain_text("bent")
    type_in(page, "In-control ARL", 300)
    expect(page.locator("#monitor-chart")).to_contain_text("in 300")
    assert "carried" not in json.loads(download(page, "Save the model")[1])
