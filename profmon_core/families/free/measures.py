"""What is measured on a curve, and the same for baseline curves by fits that have not seen them."""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.families.base.packed_arrays import Packed, single_precision
from profmon_core.families.free.whitener import Whitener, rounding_of
from profmon_core.families.free.windows import window_means, window_sigmas

MOST_TRAINED = 150  # curves that shape the modes; all the curves help to set the limits
WATCHED_MODES, _WATCHED_STRETCHES = 2, 10
_NEIGHBOURS = 3
_CURVES_AT_ONCE = 128
STATISTICS = ("distance", "local", "balance")
POWERS = np.array([0.25, 0.75, 0.25])  # each statistic to its power has an exponential tail, or a lighter one


class Measures(NamedTuple):
    features: Floats  # for a lasting shift: the watched directions, then the logarithms of energies
    statistics: Floats  # for one bad curve


@dataclass(frozen=True, eq=False)
class Gauge:
    """What one set of training curves teaches."""

    whitener: Whitener
    of_levels: Whitener  # of each response's mean, which shows a broken balance between the responses
    directions: Packed  # watched for a lasting shift: levels, the first modes, overlapping stretches
    neighbours: Packed  # the training curves' whitened scores on the modes
    rounding: Packed

    @classmethod
    def of(cls, curves: Floats, rounding: Floats, like: "Gauge | None" = None) -> Self:
        """A fold's directions are turned to match those of the full fit, `like`."""
        whitener, points = Whitener.of(curves, rounding), curves.shape[2]
        if like is None:
            whitener = replace(whitener, modes=single_precision(whitener.modes))
        of_levels = Whitener.of(curves.mean(axis=2, keepdims=True), rounding / points**0.5, twice=False)
        scaled = whitener.scaled(curves)
        directions = _directions(whitener, scaled)
        if like is not None:
            left, _, right = np.linalg.svd(directions.T @ like.directions)
            directions = directions @ left @ right
        neighbours = scaled.reshape(len(curves), -1) @ whitener.modes.T * np.sqrt(whitener.keep)
        return cls(whitener, of_levels, single_precision(directions), neighbours, rounding)

    @property
    def scaled_rounding(self) -> Floats:
        return self.rounding / self.whitener.scale

    def read(self, curves: Floats) -> tuple[Floats, Floats, Floats]:
        """The features, the distance and the balance, and the residual's window means."""
        modes, keep, levels = self.whitener.modes, self.whitener.keep, self.of_levels
        scaled = self.whitener.scaled(curves).reshape(len(curves), -1)
        scores, rounding = scaled @ modes.T, (self.scaled_rounding**2).sum()
        residual = scaled - (scores * (1 - keep)) @ modes
        along = scaled @ self.directions - (scores * (1 - np.sqrt(keep))) @ (modes @ self.directions)
        apart = (self.neighbours**2).sum(axis=1) - 2 * (scores * np.sqrt(keep)) @ self.neighbours.T
        nearest = np.sort(apart, axis=1)[:, :_NEIGHBOURS].mean(axis=1) + (scaled * residual).sum(axis=1)
        balance = (levels.residual(levels.scaled(curves.mean(axis=2, keepdims=True))) ** 2).sum(
            axis=(1, 2)
        ) + 1e-30
        energies = [(residual**2).sum(axis=1) + rounding, *[balance] * (curves.shape[1] > 1)]
        sizes = np.sqrt([np.maximum(nearest, 0) + rounding, balance]).T
        return (
            np.column_stack([along, *np.log(energies)]),
            sizes,
            window_means(residual.reshape(curves.shape)),
        )

    def measure(self, curves: Floats, sigmas: Floats) -> Measures:
        """`sigmas` are those of the residual's window means."""
        parts = []
        for first in range(0, len(curves), _CURVES_AT_ONCE):
            features, sizes, means = self.read(curves[first : first + _CURVES_AT_ONCE])
            parts.append(Measures(features, _statistics(sizes, means / sigmas)))
        return _joined(parts)


def _directions(whitener: Whitener, scaled: Floats) -> Floats:
    points, count = scaled.shape[2], min(_WATCHED_STRETCHES, scaled.shape[2])
    # A response that falls when the others rise counts with the opposite sign.
    unit = scaled / np.sqrt((scaled**2).mean(axis=(0, 2), keepdims=True) + 1e-12)
    together = np.linalg.eigh(np.tensordot(unit, unit, ((0, 2), (0, 2))))[1][:, -1]
    stretches = np.maximum(0, 1 - np.abs(np.linspace(0, count - 1, points) - np.arange(count)[:, None]))
    level = whitener.whitened(scaled.std(axis=0)).ravel()
    modes = np.vstack([whitener.modes[:WATCHED_MODES], np.zeros((WATCHED_MODES, len(level)))])[:WATCHED_MODES]
    # Each response's own level. The first follows from the common one and the others.
    own = whitener.whitened(np.eye(scaled.shape[1])[1:, :, None] * scaled.std(axis=0)).reshape(-1, len(level))
    return np.linalg.qr(np.vstack([level, modes, np.kron(together, stretches), own]).T)[0]


def _statistics(sizes: Floats, standardised: Floats) -> Floats:
    local = np.maximum(np.abs(standardised).max(axis=(1, 2)), 1)
    return np.column_stack([sizes[:, 0], local, sizes[:, 1]]) ** POWERS


def _joined(parts: list[Measures]) -> Measures:
    return Measures(*map(np.vstack, zip(*parts, strict=True)))


def held_out(curves: Floats, core: Ints, folds: int) -> tuple[Gauge, Floats, Measures]:
    """A gauge from the `core`, its window σ values, and every curve measured by a fit that has not seen it.

    This is what keeps the false-alarm promise: a curve lies far too close to a fit that includes it.
    """
    core = np.sort(np.random.default_rng(0).permutation(core)[:MOST_TRAINED])
    training, rest = curves[core], np.setdiff1d(np.arange(len(curves)), core)
    gauge, readings = Gauge.of(training, rounding_of(training)), []
    for fold in np.array_split(np.arange(len(core)), min(folds, len(core))):
        own = Gauge.of(np.delete(training, fold, axis=0), gauge.rounding, gauge)
        features, sizes, means = own.read(np.concatenate([training[fold], gauge.whitener.mean[None]]))
        features[:, : gauge.directions.shape[1]] -= features[
            -1, : gauge.directions.shape[1]
        ]  # about the full mean
        readings.append((features[:-1], sizes[:-1], means[:-1]))
    features, sizes, means = map(np.concatenate, zip(*readings, strict=True))
    along = features[:, : gauge.directions.shape[1]]
    along -= along.mean(axis=0)  # as under the full fit: any other mean is noise from the folds
    total = (means**2).sum(axis=0)
    sigmas = single_precision(window_sigmas(total / len(core), gauge.scaled_rounding))
    without_own = window_sigmas(np.maximum(total - means**2, 0) / (len(core) - 1), gauge.scaled_rounding)
    parts = [Measures(features, _statistics(sizes, means / without_own))]
    parts += [gauge.measure(curves[rest], sigmas)] if len(rest) else []
    order = np.argsort(np.r_[core, rest])
    return gauge, sigmas, Measures(*(part[order] for part in _joined(parts)))


def originals(curves: Floats) -> Ints:
    """For each curve, the first one that it copies. Coarse readings that agree by chance are not copies."""
    seen: dict[int, int] = {}
    first = np.array([seen.setdefault(hash(curve.tobytes()), i) for i, curve in enumerate(curves)])
    some = curves[np.unique(first)[:50]]
    same = some[1:] == some[:-1]
    return first if len(some) >= 10 and same[:, ~same.all(axis=0)].mean() < 0.4 else np.arange(len(curves))
