"""Print the speed table as Markdown: `python -m benchmarks.speed [simulation] [limits] [monitoring]`."""

import os
import platform
import shutil
import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numba
import numpy as np

import profmon_core as pm
from benchmarks import numpy_baseline
from profmon_core.charts.registry import CHARTS, build_chart
from profmon_core.examples import published_model
from profmon_core.runlength.engine import CORES

Row = tuple[str, str, str, str, bool | None]  # work, measured, ratio, target, whether it is met

SIMULATIONS = [
    ("elr", "line", 1.737, 100_000, 12),
    ("elrt", "two-response", 3.79, 100_000, 10),
    ("max-mewma", "two-response", 2.94, 100_000, 10),
    ("ewma-glm", "logistic", 15.75, 2_000, 10),
]
R_TIMING = (
    "library(spc); h <- mewma.crit(0.2, 200, 3); "
    "t <- replicate(5, system.time(for (i in 1:50) mewma.crit(0.2, 200, 3))[['elapsed']]); "
    "cat(h, min(t) / 50)"
)


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The least wall time of several calls, which leaves compiling out, and the last result."""
    least = np.inf
    for _ in range(repeats):
        began = time.perf_counter()
        result = work()
        least = min(least, time.perf_counter() - began)
    return least, result


def baseline_lengths(name: str, model: Any, limit: float, runs: int) -> Any:
    chart: numpy_baseline.Runs
    if name == "ewma-glm":
        chart = numpy_baseline.EWMAGLM(model.standard_coefficients, model.points, model.trials, runs)
    else:
        kind = numpy_baseline.MaxMEWMA if name == "max-mewma" else numpy_baseline.ELRT
        chart = kind(model.x, model.shape[2], runs)
    return numpy_baseline.run_lengths(chart, limit, runs, seed=0)


def simulation() -> Iterator[Row]:
    for name, design, limit, runs, target in SIMULATIONS:
        chart = build_chart(name, published_model(design))
        ours, result = timed(partial(pm.run_lengths, pm.calibrate(chart, limit=limit), runs=runs), 5)
        theirs, lengths = timed(partial(baseline_lengths, name, chart.model, limit, runs), 2)
        yield (
            f"In-control ARL, {chart.title} on `{design}`, {runs:,} runs",
            f"{ours:.3f} s (ARL {result.arl:.0f}); NumPy {theirs:.2f} s (ARL {lengths.mean():.0f})",
            f"{theirs / ours:.1f}× as fast",
            f"≥ {target}×",
            theirs / ours >= target,
        )


def limits() -> Iterator[Row]:
    for name, design, runs in [(*case[:2], case[3]) for case in SIMULATIONS] + [("ewma-glm", "aec", 2_000)]:
        chart = build_chart(name, published_model(design))
        calibrating, calibrated = timed(partial(pm.calibrate, chart, runs=runs), 5)
        once, _ = timed(partial(pm.run_lengths, calibrated, runs=runs), 5)
        yield (
            f"Limit of {chart.title} on `{design}`, {runs:,} runs",
            f"{calibrating:.3f} s; one ARL {once:.3f} s",
            f"{calibrating / once:.2f}× the time",
            "≤ 2×",
            calibrating <= 2 * once,
        )
    ours, calibrated = timed(partial(pm.calibrate, build_chart("mewma", published_model("line"))), 20)
    limit = calibrated.limits.values[0]
    measured = f"{limit:.5f} in {1000 * ours:.1f} ms"
    if (answer := spc_limit()) is None:
        yield "Limit of MEWMA", f"{measured}; R's spc is not installed", "", "≤ 3×", None
        return
    their_limit, theirs = answer
    yield (
        "Limit of MEWMA, against `mewma.crit` in R's spc",
        f"{measured}; R {their_limit:.5f} in {1000 * theirs:.1f} ms",
        f"{ours / theirs:.2f}× the time",
        "≤ 3×, equal to 0.002",
        ours <= 3 * theirs and abs(limit - their_limit) <= 0.002,
    )


def spc_limit() -> list[float] | None:
    """R's limit, and its seconds."""
    if not shutil.which("Rscript"):
        return None
    done = subprocess.run(["Rscript", "-e", R_TIMING], capture_output=True, text=True, check=False)
    return None if done.returncode else [float(word) for word in done.stdout.split()]


def monitor(chart: pm.CalibratedChart, data: pm.Profiles) -> None:
    """Diagnosing at the last sample makes the search for the change as long as it can be."""
    pm.diagnose(chart.run(data), at=data.ids[-1])


def peak_bytes(work: Callable[[], None]) -> int:
    tracemalloc.start()
    try:
        work()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def monitoring() -> Iterator[Row]:
    for name, kind in CHARTS.items():
        if kind is pm.RankMEWMA:  # it needs a baseline, and has benchmarks/free_speed.py
            continue
        design = (
            "logistic" if "glm" in name else "two-response" if name.startswith(("elrt", "max")) else "line"
        )
        chart = pm.calibrate(build_chart(name, published_model(design)), runs=200)
        works = [partial(monitor, chart, pm.draw_profiles(chart.chart.model, n)) for n in (10_000, 100_000)]
        (short, _), (long, _) = (timed(work, 5) for work in works)
        small, large = map(peak_bytes, works)
        yield (
            f"{kind.title} with diagnosis on `{design}`, 10,000 → 100,000 samples",
            f"{short:.3f} → {long:.3f} s; {small / 1e6:.1f} → {large / 1e6:.0f} MB",
            f"{long / short:.1f}× the time, {large / small:.1f}× the memory",
            "≤ 12×",
            max(long / short, large / small) <= 12,
        )


def hardware() -> str:
    processor, details = platform.processor() or platform.machine(), Path("/proc/cpuinfo")
    if details.exists():
        lines = (line for line in details.read_text().splitlines() if line.startswith("model name"))
        processor = next(lines, f": {processor}").partition(": ")[2]
    load = f", load {os.getloadavg()[0]:.1f} at the start" if hasattr(os, "getloadavg") else ""
    return (
        f"{processor}, {CORES} cores{load}; {platform.system()}, Python {platform.python_version()}, "
        f"NumPy {np.__version__}, Numba {numba.__version__}."
    )


def main(chosen: list[str]) -> None:
    sections = {section.__name__: section for section in (simulation, limits, monitoring)}
    if not set(chosen) <= set(sections):
        sys.exit(__doc__)
    print(hardware(), "", "| Work | Measured | Ratio | Target | Met |", "|---|---|---|---|---|", sep="\n")
    for name in chosen or sections:
        for *cells, met in sections[name]():
            print(
                "|",
                " | ".join([*map(str, cells), "–" if met is None else "yes" if met else "no"]),
                "|",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
