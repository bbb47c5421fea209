"""Reading large files, against `pandas.read_csv` in the same run, and the memory that the largest take.

The same data are read from a data frame too.

python -m benchmarks.reading [--memory]
"""

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from profmon_core import read_profiles

_REPEATS = 5
_IN_A_NEW_PROCESS = """
import re, sys, time, profmon_core as pm
start = time.perf_counter()
try:
    outcome = repr(pm.read_profiles(sys.argv[1]))
except pm.InputError as error:
    outcome = str(error)
peak = int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
print(f"{time.perf_counter() - start:.1f} s, {peak / 2**20:.2f} GB: {outcome[:70]}")
"""


def _least_seconds(work: Callable[[Any], object], source: object) -> float:
    times = []
    for _ in range(_REPEATS):
        start = time.process_time()
        work(source)
        times.append(time.process_time() - start)
    return min(times)


def speed(path: Path) -> None:
    rng = np.random.default_rng(0)
    x = np.tile(np.arange(1000) / 10, 1000)
    long = pd.DataFrame({"part": np.arange(len(x)) // 1000 + 1, "travel": x, "force": rng.normal(3 + 2 * x)})
    named = long.assign(part="P-" + (long.index // 20).astype(str), travel=long.index % 20, machine="A")
    rows = pd.DataFrame(rng.normal(x[:1000], size=(2000, 1000)), columns=x[:1000]).rename_axis("part")
    for title, frame in {
        "A million rows, 3 decimals": long.round(3),
        "A million rows, 17 digits": long,
        "A million rows, 50,000 named samples and a label": named.round(3),
        "2,000 × 1,000 in rows, 3 decimals": rows.round(3).reset_index(),
        "2,000 × 1,000 in rows, whole numbers": (rows * 1000).astype(int).reset_index(),
        "2,000 × 1,000 in rows, 17 digits": rows.reset_index(),
    }.items():
        frame.to_csv(path, index=False)
        ours, theirs = _least_seconds(read_profiles, path), _least_seconds(pd.read_csv, path)
        direct = _least_seconds(read_profiles, frame)
        print(f"{title}: {ours:.2f} s, {ours / theirs:.1f}× pandas.read_csv; as a data frame {direct:.2f} s")


def memory(path: Path) -> None:
    rng = np.random.default_rng(0)

    def matrix(rows: int, columns: int, delimiter: str, most: int) -> str:
        lines = [delimiter.join(map(str, rng.integers(1, most, columns))) for _ in range(50)]
        header = delimiter.join(["part", *map(str, range(columns))])
        return "\n".join([header, *(f"{row}{delimiter}{lines[row % 50]}" for row in range(rows))])

    def long() -> str:
        tails = [",".join(map(str, rng.integers(1, 999, 8))) for _ in range(97)]
        return "part,t,a,b,c,d,e,f,g,h\n" + "\n".join(
            f"{i // 500},{i % 500},{tails[i % 97]}" for i in range(2_490_000)
        )

    for title, text in {
        "10,000 × 2,400": lambda: matrix(10_000, 2_400, ",", 999),
        "10,000 × 2,400, by columns": lambda: matrix(10_000, 2_400, ",", 999).replace("part", "x", 1),
        "2,490,000 × 10": long,
        "10,000 × 4,800, too many cells": lambda: matrix(10_000, 4_800, ",", 9),
        "The same, between spaces": lambda: matrix(10_000, 4_800, " ", 9),
    }.items():
        path.write_text(text())
        print(f"{title}: ", end="", flush=True)
        subprocess.run([sys.executable, "-c", _IN_A_NEW_PROCESS, path], check=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--memory", action="store_true", help="needs Linux")
    with tempfile.TemporaryDirectory() as folder:
        (memory if parser.parse_args().memory else speed)(Path(folder) / "simulated.csv")
