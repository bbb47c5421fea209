"""Whether a baseline wanders, and which later samples lie far beyond what it showed."""

from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np

from profmon_core.adjusting.following.adjustment import LEAST_SAMPLES, Following
from profmon_core.adjusting.following.frames import GridFrame, TermFrame, frame_of
from profmon_core.adjusting.following.smoothing import filled, main_modes, neighbourhood, spikes, unpredicted
from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.serial import lag_correlations
from profmon_core.problems import InputError, Notice, Remedy, sample_word
from profmon_core.profiles import Profiles

FOLLOW = Remedy(Following.option, True, "Follow slow wander")

_GAIN, _CHANCE_GAIN = 1.2, 20  # the variance, over what following leaves of it; and more, over the count
_SURE = 2.5  # standard errors of a correlation
_AT_ONCE, _IN_A_BASELINE = 1.5, 2.0  # ranges of the baseline that wander may cover, and more in as long again

_FOUND: "WeakKeyDictionary[Profiles, Wander | None]" = WeakKeyDictionary()


@dataclass(frozen=True, eq=False)
class Wander:
    frame: GridFrame | TermFrame
    ranges: Floats  # of each column of the baseline's rows
    count: int  # of those rows

    @classmethod
    def of(cls, baseline: Profiles) -> "Wander | None":
        """None for a baseline that is steady, has one step, or cannot be followed."""
        if baseline not in _FOUND:
            can_follow = not baseline.counts_events and np.count_nonzero(baseline.sizes) >= LEAST_SAMPLES
            try:
                _FOUND[baseline] = cls._found(baseline) if can_follow else None
            except InputError:
                return None
        return _FOUND[baseline]

    @classmethod
    def _found(cls, baseline: Profiles) -> Self | None:
        rows = filled((frame := frame_of(baseline)).rows(baseline))
        rows = rows[~spikes(rows)]
        scaled, modes = main_modes(rows)[1:]
        along = scaled @ modes.T
        slow = along.var(axis=0) > (_GAIN + _CHANCE_GAIN / len(rows)) * unpredicted(along).min(axis=0)
        if all(map(_is_one_step, along.T[slow])):
            return None
        return cls(frame, np.where(np.ptp(rows, axis=0) > 0, np.ptp(rows, axis=0), np.inf), len(rows))

    def far_beyond(self, samples: Profiles) -> tuple[Flags, bool]:
        """Those that stand far out alone, and whether a lasting change or the latest one does.

        `samples` are in order of time, and begin with some of the baseline's.
        """
        rows = filled(self.frame.rows(samples)) / self.ranges
        levels = neighbourhood(rows)
        alone = np.asarray(np.abs(rows - levels).max(axis=1) > _AT_ONCE)
        lags = 2 ** np.arange(int(np.log2(len(rows) - 1)) + 1)
        lasting = any(
            np.abs(levels[lag:] - levels[:-lag]).max() > _AT_ONCE + _IN_A_BASELINE * lag / self.count
            for lag in lags.tolist()
        )
        return alone, lasting or bool(alone[-1])


def _is_one_step(series: Floats) -> bool:
    """Whether a step explains it better than a trend does, and leaves no wander."""
    count, centred = len(series), series - series.mean()
    before, sums = np.arange(1, count), np.cumsum(centred)[:-1]
    split = int((sums**2 / (before * (count - before))).argmax()) + 1
    left = np.concatenate([side - side.mean() for side in np.split(series, [split])])
    order = np.arange(count) - (count - 1) / 2
    off_trend = centred - order * (order @ centred) / (order @ order)
    return bool(left.var() < off_trend.var() and lag_correlations(left[:, None])[0] < _SURE / count**0.5)


def following_offer(baseline: Profiles) -> Notice | None:
    if Wander.of(baseline) is None:
        return None
    word, words = sample_word(baseline.sample_name), sample_word(baseline.sample_name, several=True)
    message = (
        f"The baseline itself wanders, so a fixed chart will signal for more of the same. profmon can judge "
        f"each {word} against the recent {words}. Sudden faults would still signal, but it would miss slow "
        f"drift, and any step too small to show in one {word}."
    )
    return Notice("follow-wander", message, (FOLLOW,))
