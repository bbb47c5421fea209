import os
import subprocess
import sys
from pathlib import Path

import profmon_core as pm
from profmon_core.charts.registry import CHARTS
from tests.charts.designs import with_published_limit, without_points

COUNTING = """
from numba.core.event import install_recorder
with install_recorder("numba:compile") as compiled:
    {work}
print(len(compiled.buffer))
"""


def compilations(work, **environment):
    """How many compile events a fresh interpreter has while it does the work."""
    done = subprocess.run(
        [sys.executable, "-c", COUNTING.format(work=work)],
        cwd=Path(__file__).parents[2],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    return int(done.stdout)


def use_every_chart():
    for name in CHARTS:
        chart = with_published_limit(name)
        chart.run(without_points(pm.draw_profiles(chart.chart.model, 8), [3]))
        pm.run_lengths(chart, chart.chart.model, runs=20, cap=5)


def test_a_second_start_compiles_nothing():
    use_every_chart()
    assert compilations("from tests.runlength.test_compile_cache import *; use_every_chart()") == 0


def test_a_damaged_compile_cache_is_rebuilt(tmp_path):
    work = "import numpy, profmon_core.charts.t2 as t2; t2._step(*numpy.ones((2, 1, 1, 1)))"
    assert compilations(work, NUMBA_CACHE_DIR=str(tmp_path)) > 0
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert compilations(work, NUMBA_CACHE_DIR=str(tmp_path)) > 0
    assert compilations(work, NUMBA_CACHE_DIR=str(tmp_path)) == 0
