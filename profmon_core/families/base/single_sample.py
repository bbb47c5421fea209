"""The tests of one sample alone, as far as they are the same for every formula.

Each test gives a ratio: the sample's distance over the limit that the model's own distribution sets, with
the error of its estimates. Where the baseline's ratios have a longer tail than that, an allowance widens it.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import cache, cached_property
from typing import Generic, NamedTuple, TypeVar

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy import special

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.least_squares import SampleDesigns
from profmon_core.families.base.baseline_record import BaselineRecord
from profmon_core.families.base.model import Model
from profmon_core.families.base.oddities import FALSE_FLAGS, GROSS, Oddities
from profmon_core.families.base.rank_scores import tail_size
from profmon_core.families.base.serial import samples_for_one
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles
from profmon_core.spans import Coverage, XSpan, ended_early, other_range

Formula = TypeVar("Formula", bound=Model)

# Each test's share of the false flags. They overlap, so the shares may add up to more than 1.
_SHARES = {"fit": 0.4, "scatter": 0.25, "shape": 0.15, "reading": 0.25, "predictors": 0.1, "length": 0.1}
_FEWEST_FOR_A_TAIL = 5  # baseline samples
_WILDEST_EXCESS = 8  # times the median one, so that one bad baseline sample does not hide its like
_HEAVY = 1.25  # a tail that reaches further is longer than an exponential one,
_HEAVIER = 0.3  # and gets up to this share more
_LEAST_LONG = 1.3  # the allowance for long tails of which a baseline has seen little
_NORMALITY_LEVEL, _FEW_READINGS = 0.05, 120
_UNRECORDED = 1.5  # the allowance for a test of which an older model file has no record
_LEAST_LACKING, _LEAST_GAP = 0.15, 0.5  # of the range of x, where no baseline shows what is usual
_MOST_BENDS = 6
_BLOCK_POINTS = 20_000
_SPLITTING = 4  # the evidence, as a χ², that a special cause needs over plain scatter


def limit_of(test: str, freedoms: Ints | int, estimated: float, among: Ints | int = 1) -> Floats:
    """For the largest `among` so many χ², whose variance has `estimated` degrees of freedom."""
    keys, places = np.unique(np.maximum(freedoms, 1) + 1j * np.maximum(among, 1), return_inverse=True)
    chance = FALSE_FLAGS * _SHARES[test] / keys.imag
    if math.isinf(estimated):
        return special.chdtri(keys.real, chance)[places]
    return (keys.real * special.fdtri(keys.real, max(estimated, 2), 1 - chance))[places]


def independent_samples(model: Model) -> float:
    """How many the baseline is worth."""
    if model.baseline is None:
        return math.inf
    return max(model.baseline.samples / samples_for_one(0 if model.serial is None else model.serial.max()), 1)


def evidence(squares: float, freedom: float) -> float:
    """Twice the log likelihood ratio that a χ² comes from a larger variance."""
    return squares - freedom - freedom * math.log(squares / freedom) if squares > freedom > 0 else 0.0


def place_of(data: Profiles, point: int) -> str:
    """Such as "travel = 12 mm"."""
    named = zip(map(name_and_unit, data.x_names), data.x[point].tolist(), strict=True)
    return ", ".join(f"{name} = {x:.5g}{unit}" for (name, unit), x in named).replace("= -", "= −")


class Misfit(NamedTuple):
    """What best explains one sample's residuals."""

    test: str  # "scatter", "shape" or "reading"
    evidence: float


class OwnResiduals:
    """Readings about their own samples' fits, which are N(0, 1) in control."""

    def __init__(
        self, data: Profiles, designs: SampleDesigns, values: Floats, counts: Ints, bends: Floats
    ) -> None:
        """`counts` are each sample's points that can show anything. Only those have values or bends."""
        self._data, self._bends, q = data, bends.shape[1], designs.columns.shape[1]
        self._columns = designs.project(np.hstack([bends, values]))[1]
        self.values, sums = self._columns[:, self._bends :], designs.scatter(self._columns)
        self.counts, self.freedoms = counts, np.maximum(counts - q, 0) * designs.usable
        self.room = np.maximum(1 - designs.leverages(), 1e-6)
        own, pulls = slice(self._bends, None), sums[:, : self._bends, self._bends :]
        self.products = sums[:, own, own] * (self.freedoms > 0)[:, None, None]
        self.squares = np.trace(self.products, axis1=1, axis2=2)
        sizes, axes = np.linalg.eigh(sums[:, : self._bends, : self._bends])
        real = sizes > 1e-9 * np.add.reduceat((bends**2).sum(axis=1), data.offsets[:-1])[:, None] + 1e-200
        real &= (real.sum(axis=1) < self.freedoms)[:, None]  # or the shape would be all of the scatter
        self._bending = axes / np.where(real, sizes, np.inf)[:, None] @ axes.mT @ pulls
        self.bent, self.bent_freedoms = (self._bending * pulls).sum(axis=(1, 2)).clip(0), real.sum(axis=1)

    @cached_property
    def pattern(self) -> Floats:
        """The part of each value that the bends explain."""
        return np.einsum("nb,nbp->np", self._columns[:, : self._bends], self._bending[self._data.owners])

    def ratios(self, estimated: float) -> dict[str, Floats]:
        p = self.values.shape[1]
        return {
            "scatter": np.sqrt(self.squares / limit_of("scatter", self.freedoms * p, estimated * p)),
            "shape": np.sqrt(self.bent / limit_of("shape", self.bent_freedoms * p, estimated * p)),
        }

    def misfit(self, position: int, wildest: float) -> Misfit:
        """`wildest` is the square of its furthest residual, in that one's own σ."""
        p, squares = self.values.shape[1], float(self.squares[position])
        freedom, bends = int(self.freedoms[position]) * p, int(self.bent_freedoms[position]) * p

        def split(part: float, own: int) -> float:
            return evidence(part, own) + evidence(squares - part, freedom - own) - _SPLITTING

        found = {
            "scatter": evidence(squares, freedom),
            "shape": split(float(self.bent[position]), bends),
            "reading": split(wildest, 1) - 2 * math.log(max(self.counts[position], 1) * p),
        }
        return Misfit(*max(found.items(), key=lambda entry: entry[1]))


def bends_of(places: Floats, coefficients: int, points: int) -> Floats:
    """Smooth columns that a formula lacks. `places` are points × predictors, about −1 to 1."""
    predictors = places.shape[1]
    first = (coefficients - 1) // predictors + 1
    count = 1 if predictors > 1 else int(np.clip((points - coefficients) // 4, 1, _MOST_BENDS))
    return chebvander(places.clip(-1, 1), first + count - 1)[:, :, first:].reshape(len(places), -1)


def places_among(x: Floats, points: Floats) -> Floats:
    """From −1 to 1. Each step between a model's points counts alike, so that doses need no log scale."""
    knots = [np.unique(column) for column in points.T]
    return np.column_stack(
        [np.interp(x[:, i], own, np.linspace(-1, 1, len(own))) for i, own in enumerate(knots)]
    )


class SampleTests(ABC, Generic[Formula]):
    """A family's own tests, of samples that have points."""

    def __init__(self, model: Formula, data: Profiles) -> None:
        self.model, self.data = model, data

    @abstractmethod
    def ratios(self) -> dict[str, Floats]:
        """By test, for samples that are `usable`."""

    @abstractmethod
    def reasons(self, position: int, failed: Collection[str]) -> list[str]:
        """For one such sample, which failed these tests."""

    @abstractmethod
    def recorded_ratios(self, features: Floats) -> dict[str, Floats]:
        """Those that can be told from a `BaselineRecord`'s features."""

    @abstractmethod
    def departures(self) -> Floats:
        """Points × responses: each reading from the usual curve, in its own σ. It needs no fit."""

    @abstractmethod
    def reading_words(self, point: int, response: int) -> str:
        """A reading beside the usual one, to follow "at x = 4,"."""

    @property
    def estimated(self) -> float:
        """The degrees of freedom behind the σ of the `departures`."""
        return independent_samples(self.model) - 1

    def points_of(self, position: int) -> slice:
        return slice(*self.data.offsets[position : position + 2].tolist())

    def furthest(self, values: Floats, position: int) -> tuple[int, int]:
        """The point and the response at which one sample's values are largest."""
        points = self.points_of(position)
        point, response = divmod(int(np.abs(values[points]).argmax()), values.shape[1])
        return points.start + point, response

    def reading_ratios(self, values: Floats, estimated: float) -> Floats:
        largest = np.maximum.reduceat(np.abs(values).max(axis=1), self.data.offsets[:-1])
        return largest / np.sqrt(limit_of("reading", 1, estimated, self.data.sizes * values.shape[1]))


def allowance_of(test: str, ratios: Floats, *, long_tailed: bool = False) -> float:
    """Where an exponential tail through a baseline's largest ratios becomes as rare as the test may be.

    Where the noise is known to be `long_tailed`, the error of that tail's own estimate counts too.
    """
    if (count := len(ratios)) < _FEWEST_FOR_A_TAIL:
        return 1.0
    size, top = tail_size(count), np.sort(ratios)[::-1]
    excesses = top[:size] - top[size]
    # A value that two samples reach is no stray one.
    excess = np.minimum(excesses, max(_WILDEST_EXCESS * np.median(excesses), excesses[1])).mean()
    rarity = math.log((size + 1) / (count + 1) / (FALSE_FLAGS * _SHARES[test]))
    reach = excess * rarity * (1 + min(rarity / (2 * size), _HEAVIER) if long_tailed else 1)
    further = min(max(top[size] + reach - _HEAVY, 0), _HEAVIER * reach)
    return round(float(max(_LEAST_LONG if long_tailed else 1, top[size] + reach + further)), 4)


def is_long_tailed(readings: Floats) -> bool:
    """By Jarque and Bera's test, for skew or heavy tails in any response."""
    centred = readings - readings.mean(axis=0)
    z = centred / (centred.std(axis=0) + 1e-100)
    scores = len(z) * ((z**3).mean(axis=0) ** 2 / 6 + ((z**4).mean(axis=0) - 3).clip(0) ** 2 / 24)
    level = _NORMALITY_LEVEL * min(_FEW_READINGS / len(z), 1)  # many readings show a long tail plainly
    return bool(special.chdtrc(2, scores.max()) < level / len(scores))


def with_allowances(
    record: BaselineRecord, tests: SampleTests[Formula], *, long_tailed: bool = False
) -> BaselineRecord:
    """`tests` are of the baseline's samples, under a model that has this record."""
    found = {test: allowance_of(test, own, long_tailed=long_tailed) for test, own in tests.ratios().items()}
    return replace(record, allowances=found, coverage=Coverage.of(tests.data, tests.model.x))


def _allowances(tests: SampleTests[Formula]) -> Mapping[str, float]:
    model = tests.model
    if model.record is not None and model.record.allowances is not None:
        return model.record.allowances
    found = {}
    if model.record is not None:
        recorded = tests.recorded_ratios(model.record.features)
        ranked = model.record.chart is not None  # as noise that is not normal calls for
        found = {test: allowance_of(test, own, long_tailed=ranked) for test, own in recorded.items()}
        unrecorded = _UNRECORDED * found.get("scatter", found["fit"])
        found = dict.fromkeys(("scatter", "shape", "reading"), unrecorded) | found
    return found


def _coverage(model: Model, usual: Profiles) -> Coverage | None:
    """The baseline's, from the model's record or from its samples."""
    if model.record is not None and model.record.coverage is not None:
        return model.record.coverage
    usual = model.readable(usual)
    return Coverage.of(usual.take(np.flatnonzero(usual.sizes)), model.x) if len(usual.x) else None


def _assumed_coverage(model: Model) -> Coverage:
    """Without a baseline, only a model's points say what is whole."""
    if model.x is None or model.x.shape[1] > 1 or len(knots := np.unique(model.x)) < 2:
        return Coverage(0, 0)
    return Coverage(len(model.x), 0, tuple(knots.tolist()), gap=max(_LEAST_GAP, 2.2 / (len(knots) - 1)))


def _lacks_range(span: XSpan | None, data: Profiles) -> Flags:
    """Without a baseline, x may be random: then a narrow range of as many points as usual may be chance."""
    if span is None:
        return np.zeros(len(data), dtype=bool)
    by_chance = 1 - special.betaincinv(max(span.points - 1, 1), 2, FALSE_FLAGS * _SHARES["length"])
    return 1 - span.covered(data) > np.maximum(
        np.where(data.sizes < span.points, 0, by_chance), _LEAST_LACKING
    )


def _length_reason(span: XSpan, sample: Profiles) -> str:
    x, reach = sample.x[:, 0], span.last - span.first
    start, end = (span.last, span.first) if x[-1] < x[0] else (span.first, span.last)
    one_way = x[-1] in (x.min(), x.max()) and abs(x[-1] - x[0]) >= np.ptp(x) / 2  # unlike a loop
    if one_way and abs(x[0] - start) <= min(_LEAST_LACKING / 3 * reach, abs(x[-1] - end)):
        return ended_early(sample.x_names[0], float(x[-1]), end)
    return other_range(sample, span.first, span.last).reason


def formula_oddities(
    kind: type[SampleTests[Formula]], model: Formula, samples: Profiles, usual: Profiles
) -> Oddities:
    """In blocks, which the processor's cache holds, and of which one is enough to word a reason."""
    data = model.readable(samples)
    allowances, coverage = _allowances(kind(model, data)), _coverage(model, usual)
    if len(data.x) <= _BLOCK_POINTS:
        return _block_oddities(kind, model, data, allowances, coverage)
    starts = np.unique(data.offsets[:-1] // _BLOCK_POINTS, return_index=True)[1]
    blocks = [
        _block_oddities(kind, model, data.take(own), allowances, coverage)
        for own in np.split(np.arange(len(data)), starts[1:])
    ]

    def reasons(position: int) -> Sequence[str]:
        block = int(np.searchsorted(starts, position, "right")) - 1
        return blocks[block].reasons(position - int(starts[block]))

    unusual, unjudged, gross = np.hstack([np.array([one.unusual, one.unjudged, one.gross]) for one in blocks])
    return Oddities(unusual, unjudged, reasons, gross)


def _block_oddities(
    kind: type[SampleTests[Formula]],
    model: Formula,
    data: Profiles,
    allowances: Mapping[str, float],
    known: Coverage | None,
) -> Oddities:
    coverage, holes = known or _assumed_coverage(model), {}
    failed = np.zeros((len(data), len(_SHARES)), dtype=bool)
    columns, present = {test: i for i, test in enumerate(_SHARES)}, np.flatnonzero(data.sizes)
    usable, gross = np.zeros((2, len(data)), dtype=bool)
    if len(present):
        own = data if len(present) == len(data) else data.take(present)
        usable[present] = model.usable(own)
        short = known.falls_short(own) if known else _lacks_range(coverage.span, own)
        failed[present, columns["length"]] = gross[present] = short
        holes = {int(present[at]): hole.reason for at, hole in coverage.holes(own, model.x).items()}
        if usable.any():
            fitted = kind(model, data if usable.all() else data.take(np.flatnonzero(usable)))
            for test, ratios in fitted.ratios().items():
                failed[usable, columns[test]] = ratios > allowances.get(test, 1)
                gross[usable] |= ratios > GROSS * allowances.get(test, 1)
        if len(sparse := present[~usable[present]]):
            tests = kind(model, data.take(sparse))
            limit = max(allowances.get("reading", 1), allowances.get("fit", 1))
            failed[sparse, columns["reading"]] = (
                tests.reading_ratios(tests.departures(), tests.estimated) > limit
            )
    unusual = np.asarray(failed.any(axis=1))
    told, unjudged = np.flatnonzero(unusual & usable), ~usable
    unjudged[list(holes)] = True

    @cache
    def telling() -> SampleTests[Formula]:
        return kind(model, data.take(told))

    def reasons(position: int) -> Sequence[str]:
        if not unusual[position]:
            return [holes[position] if usable[position] else _unjudged_reason(data, position)]
        own, found = {test for test, fails in zip(_SHARES, failed[position], strict=True) if fails}, []
        if "length" in own and (span := coverage.span):
            found.append(_length_reason(span, data.take([position])))
        if usable[position] and own != {"length"}:
            found += telling().reasons(int(np.searchsorted(told, position)), own)
        elif "reading" in own:
            tests = kind(model, data.take([position]))
            point, response = tests.furthest(tests.departures(), 0)
            found.append(f"At {place_of(tests.data, point)}, {tests.reading_words(point, response)}.")
        return found

    return Oddities(unusual, unjudged, reasons, gross)


def _unjudged_reason(data: Profiles, position: int) -> str:
    if size := int(data.offsets[position + 1] - data.offsets[position]):
        return (
            f"Its {size:,} readings are too few, or at too few x, for a fit."
            if size > 1
            else "It has only one reading."
        )
    return "No point has a reading from every sensor." if len(data.y_names) > 1 else "It has no readings."
