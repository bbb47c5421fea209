"""How long an append takes while a whole plant feeds one server, and the wall is open.

python -m benchmarks.floor [SECONDS]

200 monitors of simulated processes take 20 samples a second between them, on a schedule that does not wait
for answers. The inbox is watched, and alerts go to a webhook on loopback. The baseline is the same server
taking one sample at a time, before the wall is opened.
"""

import json
import shutil
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles, family_of
from tests.browser.driving import CHROMIUM_FLAGS
from tests.monitors import as_request, ask, store_in
from tests.receiving import Receiver
from tests.serving import Server

MONITORS, RATE, STORED, BASELINE = 200, 20, 500, 50
CASES = (("optical", "elr"), ("line", "mewma"), ("torque", "max-mewma"), ("aec", "ewma-glm"))
TARGET = 0.1  # seconds, for the 95th percentile
WARMING = 45  # seconds, in which a new server compiles for its pages


def saved_plant(folder: Path) -> list:
    """Each monitor's model. Its chart has run for a while, and signals now and then by chance."""
    store, settings, analyses = store_in(folder), ChartSettings(runs=2000), []
    for process, chart in CASES:
        model = PROCESSES[process].model
        baseline = BaselineSettings(BASELINE, options={"curve": family_of(model).curve})
        analyses.append(analyse(draw_profiles(model, STORED), Plan(baseline, (chart,), settings)))
    for number in range(MONITORS):
        store.save(f"Station {number + 1}", analyses[number % len(CASES)], settings)
    return [PROCESSES[CASES[number % len(CASES)][0]].model for number in range(MONITORS)]


def requests_for(models: list, count: int, first: int) -> list[tuple[str, bytes]]:
    chosen = np.random.default_rng(first).integers(len(models), size=count).tolist()
    samples = (draw_profiles(models[i], 1, seed=first + k, first=first + k) for k, i in enumerate(chosen))
    return [
        (f"/api/monitors/{i + 1}/samples", json.dumps(as_request(sample)).encode())
        for i, sample in zip(chosen, samples, strict=True)
    ]


def seconds_of(port: int, request: tuple[str, bytes], due: float) -> float:
    """Counted from when it was due, so a queue cannot hide a delay."""
    time.sleep(max(due - time.perf_counter(), 0))
    reply = ask(port, *request)
    assert reply.status == 200 and reply.json["added"], reply.text
    return time.perf_counter() - due


def main() -> None:
    seconds = int(sys.argv[1]) if sys.argv[1:] else 60
    with (
        tempfile.TemporaryDirectory() as folder,
        Receiver().listen() as hook,
        sync_playwright() as playwright,
    ):
        models = saved_plant(data := Path(folder, "data"))
        lone, crowd = requests_for(models, 400, 10_000), requests_for(models, RATE * seconds, 20_000)
        with Server(data, "--inbox", Path(folder, "inbox"), "--notify", hook.address) as server:
            start = time.perf_counter()
            ask(server.port, "/api/monitors")
            print(f"Replaying {MONITORS} monitors of {STORED} samples: {time.perf_counter() - start:.1f} s")
            time.sleep(WARMING)
            alone = [seconds_of(server.port, one, time.perf_counter() + 1 / RATE) for one in lone]

            browser = playwright.chromium.launch(
                executable_path=shutil.which("chromium"), args=CHROMIUM_FLAGS
            )
            wall, refreshes, told = browser.new_page(), [], len(hook.messages)
            wall.on("response", lambda response: refreshes.append(response.url.endswith("/wall/board")))
            wall.goto(f"{server.url}/wall")
            with ThreadPoolExecutor(32) as pool:
                start = time.perf_counter()
                sent = [
                    pool.submit(seconds_of, server.port, one, start + k / RATE) for k, one in enumerate(crowd)
                ]
                wall.wait_for_timeout(1000 * seconds)
            busy = [one.result() for one in sent]
            assert wall.locator(".tile").count() == MONITORS

    print("| Appends | Count | Median | 95th percentile | Longest |\n|---|---|---|---|---|")
    for name, own in (("One at a time", alone), (f"{RATE} a second, with the wall open", busy)):
        cells = " | ".join(f"{1e3 * value:.0f} ms" for value in np.quantile(own, [0.5, 0.95, 1]))
        print(f"| {name} | {len(own):,} | {cells} |")
    slow = np.quantile(busy, 0.95)
    print(
        f"The 95th percentile is {slow / np.quantile(alone, 0.95):.1f} times the baseline's, and "
        f"{'under' if slow < TARGET else 'NOT under'} {1e3 * TARGET:.0f} ms. Meanwhile the wall was "
        f"refreshed {sum(refreshes)} times, and {len(hook.messages) - told} alerts were sent."
    )


if __name__ == "__main__":
    main()
