"""Many simulated runs of one chart, advanced together a block of samples at a time."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Chart
from profmon_core.families.base.standard_forms import Process
from profmon_core.kernels.compiling import kernel

_BLOCK_NANOSECONDS = 800_000  # long enough to hide Python's share, short enough to stay in the CPU's cache
_CHUNK_NANOSECONDS = 40_000_000
_MOST_RUNS_A_CHUNK = 5000


class Records(NamedTuple):
    """Each time that a run's statistic passed its own earlier maximum."""

    runs: Ints
    times: Ints
    values: Floats


def chunk_size(chart: Chart, length: float) -> int:
    """Runs in a chunk. It depends on the work alone, so that results do not depend on the threads."""
    return int(np.clip(_CHUNK_NANOSECONDS / (chart.cost * length), 4, _MOST_RUNS_A_CHUNK))


def affordable_runs(chart: Chart, length: float, seconds: float, least: int, most: int) -> int:
    """A round number of runs that costs about this much of one core's time."""
    return int(np.clip(float(f"{seconds * 1e9 / (chart.cost * length):.1g}"), least, most))


@kernel
def _scan(
    out: Floats, scales: Floats, stop: float, best: Floats, lanes: Ints, steps: Ints, values: Floats
) -> int:
    """List each new maximum of statistic/scale above `best`. A run's last is its first above `stop`.

    The first channel of `out` is overwritten.
    """
    count, runs = 0, out.shape[2]
    for t in range(len(out)):
        gauge = out[t, 0]
        for k in range(len(scales)):
            factor = 1 / scales[k]
            for r in range(runs):
                scaled = out[t, k, r] * factor
                gauge[r] = gauge[r] if k and gauge[r] > scaled else scaled
        for r in range(runs):
            if gauge[r] > best[r]:
                lanes[count], steps[count], values[count] = r, t, gauge[r]
                best[r] = gauge[r] if gauge[r] <= stop else np.inf
                count += 1
    return count


class Paths:
    """Runs that have not stopped yet. `alive` holds their numbers."""

    def __init__(self, chart: Chart, rng: Generator, runs: int) -> None:
        self._chart, self._rng, self._cost = chart, rng, chart.cost
        self._state = chart.start(runs)
        self.alive = np.arange(runs)
        self.latest = np.zeros(runs)  # by run: the first statistic at its last sample, if it has not stopped
        self.calm = np.zeros(runs, dtype=np.int64)  # by run: samples at or below the warning limit

    def run(
        self,
        process: Process,
        length: int,
        scales: Sequence[float],
        *,
        floor: float = 1.0,
        stop: float = 1.0,
        warning: float | None = None,
        narrowed: Callable[[Ints], Process] | None = None,
    ) -> Records:
        """Advance by up to `length` samples, counted from 1. A run stops when statistic/scale passes `stop`.

        Records are kept from `floor` up. With the defaults, the scales are limits and the records signals.
        Where the process differs by run, `narrowed` gives it for those that are still going.
        """
        best, scale_array = np.full(len(self.alive), float(floor)), np.array(scales, dtype=np.float64)
        found, time = [Records(self.alive[:0], self.alive[:0], best[:0])], 0
        while time < length and len(self.alive):
            steps = min(self._block_steps(time), length - time)
            self._state.negligible = best * scale_array[0]
            out = self._chart.advance(self._state, process.draw(self._rng, steps, len(self.alive)))
            if warning is not None:
                before_stop = np.logical_and.accumulate(out[:, 0] <= stop * scale_array[0], axis=0)
                self.calm[self.alive] += (before_stop & (out[:, 0] <= warning)).sum(axis=0)
            if time + steps == length:
                self.latest[self.alive] = out[-1, 0]
            lanes, at = np.empty((2, steps * len(self.alive)), dtype=np.int64)
            values = np.empty(len(lanes))
            count = _scan(out, scale_array, float(stop), best, lanes, at, values)
            found.append(Records(self.alive[lanes[:count]], at[:count] + (time + 1), values[:count].copy()))
            time += steps
            if count and len(going := np.flatnonzero(best < np.inf)) < len(best):
                self._state.keep(going)
                self.alive, best = self.alive[going], best[going]
                process = process if narrowed is None else narrowed(self.alive)
        return Records(*map(np.concatenate, zip(*found, strict=True)))

    def _block_steps(self, time: int) -> int:
        """Draws past a run's stop are wasted, so blocks start short, unless they cost next to nothing."""
        fitting = int(_BLOCK_NANOSECONDS / self._cost) // len(self.alive)
        return max(min(max(fitting, self._chart.least_block), 2 + time // 4, 4 + time // 12), fitting // 8)
