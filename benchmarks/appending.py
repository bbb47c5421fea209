"""What one more sample costs a saved monitor, early in its life and late.

python -m benchmarks.appending [FOLDER]     FOLDER is on the disk to measure; by default, a temporary one
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

from profmon_core.analysis import ChartSettings, Plan, analyse
from profmon_core.examples import PROCESSES
from profmon_core.families import draw_profiles
from profmon_core.store import Store
from profmon_core.store.samples import split

SIZES = (100, 10_000)
APPENDS = 100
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


if __name__ == "__main__":
    main()
