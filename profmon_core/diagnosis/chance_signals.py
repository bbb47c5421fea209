"""How the signals of a long run compare with those that chance gives."""

import math
from typing import NamedTuple, Self

import numpy as np

from profmon_core.charts.monitoring import Result
from profmon_core.problems import counted_samples, rounded

_FEWEST = 3  # separate signals, and as many expected
_USUAL_ARL = 200  # for the length of a long run, where the limits were typed
_MEMORY = 10  # samples, within which a chart with memory repeats a signal
_BASELINE_ERROR = 2  # the factor by which a sound baseline often misses its ARL


def separate_signals(result: Result) -> int:
    gaps = np.diff(np.flatnonzero(result.signalled), prepend=-_MEMORY - 1)
    return int((gaps > (_MEMORY if result.chart.remembers else 0)).sum())


class SignalCount(NamedTuple):
    result: Result
    separate: int
    expected: float | None  # unknown for typed limits

    @classmethod
    def of(cls, result: Result) -> Self | None:
        """None unless the run is long enough for several false alarms, and has several signals."""
        separate = separate_signals(result)
        arl0, count = result.calibrated.limits.arl0, len(result.positions)
        if min(separate, count / (arl0 or _USUAL_ARL)) < _FEWEST:
            return None
        return cls(result, separate, arl0 and count / arl0)

    @property
    def _ratio(self) -> float:
        """To the expected number, less what the count's own noise explains."""
        assert self.expected is not None
        excess = self.separate - self.expected
        return 1 + math.copysign(max(abs(excess) - math.sqrt(self.expected), 0), excess) / self.expected

    @property
    def is_chance(self) -> bool:
        return self.expected is not None and self._ratio <= _BASELINE_ERROR

    @property
    def comparison(self) -> str:
        if not self.is_chance:
            return "more than chance gives"
        return (
            "about what chance gives" if self._ratio >= 1 / _BASELINE_ERROR else "no more than chance gives"
        )

    def sentences(self) -> list[str]:
        samples = counted_samples(len(self.result.positions), self.result.data.sample_name)
        told = f"{self.result.chart.title} gave {self.separate:,} separate signals in {samples}"
        if self.expected is None:
            return [f"{told}."]
        told += f", where chance alone gives about {rounded(round(self.expected))}."
        return [told] if self.is_chance else [told, "The model may be a little off."]
