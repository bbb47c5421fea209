"""How long a user waits on the Monitor page, in Chromium on loopback.

python -m benchmarks.responsiveness
"""

import os
import shutil
import statistics
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from playwright.sync_api import BrowserContext, Page, sync_playwright

from tests.browser.driving import CHROMIUM_FLAGS
from tests.serving import Server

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


def main() -> None:
    with tempfile.TemporaryDirectory() as name, sync_playwright() as playwright:
        # A profile on the disk, so that the later start finds the browser's cache, as a user's would.
        browser = playwright.chromium.launch_persistent_context(
            Path(name) / "browser", executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS
        )
        server, page, first = start(browser, Path(name))
        with server:
            wait_until_idle(server)
            page.close()
        server, page, later = start(browser, Path(name), server.port)
        with server:
            wait_until_idle(server)
            new, cached = (statistics.median(change_smoothing(page, s) for s in SMOOTHINGS) for _ in range(2))
            reload = seconds(lambda: (page.reload(), page.wait_for_function(_DRAWN, arg="ELR")))
    print("| Wait | Seconds | × a reload of the page | Aim |\n|---|---|---|---|")
    for wait, taken, aim in (
        ("First start after installing, to the charted example", first, "15 s"),
        ("A later start, to the charted example", later, "4 s"),
        ("A change of λ, with its limit cached", cached, "0.5 s"),
        ("A change of λ that needs a new limit", new, "1.5 s"),
    ):
        print(f"| {wait} | {taken:.2f} | {taken / reload:.1f} | {aim} |")


if __name__ == "__main__":
    main()
