"""The pattern of each change that a chart signalled: a step, a drift, one sample, or a shift that ended."""

import math
from collections.abc import Callable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.diagnosis.episodes import SHORTEST_STEP, Candidates, Episode
from profmon_core.diagnosis.knots import SHORT_SERIES, knots_of, landmarks_of
from profmon_core.diagnosis.steady_start import steady_length
from profmon_core.families.base.change_search import Course

Pattern = Literal["step", "drift", "isolated", "ended"]
PATTERNS: tuple[Pattern, ...] = ("step", "drift", "isolated", "ended")
ECHO = 2  # a chart with memory may give its first signal this many samples after a change has gone
QUIET = 20  # samples without a signal that make a long stretch

_LIKELY = 0.65  # below this chance, it is too early to name a pattern
_OPEN = 0.1  # above this chance that a change lasts, one calm sample does not end it
_LARGEST_SCORE = 1e4  # an absurd reading would swamp every running sum
_FINE_PLACES = 4
_PLAIN = 3.0  # standard errors
_SELDOM = 0.15  # of the samples, for signals that a baseline's errors can explain
_LEAST_SPREAD, _MOST_SPREAD = 0.5, 2.0
_SHOW_TAILS = 200  # calm samples


class PatternFit(NamedTuple):
    """One change in time, counted in the samples that were given."""

    episode: Episode
    pattern: Pattern | None
    odds: dict[Pattern, float]  # each pattern's chance
    starts: Floats  # each sample's chance of being the first that was affected
    lasts: float  # the chance that it is there in the last sample
    causes: dict[str, float]
    is_clear: bool  # it would stand out without the chart's signal

    def explains(self, sample: int) -> bool:
        return bool(self.episode.start <= sample < self.episode.stop + ECHO)


def fit_patterns(
    course: Course, signalled: Flags, wanted: Sequence[int], baseline: int | None
) -> list[PatternFit]:
    """In order of time. Each of the `wanted` samples is explained by one of them, however weakly.

    `baseline` is the number of samples that the model was estimated from.
    """
    course = _each(course, lambda values, power: values.clip(-(_LARGEST_SCORE**power), _LARGEST_SCORE**power))
    candidates = _settled(course, signalled, wanted, baseline)
    found = [candidates.episodes.at(index) for index in candidates.best_account()]
    inside = [
        int(one.start)
        for before, one, after in zip(found, found[1:], found[2:], strict=False)
        if before.stop == one.start == one.stop - 1 == after.start - 1
    ]
    odd = [fit for fit in _fits(candidates, signalled, ()) if fit.episode.start in inside]
    if not odd:
        return _fits(candidates, signalled, wanted)
    # One odd sample within a lasting change does not end it.
    before = np.arange(len(signalled)) - np.isin(np.arange(len(signalled)), inside)
    bridged = _each(course, lambda values, _: values[before])
    around = _fits(_settled(bridged, signalled, wanted, baseline), signalled, wanted)
    around = [fit for fit in around if not any(fit.episode == one.episode for one in odd)]
    return sorted([*around, *odd], key=lambda fit: int(fit.episode.start))


def _each(course: Course, change: Callable[[Floats, int], Floats]) -> Course:
    """With its scores changed, and its squares. `change` is also given the power that they are in."""
    squares = None if course.squares is None else change(course.squares, 2)
    return course._replace(scores=change(course.scores, 1), squares=squares)


def _settled(course: Course, signalled: Flags, wanted: Sequence[int], baseline: int | None) -> Candidates:
    """A first look shows where to look closely, and which samples are calm."""
    count = len(course.scores)
    landmarks = [*wanted, *(one + 1 for one in wanted), *landmarks_of(course.scores) * (count > SHORT_SERIES)]
    candidates = Candidates(course, knots_of(count, landmarks, ()))
    for look in range(2 if count > SHORT_SERIES else int(baseline is not None)):
        best = candidates.best_account()
        found = [candidates.episodes.at(index) for index in best]
        if baseline is not None and not look:
            course = _recentred(course, signalled, found, baseline)
        ends = [sorted({int(end) for end in one} - {count}) for one in found]
        alarming = [own for one, own in zip(found, ends, strict=True) if _holds_any(one, wanted)]
        centres = [end for own in [*alarming, *ends[::-1]] for end in own]
        centres += [sample for sample in wanted if not any(_holds_any(one, [sample]) for one in found)]
        landmarks += [end for own in ends for end in own]
        fine = list(dict.fromkeys(centres))[:_FINE_PLACES]
        candidates = Candidates(course, knots_of(count, landmarks, fine))
    return candidates


def _holds_any(episode: Episode, samples: Sequence[int]) -> bool:
    return any(episode.start <= sample < episode.stop + ECHO for sample in samples)


def _recentred(course: Course, signalled: Flags, found: list[Episode], baseline: int) -> Course:
    """The calm samples correct the baseline's errors, which a long series would show as a change."""
    scores, squares, calm = course.scores, course.squares, np.ones(len(signalled), dtype=bool)
    for start, _, stop in found:
        own, error = scores[start:stop], math.sqrt(1 / baseline + 1 / (stop - start))
        spread = abs(math.log((own**2).mean() + 1e-9)) / math.sqrt(2 / own.shape[1])
        quiet = stop - start >= QUIET and signalled[start:stop].mean() < _SELDOM
        calm[start:stop] = max(np.abs(own.mean(axis=0)).max(), spread) < (1 + 2 * quiet) * _PLAIN * error
    # A small change would pull the centre towards it, and the samples before it would then seem changed.
    places = np.flatnonzero(calm)
    calm[places[steady_length(scores[places], course.samples_for_one) :]] = False
    count = calm.sum() + baseline
    centred = scores - scores[calm].sum(axis=0) / count
    if squares is not None:
        sums, freedoms = np.moveaxis(squares[calm].sum(axis=0) + baseline, -1, 0)
        squares = squares * np.stack([freedoms / sums, np.ones_like(sums)], axis=-1)
    variances = ((centred[calm] ** 2).sum(axis=0) + baseline) / count
    divisors = variances.clip(_LEAST_SPREAD**2, _MOST_SPREAD**2)
    # What the clipping leaves over is shared among all the scores. A long series would show even 1% of it.
    scaled = centred / np.sqrt(divisors * (variances / divisors).mean())
    return course._replace(scores=scaled, squares=squares, tail_weight=_tail_weight(scaled[calm]))


def _tail_weight(calm: Floats) -> float:
    if len(calm) < _SHOW_TAILS:
        return 1.0
    return max(float((calm**2).sum(axis=1).var()) / (2 * calm.shape[1]), 1.0)


def _fits(candidates: Candidates, signalled: Flags, wanted: Sequence[int]) -> list[PatternFit]:
    start, _, stop = candidates.episodes
    clear = [candidates.episodes.at(index) for index in candidates.best_account()]
    fits: list[PatternFit] = []
    for i, one in enumerate(clear):
        next_start = clear[i + 1].start if i + 1 < len(clear) else None
        if signalled[:next_start][one.start : one.stop + ECHO].any():
            followed = bool(next_start == one.stop)
            middle = (one.start + one.stop) // 2
            allowed, takes_over = (
                (start <= middle) & (middle < stop),
                i > 0 and clear[i - 1].stop == one.start,
            )
            fit = _fit(candidates, allowed, followed, takes_over=bool(takes_over), is_clear=True)
            # Two episodes may prove to be parts of one.
            while fits and fit.episode.start <= (fits[-1].episode.start + fits[-1].episode.stop) // 2:
                fit = max(fits.pop(), fit, key=lambda own: int(own.episode.stop - own.episode.start))
            fits.append(fit)
    for sample in wanted:
        if not any(fit.explains(sample) for fit in fits):
            free = (start <= sample) & (sample < stop) & (stop <= _quiet_from(signalled, sample))
            for taken in (fit.episode for fit in fits):
                free &= (stop <= taken.start) | (taken.stop <= start)
            fits.append(_fit(candidates, free, followed=False, takes_over=False, is_clear=False))
    return sorted(fits, key=lambda fit: int(fit.episode.start))


def _quiet_from(signalled: Flags, sample: int) -> int:
    """A change that does not stand out is over once the chart has long been quiet."""
    signals = np.append(np.flatnonzero(signalled[sample:]) + sample, len(signalled))
    long_gaps = signals[:-1][np.diff(signals) > QUIET]
    return int(long_gaps[0]) + 1 if len(long_gaps) and signalled[sample] else len(signalled)


def _fit(
    candidates: Candidates, allowed: Flags, followed: bool, *, takes_over: bool, is_clear: bool
) -> PatternFit:
    """A change that is `followed` at once by another has not ended: the process did not come back."""
    (start, full, stop), chances = candidates.episodes, candidates.chances(allowed, takes_over=takes_over)
    lasts = stop == candidates.count
    single = (stop - start == 1) & ~lasts
    kinds = np.where(single, 2, np.where(lasts | followed, full > start, 3))
    odds = np.bincount(kinds, chances, len(PATTERNS))
    kind = int(odds.argmax())
    if odds[kind] < _LIKELY:  # then a step is the plainest account of a change that lasts
        kind = 0 if odds[:2].sum() >= 0.5 and odds[0] > 0 else 2 + int(odds[2:].argmax())
    best = _likeliest(candidates, chances * (kinds == kind))
    barely_over = stop[best] == candidates.count - 1 and stop[best] - start[best] >= SHORTEST_STEP
    if is_open := bool(barely_over and not followed and chances[lasts].sum() > _OPEN):
        best = _likeliest(candidates, chances * lasts)
    episode = candidates.episodes.at(best)
    too_short = lasts[best] and episode.stop - episode.start < SHORTEST_STEP
    widths = np.diff(candidates.knots)
    starts = np.bincount(np.searchsorted(candidates.knots, start), chances, len(widths))
    return PatternFit(
        episode,
        None if too_short or is_open or odds[kind] < _LIKELY else PATTERNS[kind],
        dict(zip(PATTERNS, odds.tolist(), strict=True)),
        np.repeat(starts / widths, widths),
        float(chances[lasts].sum()),
        candidates.causes(best),
        is_clear,
    )


def _likeliest(candidates: Candidates, chances: Floats) -> int:
    """A drift levels off only where that is plain, since it can do so in many ways."""
    start, full, stop = candidates.episodes
    levels = (start < full) & (full < stop)
    plain = chances[levels].sum() > 0.9 * chances.sum()
    return int(np.where((chances > 0) & (levels == plain), candidates.in_context, -np.inf).argmax())


def confidence_set(starts: Floats, level: float) -> Ints:
    """The fewest samples that hold this much of the chance, in order."""
    order = np.argsort(-starts, kind="stable")
    return np.sort(order[: np.searchsorted(np.cumsum(starts[order]), level) + 1])
