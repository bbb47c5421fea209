"""A period in memory. Its charts keep their state, so a late sample costs no more than an early one."""

from collections import deque
from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np

from profmon_core.adjusting import Adjusted, AdjustingStream
from profmon_core.analysis.unjudged import USUAL_SAMPLES, Unjudged, unjudged_of
from profmon_core.arrays import Floats
from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import CalibratedChart, Result, skipping_notices
from profmon_core.families.base.column_order import aligned
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.rules import Rule
from profmon_core.store.history import ChartedPeriod
from profmon_core.store.records import Columns, Period
from profmon_core.store.replay.editions import Editions
from profmon_core.store.replay.judging import PeriodJudge
from profmon_core.store.samples import Sample, joined

_MOST_PIECES = 256
_RECENT = 40


class _RunningChart:
    def __init__(self, calibrated: CalibratedChart, starters: Profiles) -> None:
        self._stream = calibrated.start()
        self._joined = self._stream.feed(starters if calibrated.chart.learns else starters[:0])
        self._blocks: list[Result] = []
        self._pieces: list[Result] = []
        self.beyond = False  # its latest charted sample signals

    def feed(self, adjusted: Adjusted) -> Result:
        result = self._stream.feed(*adjusted)
        self._pieces.append(result)
        if len(result.signalled):
            self.beyond = bool(result.signalled[-1])
        if len(self._pieces) == _MOST_PIECES:  # a result of one sample is mostly overhead
            self._blocks.append(_join_results(self._pieces))
            self._pieces = []
        return result

    def result(self) -> Result:
        if self._blocks or self._pieces:
            self._joined = _join_results([self._joined, *self._blocks, *self._pieces])
            self._blocks, self._pieces = [], []
        return self._joined


def _join_results(parts: Sequence[Result]) -> Result:
    first, data = parts[0], join_profiles([part.data for part in parts])
    placed = list(zip(parts, np.cumsum([0, *(len(part.data) for part in parts[:-1])]), strict=True))
    skipped = np.concatenate([part.skipped + start for part, start in placed])
    usable = data.take(np.delete(np.arange(len(data)), skipped))
    notices = first.chart.caveats(usable) if len(usable) else []
    reservations = {at + int(start): one for part, start in placed for at, one in part.reservations.items()}
    return Result(
        first.calibrated,
        data,
        np.concatenate([part.positions + start for part, start in placed]),
        {name: np.concatenate([part.statistics[name] for part in parts]) for name in first.statistics},
        {name: np.concatenate([part.components[name] for part in parts]) for name in first.components},
        np.concatenate([part.signalled for part in parts]),
        skipped,
        (*notices, *skipping_notices(first.chart.model, Adjusted(data, reservations), skipped)),
        reservations=reservations,
    )


def _nearness(results: Sequence[Result]) -> Floats:
    """Each charted sample's statistic that is nearest to signalling, scaled so that the limit is 1."""
    nearness = np.full(len(results[0].data), -np.inf)
    for result in results:
        for name, (lower, upper) in result.calibrated.bounds.items():
            values = result.statistics[name]
            if lower is None:
                own = 1 + (values - upper) / (abs(upper) or 1)
            else:
                own = np.abs(2 * values - upper - lower) / ((upper - lower) or 1)
            np.maximum.at(nearness, result.positions, own)
    return nearness[np.isfinite(nearness)]


class RunningPeriod:
    def __init__(self, record: Period, samples: list[Sample], columns: Columns, editions: Editions) -> None:
        self.record, self.stop = record, record.start
        self.signals: list[int] = []
        self.recent: deque[float] = deque(maxlen=_RECENT)
        self.next_interval: float | None = None
        starters, charts = joined([samples[i] for i in record.starters], columns), record.calibrated()
        self.model = charts[0].chart.model
        self._judge = PeriodJudge(record, self.model, samples, columns, editions)
        restarted = record.start > (record.baseline.stop if record.baseline else 0)
        self.rulings, self._adjusting = self._judge.rulings, AdjustingStream(self.model, restarted=restarted)

        @cache
        def baseline() -> Baseline | None:
            """Fitted again for its checks alone: the model stays the frozen one."""
            if record.baseline is None:
                return None
            fitted = record.baseline.fit(joined(samples[: record.baseline.stop], columns))
            return replace(fitted, model=self.model)

        if len(starters) and self._adjusting.adjustments and (fitted := baseline()):
            starters = fitted.data
        self._charts = [_RunningChart(calibrated, aligned(starters, self.model)) for calibrated in charts]
        self._baseline = baseline
        self._samples, self._columns = samples, columns  # the monitor's own list, which grows
        self._usual = starters[:0]

    @property
    def beyond(self) -> bool:
        return any(chart.beyond for chart in self._charts)

    def unjudged(self, sample: Profiles) -> Unjudged | None:
        """Of its latest sample."""
        span = self.record.baseline.span if self.record.baseline else range(len(self._samples))
        if len(usual := span[:USUAL_SAMPLES]) > len(self._usual):
            self._usual = joined([self._samples[i] for i in usual], self._columns)
        return unjudged_of(self.model, sample, self._usual, self._judge.reservations.get(self.stop - 1))

    def feed(self, data: Profiles) -> list[Result]:
        adjusted = self._adjusting.feed(aligned(data, self.model))
        results = [chart.feed(adjusted) for chart in self._charts]
        for result in results:
            if not all(np.isfinite(values).all() for values in result.statistics.values()):
                raise InputError("These values are too extreme to chart. Check their units and their x.")
            self.next_interval = result.next_interval or self.next_interval
        found = np.unique(np.concatenate([result.positions[result.signalled] for result in results]))
        self.signals += (found + self.stop).tolist()
        self.recent.extend(_nearness(results)[-_RECENT:].tolist())
        if self._adjusting.adjustments:
            self._judge.add(adjusted)
        self.stop += len(data)
        return results

    def snapshot(self, data: Profiles, rules: tuple[Rule, ...]) -> ChartedPeriod:
        results = tuple(chart.result() for chart in self._charts)
        own = data if self.stop == len(data) else data[: self.stop]
        return ChartedPeriod(self.record, own, results, self._baseline, rules, self.rulings)
