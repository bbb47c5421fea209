"""How one response depends on the conditions' terms.

An effect is a sum of a few directions: the mean curve, a constant, the ways in which good samples vary, and
as many ever finer waves as held-out fits support. The ways of varying belong among them because an
estimate's error lies mostly along those, where a chart expects differences.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from pydantic import PositiveInt
from scipy import special

from profmon_core.adjusting.conditions.places import Knots, Stencil
from profmon_core.arrays import Floats
from profmon_core.families.base.packed_arrays import Packed
from profmon_core.profiles import Profiles

SELDOM = 0.002  # the chance that noise passes for an effect
_MOST_MODES = 20
_WAVES = (0, 1, 3, 7, 15, 31, 63)  # they are tried in blocks that end here
_LEAST_GAIN = 0.2


class Uncertainty(NamedTuple):
    """The variance of a sample's departure from its prediction, where a known effect would give 1."""

    overall: float
    leading: float  # along the directions that a chart follows from sample to sample


class Frame(NamedTuple):
    """A response's regression at one sample's readings."""

    mean: Floats
    spread: Floats
    effects: Floats  # terms × readings
    axes: Floats  # readings × orthonormal directions, in units of `spread`. The leading ones come first
    leading: int


@dataclass(frozen=True, eq=False)
class ResponseEffects:
    mean: Packed  # at the knots, under the baseline's average conditions
    spread: Packed
    directions: Packed  # directions × knots
    leading: PositiveInt  # how many of them are no waves
    effects: Packed  # terms × knots
    gains: Packed  # by term: the share by which a sample's departures grow. 0 unless they are seen to

    def __post_init__(self) -> None:
        tables = (self.spread.shape, self.directions.shape[1:], self.effects.shape[1:])
        if (
            {*tables} != {self.mean.shape}
            or self.mean.ndim != 1
            or self.gains.shape != self.effects.shape[:1]
        ):
            raise ValueError("its tables should have the same knots and terms")
        if (self.spread <= 0).any():
            raise ValueError("its spread should be above 0")

    def frame(self, stencil: Stencil) -> Frame:
        spread = _spread_at(stencil, self.spread)
        directions = stencil.of(self.directions) / spread * stencil.inside
        leading = _orthonormal(directions[: self.leading])
        axes = _orthonormal(directions[self.leading :], leading)
        return Frame(stencil.of(self.mean), spread, stencil.of(self.effects), axes.T, len(leading))

    def departures(self, frame: Frame, y: Floats, terms: Floats) -> Floats:
        """From the curve that these terms predict, in units of the spread."""
        return (y - frame.mean - terms @ frame.effects) / (self._gain(terms) * frame.spread)

    def readings(self, frame: Frame, levelled: Floats, terms: Floats) -> Floats:
        """Under these terms, of a curve that is given under the average conditions."""
        return frame.mean + terms @ frame.effects + self._gain(terms) * (levelled - frame.mean)

    def _gain(self, terms: Floats) -> float:
        return max(1 + float(terms @ self.gains), _LEAST_GAIN)


def restored(frame: Frame, departures: Floats, uncertainty: Uncertainty) -> Floats:
    """Readings under the average conditions, which vary as much as they would with the effects known."""
    factors = np.full(frame.axes.shape[1], uncertainty.overall**-0.5)
    factors[: frame.leading] = uncertainty.leading**-0.5
    return frame.mean + frame.spread * (departures + frame.axes @ ((factors - 1) * (departures @ frame.axes)))


def _spread_at(stencil: Stencil, spread: Floats) -> Floats:
    return stencil.of(spread).clip(spread.min(), spread.max())


def _orthonormal(rows: Floats, first: Floats | None = None) -> Floats:
    """In order, after the `first`, and without those that add nothing."""
    found = np.zeros((0, rows.shape[1])) if first is None else first
    for row in rows:
        rest = row - (found @ row) @ found
        rest -= (found @ rest) @ found
        if (length := np.linalg.norm(rest)) > 1e-7 * np.linalg.norm(row):
            found = np.vstack([found, rest / length])
    return found


def leverages(terms: Floats) -> Floats:
    """Of centred terms, with the mean's own share."""
    return 1 / len(terms) + (terms * np.linalg.pinv(terms).T).sum(axis=1)


def _residuals(scores: Floats, terms: Floats) -> Floats:
    centred = scores - scores.mean(axis=0)
    return centred - terms @ np.linalg.lstsq(terms, centred)[0]


def held_out_errors(scores: Floats, terms: Floats) -> Floats:
    """Each sample's scores, less what a fit to the others predicts."""
    return _residuals(scores, terms) / (1 - leverages(terms)).clip(1e-6)[:, None]


def supports(scores: Floats, fewer: Floats, more: Floats, level: float, *, jointly: bool = True) -> bool:
    """Whether `more` terms predict held-out scores better, and by more than chance would at this level.

    Unless `jointly`, the scores are taken to be independent.
    """
    count, width = scores.shape
    added, freedom = more.shape[1] - fewer.shape[1], count - 1 - more.shape[1]
    jointly = jointly and 2 * width < freedom
    floor = 1e-12 * scores.var(axis=0) + 1e-300

    def log_size(errors: Floats) -> float:
        if jointly:
            return float(np.linalg.slogdet(errors.T @ errors + np.diag(floor))[1])
        return float(np.log((errors**2).sum(axis=0) + floor).sum())

    if min(added, freedom, width) < 1:
        return False
    ratio = log_size(_residuals(scores, fewer)) - log_size(_residuals(scores, more))
    bartlett = (freedom - ((width if jointly else 1) - added + 1) / 2) * ratio
    if not special.chdtrc(width * added, max(bartlett, 0)) < level:
        return False
    return log_size(held_out_errors(scores, more)) < log_size(held_out_errors(scores, fewer))


class ResponseFit:
    """One response of the baseline. `terms` are centred, and serve to tell effects from other variation."""

    def __init__(self, knots: Knots, stencils: list[Stencil], y: Floats, terms: Floats, mean: Floats) -> None:
        self._knots, self._stencils, self._terms, self.mean = knots, stencils, terms, mean
        own = np.split(y, np.cumsum([len(one.inside) for one in stencils])[:-1])
        self._off = [values - one.of(mean) for one, values in zip(stencils, own, strict=True)]
        self.gridded = np.array([knots.gridded(*pair) for pair in zip(stencils, self._off, strict=True)])
        unexplained = _residuals(self.gridded, terms)
        spread = unexplained.std(axis=0) if knots.is_line else np.full(len(knots), unexplained.std())
        least = 0.1 * float(np.sqrt((spread**2).mean())) + 1e-9 * float(np.abs(y).max()) + 1e-30
        self.spread = np.maximum(spread, least)
        modes = _modes(unexplained / self.spread, int(np.median([len(one) for one in own])) // 3)
        self._leading = _orthonormal(np.vstack([mean / self.spread, 1 / self.spread, modes]))

    def _standardised(self, directions: Floats) -> list[tuple[Floats, Floats]]:
        """Each sample's directions and departures at its own readings, in units of the spread."""
        known: dict[int, tuple[Floats, Floats]] = {}
        for one in self._stencils:
            if id(one) not in known:
                spread = _spread_at(one, self.spread)
                known[id(one)] = one.of(directions * self.spread) / spread, spread
        pairs = zip((known[id(one)] for one in self._stencils), self._off, strict=True)
        return [(own, off / spread) for (own, spread), off in pairs]

    def _solved(self, directions: Floats, terms: Floats) -> tuple[Floats, list[Floats]]:
        """Terms × directions by least squares over all the readings, and each sample's residuals."""
        samples, size = self._standardised(directions), terms.shape[1] * len(directions)
        alike: dict[int, list[int]] = {}
        for i, (own, _) in enumerate(samples):
            alike.setdefault(id(own), []).append(i)
        gram = np.zeros((size, size))
        for rows in alike.values():
            own = samples[rows[0]][0]
            gram += np.kron(terms[rows].T @ terms[rows], own @ own.T)
        sums = terms.T @ np.array([own @ off for own, off in samples])
        ridge = 1e-10 * np.trace(gram) / max(size, 1) + 1e-300
        found = np.linalg.solve(gram + ridge * np.eye(size), sums.ravel()).reshape(sums.shape)
        return found, [off - row @ found @ own for (own, off), row in zip(samples, terms, strict=True)]

    def _scores(self, directions: Floats, residuals: list[Floats]) -> Floats:
        pairs = zip(self._standardised(directions), residuals, strict=True)
        return np.array([own @ rest * (len(self._knots) / len(rest)) for (own, _), rest in pairs])

    @cached_property
    def scores(self) -> Floats:
        """Samples × leading directions. The first is the curve's overall height."""
        found, residuals = self._solved(self._leading, self._terms)
        return self._terms @ found + self._scores(self._leading, residuals)

    def supports(self, fewer: Floats, more: Floats, level: float) -> bool:
        return any(supports(own, fewer, more, level / 2) for own in (self.scores[:, :1], self.scores))

    def effects(self, terms: Floats) -> tuple[ResponseEffects, Floats]:
        """With each sample's mean square residual."""
        shapes = self._knots.shapes(_WAVES[-1])
        if self._knots.is_line and len(self._knots) > 2:  # a change of timing comes first
            shapes = np.vstack([np.gradient(self.mean, self._knots.at[:, 0]), shapes])
        waves = _orthonormal(shapes / self.spread, self._leading)[len(self._leading) :]
        scores, count = self._scores(waves, self._solved(self._leading, terms)[1]), 0
        for first, last in pairwise(_WAVES):
            if supports(scores[:, first:last], terms[:, :0], terms, SELDOM, jointly=False):
                count = 2 * last + 1  # what is left of an effect is mostly in the next block
        directions = np.vstack([self._leading, waves[:count]])
        found, residuals = self._solved(directions, terms)
        effects = found @ directions * self.spread
        gains = effects @ self.mean / (self.mean @ self.mean + 1e-300)
        gains = gains if _grow_with(residuals, 1 + terms @ gains) else np.zeros_like(gains)
        fitted = ResponseEffects(
            self.mean, self.spread, directions * self.spread, len(self._leading), effects, gains
        )
        return fitted, np.array([(own**2).mean() for own in residuals])


def response_fits(data: Profiles, knots: Knots, terms: Floats, levelled: Floats) -> list[ResponseFit]:
    """`levelled` readings give the mean curves, and say by their columns how many responses to fit."""
    stencils = knots.stencils(data)
    means = knots.mean_of(stencils, levelled)
    return [ResponseFit(knots, stencils, y, terms, mean) for y, mean in zip(data.y.T, means, strict=False)]


def _modes(curves: Floats, most: int) -> Floats:
    """The ways of varying that stand out from noise."""
    count, points = curves.shape
    _, sizes, modes = np.linalg.svd(curves, full_matrices=False)
    # The largest singular value of noise, over its median: Gavish and Donoho's threshold, in their cubic.
    ratio = min(count, points) / max(count, points)
    edge = np.polyval([0.56, -0.95, 1.82, 1.43], ratio) * np.median(sizes)
    return modes[: min(int((sizes > edge).sum()), most, count // 4, _MOST_MODES)]


def _grow_with(residuals: list[Floats], gains: Floats) -> bool:
    """Whether the scatter is plainly more alike once each sample is divided by its gain."""
    sizes = np.array([(np.diff(own) ** 2).mean() if len(own) > 1 else 0 for own in residuals])
    if gains.min() < _LEAST_GAIN or not sizes.all():
        return False
    plain, divided = np.log(sizes).var(), np.log(sizes / gains**2).var()
    return bool(divided < plain * np.exp(-2 / len(sizes)))
