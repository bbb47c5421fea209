"""A class playing the Simulator on one server, over loopback.

Run from the repository's root: python -m benchmarks.classroom [--learners 100] [--seconds 60]
"""

import argparse
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np

from benchmarks.speed import hardware
from profmon_core.runlength.engine import Engine
from server.warm_up import warm_up
from tests.serving import Server
from tests.simulator.learner import Learner

SPEED = 2  # samples a second
TARGET_MS = 150
LINKS = {
    "Line: ELR and T²": "v=1&process=line&charts=elr,t2",
    "AEC: EWMA-GLM": "v=1&process=aec&charts=ewma-glm",
}


def attend(learner: Learner, place: float, seconds: float) -> None:
    """Play, inject a shift, read the diagnosis when playing pauses, repair, and play on.

    `place`, from 0 to 1, spreads the class's start over two seconds, and its shifts over 40% of the time.
    """
    start, ticks = time.perf_counter() + 2 * place, int(seconds * SPEED)
    tick, injection, rested = 0, int(ticks * (0.1 + 0.4 * place)), start
    learner.waits.clear()
    while tick < ticks:  # as the page does, ask when a sample is due and the rest is over
        time.sleep(max(max(start + (tick + 1) / SPEED, rested) - time.perf_counter(), 0))
        due = min(max(int((time.perf_counter() - start) * SPEED), tick + 1), ticks) - tick
        if tick <= injection < tick + due:
            learner.press("inject", shift={"parameter": "intercept", "size": 1, "form": "step"})
        asked, frame = time.perf_counter(), learner.tick(due)
        tick, rested = tick + due, asked + frame.get("rest", 0)
        if frame.get("halted"):
            learner.press("repair")


def classroom(port: int, title: str, link: str, count: int, seconds: float) -> str:
    learners = [Learner(port) for _ in range(count)]
    with ThreadPoolExecutor(count) as pool:
        list(pool.map(lambda i: learners[i].open(f"{link}&seed={i}"), range(count)))
        list(pool.map(lambda i: attend(learners[i], i / count, seconds), range(count)))
    waits = 1000 * np.concatenate([learner.waits for learner in learners])
    errors = sum(len(learner.problems) for learner in learners)
    samples = sum(learner.view["have"] for learner in learners)
    median, high = np.percentile(waits, [50, 95])
    met = "yes" if high < TARGET_MS and not errors else "no"
    return (
        f"| {title} | {len(waits):,} | {samples:,} | {errors} | {median:.0f} ms | {high:.0f} ms "
        f"| {waits.max():.0f} ms | {met} |"
    )


def tick_cost(port: int, title: str, link: str) -> str:
    early, late = Learner(port), Learner(port)
    for learner, sample in ((early, 20), (late, 2000)):
        learner.open(link)
        learner.play_to(sample)
    for _ in range(40):  # in turns, so that any other load falls on both alike
        early.tick(), late.tick()
    cells = [
        f"{1000 * np.median(learner.waits[-40:]):.1f} ms, "
        f"{np.median([len(text) for text in learner.heard[-40:]]) / 1000:.1f} kB"
        for learner in (early, late)
    ]
    return f"| {title} | {' | '.join(cells)} |"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--learners", type=int, default=100)
    parser.add_argument("--seconds", type=float, default=60)
    options = parser.parse_args()
    warm_up(Engine())  # compiles the kernels, which the server then only loads
    with tempfile.TemporaryDirectory() as folder, Server(Path(folder) / "data") as server:
        print(hardware(), "", "| One tick | At sample 20 | At sample 2,000 |", "|---|---|---|", sep="\n")
        for title, link in LINKS.items():
            print(tick_cost(server.port, title, link), flush=True)
        print(
            f"\n{options.learners} learners at {SPEED} samples a second for {options.seconds:g} s, each with "
            f"one shift and its diagnosis. Target: no errors, and a 95th percentile under {TARGET_MS} ms.\n",
            "| Process | Requests | Samples | Errors | Median | 95th percentile | Slowest | Met |",
            "|---|---|---|---|---|---|---|---|",
            sep="\n",
        )
        for title, link in LINKS.items():
            print(classroom(server.port, title, link, options.learners, options.seconds), flush=True)


if __name__ == "__main__":
    main()
