import json

import numpy as np
import pytest
from playwright.sync_api import expect

from profmon_core.examples.press import press_strokes
from tests.browser.driving import (
    assert_presentable,
    choose,
    download,
    expect_verdict,
    go_to,
    press,
    upload,
)
from tests.monitors import as_request, ask


def band(page):
    return page.locator("[data-panel=band]")


def test_the_press_example_shows_where_and_any_clicked_curve(page):
    press(page, "Press fit")
    expect_verdict(page, "Part 47 was higher than usual between 9.5 and 10.5 mm")
    expect(band(page).locator(".legend")).to_contain_text("part 47")
    expect(band(page)).to_be_in_viewport(ratio=1)
    expect(page.locator("[data-panel=variation]")).to_contain_text("Way 1")
    assert_presentable(page)
    page.locator("#monitor-chart .scatterlayer .trace").first.locator(".point").nth(11).click(force=True)
    expect(band(page).locator(".legend")).to_contain_text("part 52")
    assert "over the baseline" in download(page, "Report")[1].decode()
    assert json.loads(download(page, "Save the model")[1])["kind"] == "free"

    go_to(page, "Design")
    choose(page, "Process", "The model on the Monitor page")
    expect_verdict(page, "Rank-MEWMA", "level of force (kN)")


def test_a_saved_monitor_takes_posted_strokes(page, server):
    press(page, "Press fit")
    expect_verdict(page, "part 47")
    press(page, "Save as monitor")
    page.get_by_role("checkbox", name="Leave out the 20 charted samples").check()
    press(page, "Save")
    expect_verdict(page, "No sample to judge yet")
    address = f"/api/monitors/{ask(server.port, '/api/monitors').json['monitors'][-1]['id']}"
    strokes = press_strokes(63, np.random.default_rng(1), chipped=[63])[60:]
    assert ask(server.port, f"{address}/samples", as_request(strokes)).json["signals"] == ["63"]
    expect_verdict(page, "Part 63 is higher than", "between 9.5 and 10.5 mm")
    expect(band(page).locator(".legend")).to_contain_text("part 63")
    assert ask(server.port, address).json["diagnosis"]["where"][0]["direction"] == "higher"


@pytest.mark.parametrize(("name", "panel"), [("spot_welding.csv", "variation"), ("air.csv", "responses")])
def test_real_curves_from_upload_to_verdict(page, public_data, name, panel):
    upload(page, "data", name, (public_data / name).read_bytes())
    press(page, "Chart these data")
    expect(page.get_by_role("dialog")).to_be_hidden()
    expect(page.locator("#monitor-notices")).to_contain_text("100 baseline curves")
    expect(band(page).locator(".js-plotly-plot")).to_be_visible()
    expect(page.locator(f"[data-panel={panel}] .js-plotly-plot").first).to_be_visible()
    assert_presentable(page)


def test_the_lesson_blames_the_polynomial_and_places_the_bump(visitor, server):
    page = visitor(f"{server.url}/simulator")
    expect_verdict(page, "Ready")
    press(page, "Free curves")
    expect_verdict(page, "ELR, λ = 0.2 passed a limit because its model is wrong")
    page.locator("#simulator-speed").get_by_text("20", exact=True).click()
    expect_verdict(page, "force has been higher than usual between 8.")
    expect(band(page).locator(".js-plotly-plot")).to_be_attached()
