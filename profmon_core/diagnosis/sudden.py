"""The changes under a centre that follows. It absorbs whatever lasts, so they are read from the signals."""

from dataclasses import replace

import numpy as np

from profmon_core.adjusting.following.adjustment import CAME_HOME, FAR_START, HELD, JUMPED, RETURNED
from profmon_core.adjusting.following.centre import REMEMBERED
from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.changes import Change
from profmon_core.diagnosis.episodes import SHORTEST_STEP, Episode
from profmon_core.diagnosis.patterns import Pattern, PatternFit
from profmon_core.families.base.oddities import GROSS

_LOOKED_AHEAD = 5  # samples after a run of signals
_SURE, _LEFT = 3.0, 0.4  # in σ, and as a share of the run's size: what shows that it has not gone
_SELDOM, _OFTEN = 0.02, 0.15  # shares of samples that begin a run of signals, at the least
_FAR_MORE = 10.0  # the log of the likelihood ratio of the two, which shows that signals keep coming
_STOPPED = 0.005  # the chance of so long a calm if they still did

FEWEST_RUNS = 5  # of signals that keep coming
STEPS, RETURNS = (JUMPED, FAR_START), (RETURNED, CAME_HOME)


def marked(result: Result, *codes: str) -> list[int]:
    """The positions of the samples at which the centre did one of these."""
    return sorted(at for at, one in result.reservations.items() if one.code in codes)


def runs_of_signals(result: Result, signalled: Flags, scores: Floats) -> list[PatternFit]:
    """One for each, or for many that keep coming. A "step" that ends early is one the centre followed."""
    count, fits = len(signalled), []
    jumps, far, held = (np.isin(result.positions[:count], marked(result, one)) for one in (*STEPS, HELD))
    off = signalled | far | np.convolve(jumps, np.ones(SHORTEST_STEP))[SHORTEST_STEP - 1 :].astype(bool)
    jumps |= far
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
    return _with_frequent_joined(fits, held | far, result.calibrated.limits.arl0)


def _with_frequent_joined(runs: list[PatternFit], apart: Flags, arl0: float | None) -> list[PatternFit]:
    """Runs that come far more often than chance gives are one change. A CUSUM of their starts finds them.

    A run with a sample that is `apart` is a large step, and stays a change of its own.
    """
    seldom = float(np.clip(2 / (arl0 or np.inf), _SELDOM, 0.5))
    often = float(np.clip(4 * seldom, _OFTEN, 0.9))
    gain, loss = np.log(often / seldom), np.log((1 - seldom) / (1 - often))
    spans = [(int(one.episode.start), int(one.episode.stop)) for one in runs]
    is_apart = [bool(apart[first:stop].any()) for first, stop in spans]
    fits, at = list[PatternFit](), 0
    while at < len(runs):
        sums = [gain]
        for later in range(at + 1, len(runs)):
            left = sums[-1] - loss * (spans[later][0] - spans[later - 1][1])
            if left <= 0 or is_apart[at] or is_apart[later] or left < max(sums) - _FAR_MORE:
                break
            sums.append(left + gain)
        taken = int(np.argmax(sums)) + 1
        if max(sums) < _FAR_MORE or taken < FEWEST_RUNS:
            fits += runs[at : at + taken]
        else:
            firsts, stops = np.array(spans[at : at + taken]).T
            calm = len(apart) - stops[-1] - sum(stop - first for first, stop in spans[at + taken :])
            rate = taken / (taken + (firsts[1:] - stops[:-1]).sum())
            goes_on = (1 - rate) ** calm > _STOPPED and not any(is_apart[at + taken :])
            starts = np.zeros(len(apart))
            starts[firsts] = np.exp(gain - np.array(sums[:taken]))
            episode = Episode(*np.array([firsts[0], firsts[0], len(apart) if goes_on else stops[-1]]))
            pattern: Pattern = "step" if goes_on else "ended"
            odds: dict[Pattern, float] = {"step": 0.0, "ended": 0.0, "isolated": 0.0, pattern: 1.0}
            fits.append(PatternFit(episode, pattern, odds, starts / starts.sum(), odds["step"], {}, True))
            taken = len(runs) if goes_on else taken
        at += taken
    return fits


def _lingers(run: Floats, after: Floats) -> bool:
    """Whether the next samples are still off the same way, though too little to signal."""
    size = float(np.linalg.norm(mean := run.mean(axis=0)))
    counts = np.arange(1, len(after) + 1)
    means = np.cumsum(after @ mean) / (counts * (size or 1))
    return bool(((means > _LEFT * size) & (means * np.sqrt(counts) > _SURE)).any())


def as_followed(change: Change, result: Result, used: Ints) -> Change:
    """A step that the centre followed lasts, unseen, until the centre returns. `used` are those so far."""
    is_jump = change.last in marked(result, *STEPS)
    if change.last == used[-1] or not (is_jump or (change.pattern == "step" and change.came_back)):
        return change
    back = _return_from(change.last, result, is_jump=is_jump)
    if back is None or back > used[-1]:
        return replace(change, pattern="step", came_back=True, is_absorbed=True)
    positions = used[(used >= change.positions[0]) & (used < back)]
    return replace(
        change, positions=positions, shares=np.ones(len(positions)), pattern="ended", came_back=True
    )


def _return_from(step: int, result: Result, *, is_jump: bool) -> int | None:
    """Where the centre undid it. One that has forgotten the level before it only undoes later steps."""
    latest, is_remembered = step, is_jump
    for at in (at for at in marked(result, *STEPS, *RETURNS) if at > step):
        code, between = result.reservations[at].code, (result.positions > latest) & (result.positions < at)
        if code == CAME_HOME or (code == RETURNED and is_remembered):
            return at
        is_remembered &= code == JUMPED and int((between & ~result.signalled).sum()) <= REMEMBERED
        latest = at
    return None
