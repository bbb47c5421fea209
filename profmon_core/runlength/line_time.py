"""False alarms in the line's own time, such as one a week."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.problems import InputError, counted, counted_samples, rounded, sample_word
from profmon_core.profiles import Profiles
from profmon_core.reading.tables.x_values import readings_as_dates

LEAST_ARL, MOST_ARL = 5, 100_000_000
SECONDS = {
    "second": 1,
    "minute": 60,
    "hour": 3600,
    "day": 86_400,
    "week": 604_800,
    "month": 30 * 86_400,
    "year": 365 * 86_400,
}

_SHORT_UNITS = {"s": "second", "sec": "second", "min": "minute", "h": "hour", "hr": "hour"}
_SHORT_UNITS |= {"d": "day", "w": "week"}
_DURATION = re.compile(r"([0-9]{1,9}(?:\.[0-9]{1,3}|,[0-9]{1,2})?)? *([a-z]+?)s?")
_CLOCK = re.compile(r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))?")
_LATEST, _FEWEST_TIMES = 1000, 5  # samples
_PAUSE = 10  # usual gaps
_FORMULA_SAMPLES = 3.5  # times (log ARL)²


def duration_in(text: str, what: str) -> float:
    """The seconds in a text such as "30 min" or "week". `what` names it in a refusal."""
    found = _DURATION.fullmatch(text.strip().lower())
    unit = _SHORT_UNITS.get(found[2], found[2]) if found else ""
    count = float((found[1] or "1").replace(",", ".")) if found else 0
    if unit not in SECONDS or not count:
        raise InputError(f"Give {what} as a time above 0 with its unit, such as 10 s, 5 min, 8 h or 1 week.")
    return count * SECONDS[unit]


def duration_in_words(seconds: float) -> str:
    """To two digits: "35 minutes", "1 week"."""
    whole = [unit for unit, size in SECONDS.items() if seconds == size]
    fitting = [unit for unit, size in SECONDS.items() if seconds >= 2 * size]
    unit = (whole or fitting or ["second"])[-1]
    count = rounded(seconds / SECONDS[unit])
    return f"{count} {unit}{'' if count == '1' else 's'}"


def every(seconds: float) -> str:
    return f"every {duration_in_words(seconds).removeprefix('1 ')}"


def pace_of(data: Profiles) -> float | None:
    """The seconds from one sample to the next while the line runs, if their times or ids tell."""
    for texts in (data.times or (), data.ids):
        latest = texts[-_LATEST:]
        clock = [_CLOCK.fullmatch(text) for text in latest]
        of_day = [3600 * int(one[1]) + 60 * int(one[2]) + float(one[3] or 0) for one in clock if one]
        readings = readings_as_dates(latest) or [np.array(of_day)]
        gaps = min((np.diff(own[~np.isnan(own)]) for own in readings), key=lambda own: np.abs(own).sum())
        if len(gaps) >= _FEWEST_TIMES - 1 and (gaps > 0).sum() > max((gaps < 0).sum(), 1):
            # The mean, since several samples may share a date or a minute.
            running = gaps[(gaps >= 0) & (gaps <= _PAUSE * np.median(gaps[gaps > 0]))]
            return float(f"{running.mean():.3g}")
    return None


def baseline_for(arl0: float, *, by_ranks: bool) -> int:
    """The samples that it takes to promise this ARL. docs/methods.md gives the reasons."""
    samples = _FORMULA_SAMPLES * math.log(arl0) ** 2
    return int(float(f"{max(samples, arl0 / 2) if by_ranks else samples:.2g}"))


@dataclass(frozen=True)
class LineAim:
    """In seconds of running. Without `between_alarms`, the limits are those of the usual aims."""

    pace: float
    between_alarms: float | None = None

    def __post_init__(self) -> None:
        if not 0 < self.pace < math.inf:
            raise InputError("The time from one sample to the next must be above 0, such as 10 s.")
        if (arl0 := self.arl0) is None or LEAST_ARL <= arl0 <= MOST_ARL:
            return
        aim = f"With a sample {every(self.pace)}, that is a false alarm in"
        if arl0 < LEAST_ARL:
            raise InputError(f"{aim} fewer than {counted(LEAST_ARL, 'sample')}. Choose a longer time.")
        raise InputError(f"{aim} more than {counted(MOST_ARL, 'sample')}. Choose a shorter time.")

    @property
    def arl0(self) -> float | None:
        return None if self.between_alarms is None else self.between_alarms / self.pace

    def meaning(self, charts: Sequence[CalibratedChart], sample_name: str) -> str | None:
        """Such as "about one false alarm every week, with one part every 10 seconds".

        It is of the aim, or else of these charts' limits. Those that were typed have no known rate.
        """
        rates = [1 / one.limits.arl0 for one in charts if one.limits.arl0]
        if self.between_alarms is None and len(rates) < len(charts):
            return None
        between, word = self.between_alarms or self.pace / sum(rates), sample_word(sample_name)
        return f"about one false alarm {every(between)}, with one {word} {every(self.pace)}"

    def shortfall(self, charts: Sequence[CalibratedChart], sample_name: str) -> str | None:
        """Why the charts' baseline cannot promise the aim, if it cannot."""
        fixed = [one.chart for one in charts if not one.chart.learns]
        if self.arl0 is None or not fixed or (size := fixed[0].model.baseline) is None:
            return None
        needed = baseline_for(self.arl0, by_ranks=any(chart.distribution_free for chart in fixed))
        if needed <= size.samples:
            return None
        return (
            f"A baseline of {counted_samples(size.samples, sample_name)} is too short to promise this, so "
            f"false alarms may come far more often. About {needed:,} would do, which is "
            f"{duration_in_words(needed * self.pace)} of running."
        )
