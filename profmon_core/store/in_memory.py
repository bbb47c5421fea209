"""A monitor in memory. Its charts keep their state, so a late sample costs no more than an early one."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from functools import cache

import numpy as np

from profmon_core.baseline import Baseline
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.store.history import ChartedPeriod, History, State, Summary
from profmon_core.store.records import Columns, Entry, Period
from profmon_core.store.samples import Sample, joined

_MOST_PIECES = 256


class _RunningChart:
    def __init__(self, calibrated: CalibratedChart, starters: Profiles) -> None:
        self._stream = calibrated.start()
        self._joined = self._stream.update(starters if calibrated.chart.learns else starters[:0])
        self._blocks: list[Result] = []
        self._pieces: list[Result] = []

    def feed(self, data: Profiles) -> Result:
        result = self._stream.update(data)
        self._pieces.append(result)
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
    return Result(
        first.calibrated,
        data,
        np.concatenate([part.positions + start for part, start in placed]),
        {name: np.concatenate([part.statistics[name] for part in parts]) for name in first.statistics},
        {name: np.concatenate([part.components[name] for part in parts]) for name in first.components},
        np.concatenate([part.signalled for part in parts]),
        skipped,
        (*notices, *([first.chart.model.skipped_notice(data, skipped)] if len(skipped) else [])),
    )


class _RunningPeriod:
    def __init__(self, record: Period, samples: list[Sample], columns: Columns) -> None:
        self.record, self.stop = record, record.start
        self.signals: list[int] = []
        self.charted = False
        self.next_interval: float | None = None
        starters, charts = joined([samples[i] for i in record.starters], columns), record.calibrated()
        self.model = charts[0].chart.model
        self._charts = [_RunningChart(calibrated, starters) for calibrated in charts]

        @cache
        def baseline() -> Baseline | None:
            """Fitted again for its checks alone: the model stays the frozen one."""
            if record.baseline is None:
                return None
            fitted = record.baseline.fit(joined(samples[: record.baseline.stop], columns))
            return replace(fitted, model=self.model)

        self._baseline = baseline

    def feed(self, data: Profiles) -> list[Result]:
        results = [chart.feed(data) for chart in self._charts]
        for result in results:
            if not all(np.isfinite(values).all() for values in result.statistics.values()):
                raise InputError("These values are too extreme to chart. Check their units and their x.")
            self.charted |= bool(len(result.positions))
            self.next_interval = result.next_interval or self.next_interval
        found = np.unique(np.concatenate([result.positions[result.signalled] for result in results]))
        self.signals += (found + self.stop).tolist()
        self.stop += len(data)
        return results

    def snapshot(self, data: Profiles) -> ChartedPeriod:
        results = tuple(chart.result() for chart in self._charts)
        own = data if self.stop == len(data) else data[: self.stop]
        return ChartedPeriod(self.record, own, results, self._baseline)


class RunningMonitor:
    """It changes only through `extend`, by rows of the database, so a replay gives the same monitor."""

    def __init__(self, monitor_id: int, columns: Columns) -> None:
        self.id, self.columns = monitor_id, columns
        self.name, self.revision = "", 0
        self.samples: list[Sample] = []
        self.positions: dict[str, int] = {}
        self.periods: list[_RunningPeriod] = []
        self.log: list[Entry] = []
        self.size = 0  # bytes of points
        self.acknowledged = 0
        self.signalled: set[int] = set()
        self.skipped: set[int] = set()
        self._history: History | None = None

    def extend(self, samples: Sequence[Sample], periods: Sequence[Period], log: Sequence[Entry]) -> None:
        self._history = None
        self.positions.update((sample.id, i) for i, sample in enumerate(samples, len(self.samples)))
        self.samples += samples
        self.size += sum(len(sample.points) for sample in samples)
        self.log += log
        self.acknowledged = max([self.acknowledged, *(e.samples for e in log if e.act == "acknowledged")])
        for period in periods:
            if self.periods:
                self._feed(period.start)
            self.periods.append(_RunningPeriod(period, self.samples, self.columns))
        self._feed(len(self.samples))

    def _feed(self, stop: int) -> None:
        period = self.periods[-1]
        start, known = period.stop, len(period.signals)
        if stop > start:
            results = period.feed(joined(self.samples[start:stop], self.columns))
            self.signalled.update(period.signals[known:])
            self.skipped.update((results[0].skipped + start).tolist())

    @property
    def state(self) -> State:
        period = self.periods[-1]
        if period.signals:
            return "signal" if period.signals[-1] >= self.acknowledged else "acknowledged"
        return "calm" if period.charted else "waiting"

    def summary(self) -> Summary:
        summary = Summary(self.id, self.name, self.revision, self.state, len(self.samples))
        if not self.samples:
            return summary
        latest = self.samples[-1]
        named, received = (
            joined([latest], self.columns).named(latest.id),
            datetime.fromisoformat(latest.received),
        )
        return summary._replace(latest=latest.id, latest_named=named, received=received)

    def history(self) -> History:
        if self._history is None:
            data = joined(self.samples, self.columns)
            periods = tuple(period.snapshot(data) for period in self.periods)
            signals = tuple(self.periods[-1].signals)
            self._history = History(
                self.summary(), self.columns, periods, tuple(self.log), signals, self.acknowledged
            )
        return self._history
