"""What a person sees when the server refuses their browser, or a line's samples."""

import os
import re
import sqlite3
from contextlib import closing

import pytest
from playwright.sync_api import expect

from tests.monitors import TOKEN, append, ask, on_the_line, save_t2, store_in
from tests.serving import Server

SAMPLES = "/api/monitors/1/samples"


@pytest.fixture(scope="module")
def line(tmp_path_factory, server):
    store = store_in(folder := tmp_path_factory.mktemp("refusing") / "data")
    save_t2(store, "Press")
    append(store, 1, on_the_line(3, 1))
    append(store, save_t2(store, "Oven"), on_the_line(3, 1))
    environment = os.environ | {"PROFMON_TOKEN": TOKEN, "PYTHONUTF8": "1"}
    with Server(folder, env=environment, limits=server.data_dir / "cache") as own:
        yield own


def forgive_refusals(page):
    page.close()
    page.faults[:] = [fault for fault in page.faults if not re.search(r"status of [45]\d\d", fault)]


def test_an_alerts_link_asks_for_the_token_and_goes_on_to_its_monitor(visitor, line):
    page = visitor(link := f"{line.url}/saved?monitor=2")
    expect(page.get_by_role("heading")).to_have_text("Open the link with the token first")
    page.get_by_label("Paste the link or the token").fill("an-old-token")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("is not this profmon's")
    page.get_by_label("Paste the link or the token").fill(f"http://elsewhere.invalid:8050/?token={TOKEN}")
    page.keyboard.press("Enter")
    expect(page.locator("#saved-title")).to_contain_text("Oven")
    assert page.url == link

    assert page.goto(f"{line.url}/api/monitors/9").status == 404
    expect(page.get_by_text("There is no monitor number 9")).to_be_visible()
    expect(page.get_by_role("link", name="first page")).to_be_visible()

    page.goto(f"{line.url}/wall")
    expect(page.locator(".tile")).to_have_count(2)
    learners = f"{line.url}/wall?token={re.findall(r'token=(.+)', line.log())[1]}"
    page.request.get(learners)  # as if it were opened in another tab
    expect(page.locator("#wall-lost")).to_contain_text("Ask for the owner's link")
    assert page.reload().status == 403
    expect(page.get_by_role("heading")).to_have_text("profmon cannot open this")
    forgive_refusals(page)


def test_a_monitor_whose_samples_are_refused_is_not_green(visitor, line):
    def post(y):
        return ask(line.port, SAMPLES, {"samples": [{"id": "4", "y": y}]}, token=TOKEN).status

    page = visitor(f"{line.url}/saved?monitor=1&token={TOKEN}")
    green, entry = page.locator("#saved-verdict .calm"), page.locator("#saved-link-1")
    expect(green).to_be_visible()
    assert post(["1.07", "3.42", "9.01"]) == 400
    expect(page.locator("#saved-verdict .unsure")).to_contain_text("New samples are being refused")
    expect(page.locator("#saved-troubles")).to_contain_text("should be a valid number")
    expect(entry.locator(".warning")).to_have_text("Samples refused")
    assert post([1.07, 3.42, 9.01]) == 200
    expect(green).to_be_visible()

    with closing(sqlite3.connect(line.data_dir / "monitors.sqlite", isolation_level=None)) as other:
        (version,) = other.execute("PRAGMA user_version").fetchone()
        other.execute("PRAGMA user_version = 99")
        expect(page.locator("#saved-verdict")).to_contain_text("from a newer profmon")
        expect(page.locator("#saved-list .calm")).to_have_count(0)
        other.execute(f"PRAGMA user_version = {version}")
    expect(entry.locator(".calm")).to_be_visible()
    expect(green).to_be_visible()
    forgive_refusals(page)
