"""How long a user waits: for the commands, and for the pages in Chromium on loopback.

python -m benchmarks.responsiveness
"""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import BrowserContext, Page, sync_playwright

from profmon_core.examples import DATA_FOLDER
from tests.browser.driving import CHROMIUM_FLAGS
from tests.serving import ROOT, Server

SMOOTHINGS = (0.1, 0.15, 0.25, 0.3, 0.35)
_DRAWN = "text => document.querySelector('#monitor-chart .annotation')?.textContent.includes(text)"


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def start(browser: BrowserContext, folder: Path, port: int = 0) -> tuple[Server, Page, float]:
    """From the command to the charted example, with the kernels and limits that the folder holds."""
    page, began = browser.new_page(), time.perf_counter()
    server = Server(folder / "data", port=port, env=os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")})
    page.goto(server.url)
    page.wait_for_function(_DRAWN, arg="ELR", timeout=120_000)
    return server, page, time.perf_counter() - began


def wait_until_idle(server: Server) -> None:
    """Until the kernels have warmed, which shows in the server's processor time."""
    used, before = "", None
    while used != before:
        time.sleep(5)
        before, used = used, str(Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15])


def change_smoothing(page: Page, smoothing: float) -> float:
    field = page.get_by_role("textbox", name="Smoothing λ")
    field.fill(str(smoothing))
    return seconds(lambda: (field.blur(), page.wait_for_function(_DRAWN, arg=f"λ = {smoothing} ")))


def command_seconds(*commands: list[object]) -> list[float]:
    """The median of each, run in turns after one run to warm it."""

    def run(command: list[object]) -> float:
        return seconds(
            lambda: subprocess.run(
                [sys.executable, *map(str, command)], cwd=ROOT, capture_output=True, check=True
            )
        )

    rounds = [[run(command) for command in commands] for _ in range(10)]
    return [statistics.median(own) for own in zip(*rounds[1:], strict=True)]


def first_design_curve(page: Page, server: Server) -> tuple[float, float]:
    """For the capacitors: to the first curve, and to the recommendation."""
    page.goto(f"{server.url}/design")
    page.get_by_text("Recommended:").wait_for()
    page.get_by_role("combobox", name="Process", exact=True).click()
    (option := page.get_by_role("option", name="AEC capacitors")).hover()
    began = time.perf_counter()
    option.click()
    page.locator("#design-curves .legendtext", has_text="EWMA-GLM").first.wait_for()
    first = time.perf_counter() - began
    page.get_by_text("Recommended: EWMA-GLM").wait_for(timeout=300_000)
    return first, time.perf_counter() - began


def main() -> None:
    optical = [DATA_FOLDER / "optical.csv", "--model", DATA_FOLDER / "optical.json"]
    pandas, dash, helping, monitoring = command_seconds(
        ["-c", "import pandas"],
        ["-c", "import dash, dash_mantine_components"],
        ["-m", "profmon_core", "--help"],
        ["-m", "profmon_core", "monitor", *optical],
    )
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        # A profile on the disk, so that later starts find the browser's cache, as a user's would.
        browser = playwright.chromium.launch_persistent_context(
            Path(name) / "browser", executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS
        )
        port, starts = 0, []
        for number in range(6):
            server, page, taken = start(browser, Path(name), port)
            port, starts = server.port, [*starts, taken]
            with server:
                wait_until_idle(server)
                if number == 5:
                    new, cached = (
                        statistics.median(change_smoothing(page, s) for s in SMOOTHINGS) for _ in range(2)
                    )
                    curve, study = first_design_curve(page, server)
                page.close()
    print(f"Importing takes {pandas:.2f} s for pandas, and {dash:.2f} s for Dash and its components.")
    print(f"The later starts took {', '.join(f'{one:.1f}' for one in starts[1:])} s.\n")
    print("| Wait | Seconds | × importing pandas | Aim |\n|---|---|---|---|")
    for wait, taken, aim in (
        ("`profmon --help`", helping, "1×"),
        ("`profmon monitor` on the optical example, with its model", monitoring, "2×"),
        ("First start after installing, to the charted example", starts[0], "15 s"),
        ("A later start, to the charted example", statistics.median(starts[1:]), "4 s"),
        ("A change of λ, with its limit cached", cached, "0.3 s"),
        ("A change of λ that needs a new limit", new, "1.5 s"),
        ("The capacitors on the Design page, to a first curve", curve, "2 s"),
        ("The same, to the recommendation", study, "–"),
    ):
        print(f"| {wait} | {taken:.2f} | {taken / pandas:.1f} | {aim} |")


if __name__ == "__main__":
    main()
