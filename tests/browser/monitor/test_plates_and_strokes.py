"""Plates with a noise floor, and a stroke whose baseline has no sample to spare, on the Monitor page."""

from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from benchmarks.standard_curves import strokes
from tests.browser.driving import assert_presentable, chart_file, expect_verdict, unfold_baseline

PLATES = Path(__file__).parents[2] / "fixtures" / "inputs" / "57-plates-with-noise-floor.csv"


def test_plates_keep_their_ec50_and_a_stroke_is_offered_no_baseline_that_is_too_short(page):
    chart_file(page, "plates.csv", PLATES.read_text())
    expect_verdict(page, "after plate P32", "EC50 fell from 50")
    expect(page.locator("#monitor-notices")).to_be_hidden()
    assert_presentable(page)

    data = strokes("logistic", np.random.default_rng(0), 30, 30)
    data.y[data.owners < 5] += 0.3
    chart_file(page, "strokes.csv", data.to_frame().to_csv(index=False))
    expect_verdict(page, "changed within the baseline", "Use a baseline of 20 good samples or more")
    unfold_baseline(page)
    expect(page.get_by_text("To exclude one, first lengthen the baseline.")).to_be_visible()
    expect(page.get_by_role("button", name="as the baseline")).to_have_count(0)
    expect(page.get_by_role("button", name="Exclude")).to_have_count(0)
