"""The changes under a centre that follows. It absorbs whatever lasts, so they are read from the signals."""

from dataclasses import replace

import numpy as np

from profmon_core.adjusting.following.adjustment import JUMPED, RETURNED
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.changes import Change
from profmon_core.diagnosis.episodes import SHORTEST_STEP, Episode
from profmon_core.diagnosis.patterns import Pattern, PatternFit
from profmon_core.families.base.oddities import GROSS

_LOOKED_AHEAD = 5  # samples after a run of signals
_SURE, _LEFT = 3.0, 0.4  # in σ, and as a share of the run's size: what shows that it has not gone


def marked(result: Result, code: str) -> list[int]:
    """The positions of the samples at which the centre did this."""
    return sorted(at for at, one in result.reservations.items() if one.code == code)


def runs_of_signals(result: Result, signalled: Flags, scores: Floats) -> list[PatternFit]:
    """One for each. A "step" that ends before the last sample is one that the centre has followed."""
    count, fits = len(signalled), []
    jumps = np.isin(result.positions[:count], marked(result, JUMPED))
    off = signalled | np.convolve(jumps, np.ones(SHORTEST_STEP))[SHORTEST_STEP - 1 :].astype(bool)
    statistics, bounds = result.statistics, result.calibrated.bounds
    gross = np.any(
        [statistics[name][:count] > GROSS * abs(one.upper) for name, one in bounds.items()], axis=0
    )
    firsts = np.flatnonzero(off & ~np.r_[False, off[:-1] & ~jumps[:-1]])
    lasts = np.flatnonzero(off & (jumps | ~np.r_[off[1:], False]))
    for first, stop in zip(firsts.tolist(), (lasts + 1).tolist(), strict=True):
        pattern: Pattern | None = "isolated" if stop - first == 1 else "ended"
        if stop == count:
            pattern = "step" if stop - first >= SHORTEST_STEP else None
        elif jumps[stop - 1] or (
            not gross[stop - 1] and _lingers(scores[first:stop], scores[stop:][:_LOOKED_AHEAD])
        ):
            pattern = "step"
        starts, is_clear = np.zeros(count), bool(stop - first > 1 or gross[first] or pattern == "step")
        starts[first] = 1
        episode = Episode(*np.array([first, first, stop]))
        fits.append(PatternFit(episode, pattern, {}, starts, float(stop == count), {}, is_clear))
    return fits


def _lingers(run: Floats, after: Floats) -> bool:
    """Whether the next samples are still off the same way, though too little to signal."""
    size = float(np.linalg.norm(mean := run.mean(axis=0)))
    counts = np.arange(1, len(after) + 1)
    means = np.cumsum(after @ mean) / (counts * (size or 1))
    return bool(((means > _LEFT * size) & (means * np.sqrt(counts) > _SURE)).any())


def as_followed(change: Change, result: Result, used: Ints) -> Change:
    """A step that the centre followed lasts, unseen, until the centre returns. `used` are those so far."""
    is_jump = change.last in marked(result, JUMPED)
    if change.last == used[-1] or not (is_jump or (change.pattern == "step" and change.came_back)):
        return change
    back = next((at for at in marked(result, RETURNED) if is_jump and change.last < at <= used[-1]), None)
    if back is None:
        return replace(change, pattern="step", came_back=True, is_absorbed=True)
    positions = used[(used >= change.positions[0]) & (used < back)]
    return replace(
        change, positions=positions, shares=np.ones(len(positions)), pattern="ended", came_back=True
    )
