"""One chart in a run: all that it has plotted, and its signals sorted into true and false."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from copy import deepcopy
from itertools import compress

import numpy as np

from profmon_core.charts.base import Series
from profmon_core.charts.monitoring import CalibratedChart, Result
from profmon_core.families.model_files import ADJUSTMENTS
from profmon_core.profiles import Profiles, join_profiles
from profmon_core.shifts import Shift

ALARM_GAP = 4  # a chart with memory lingers near its limit, so signals closer than this are one false alarm


class LiveChart:
    """Samples are named by their numbers, from 1. Nothing here costs more as the run grows."""

    def __init__(self, calibrated: CalibratedChart) -> None:
        self.calibrated = calibrated
        self.false_alarms: list[int] = []  # where each began
        self.false_signals = 0  # samples, however close together
        self.catches: dict[int, int] = {}  # period → the first true signal
        self.first_signal: int | None = None
        self._last_signal = -ALARM_GAP
        self._stream = self._before_block = calibrated.start()
        self._adjusted: list[Profiles] = []  # the samples as it saw them, if its model adjusts them
        self._numbers, self._signalled = array("q"), array("b")
        self._statistics: dict[str, array[float]] = defaultdict(lambda: array("d"))
        self._components: dict[str, array[float]] = defaultdict(lambda: array("d"))

    def restart(self) -> None:
        self._stream, self._last_signal = self.calibrated.start(), -ALARM_GAP

    def chart(self, data: Profiles, first: int) -> None:
        """Chart a block of samples that starts at number `first`. Its signals wait for `sort_signals`."""
        model = self.calibrated.chart.model
        self._before_block = deepcopy(self._stream, {id(one): one for one in (self.calibrated, model)})
        result = self._stream.update(data)
        if ADJUSTMENTS in model.carried:
            self._adjusted[first - 1 :] = [result.data[at] for at in range(len(data))]
        self._numbers.extend((result.positions + first).tolist())
        self._signalled.extend(result.signalled.tolist())
        for kept, series in ((self._statistics, result.statistics), (self._components, result.components)):
            for name, values in series.items():
                kept[name].extend(values.tolist())

    def rechart(self, data: Profiles, first: int) -> None:
        """Chart these samples in place of the latest block, which started at number `first`."""
        self._stream, end = self._before_block, bisect_left(self._numbers, first)
        del self._numbers[end:], self._signalled[end:]
        for values in (*self._statistics.values(), *self._components.values()):
            del values[end:]
        self.chart(data, first)

    def sort_signals(self, first: int, count: int, period: int, shift: Shift | None) -> None:
        """Sort the signals among these samples, which are all of one period."""
        span = self._span(first, count)
        for sample in compress(self._numbers[span], self._signalled[span]):
            if shift is not None and shift.explains(sample):
                self.catches.setdefault(period, sample)
            else:
                self.false_signals += 1
                self.false_alarms += [sample] if sample - self._last_signal >= ALARM_GAP else []
            self.first_signal, self._last_signal = self.first_signal or sample, sample

    def _span(self, first: int, count: int) -> slice:
        return slice(bisect_left(self._numbers, first), bisect_left(self._numbers, first + count))

    def result(self, data: Profiles, first: int) -> Result:
        """What was plotted for these samples, which start at number `first`."""
        span = self._span(first, len(data))
        if adjusted := self._adjusted[first - 1 : first - 1 + len(data)]:
            data = join_profiles(adjusted)

        def cut(series: dict[str, "array[float]"]) -> Series:
            return {name: np.array(values[span]) for name, values in series.items()}

        positions = np.array(self._numbers[span], dtype=np.int64) - first
        signalled = np.array(self._signalled[span], dtype=bool)
        series = cut(self._statistics), cut(self._components)
        return Result(self.calibrated, data, positions, *series, signalled, positions[:0], ())
