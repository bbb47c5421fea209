import math
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import profmon_core as pm
from profmon_core.charts.registry import CHARTS
from profmon_core.kernels import compiling
from tests.charts.designs import with_published_limit, without_points

SECOND_START = """
from numba.core.event import install_recorder
from tests.runlength.test_compile_cache import use_every_chart
with install_recorder("numba:compile") as compiled:
    use_every_chart()
print(len(compiled.buffer))
"""


def use_every_chart():
    for name in CHARTS:
        chart = with_published_limit(name)
        chart.run(without_points(pm.draw_profiles(chart.chart.model, 8), [3]))
        pm.run_lengths(chart, chart.chart.model, runs=20, cap=5)


def test_a_second_start_compiles_nothing():
    use_every_chart()
    checkout = Path(__file__).parents[2]
    done = subprocess.run([sys.executable, "-c", SECOND_START], cwd=checkout, capture_output=True, text=True)
    assert done.stdout.strip() == "0", done.stderr


def doubled(value):
    return 2 * value


def test_a_damaged_compile_cache_is_rebuilt(tmp_path, monkeypatch):
    def loads_from_disk():
        fresh = compiling.kernel(doubled)
        assert fresh(21) == 42
        return bool(fresh.compiled.stats.cache_hits)

    monkeypatch.setattr(compiling, "_cache_folder", lambda: str(tmp_path))
    assert [loads_from_disk(), loads_from_disk()] == [False, True]
    for path in tmp_path.rglob("*.nb?"):
        path.write_bytes(path.read_bytes()[:40])
    assert [loads_from_disk(), loads_from_disk()] == [False, True]


@pytest.mark.parametrize("name", CHARTS)
def test_plain_python_gives_what_the_compiled_kernel_does(name, monkeypatch):
    chart = with_published_limit(name)
    data = without_points(pm.draw_profiles(chart.chart.model, 8), [3])
    compiled = chart.run(data).to_frame().select_dtypes("number")
    for bound in ("_SMALL_CALL", "_SMALL_WORK"):
        monkeypatch.setattr(compiling, bound, 10**9)
    monkeypatch.setattr(compiling._Compilable, "compiled", None)
    with compiling.small_work_uncompiled():
        np.testing.assert_allclose(
            chart.run(data).to_frame()[compiled.columns], compiled, rtol=1e-9, atol=1e-12
        )


def root_in_place(values):
    values[0] += 1
    values[1] = math.sqrt(values[1])


def test_where_python_raises_the_compiled_kernel_starts_afresh(tmp_path, monkeypatch):
    monkeypatch.setattr(compiling, "_cache_folder", lambda: str(tmp_path))
    with compiling.small_work_uncompiled():
        compiling.kernel(root_in_place)(values := np.array([1.0, -1.0]))
    np.testing.assert_array_equal(values, [2, np.nan])
