"""What one more sample costs a saved monitor, early in its life and late, when posted, and on the disk.

python -m benchmarks.appending [FOLDER]     FOLDER is on the disk to measure; by default, a temporary one
"""

import json
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from profmon_core.analysis import BaselineSettings, ChartSettings, Plan, analyse
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.profiles import Profiles
from profmon_core.rules import Tolerance
from profmon_core.store import Store
from profmon_core.store.samples import split
from server.flask_app import build_server

SIZES = (100, 10_000)
POSTED_SIZES = (100, 9000)  # a monitor is full at 10,000 such curves
APPENDS = 100
CURVES, POINTS = 2000, 250
CASES = (("optical", "elr"), ("line", "self-starting"), ("torque", "max-mewma"), ("aec", "ewma-glm"))


def measure(folder: Path, process: str, chart: str) -> tuple[list[float], float]:
    """The median seconds of an append at each size, and those of reopening the larger monitor."""
    model = PROCESSES[process].model
    settings = ChartSettings(runs=2000, published=dict(PROCESSES[process].published_limits))
    data, feeds = draw_profiles(model, max(SIZES) + APPENDS), []
    for size in SIZES:
        path = folder / f"{chart}-{size}.sqlite"
        store = Store(path)
        monitor = store.save(chart, analyse(data[:size], Plan(model, (chart,), settings)), settings)
        feeds.append((store, monitor, split(data[size : size + APPENDS], store.design(monitor)[0])))
    seconds: list[list[float]] = [[] for _ in SIZES]
    for step in range(APPENDS):  # in turn, so that other work on the machine slows both alike
        for own, (store, monitor, samples) in zip(seconds, feeds, strict=True):
            start = time.perf_counter()
            store.append(monitor, [samples[step]])
            own.append(time.perf_counter() - start)
    start = time.perf_counter()
    Store(path).design(monitor)
    return [statistics.median(own) for own in seconds], time.perf_counter() - start


def bytes_a_reading(path: Path, decimals: int, own_x: bool) -> float:
    """Of the whole database, for simulated curves with three labels each."""
    rng = np.random.default_rng(1)
    x = np.linspace(0, 20, POINTS) + (
        rng.normal(0, 0.01, (CURVES, POINTS)) if own_x else np.zeros((CURVES, 1))
    )
    data = Profiles(
        ids=tuple(f"P{number:07}" for number in range(CURVES)),
        offsets=np.arange(CURVES + 1) * POINTS,
        x=x.round(decimals).reshape(-1, 1),
        y=rng.normal(3 + 2 * x).round(decimals).reshape(-1, 1),
        labels={
            "lot": ("L-2041",) * CURVES,
            "operator": ("Night shift",) * CURVES,
            "ambient": (21.5,) * CURVES,
        },
    )
    settings, store = ChartSettings.of(limits={"elr": [1.75]}), Store(path)
    monitor = store.save(
        "Press", analyse(data[:30], Plan(BaselineSettings(30), ("elr",), settings)), settings
    )
    store.append(monitor, split(data[30:], store.design(monitor)[0]))
    return path.stat().st_size / (CURVES * POINTS)


def strokes(count: int, first: int, fault: int = 0) -> Profiles:
    """Simulated, each at its own x. A `fault` from 1 to 3 is a bump, each at another place."""
    rng = np.random.default_rng(first)
    x = np.linspace(0, 20, POINTS) + rng.normal(0, 0.01, (count, POINTS))
    peak = 5 * np.exp(-((x - rng.normal(14, 0.1, (count, 1))) ** 2))
    y = rng.normal(1, 0.02, (count, 1)) * (2 + x / 4 + peak) + rng.normal(0, 0.05, x.shape)
    y += np.exp(-((x - 4 * fault) ** 2) / 2) if fault else 0
    return Profiles.from_arrays(list(y.round(4)), list(x.round(4)), [str(first + i) for i in range(count)])


def judged_press(folder: Path, size: int) -> int:
    """A free curve on a baseline of 100, with three tolerances and three taught faults of ten cases each."""
    store, settings = Store(folder / "monitors.sqlite"), ChartSettings(runs=2000)
    plan = Plan(BaselineSettings(100, options={"curve": "free"}), (), settings)
    monitor = store.save("Press", analyse(strokes(size, 1), plan), settings)
    for fault in (1, 2, 3):
        examples = strokes(10, 100_000 * fault, fault)
        store.append(monitor, split(examples, store.design(monitor)[0]))
        store.teach(monitor, dict.fromkeys(examples.ids, f"fault {fault}"))
    store.restart(monitor, "Mended")
    tolerances = [
        Tolerance(feature="peak", lower=9, upper=12),
        Tolerance(feature="area", from_=2, to=6, upper=13),
        Tolerance(feature="crossing", level=8, lower=12),
    ]
    store.set_tolerances(monitor, tolerances)
    return monitor


def posting(folder: Path) -> dict[str, list[np.ndarray]]:
    """By kind of curve and size: the median seconds of a whole request, by the clock and by the processor."""
    monitors = [judged_press(folder, size) for size in POSTED_SIZES]
    server, medians = build_server(folder), {}
    server.extensions["profmon"]._store.outbox.open(["an address"], lambda: None)
    client = server.test_client()
    for kind, fault in (("A good curve", 0), ("A taught fault", 1)):
        seconds: list[list[tuple[float, float]]] = [[] for _ in POSTED_SIZES]
        for step in range(APPENDS):
            one = strokes(1, 1_000_000 * (1 + fault) + step, fault)
            sample = {"id": one.ids[0], "x": one.x.ravel().tolist(), "y": one.y.ravel().tolist()}
            body = {"data": json.dumps({"samples": [sample]}), "content_type": "application/json"}
            for own, monitor in zip(seconds, monitors, strict=True):
                start, used = time.perf_counter(), time.thread_time()
                reply = client.post(f"/api/monitors/{monitor}/samples", **body)
                own.append((time.perf_counter() - start, time.thread_time() - used))
                assert reply.json["judgements"], reply.text
        medians[kind] = [np.median(own, axis=0) for own in seconds]
    return medians


def main() -> None:
    print(f"| Chart | At sample {SIZES[0]:,} | At sample {SIZES[1]:,} | Ratio | Replay after a restart |")
    print("|---|---|---|---|---|")
    with tempfile.TemporaryDirectory(dir=sys.argv[1] if sys.argv[1:] else None) as folder:
        for process, chart in CASES:
            (early, late), replay = measure(Path(folder), process, chart)
            print(
                f"| {chart} | {early * 1e3:.1f} ms | {late * 1e3:.1f} ms "
                f"| {late / early:.2f} | {replay:.2f} s |"
            )
        early, late = POSTED_SIZES
        print(f"\n| Posted and judged | At sample {early:,} | At sample {late:,} |\n|---|---|---|")
        for kind, medians in posting(Path(folder)).items():
            cells = [f"{clock * 1e3:.1f} ms ({used * 1e3:.1f} of processor)" for clock, used in medians]
            print(f"| {kind} | {' | '.join(cells)} |")
        print("\n| Bytes a reading | 3 decimals | 15 decimals |\n|---|---|---|")
        for name, own_x in (("A shared x", False), ("Each curve has its own x", True)):
            sizes = [bytes_a_reading(Path(folder, f"{name} {digits}"), digits, own_x) for digits in (3, 15)]
            print(f"| {name} | {sizes[0]:.1f} | {sizes[1]:.1f} |")


if __name__ == "__main__":
    main()
