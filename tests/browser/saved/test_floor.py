"""A line that runs by itself: its inbox, its alerts and its wall, and what people then do."""

import pytest
from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, download, expect_verdict, press, type_in, upload
from tests.monitors import append, calm_days, on_the_line, save_optical, store_in
from tests.receiving import SECRET, Receiver, until
from tests.serving import Server

RED = "rgb(201, 42, 42)"
NAME = "<img src=x onerror=ran=1>Press"


@pytest.fixture
def receiver():
    with Receiver() as own:
        yield own


def test_a_dropped_file_turns_the_wall_red_and_the_signal_is_acknowledged_and_corrected(
    visitor, tmp_path, limits, receiver
):
    store = store_in(tmp_path / "data")
    for name in ("Bench", NAME):
        append(store, save_optical(store, name, empty=True), on_the_line(5, 1))
    flags, folder = ("--inbox", tmp_path / "inbox", "--notify", receiver.address), tmp_path / "inbox" / "2"
    with Server(tmp_path / "data", *flags, limits=limits) as server:
        wall = visitor(f"{server.url}/wall")
        first = wall.locator(".tile").first
        expect(wall.get_by_role("heading", level=1)).to_have_text("2 monitors: 2 in control")
        wall.evaluate("window.loadedOnce = true")

        until(folder.is_dir)
        (folder / "notes.csv").write_text("reference,measured\n0.76,1.0\n3.29,high\n8.89,9.0\n")
        (folder / "6.csv").write_text("reference,measured\n0.76,1.07\n3.29,34.2\n8.89,9.01\n")
        expect(first).to_have_css("background-color", RED)
        expect(first).to_contain_text(f"{NAME}SignalUnusual sample · 1 file not read")
        expect(wall.locator("#wall-notices")).to_contain_text("Alerts to address 1 (JSON) are failing")
        assert_presentable(wall)

        page = visitor(server.url + first.get_attribute("href"), color_scheme="dark")
        expect_verdict(page, "Out of control at day 6")
        expect(page.locator("#saved-troubles")).to_contain_text("“notes.csv”: Row 3 has “high”")
        expect(page.locator("#saved-unattended")).to_contain_text("cannot be reached")
        assert_presentable(page)
        assert SECRET not in page.content() + wall.content()
        receiver.listen()
        press(page, "Send a test")
        expect(page.locator("#saved-unattended")).to_contain_text("was delivered")
        until(lambda: len(receiver.messages) == 2)
        assert sorted(receiver.titles) == [f"{NAME}: signal at day 6", "profmon: a test"]

        press(page, "Acknowledge…")
        type_in(page, "What you found, or what you did", "Looks mistyped")
        type_in(page, "Done by", "Ana Łuk")
        press(page, "Acknowledge")
        expect(first).to_contain_text("Acknowledged")

        press(page, "Correct a sample…")
        press(page, "Next")
        points = page.get_by_role("textbox", name="Points")
        points.fill(points.input_value().replace("34.2", "3.42"))
        expect(page.get_by_role("textbox", name="Done by")).to_have_value("Ana Łuk")
        press(page, "Correct")
        expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("Type the reason")
        type_in(page, "Reason", "Decimal point")
        press(page, "Correct")
        expect_verdict(page, "In control", "6 samples")
        expect(
            page.get_by_role("row", name="6 34.2 at 3.29 3.42 at 3.29 Decimal point Ana Łuk")
        ).to_be_visible()
        press(page, "Set aside…")
        press(page, "Set aside")
        expect(wall.get_by_role("heading", level=1)).to_have_text("2 monitors: 2 in control")
        until(lambda: f"{NAME}: the signal at day 6 is withdrawn" in receiver.titles)
        page.close()

        wall.route("**/wall/board", lambda route: route.abort())
        expect(wall.get_by_role("alert")).to_be_visible()
        wall.unroute_all()
        expect(wall.get_by_role("alert")).to_be_hidden()
    expect(wall.get_by_role("alert")).to_contain_text("The connection to profmon is lost")
    assert wall.evaluate("[window.loadedOnce, window.ran]") == [True, None]
    wall.close()
    wall.faults[:] = [fault for fault in wall.faults if "net::ERR_" not in fault]
    assert SECRET not in server.log() and "Traceback" not in server.log()


def test_a_specification_is_uploaded_shown_reported_and_removed(visitor, server):
    store = store_in(server.data_dir)
    append(store, monitor := save_optical(store, "Gauge", empty=True), days := calm_days(8, 1))
    page = visitor(f"{server.url}/saved?monitor={monitor}")
    upload(page, "limits", "swapped.csv", "x,lower,upper\n0,2,1\n")
    expect(page.get_by_text("Row 2 has its lower limit above")).to_be_visible()
    highest = days.ids[days.y.argmax() // 3]
    upload(page, "limits", "limits.csv", f"x,lower,upper\n0,0,2\n8.89,8,{days.y.max() - 1e-6}\n")
    press(page, "Use these limits")
    expect_verdict(page, "In control")
    sentence = f"Out of specification: 1 of 8 samples. Day {highest} goes beyond a limit. Ppk is"
    expect(page.locator("#saved-conformance")).to_contain_text(sentence)
    expect(page.locator("#saved-specification .js-plotly-plot")).to_be_visible()
    assert_presentable(page)
    assert b"Out of specification: 1 of 8 samples." in download(page, "Report")[1]
    assert store.history(store.import_(store.export(monitor))).conformance.outside == [highest]

    press(page, "Remove…")
    press(page, "Remove")
    expect(page.locator("#saved-conformance")).to_be_empty()
    page.locator("#navigation").get_by_role("link", name="Wall").click()
    expect(page.locator(".tile", has_text="Gauge").first).to_be_visible()
