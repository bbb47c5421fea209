"""The pattern of each change that a chart signalled: a step, a drift, one sample, or a shift that ended."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.diagnosis.episodes import SHORTEST_STEP, Candidates, Episode
from profmon_core.diagnosis.knots import SHORT_SERIES, knots_of, landmarks_of
from profmon_core.families.change_search import Course

Pattern = Literal["step", "drift", "isolated", "ended"]
PATTERNS: tuple[Pattern, ...] = ("step", "drift", "isolated", "ended")
ECHO = 2  # a chart with memory may give its first signal this many samples after a change has gone

_LIKELY = 0.65  # below this chance, it is too early to name a pattern
_LARGEST_SCORE = 1e4  # an absurd reading would swamp every running sum
_FINE_PLACES = 4
_PLAIN = 3.0  # standard errors


class Fit(NamedTuple):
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


def fit_patterns(course: Course, signalled: Flags, wanted: Sequence[int], baseline: int | None) -> list[Fit]:
    """In order of time. Each of the `wanted` samples is explained by one of them, however weakly.

    `baseline` is the number of samples that the model was estimated from.
    """
    course = course._replace(scores=course.scores.clip(-_LARGEST_SCORE, _LARGEST_SCORE))
    candidates = _settled(course, wanted, baseline)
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
    scores, places = course.scores.copy(), np.array(inside)
    scores[places] = (scores[places - 1] + scores[places + 1]) / 2
    around = _fits(_settled(course._replace(scores=scores), wanted, baseline), signalled, wanted)
    return sorted([*around, *odd], key=lambda fit: int(fit.episode.start))


def _settled(course: Course, wanted: Sequence[int], baseline: int | None) -> Candidates:
    """A first look shows where to look closely, and which samples are calm."""
    count = len(course.scores)
    landmarks = [*wanted, *(one + 1 for one in wanted), *landmarks_of(course.scores) * (count > SHORT_SERIES)]
    candidates = Candidates(course, knots_of(count, landmarks, ()))
    for look in range(2 if count > SHORT_SERIES else int(baseline is not None)):
        best = candidates.best_account()
        found = [candidates.episodes.at(index) for index in best]
        if baseline is not None and not look:
            course = course._replace(scores=_recentred(course.scores, found, baseline))
        ends = [sorted({int(end) for end in one} - {count}) for one in found]
        signalled = [own for one, own in zip(found, ends, strict=True) if _holds_any(one, wanted)]
        centres = [end for own in [*signalled, *ends[::-1]] for end in own]
        centres += [sample for sample in wanted if not any(_holds_any(one, [sample]) for one in found)]
        landmarks += [end for own in ends for end in own]
        fine = list(dict.fromkeys(centres))[:_FINE_PLACES]
        candidates = Candidates(course, knots_of(count, landmarks, fine))
    return candidates


def _holds_any(episode: Episode, samples: Sequence[int]) -> bool:
    return any(episode.start <= sample < episode.stop + ECHO for sample in samples)


def _recentred(scores: Floats, found: list[Episode], baseline: int) -> Floats:
    """The calm samples correct the baseline's errors, which a long series would show as a change."""
    calm = np.ones(len(scores), dtype=bool)
    for start, _, stop in found:
        own, error = scores[start:stop], math.sqrt(1 / baseline + 1 / (stop - start))
        spread = abs(math.log((own**2).mean() + 1e-9)) / math.sqrt(2 / own.shape[1])
        calm[start:stop] = max(np.abs(own.mean(axis=0)).max(), spread) < _PLAIN * error
    count, most = calm.sum() + baseline, _PLAIN / math.sqrt(baseline)
    centred = scores - (scores[calm].sum(axis=0) / count).clip(-most, most)
    return centred / np.sqrt(((centred[calm] ** 2).sum(axis=0) + baseline) / count).clip(0.7, 1 + most)


def _fits(candidates: Candidates, signalled: Flags, wanted: Sequence[int]) -> list[Fit]:
    start, _, stop = candidates.episodes
    clear = [candidates.episodes.at(index) for index in candidates.best_account()]
    fits = []
    for i, one in enumerate(clear):
        next_start = clear[i + 1].start if i + 1 < len(clear) else None
        if signalled[:next_start][one.start : one.stop + ECHO].any():
            followed = bool(next_start == one.stop)
            middle = (one.start + one.stop) // 2
            fits.append(_fit(candidates, (start <= middle) & (middle < stop), followed, is_clear=True))
    for sample in wanted:
        if not any(fit.explains(sample) for fit in fits):
            free = (start <= sample) & (sample < stop)
            for taken in (fit.episode for fit in fits):
                free &= (stop <= taken.start) | (taken.stop <= start)
            fits.append(_fit(candidates, free, followed=False, is_clear=False))
    return sorted(fits, key=lambda fit: int(fit.episode.start))


def _fit(candidates: Candidates, allowed: Flags, followed: bool, *, is_clear: bool) -> Fit:
    """A change that is `followed` at once by another has not ended: the process did not come back."""
    (start, full, stop), chances = candidates.episodes, candidates.chances(allowed)
    lasts = stop == candidates.count
    single = (stop - start == 1) & ~lasts
    kinds = np.where(single, 2, np.where(lasts | followed, full > start, 3))
    odds = np.bincount(kinds, chances, len(PATTERNS))
    kind = int(odds.argmax())
    if odds[kind] < _LIKELY:  # then a step is the plainest account of a change that lasts
        kind = 0 if odds[:2].sum() >= 0.5 and odds[0] > 0 else 2 + int(odds[2:].argmax())
    best = _likeliest(candidates, chances * (kinds == kind))
    episode = candidates.episodes.at(best)
    too_short = lasts[best] and episode.stop - episode.start < SHORTEST_STEP
    widths = np.diff(candidates.knots)
    starts = np.bincount(np.searchsorted(candidates.knots, start), chances, len(widths))
    return Fit(
        episode,
        None if too_short or odds[kind] < _LIKELY else PATTERNS[kind],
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
