"""How far the latest curves are from the baseline's."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from profmon_core.analysis.wear.extrapolation import since_last_jump
from profmon_core.analysis.wear.forecast import WearGauge
from profmon_core.analysis.wear.heights import Branch, branches_of
from profmon_core.arrays import Floats
from profmon_core.curves.features import feature_values, response_words
from profmon_core.curves.jumps import without_outliers
from profmon_core.problems import counted_samples, name_and_unit, told_apart
from profmon_core.profiles import Profiles

FEWEST_LATEST = 5
_LATEST = 20
_CLEAR = 4.5  # standard errors, at the one place of many that moved most
_LATELY = 60  # samples, in which a trend shows that the curve keeps moving
_SHORTER = 0.02  # of the range of x, before a curve's end is said to have moved


class TypicalCurves(NamedTuple):
    """The baseline's and the latest samples' median curves, on one branch."""

    branch: Branch
    before: Floats
    now: Floats
    clear: Floats  # the size of the difference, or 0 where it may be chance


class Distance(NamedTuple):
    response: int  # the one that moved most
    curves: list[TypicalCurves]
    gauge: WearGauge  # the height at the place that moved most
    before: float  # the baseline's, there
    latest: int  # how many samples the present curve is taken from
    sentences: tuple[str, ...]
    brief: str = ""  # the move in few words, if it is clear

    def is_moving(self, faults: Iterable[int]) -> bool:
        """Whether a clear move has a trend lately, beside any one step. `faults` count back, from −1."""
        known = np.flatnonzero(np.isfinite(self.gauge.values))
        recent = known[~np.isin(known - len(self.gauge.values), [*faults])][-_LATELY:]
        if not self.brief or len(recent) < _LATEST:
            return False
        table = np.array([recent, without_outliers(self.gauge.values[recent])])
        fits = []
        for split in range(1, len(recent)):
            sides = np.split(table, [split], axis=1)
            order, values = np.hstack([side - side.mean(axis=1, keepdims=True) for side in sides])
            trend = order * (order @ values) / (order @ order)
            fits.append((float(np.linalg.norm(values - trend)), float(np.linalg.norm(trend))))
        left, explained = min(fits)
        return bool(explained * np.sqrt(len(recent) - 3) > _CLEAR * left)


def distance_of(usual: Profiles, data: Profiles, monitored: int, proviso: str = "") -> Distance | None:
    """The last `monitored` samples of `data` came after the baseline and any restart."""
    branches = branches_of(usual)
    count = min(monitored, _LATEST)
    if count < FEWEST_LATEST or not branches:
        return None
    if (found := _distance(usual, data, count, branches, proviso)) is None:
        return None
    since = len(data) - int(since_last_jump(found.gauge.values)[0])
    return _distance(usual, data, max(since, FEWEST_LATEST), branches, proviso) if since < count else found


def _distance(
    usual: Profiles, data: Profiles, count: int, branches: list[Branch], proviso: str
) -> Distance | None:
    latest, responses = data[-count:], range(len(data.y_names))
    every = [[_compared(usual, latest, branch, response) for branch in branches] for response in responses]
    heights = [float(np.ptp(usual.y[:, response] / usual.denominators)) or 1.0 for response in responses]
    response = max(responses, key=lambda at: max(one.clear.max() for one in every[at]) / heights[at])
    most = max(every[response], key=lambda one: one.clear.max())
    gaps = np.abs(most.now - most.before)
    if np.isnan(gaps).all():
        return None
    at = int(most.clear.argmax() if most.clear.any() else np.nanargmax(gaps))
    (name, unit), place = response_words(data, response), most.branch.place(at, data)
    gauge = WearGauge(f"{name}{place}", unit, most.branch.heights(data, response)[:, at])
    before, now = float(most.before[at]), float(most.now[at])
    sentences = _moved_end(usual, latest) if len(branches) == 1 == len(data.x_names) else []
    brief = "".join(sentences)
    if most.clear.any():
        old, new = told_apart(before, now)
        furthest = ", where it moved most" if len(most.branch.x) > 1 else ""
        moved = f"{name} has {'risen' if now > before else 'fallen'} from {old} to {new}{unit}{place}"
        brief = f"Since the baseline{proviso}, {moved}."
        sentences.insert(0, f"{brief[:-1]}{furthest}.")
    whose = f"the latest {counted_samples(count, data.sample_name)}"
    still = f"The curve of {whose} has not clearly moved since the baseline{proviso}."
    return Distance(response, every[response], gauge, before, count, tuple(sentences or [still]), brief)


def _middle(table: Floats) -> tuple[Floats, Floats]:
    """Each column's median and a robust sd. NaN where fewer than half of the samples reach."""
    reached, found = 2 * np.isfinite(table).sum(axis=0) >= len(table), np.full((2, table.shape[1]), np.nan)
    if reached.any():
        low, middle, high = np.nanquantile(table[:, reached], [0.16, 0.5, 0.84], axis=0)
        found[:, reached] = middle, (high - low) / 2
    return found[0], found[1]


def _difference(earlier: Floats, later: Floats) -> tuple[Floats, Floats, Floats]:
    (before, spread), (now, own_spread) = _middle(earlier), _middle(later)
    error = 1.25 * np.fmax(spread, own_spread) * np.sqrt(1 / len(earlier) + 1 / len(later))
    if len(earlier) == 1:  # a model's own curve, which has no scatter
        error = 1.25 * own_spread / np.sqrt(len(later))
    gaps = np.abs(now - before)
    return before, now, np.where(gaps > _CLEAR * error + 1e-9 * np.abs(before), gaps, 0.0)


def _compared(usual: Profiles, latest: Profiles, branch: Branch, response: int) -> TypicalCurves:
    return TypicalCurves(
        branch, *_difference(branch.heights(usual, response), branch.heights(latest, response))
    )


def _moved_end(usual: Profiles, latest: Profiles) -> list[str]:
    ends = (feature_values("peak", one.x[:, 0], one.x[:, 0], one.offsets)[:, None] for one in (usual, latest))
    before, now, clear = (float(one[0]) for one in _difference(*ends))
    if clear <= _SHORTER * np.ptp(usual.x):
        return []
    (name, unit), (old, new) = name_and_unit(usual.x_names[0]), told_apart(before, now)
    return [f"The curve ends at {name} = {new}{unit}, and the baseline's at {old}{unit}."]
