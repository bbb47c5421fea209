"""Limits for an estimated model from one run a baseline, for charts that are dear to simulate.

Telling each simulated baseline's ARL takes many runs of it. Here each has one, and a regression of the run
lengths on how the baselines err gives the ARL of any baseline. Every signal then counts towards the limit.
"""

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from scipy.special import ndtri

from profmon_core.arrays import Floats, Ints
from profmon_core.charts.base import Chart
from profmon_core.charts.limits import Limits
from profmon_core.families.base.standard_forms import StandIn
from profmon_core.runlength.arl_curve import ArlCurve
from profmon_core.runlength.engine import Engine, split
from profmon_core.runlength.paths import Paths

FEWEST_RUNS = 1000  # with fewer, the regression has too little to go on
_RUNS, _RUNS_FOR_A_LONG_ARL, _PILOT_RUNS, _RUNS_A_CHUNK = 4400, 1200, 240, 120
_CANDIDATES = 20_000
_FOCUS = 0.6  # the baselines that are run lie within about so many σ of the one that decides
_REACH = 1.2  # how far the ARL may lie beyond those that were run, for its limit to be extrapolated
_STREAM = 4


class _Quantile(NamedTuple):
    arl: float
    relative_error: float


@dataclass(frozen=True, eq=False)
class _Runs:
    """Of some of the candidate baselines."""

    curve: ArlCurve
    features: Floats  # of all candidates
    chosen: Ints

    def quantile(self, limit: float, share: float) -> _Quantile:
        """The ARL that this share of baselines reach, by exponential regression with a log link."""
        (lengths, signals), own = self.curve.runs_at(limit), self.features[self.chosen]
        ridge = np.diag([0, *[1.0] * (own.shape[1] - 1)])
        fit = np.zeros(own.shape[1])
        fit[0] = math.log(lengths.sum() / max(float(signals.sum()), 0.5))
        for _ in range(30):
            expected = lengths * np.exp(-own @ fit)
            information = (own.T * expected) @ own + ridge
            step = np.linalg.solve(information, own.T @ (expected - signals) - ridge @ fit)
            fit += step / max(np.abs(step).max(), 1)
            if np.abs(step).max() < 1e-4:
                break
        logs = self.features @ fit
        low, middle, high = np.quantile(logs, np.clip(1 - share + np.array([-0.02, 0, 0.02]), 0, 1))
        along = np.linalg.solve(information, self.features[(logs >= low) & (logs <= high)].mean(axis=0))
        return _Quantile(math.exp(middle), float(np.linalg.norm((expected - signals) * (own @ along))))


def _curve(
    chart: Chart, process: StandIn, length: int, floor: float, stop: float, rng: Generator, chosen: Ints
) -> ArlCurve:
    own = process.take(chosen)
    records = Paths(chart, rng, len(chosen)).run(
        own, length, [1.0], floor=floor, stop=stop, narrowed=own.take
    )
    return ArlCurve.of(records, len(chosen), length, floor, stop)


@dataclass(frozen=True, eq=False)
class _Simulator:
    chart: Chart
    process: StandIn
    rng: Generator

    def near(self, share: float, count: int) -> Ints:
        """Candidates, most of them with an error of the size that this share stay below."""
        sizes = self.process.errors[:, 0]
        scores = ndtri((sizes.argsort().argsort() + 0.5) / len(sizes))
        weights = np.exp(-(((scores - ndtri(share)) / _FOCUS) ** 2) / 2 + scores**2 / 2)
        return self.rng.choice(len(sizes), count, p=weights / weights.sum())

    def run(self, chosen: Ints, length: float, floor: float, stop: float, engine: Engine) -> _Runs:
        chunks = np.split(chosen, np.cumsum(split(len(chosen), _RUNS_A_CHUNK))[:-1])
        work = partial(_curve, self.chart, self.process, math.ceil(length), floor, stop)
        curves = engine.map(work, chunks, (int(self.rng.integers(2**32)), _STREAM))
        return _Runs(ArlCurve.joined(curves), _features(self.process.errors, chosen), chosen)


def _features(errors: Floats, chosen: Ints) -> Floats:
    """Standardised, and held within the range that was run, where a curve can be trusted."""
    errors = errors.clip(errors[chosen].min(axis=0), errors[chosen].max(axis=0))
    spreads = errors[chosen].std(axis=0)
    varying = spreads > 1e-9
    scaled = (errors - errors[chosen].mean(axis=0))[:, varying] / spreads[varying]
    return np.column_stack([np.ones(len(errors)), scaled, scaled[:, :2] ** 2 - 1])


def regressed_limits(
    chart: Chart, arl0: float, guarantee: float, runs: int | None, seed: int, engine: Engine
) -> Limits | None:
    """None for a chart that has no stand-in, or whose statistic takes too few values for this method."""
    rng = np.random.default_rng([seed, _STREAM])
    if (runs or FEWEST_RUNS) < FEWEST_RUNS or (varied := chart.stand_in(rng, _CANDIDATES)) is None:
        return None
    runs = runs or (_RUNS if arl0 <= 500 else _RUNS_FOR_A_LONG_ARL)
    simulator, (first, main, second, last) = _Simulator(chart, varied, rng), engine.shares([1, 12, 1, 1])
    pilot = simulator.run(simulator.near(guarantee, _PILOT_RUNS), arl0, 0, math.inf, first).curve
    margin = 1.25
    for _ in range(3):  # more than once only when the pilot was far out
        floor, stop = pilot.limit_for(arl0 / margin**3), pilot.limit_for(arl0 * margin**0.5)
        if pilot.arl_at(stop) > 4 * arl0:
            return None
        found = simulator.run(simulator.near(guarantee, runs), 8 * arl0, floor, stop, main)
        ends = [found.quantile(limit, guarantee).arl for limit in (floor, stop)]
        if ends[0] <= arl0 <= ends[1] * _REACH and ends[0] < ends[1]:
            break
        margin **= 3
    else:
        return None
    slope = (stop - floor) / math.log(ends[1] / ends[0])
    limit = _lowest_limit(found, arl0, guarantee, floor, stop) + slope * max(math.log(arl0 / ends[1]), 0)
    error = found.quantile(min(limit, stop), guarantee).relative_error
    textbook = _textbook_arl(simulator, arl0, second, last)
    return Limits((limit,), "simulation", arl0, arl0 * error, slope * error, runs, guarantee, textbook)


def _lowest_limit(found: _Runs, arl0: float, guarantee: float, low: float, high: float) -> float:
    for _ in range(10):
        middle = (low + high) / 2
        low, high = (low, middle) if found.quantile(middle, guarantee).arl >= arl0 else (middle, high)
    return high


def _textbook_arl(simulator: _Simulator, arl0: float, first: Engine, second: Engine) -> float:
    """The median ARL at the limit for a known model. It is only quoted, so it may be rough."""
    known = simulator.chart.stand_in(simulator.rng, 0)
    assert known is not None
    paths = _Simulator(simulator.chart, known, simulator.rng).run(
        np.zeros(_PILOT_RUNS, np.int64), arl0, 0, math.inf, first
    )
    limit = paths.curve.limit_for(arl0)
    return (
        simulator.run(simulator.near(0.5, 2 * _PILOT_RUNS), 2 * arl0, limit, limit * 1.0001, second)
        .quantile(limit, 0.5)
        .arl
    )
