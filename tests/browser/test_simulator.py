import json
import re

import numpy as np
from playwright.sync_api import expect

from profmon_core.cli import main
from profmon_core.figures.simulator_charts import WINDOW
from tests.browser.driving import assert_presentable, choose, download, expect_verdict, go_to, press, type_in

# With limits this wide, only a shift gives a signal.
QUIET = "simulator?v=1&charts=mewma,t2&arl0=100000"


def plotted(page, graph="#simulator-charts"):
    """The first chart's samples and statistics."""
    return page.locator(graph).first.evaluate("plot => [plot.data[0].x, plot.data[0].y]")


def expect_sample(page, number):
    expect(page.locator("#simulator-count")).to_have_text(re.compile(f"^Sample {number}$"))


def set_speed(page, speed):
    page.locator("#simulator-speed").get_by_text(str(speed), exact=True).click()


def step_to(page, number):
    for _ in range(number):
        press(page, "Step")
    expect_sample(page, number)


def test_play_inject_see_the_signal_and_read_the_diagnosis(visitor, server):
    page = visitor(f"{server.url}/{QUIET}")
    set_speed(page, 10)
    press(page, "Play")
    expect_sample(page, r"\d\d+")
    choose(page, "What moves", "Scatter")
    expect(page.get_by_role("textbox", name="Multiply σ by")).to_have_value("2")
    choose(page, "What moves", "Level")
    type_in(page, "Size, in σ", 6)
    expect(page.locator("#simulator-preview")).to_contain_text("from 13.0 to 19.0 (+6σ)")
    press(page, "Inject")
    expect(page).to_have_url(injected := re.compile(r"shift=(\d+),step,6,intercept"))
    start = int(injected.search(page.url)[1])
    expect_verdict(page, f"Out of control at sample {start}")
    expect_verdict(page, f"began after sample {start - 1}", "The level of y rose from 13.0", "The truth")
    expect(page.locator("[data-panel=change] .js-plotly-plot")).to_be_attached()  # once it pauses by itself
    expect(page.get_by_role("row", name="T²").get_by_role("cell")).to_have_text(["T²", "1", "1.0", "0"])
    for text in ("true change", "estimate"):
        expect(page.locator("#simulator-charts")).to_contain_text(text)
    for part in ("play", "charts", "newest", "scoreboard"):
        expect(page.locator(f"#simulator-{part}")).to_be_in_viewport(ratio=1)
    assert_presentable(page)
    press(page, "Repair")
    expect_verdict(page, "In control", "Repaired")
    press(page, "Reset")
    expect_verdict(page, "Ready")


def test_a_link_a_download_and_the_monitor_page_give_the_same_numbers(visitor, server, tmp_path, capsys):
    page = visitor(f"{server.url}/simulator?v=1&process=optical&charts=mewma&seed=9")
    type_in(page, "At sample", 3)
    press(page, "Inject")
    expect(page).to_have_url(re.compile("shift=3"))
    step_to(page, 5)
    numbers = plotted(page)
    other = visitor(page.url)
    step_to(other, 5)
    assert plotted(other) == numbers and numbers[0] == [1, 2, 3, 4, 5]

    for name, button in (("run.csv", "Download the samples"), ("model.json", "Download the model")):
        (tmp_path / name).write_bytes(download(page, button)[1])
    main(
        ["monitor", f"{tmp_path}/run.csv", "--model", f"{tmp_path}/model.json", "--chart", "mewma", "--json"]
    )
    np.testing.assert_allclose(json.loads(capsys.readouterr().out)["statistics"]["MEWMA"], numbers[1])

    press(page, "Open in Monitor")
    expect(page.locator("#monitor-chart")).to_contain_text("MEWMA · λ = 0.2")
    np.testing.assert_allclose(plotted(page, "#monitor-chart .js-plotly-plot"), numbers)
    go_to(page, "Simulator")
    expect_sample(page, 5)
    choose(page, "Process", "Monitor page")
    expect(page.locator("#simulator-story")).to_contain_text("Your own model")
    expect(page.locator("#simulator-story")).to_contain_text("0.9767·reference")


def test_a_mangled_link_gives_a_message_and_the_defaults_which_work_by_keyboard(visitor, server):
    page = visitor(f"{server.url}/simulator?v=1&process=aec&shift=21,st")
    expect(page.get_by_role("alert").filter(has_text="link")).to_contain_text("“shift” part is damaged")
    expect(page).to_have_url(re.compile("process=line"))
    go_to(page, "Simulator")  # opens the page again over itself
    expect(page.locator("#simulator-refusal")).to_be_empty()
    expect(page.locator("#simulator-play")).to_be_enabled()
    page.get_by_role("button", name="Skip to the results").focus()
    for key in ("Enter", "Tab", "Tab", "Enter"):  # to Play, and on to Step
        page.keyboard.press(key)
    expect_sample(page, 1)
    type_in(page, "Smoothing λ", 3)
    expect(page.locator("#limits-problem")).to_contain_text("at most 1")
    type_in(page, "Smoothing λ", 0.2)
    page.get_by_role("checkbox", name="KMW").check()
    expect(page.locator("#simulator-charts")).to_contain_text("KMW")
    assert plotted(page)[0] == [1]


def test_a_dropped_answer_loses_no_sample_and_the_charts_keep_to_their_window(visitor, server):
    page, dropped = visitor(f"{server.url}/{QUIET}"), []

    def drop_one(route):
        if not dropped and '"playing":true' in route.request.post_data:
            dropped.append(route.fetch())
            route.fulfill(status=204)
        else:
            route.continue_()

    step_to(page, 1)
    page.route(callbacks := re.compile("_dash-update-component"), drop_one)
    set_speed(page, 20)
    press(page, "Play")
    expect_sample(page, r"\d\d+")
    page.unroute(callbacks)
    early = plotted(page)[0]
    assert dropped and early == list(range(1, len(early) + 1))
    expect(page.get_by_role("button", name="Show the whole run")).to_be_visible()
    late = plotted(page)[0]
    assert late == list(range(late[0], late[-1] + 1)) and late[0] > 1 and WINDOW // 2 < len(late) <= WINDOW
    press(page, "Show the whole run")
    page.wait_for_function("() => document.getElementById('simulator-charts').data[0].x[0] === 1")


def test_a_lesson_plays_at_one_click_and_a_mystery_is_revealed(visitor, server):
    page = visitor(f"{server.url}/{QUIET}", color_scheme="dark")
    expect_verdict(page, "Ready")
    press(page, "Variable sampling")
    expect(page.locator("#simulator-next")).to_contain_text("Take the next sample")
    expect(page.locator("#simulator-charts")).to_contain_text("warning")
    press(page, "Mystery shift")
    expect(page).to_have_url(re.compile("mystery=1"))
    choose(page, "What moved?", "Slope")
    type_in(page, "First changed sample", 25)
    assert_presentable(page)
    press(page, "Reveal")
    expect(page.locator("#simulator-story")).to_contain_text("your sample 25 was")
    expect(page.locator("#simulator-charts")).to_contain_text("true change")
    expect_verdict(page, "The truth")
