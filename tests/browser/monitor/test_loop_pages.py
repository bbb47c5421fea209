import numpy as np
from playwright.sync_api import expect

from benchmarks.loop_pools import cycles
from tests.browser.driving import assert_presentable, chart_file, expect_verdict, press
from tests.monitors import as_request, ask

DRAWN_X = "(plot, name) => plot.data.find((trace) => trace.name === name).x"


def test_a_loop_is_charted_unasked_drawn_as_a_loop_and_saved(page, server):
    data = cycles("out and back", np.random.default_rng(0), 59, [1.5, 1.5])
    chart_file(page, "spring.csv", data[:60].to_frame().to_csv(index=False))
    expect_verdict(page, "wider than usual")
    band = page.locator("[data-panel=band] .js-plotly-plot")
    expect(band).to_contain_text("way back")
    np.testing.assert_allclose(band.evaluate(DRAWN_X, "cycle 60"), data[59].x[:, 0], atol=1e-9)
    assert_presentable(page)

    press(page, "Save as monitor")
    press(page, "Save")
    page.wait_for_url("**/saved**")
    address = f"/api/monitors/{ask(server.port, '/api/monitors').json['monitors'][-1]['id']}"
    assert "61" in ask(server.port, f"{address}/samples", as_request(data[60])).json["signals"]
    assert ask(server.port, address).json["diagnosis"]["where"][0]["branch"] in ("way out", "way back")
