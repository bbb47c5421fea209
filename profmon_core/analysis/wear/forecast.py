"""When a feature, or the mean curve, will reach a limit that it drifts towards."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from profmon_core.analysis.wear.extrapolation import FEWEST, Drift, Passage, since_last_jump
from profmon_core.analysis.wear.heights import Branch, branches_of
from profmon_core.arrays import Floats
from profmon_core.curves.features import response_words
from profmon_core.problems import counted_samples
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted
from profmon_core.specification import Specification, Tolerance
from profmon_core.specification.limits import LimitCurves

_BLOCKS, _LATEST_BLOCKS = 20, 3
_MOST_TERMS = 24
_TERM_PRICE = 4  # in variances of the term's slope
_REACHED = 0.8  # a place counts if this share of the samples has a reading there
_USUAL = 50  # the latest samples, which show where the readings are


class WearGauge(NamedTuple):
    """One number for each sample, which may wear."""

    subject: str  # such as "the peak force"
    unit: str
    values: Floats  # NaN where a sample has none
    lower: float | None = None
    upper: float | None = None
    looks: int = 1  # how many such numbers it was picked from


class Forecast(NamedTuple):
    gauge: WearGauge
    drift: Drift
    limit: float
    passage: Passage
    first: int  # the position in the gauge's values from which it was learnt

    @property
    def is_afresh(self) -> bool:
        """Whether a jump made it leave earlier values out."""
        return bool(np.isfinite(self.gauge.values[: self.first]).any())

    @property
    def side(self) -> str:
        return "upper" if self.drift.rises else "lower"

    def wordings(self, sample_name: str, proviso: str = "") -> tuple[str, ...]:
        """The fullest first. The last holds none of the user's names."""
        samples, low, high, is_open = self.passage
        about = counted_samples(samples, sample_name)
        span = f"{low:,} to {'over ' if is_open else ''}{high:,}"
        what = f"reaches its {self.side} limit in about {about} (90% range {span})"
        what = what if samples else f"has drifted to its {self.side} limit already"
        subject = self.gauge.subject
        bare = f"A drift reaches a limit in about {about} (90% range {span})"
        bare = bare if samples else "A drift has reached a limit already"
        bare += ", under the latest conditions." if proviso else "."
        return f"{subject[0].upper()}{subject[1:]} {what}{proviso}.", bare

    def as_json(self) -> dict[str, object]:
        samples, low, high, is_open = self.passage
        return {"samples": samples, "range": [low, high], "open_ended": is_open, "limit": self.limit}


def forecast_of(
    data: Profiles, specification: Specification | None, tolerances: Sequence[Tolerance]
) -> Forecast | None:
    """Of the limit that will be reached first."""
    if len(data) < FEWEST:
        return None
    gauges = [_feature(one, data) for one in tolerances if (one.lower, one.upper) != (None, None)]
    for response, limits in specification.by_response(data).items() if specification else ():
        for branch in branches_of(data[-_USUAL:]):
            gauges += _tightest_places(data, response, branch, limits)
    found = filter(None, (_forecast(gauge, len(gauges)) for gauge in gauges))
    return min(found, key=lambda one: one.passage.samples, default=None)


def _forecast(gauge: WearGauge, rivals: int) -> Forecast | None:
    positions, now = since_last_jump(gauge.values), len(gauge.values) - 1
    if not len(positions) or now - positions[-1] > FEWEST:  # the latest samples do not have the feature
        return None
    if (drift := Drift.of(positions, gauge.values[positions], now, gauge.looks * rivals)) is None:
        return None
    limit = gauge.upper if drift.rises else gauge.lower
    if limit is None or (passage := drift.passage(limit)) is None:
        return None
    return Forecast(gauge, drift, limit, _rounded(passage), int(positions[0]))


def _rounded(passage: Passage) -> Passage:
    """To two digits, and the range outwards."""
    samples, low, high = (10 ** max(len(str(count)) - 2, 0) for count in passage[:3])
    return Passage(
        round(passage.samples / samples) * samples,
        passage.low // low * low,
        math.ceil(passage.high / high) * high,
        passage.is_open,
    )


def _feature(tolerance: Tolerance, data: Profiles) -> WearGauge:
    measured = tolerance.measure(data)
    subject = quoted(tolerance.name) if tolerance.is_named else f"the {measured.description}"
    return WearGauge(subject, measured.unit, measured.values, tolerance.lower, tolerance.upper)


def _tightest_places(
    data: Profiles, response: int, branch: Branch, limits: LimitCurves
) -> Iterator[WearGauge]:
    """For each side, the place at which the mean curve is on course to meet its limit first."""
    table = branch.heights(data, response)
    lower, upper = ((limits.falling or limits) if (branch.number or 0) % 2 else limits).at(branch.x)
    rows = np.flatnonzero(np.isfinite(table).any(axis=1))
    if len(rows) < FEWEST:
        return
    is_reached = np.isfinite(table[rows]).mean(axis=0) >= _REACHED
    if not len(columns := np.flatnonzero(is_reached & np.isfinite(np.fmax(lower, upper)))):
        return
    table = np.column_stack([_filled(column) for column in table[np.ix_(rows, columns)].T])
    blocks = _block_medians(table)
    main_way = np.linalg.svd(blocks - blocks.mean(axis=0), full_matrices=False)[2][0]
    if len(since := since_last_jump(table @ main_way)) < FEWEST:
        return
    blocks = _block_medians(table[since])
    centre, time = blocks.mean(axis=0), np.linspace(-1, 1, _BLOCKS)
    slopes = time @ blocks / (time @ time)
    errors = (blocks - centre - np.outer(time, slopes)) / np.sqrt((time @ time) * (_BLOCKS - 2))
    basis = _smooth_basis(branch.x[columns], slopes, errors)
    smoother, (name, unit) = basis @ basis.T, response_words(data, response)
    levels = centre + (blocks[-_LATEST_BLOCKS:].mean(axis=0) - centre) @ smoother
    for sign, limit in ((-1, lower[columns]), (1, upper[columns])):
        sure_rates = sign * slopes @ smoother - 2 * np.linalg.norm(errors @ smoother, axis=0)
        if len(nearing := np.flatnonzero((sure_rates > 0) & np.isfinite(limit))):
            at = nearing[(sign * (limit - levels)[nearing] / (sign * slopes @ smoother)[nearing]).argmin()]
            values = np.full(len(data), np.nan)
            values[rows] = centre[at] + (table - centre) @ smoother[at]
            subject = f"the mean {name}{branch.place(columns[at], data)}"
            gauge, bound = WearGauge(subject, unit, values, looks=basis.shape[1]), float(limit[at])
            yield gauge._replace(lower=bound) if sign < 0 else gauge._replace(upper=bound)


def _filled(values: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(values))
    return values if len(known) == len(values) else np.interp(np.arange(len(values)), known, values[known])


def _block_medians(table: Floats) -> Floats:
    return np.array([np.median(block, axis=0) for block in np.array_split(table, _BLOCKS)])


def _smooth_basis(x: Floats, slopes: Floats, errors: Floats) -> Floats:
    """The fewest terms that describe how the curve moves. Otherwise noise would choose the place."""
    across = np.interp(x, [x[0], x[-1]], [-1, 1])
    basis = np.linalg.qr(np.polynomial.chebyshev.chebvander(across, min(len(x), _MOST_TERMS) - 1))[0]
    gains = np.cumsum((slopes @ basis) ** 2 - _TERM_PRICE * ((errors @ basis) ** 2).sum(axis=0))
    if slopes @ slopes - _TERM_PRICE * (errors**2).sum() > gains.max():
        return np.eye(len(x))
    return basis[:, : gains.argmax() + 1]
