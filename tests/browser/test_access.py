import os
import re

import pytest
from playwright.sync_api import expect

from tests.browser.driving import assert_presentable, expect_verdict, go_to, upload
from tests.monitors import TOKEN
from tests.serving import Server


@pytest.fixture(scope="module")
def links(tmp_path_factory):
    """The owner's and the learners', on a server whose data folder cannot be made."""
    folder = tmp_path_factory.mktemp("shared")
    (folder / "data").touch()
    with Server(folder / "data", env=os.environ | {"PROFMON_TOKEN": TOKEN, "PYTHONUTF8": "1"}) as server:
        yield re.findall(r"http://\S+", server.log())


def test_the_owners_link_opens_every_page_and_an_unusable_folder_stops_only_saving(visitor, links):
    page = visitor(links[0].partition("?")[0])
    expect(page.get_by_text("needs its token")).to_be_visible()
    page.goto(links[0])
    expect_verdict(page, "Out of control at day 4")
    assert "token" not in page.url
    expect(page.get_by_role("button", name="Save as monitor")).to_be_visible()
    go_to(page, "Saved")
    page.reload()
    expect(page.locator("#saved-verdict")).to_contain_text("start profmon with another --data-dir")
    assert_presentable(page)
    page.close()
    page.faults[:] = [fault for fault in page.faults if not re.search("status of (401|503)", fault)]


def test_learners_get_the_simulator_the_examples_and_uploads_but_no_saved_monitors(visitor, links):
    page = visitor(links[1])
    expect(page.locator("#navigation .current")).to_have_text("Simulator")
    expect(page.locator("#navigation")).not_to_contain_text("Saved")
    go_to(page, "Monitor")
    expect(page.get_by_role("button", name="Report")).to_be_visible()
    expect(page.get_by_role("button", name="Save as monitor")).to_have_count(0)
    upload(page, "data", "own.csv", "day,x,y\n1,1,1.1\n1,2,2.3\n1,3,2.9\n2,1,0.8\n2,2,2.2\n2,3,3.1\n")
    expect(page.locator("#import-form")).to_contain_text("2 samples")
    page.goto(links[1].partition("/simulator")[0] + "/saved")
    expect(page.get_by_role("heading", name="does not open saved monitors")).to_be_visible()
