"""Chromium on a shared server. Any console error or outside request fails the test that caused it."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS, PATIENCE
from tests.serving import Server

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        message = "Browser tests need Chromium on the PATH."
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as running:
        yield running
        assert "Traceback" not in running.log(), running.log()


@pytest.fixture
def visitor(browser):
    """Opens a page in a browser of its own. `page.faults` may be cleared by a test that expects some."""
    contexts, faults = [], []

    def check_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https", "ws", "wss") and address.hostname != "127.0.0.1":
            faults.append(f"outside request: {request.url}")

    def visit(url, **options):
        contexts.append(browser.new_context(**{"viewport": {"width": 1366, "height": 768}} | options))
        page = contexts[-1].new_page()
        page.set_default_timeout(PATIENCE)
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("request", check_request)
        page.faults = faults
        page.goto(url)
        return page

    yield visit
    found = list(faults)
    for context in contexts:
        context.close()
    assert not found


@pytest.fixture
def page(visitor, server):
    """The Monitor page, newly opened."""
    return visitor(server.url)
