"""profmon in another process, with a test module's toy in its registry."""

import json
import subprocess
import sys

from playwright.sync_api import expect

from tests.browser.driving import download, press
from tests.serving import ROOT


def with_toy(module):
    code = f"import {module} as toy; toy.REGISTRY.update(toy.ENTRY); import profmon_core.__main__"
    return sys.executable, "-c", code


def run_with_toy(module, *arguments):
    done = subprocess.run([*with_toy(module), *map(str, arguments)], cwd=ROOT, capture_output=True, text=True)
    return done.returncode, json.loads(done.stdout) if done.stdout.startswith(
        "{"
    ) else done.stdout + done.stderr


def save_from_the_page(page):
    """The export of the monitor that the page's work becomes."""
    press(page, "Save as monitor")
    press(page, "Save")
    expect(page.locator("#saved-verdict .verdict")).to_be_visible()
    return json.loads(download(page, "Export")[1])
