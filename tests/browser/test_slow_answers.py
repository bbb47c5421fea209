"""Every page catches up after slow and lost answers, says so while it is behind, and loses no click."""

import re

import pytest
from playwright.sync_api import expect

from profmon_core.examples import DATA_FOLDER
from tests.browser.driving import assert_presentable, choose, expect_verdict, go_to, press, type_in, upload
from tests.browser.network import CALLBACK, Network
from tests.monitors import TOKEN, append, on_the_line, raised, save_t2, store_in
from tests.serving import Server

QUIET = "simulator?v=1&process=line&seed=1&charts=elr&arl0=200"


@pytest.fixture(scope="module")
def network(kept_page):
    return Network(kept_page)


def banner(page):
    return page.locator("#behind")


def field(page, label):
    return page.get_by_role("textbox", name=label, exact=True)


def expect_caught_up(page):
    page.wait_for_function("() => !dash_clientside.profmon.isBusy()")
    expect(banner(page)).to_be_hidden()


def test_monitor_shows_the_limit_of_its_field_and_keeps_what_is_typed_meanwhile(network, page):
    expect_verdict(page, "Out of control")
    network.lose(answer="monitor-chart")
    type_in(page, "In-control ARL", 3001)
    network.await_hit()
    expect(page.locator("#monitor-chart")).to_contain_text("3,001")
    expect(page.locator("#analysis-running")).to_be_hidden()

    network.hold()
    press(page, "Press fit")
    network.await_hit()
    type_in(page, "In-control ARL", 150)
    expect(banner(page)).to_contain_text("Waiting for profmon")
    network.mend()
    expect(page.locator("#monitor-story")).to_contain_text("Press fit")
    expect(page.locator("#monitor-chart")).to_contain_text("150")
    expect(field(page, "In-control ARL")).to_have_value("150")
    expect_caught_up(page)

    network.delay(CALLBACK, 700)
    press(page, "ELISA")
    press(page, "Press fit")
    network.await_hit(3)
    network.mend()
    expect_caught_up(page)
    expect(field(page, "To sample no.")).to_have_value("40")
    expect_caught_up(page)


def test_an_upload_waits_for_its_page_and_the_menu_fits_a_phone(network, page):
    expect_verdict(page, "Out of control")
    network.hold("/uploads")
    upload(page, "data", "mine.csv", (DATA_FOLDER / "start-up.csv").read_bytes())
    network.await_hit()
    go_to(page, "Methods")
    expect(page.locator("#monitor-story")).to_have_count(0)
    network.mend()
    expect(page.get_by_text("Your upload has arrived")).to_be_visible()
    page.set_viewport_size({"width": 340, "height": 700})
    for link in page.locator("#navigation a").all():
        expect(link).to_be_in_viewport(ratio=1)
    page.go_back()
    expect(page.get_by_role("dialog")).to_contain_text("mine.csv")


def test_design_takes_choices_in_order(network, page):
    expect_verdict(page, "Out of control")
    network.hold("design-opened")
    go_to(page, "Design")
    network.await_hit()
    choose(page, "Process", "Type a line or curve")
    network.mend()
    type_in(page, "Coefficients", "10, 2")
    expect(page.locator("#design-story")).to_contain_text("y = 10 + 2·x")
    expect(page.get_by_role("combobox", name="Process", exact=True)).to_have_value("Type a line or curve")
    network.lose(answer="From Monitor")
    choose(page, "Process", "The model on the Monitor page")
    network.await_hit()
    expect(page.locator("#design-story")).to_contain_text("From Monitor")


def test_a_press_outlasts_an_answer_that_redraws_its_button(network, page):
    expect_verdict(page, "Out of control")
    expect(page.locator("#monitor-evidence .js-plotly-plot").first).to_be_visible()
    network.hold(answer="monitor-chart")
    page.get_by_role("checkbox", name="T²").check()
    network.await_hit()
    page.get_by_role("button", name="CSV").hover()
    with page.expect_download() as pending:
        page.mouse.down()
        network.mend()
        page.wait_for_timeout(200)  # a slow finger
        page.mouse.up()
    assert "T²" in pending.value.path().read_text(encoding="utf-8")


def test_the_simulator_keeps_its_signal_and_an_offline_inject(network, visitor, server):
    page = visitor(f"{server.url}/{QUIET}")
    expect_verdict(page, "Ready")
    type_in(page, "Size, in σ", 9)
    network.hold("simulator-request", times=1)  # its repeat overtakes it
    press(page, "Step")
    network.await_hit()
    expect(page.locator("#simulator-count")).to_have_text("Sample 1")
    network.cut()
    press(page, "Inject")
    expect(banner(page)).to_contain_text("profmon does not answer")
    press(page, "Inject")
    press(page, "Copy link")
    expect(page.get_by_text("Nothing was copied")).to_be_visible()
    assert_presentable(page)
    network.mend()
    expect(page).to_have_url(re.compile(r"shift=2,step,9,intercept$"))
    type_in(page, "Size, in σ", 8)
    press(page, "Inject")
    expect(page.get_by_text("This replaces the shift that had not begun")).to_have_count(1)
    press(page, "Step")
    expect_verdict(page, "Out of control")
    expect_caught_up(page)
    expect(page.locator("#simulator-count")).to_have_text("Sample 2")


def test_saved_follows_slow_news_and_does_a_lost_act_once(network, visitor, server):
    store = store_in(server.data_dir)
    monitor = save_t2(store, "Slow line")
    page = visitor(f"{server.url}/saved?monitor={monitor}")
    expect_verdict(page, "No sample to judge yet")
    network.delay("/saved/news", 600)
    append(store, monitor, on_the_line(3, 1))
    expect_verdict(page, "In control")
    network.lose(answer="Out of control", times=2)
    append(store, monitor, raised(on_the_line(1, 4)))
    expect_verdict(page, "Out of control")

    type_in(page, "Readings", "1, 2")
    store.restart(monitor, "A new lens")
    expect_verdict(page, "No sample to judge yet")
    expect(field(page, "Readings")).to_have_value("1, 2")

    press(page, "Add a note…")
    type_in(page, "Note", "Looked at the lens")
    network.lose(answer="The note is in the log")
    press(page, "Add the note")
    expect(page.locator("#saved-log")).to_contain_text("Looked at the lens")
    assert [entry.note for entry in store.history(monitor).log].count("Looked at the lens") == 1

    go_to(page, "Methods")
    go_to(page, "Saved")
    press(page, "Delete…")
    expect(page.get_by_role("dialog")).to_be_visible()
    page.go_back()
    expect(page.get_by_role("dialog")).to_be_hidden()
    store.delete(monitor)


def test_a_page_says_why_it_is_refused_and_outlives_its_server(visitor, tmp_path, limits, monkeypatch):
    monkeypatch.setenv("PROFMON_TOKEN", TOKEN)
    with Server(tmp_path / "data", limits=limits) as first:
        page = visitor(f"{first.url}/saved?token={TOKEN}")
        expect(page.get_by_text("No monitor is saved yet")).to_be_visible()
        page.request.get(re.search(r"monitors: (\S+)", first.log())[1])  # the learners' link takes over
        expect(banner(page)).to_contain_text("Ask for the owner's link")
        page.goto(f"{first.url}/{QUIET}")
        press(page, "Step")
        expect(page.locator("#simulator-count")).to_have_text("Sample 1")
    press(page, "Step")
    expect(banner(page)).to_contain_text("profmon does not answer")
    with Server(tmp_path / "data", limits=limits, port=first.port):
        expect(page.get_by_text("starts again from its link")).to_be_visible()
        expect_verdict(page, "Ready")
        press(page, "Step")
        expect(page.locator("#simulator-count")).to_have_text("Sample 1")
        expect_caught_up(page)
    page.faults[:] = [fault for fault in page.faults if not re.search("net::ERR_|403", fault)]
