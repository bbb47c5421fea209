"""Recognising the samples of earlier data in later data, which may have grown or been read in another way."""

from collections import Counter
from contextlib import suppress
from itertools import pairwise
from weakref import WeakKeyDictionary

from profmon_core.analysis.file_preview import Inspection
from profmon_core.problems import InputError
from profmon_core.profiles import Profiles
from profmon_core.reading import interpret

_FEWEST_ALIKE, _SURELY_ENOUGH = 3, 8
_MAKE_A_SAMPLE = ("sheet", "header_row", "layout", "sample", "split_runs")
_FINGERPRINTS: WeakKeyDictionary[Profiles, list[int]] = WeakKeyDictionary()


def same_samples(earlier: Profiles, later: Profiles, *, trust_ids: bool = False) -> dict[int, int]:
    """The later position of each earlier sample that is still there. Empty for unrelated data.

    Most files number their samples from 1, so ids count only where the readings bear them out, or
    with `trust_ids`.
    """
    before, after = _fingerprints(earlier), _fingerprints(later)
    places = {sample: j for j, sample in enumerate(later.ids)}
    by_id = {i: places[sample] for i, sample in enumerate(earlier.ids) if sample in places}
    # Readings that repeat, as rare failures do, count once: they would agree in unrelated files too.
    seen = {before[i] for i in by_id}
    agreeing = seen - {before[i] for i, j in by_id.items() if before[i] != after[j]}
    if len(agreeing) >= _FEWEST_ALIKE and 2 * len(agreeing) > len(seen):
        return by_id
    return _by_readings(before, after) or (by_id if trust_ids else {})


def _fingerprints(data: Profiles) -> list[int]:
    """Remembered, since a whole file may be held against each of a hundred groups."""
    if data not in _FINGERPRINTS:
        _FINGERPRINTS[data] = [
            hash((data.x[start:stop].tobytes(), data.y[start:stop].tobytes()))
            for start, stop in pairwise(data.offsets.tolist())
        ]
    return _FINGERPRINTS[data]


def _by_readings(before: list[int], after: list[int]) -> dict[int, int]:
    """Whatever their ids. Where readings are coarse enough to repeat, a few would match by chance."""
    earlier, later = Counter(before), Counter(after)
    places = {mark: j for j, mark in enumerate(after) if later[mark] == 1}
    found = {i: places[mark] for i, mark in enumerate(before) if earlier[mark] == 1 and mark in places}
    fewer, repeats = min(len(before), len(after)), len(earlier) + len(later) < len(before) + len(after)
    enough = len(found) >= max(_FEWEST_ALIKE, min(_SURELY_ENOUGH, fewer))
    return found if enough and (not repeats or 2 * len(found) > fewer) else {}


def same_ids(earlier: Inspection, later: Inspection, *, same_content: bool) -> bool:
    """Whether an id names the same rows in both, even if other columns of those rows are read."""
    if any(getattr(earlier.guessed, name) != getattr(later.guessed, name) for name in _MAKE_A_SAMPLE):
        return False
    if not same_content and later.table and later.guessed != earlier.guessed:
        with suppress(InputError):
            as_before = interpret(later.table, earlier.guessed).profiles
            return bool(same_samples(earlier.result().profiles, as_before))
    return same_content
