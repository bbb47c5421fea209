"""Whether a process came back, where its chart still signals. The chart's memory is the only excuse."""

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.charts.base import Smoothed
from profmon_core.charts.monitoring import Result
from profmon_core.diagnosis.episodes import SHORTEST_STEP, Episode
from profmon_core.diagnosis.patterns import PatternFit

_FAR = 0.25  # beyond a limit, as a share of the limit
_RULED_OUT = -3.0  # a log likelihood ratio
_FEWEST_AVERAGED = 3
_CLIMB = 1.5  # a factor by which noise seldom lifts a statistic that is fading
_LEAP = 0.25  # from below this share of its height, one sample alone has raised a statistic


def fades(result: Result, end: int, later: int) -> bool:
    """Whether each statistic that is far out at `later` has fallen since `end`, as a memory would.

    Both count the charted samples.
    """
    chart, since = result.chart, later - end
    for name, (lower, upper) in result.calibrated.bounds.items():
        centre = 0.0 if lower is None else (lower + upper) / 2
        values = result.statistics[name]
        then, now = abs(values[end] - centre), abs(values[later] - centre)
        left = 1.0
        if end == 0 or abs(values[end - 1] - centre) < _LEAP * then:
            left = 1 + _FAR  # one wild sample inflates NEWMA-GLM's variance too, and the two fade together
        elif isinstance(chart, Smoothed) and since >= _FEWEST_AVERAGED:
            left = (1 + (1 - chart.smoothing) ** since) / 2  # halfway between a memory and a lasting change
        if now > max((1 + _FAR) * abs(upper - centre), left * then):
            return False
    return True


def climbs_again(result: Result, end: int) -> bool:
    """Whether a statistic is far out at last, and well above its lowest since the charted sample `end`."""
    for name, (lower, upper) in result.calibrated.bounds.items():
        centre = 0.0 if lower is None else (lower + upper) / 2
        heights = np.abs(result.statistics[name][end:] - centre)
        if heights[-1] > max((1 + _FAR) * abs(upper - centre), _CLIMB * heights.min()):
            return True
    return False


def has_just_risen(result: Result, end: int) -> bool:
    """Whether a statistic that signals at last rose in the latest sample, or in the two since `end`."""
    latest = len(result.positions) - 1
    first = max(min(end, latest - 1), latest - 2, 0)
    for name, (lower, upper) in result.calibrated.bounds.items():
        centre = 0.0 if lower is None else (lower + upper) / 2
        heights = result.statistics[name][first:] - centre
        heights = -heights if lower is not None and heights[-1] < 0 else heights
        if heights[-1] > max(upper - centre, heights.min()):
            return True
    return False


def held_to_the_chart(fits: list[PatternFit], scores: Floats, result: Result) -> list[PatternFit]:
    """Where the chart signals at the last of the `scores`, a change goes on unless it is seen to have ended.

    The search for patterns lets a brief excursion end a small lasting change, and loses the rest of it.
    """
    count, final = len(scores), max(fits, key=lambda fit: int(fit.episode.stop))
    stop = int(final.episode.stop)
    if stop == count or not (result.chart.remembers and result.signalled[count - 1]):
        return fits
    earlier = (
        fit for fit in fits[::-1] if fit is not final and fit.is_clear and _length(fit) >= SHORTEST_STEP
    )
    usual = ~np.isin(np.arange(count), [fit.episode.start for fit in fits if _length(fit) == 1])
    going_on = next((fit for fit in earlier if _may_go_on(fit.episode, scores, usual, stop)), None)
    if going_on is None and not fades(result, stop - 1, count - 1):
        going_on = final._replace(pattern=None)
    if going_on is None:
        return fits
    start, full, _ = going_on.episode
    lasting = going_on._replace(episode=Episode(*np.array([start, full, count])), lasts=0.5)
    before = [fit for fit in fits if fit.episode.start < start]
    within = [fit for fit in fits if fit.episode.start > start and _length(fit) == 1]
    return [*before, lasting, *within]


def _length(fit: PatternFit) -> int:
    return int(fit.episode.stop - fit.episode.start)


def _may_go_on(episode: Episode, scores: Floats, usual: Flags, calm_from: int) -> bool:
    """Unless no change is far likelier than the episode's, since it ended or since `calm_from`.

    Only the `usual` samples count, since an odd one would swamp the others.
    """
    stop = int(episode.stop)
    own = scores[min(int(episode.full), stop - SHORTEST_STEP) : stop]
    shift, spread = own.mean(axis=0), np.maximum(own.var(axis=0), 1)
    shift *= np.maximum(1 - spread / len(own) / np.maximum(shift**2, 1e-12), 0)  # less its own noise
    ratios = ((scores - shift / 2) @ (shift / spread)) * usual
    return bool(min(ratios[stop:].sum(), ratios[calm_from:].sum()) > _RULED_OUT)
