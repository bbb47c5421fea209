"""Chromium on a shared server. Any console error or outside request fails the test that caused it."""

import os
import shutil
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS, PATIENCE

USUAL_LOOK = {"viewport": {"width": 1366, "height": 768}, "color_scheme": "light", "reduced_motion": "reduce"}

expect.set_options(timeout=PATIENCE)


@pytest.fixture(scope="session")
def browser():
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None:
        message = "Browser tests need Chromium on the PATH."
        pytest.fail(message) if os.environ.get("CI") else pytest.skip(message)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=CHROMIUM_FLAGS)


def watched_page(browser, faults, **options):
    def check_request(request):
        address = urlsplit(request.url)
        if address.scheme in ("http", "https", "ws", "wss") and address.hostname != "127.0.0.1":
            faults.append(f"outside request: {request.url}")

    page = browser.new_page(**USUAL_LOOK | options)
    page.set_default_timeout(PATIENCE)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", check_request)
    page.faults = faults
    return page


@pytest.fixture(scope="session")
def kept_page(browser):
    """One page serves test after test, since a new one takes seconds to compile the scripts."""
    return watched_page(browser, [])


@pytest.fixture
def visitor(browser, kept_page, server):
    """Opens a page as a newcomer. `page.faults` may be cleared by a test that expects some."""
    pages, faults = [], kept_page.faults
    faults.clear()

    def visit(url, **options):
        if pages or not url.startswith(server.url):
            pages.append(watched_page(browser, faults, **options))
        else:
            pages.append(kept_page)
            kept_page.set_viewport_size((USUAL_LOOK | options)["viewport"])
            kept_page.emulate_media(color_scheme=(USUAL_LOOK | options)["color_scheme"])
        pages[-1].goto(url)
        return pages[-1]

    yield visit
    found = list(faults)
    for page in pages:
        if page is not kept_page:
            page.close()
    if kept_page in pages:
        kept_page.unroute_all(behavior="ignoreErrors")
        kept_page.goto(f"{server.url}/assets/icons/logo.svg")
        kept_page.evaluate("() => [sessionStorage, localStorage].forEach((storage) => storage.clear())")
    assert not found


@pytest.fixture
def page(visitor, server):
    """The Monitor page, newly opened."""
    return visitor(server.url)
