"""How long a chart takes to signal."""

import math
import time
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.families import Model
from profmon_core.families.base.standard_forms import Process
from profmon_core.problems import InputError
from profmon_core.runlength.engine import Engine, check_effort, split
from profmon_core.runlength.paths import Paths, affordable_runs, chunk_size
from profmon_core.settings import suggesting_keywords

_STREAM = 0
_MOST_TRIES = 20  # of runs started, for each one that reaches the shift
_MOST_SAMPLES = 10_000_000


class TimeToSignal(NamedTuple):
    """From a shift at a random moment to the signal, in usual sampling intervals."""

    mean: float
    se: float
    fixed: float  # the same with fixed sampling
    samples: float  # taken in that time, with variable intervals


@dataclass(frozen=True, eq=False, repr=False)
class RunLengths:
    """Simulated numbers of samples from a shift to the signal.

    Attributes:
        arl: Their mean, the average run length.
        se: The standard error of `arl`.
        sdrl: Their standard deviation.
        runs: How many were simulated.
        is_lower_bound: True if some runs were cut off with no signal, so that the true ARL is above `arl`.
        time_to_signal: With variable intervals and a shift `after` some samples, the same in units of time.

    Example:
        >>> lengths = run_lengths(calibrate(T2(read_model("line.json")), arl0=10))
        >>> round(lengths.arl), lengths.quantile(0.5), round(lengths.chance_within(1), 1)
        (10, 7, 0.1)
    """

    lengths: Ints
    capped: int
    seconds: float
    time_to_signal: TimeToSignal | None = None  # with variable intervals, and a shift `after` some samples

    @property
    def runs(self) -> int:
        return len(self.lengths)

    @property
    def arl(self) -> float:
        return float(self.lengths.mean())

    @property
    def is_lower_bound(self) -> bool:
        return self.capped > 0

    @property
    def sdrl(self) -> float:
        return float(self.lengths.std(ddof=1))

    @property
    def se(self) -> float:
        return self.sdrl / math.sqrt(self.runs)

    def quantile(self, share: float) -> int:
        return int(np.quantile(self.lengths, share, method="inverted_cdf"))

    def chance_within(self, samples: int) -> float:
        """The chance of a signal within this many samples."""
        return min(int((self.lengths <= samples).sum()), self.runs - self.capped) / self.runs

    def describe(self) -> str:
        """The ARL with its standard error, or as the bound that it is."""
        if self.is_lower_bound:
            return f"more than {math.floor(self.arl):,}"
        digits = min(max(1 - math.floor(math.log10(self.se or 0.1)), 0), 2)
        return f"{self.arl:,.{digits}f} ± {self.se:.{digits}f}"

    def __repr__(self) -> str:
        return f"<RunLengths: ARL {self.describe()}, median {self.quantile(0.5):,}, {self.runs:,} runs>"


class _Chunk(NamedTuple):
    lengths: Ints  # 0 for a run that was capped
    latest: Floats  # the statistic just before the shift
    calm: Ints


def _simulate(
    calibrated: CalibratedChart, changed: Process, after: int, cap: int, rng: Generator, runs: int
) -> _Chunk:
    chart, limits = calibrated.chart, calibrated.limits
    warning = limits.intervals.warning if limits.intervals and after else None
    chunks, kept, started = [], 0, 0
    while kept < runs and started < _MOST_TRIES * runs:
        # Runs that signal before the shift are dropped, and others started in their place.
        count = min(math.ceil((runs - kept) * (1.1 * started / max(kept, 1) if started else 1)), 4 * runs)
        paths = Paths(chart, rng, count)
        paths.run(chart.form.process(None), chart.lead_in + after, limits.values)
        survivors, latest = paths.alive[: runs - kept], paths.latest.copy()
        signals = paths.run(changed, cap, limits.values, warning=warning)
        lengths = np.zeros(count, dtype=np.int64)
        lengths[signals.runs] = signals.times
        chunks.append(_Chunk(lengths[survivors], latest[survivors], paths.calm[survivors]))
        kept, started = kept + len(survivors), started + count
    return _joined(chunks)


def _joined(chunks: list[_Chunk]) -> _Chunk:
    return _Chunk(*map(np.concatenate, zip(*chunks, strict=True)))


@suggesting_keywords
def run_lengths(
    calibrated: CalibratedChart,
    shifted: Model | None = None,
    *,
    after: int = 0,
    runs: int | None = None,
    cap: int | None = None,
    seed: int = 0,
    engine: Engine | None = None,
) -> RunLengths:
    """Simulate how many samples a chart takes to signal.

    Args:
        calibrated: A chart with its limits.
        shifted: The model after the shift. By default the process stays in control.
        after: In-control samples before the shift. A run that signals within them is replaced.
        runs: How many runs to simulate. By default it follows from their cost.
        cap: A run is cut off here: by default at 50 times the in-control ARL, and at least 10,000.
        seed: The same seed gives the same result.
        engine: Where to simulate.

    Returns:
        `RunLengths`, counted from the shift.

    Example:
        >>> chart = calibrate(T2(LinearModel([2, 4, 6, 8], [3, 2], 1)))
        >>> run_lengths(chart, LinearModel([2, 4, 6, 8], [13, 2], 1)).arl
        1.0
    """
    chart, arl0 = calibrated.chart, calibrated.limits.arl0 or 200
    check_effort(runs, seed)
    if shifted is not None:
        chart.model.check_same_design(shifted, "shifted")
    cap = max(math.ceil(50 * arl0), 10_000) if cap is None else cap
    if not (0 <= after <= _MOST_SAMPLES and 1 <= cap <= _MOST_SAMPLES):
        raise InputError(
            f"The samples before the shift must be from 0 to {_MOST_SAMPLES:,}, and the cap must be from 1 "
            f"to {_MOST_SAMPLES:,}."
        )
    length = arl0 + after + chart.lead_in
    runs = runs or affordable_runs(chart, length, seconds=2.0, least=2000, most=20_000)
    work = partial(_simulate, calibrated, chart.form.process(shifted), after, cap)
    _load_kernels(calibrated, shifted)
    began = time.perf_counter()
    done = _joined((engine or Engine()).map(work, split(runs, chunk_size(chart, length)), (seed, _STREAM)))
    seconds = time.perf_counter() - began
    if len(done.lengths) < 20:
        raise InputError(
            f"Almost every run gives a false alarm within {after:,} samples. Let the shift come sooner."
        )
    lengths = np.where(done.lengths > 0, done.lengths, cap)
    timing = _time_to_signal(calibrated, done._replace(lengths=lengths)) if after else None
    return RunLengths(lengths, int((done.lengths == 0).sum()), seconds, timing)


def _load_kernels(calibrated: CalibratedChart, shifted: Model | None) -> None:
    """One sample of one run, so that `seconds` leaves compiling out."""
    chart = calibrated.chart
    Paths(chart, np.random.default_rng(0), 1).run(chart.form.process(shifted), 1, calibrated.limits.values)


def _time_to_signal(calibrated: CalibratedChart, runs: _Chunk) -> TimeToSignal | None:
    if calibrated.limits.intervals is None:
        return None
    short, long, warning = calibrated.limits.intervals
    # The shift falls in an interval in proportion to its length, and on average half-way through.
    pending = np.where(runs.latest <= warning, long, short)
    times = pending / 2 + runs.calm * long + (runs.lengths - 1 - runs.calm) * short
    mean = np.average(times, weights=pending)
    se = np.linalg.norm(pending * (times - mean)) / pending.sum()
    samples = np.average(runs.lengths, weights=pending)
    return TimeToSignal(float(mean), float(se), float(runs.lengths.mean() - 0.5), float(samples))
