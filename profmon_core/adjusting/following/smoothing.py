"""How far the centre moves towards a good sample: fast where the baseline wandered, else slowly."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from pydantic import Field

from profmon_core.arrays import Flags, Floats
from profmon_core.families.base.packed_arrays import Packed

_WEIGHTS = np.array([0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.65, 0.8, 1.0])
_MOST_MODES, _MOST_SHAPING = 4, 250  # and the rows that shape them
_SPIKE = 3  # times the step between neighbours that most stay within
_WINDOW = 5


@dataclass(frozen=True, eq=False)
class Smoother:
    """An EWMA of rows, with a weight of its own along each of a few modes."""

    scale: Packed
    modes: Packed  # orthonormal rows, over scaled rows
    weights: Packed  # of the newest sample, along each mode
    weight: Annotated[float, Field(gt=0, le=1)]  # the same in all other directions

    @classmethod
    def of(cls, rows: Floats) -> Self:
        """With the weights that predict these rows best. They are whole, good, and in order of time."""
        scale, scaled, modes = main_modes(rows)
        along = scaled @ modes.T
        weight = float(_WEIGHTS[unpredicted(scaled - along @ modes).sum(axis=1).round(9).argmin()])
        weights = _WEIGHTS[unpredicted(along).argmin(axis=0)]
        return cls(scale, modes[weights > weight], weights[weights > weight], weight)

    def moved(self, centre: Floats, row: Floats, count: int) -> Floats:
        """The centre rests on `count` samples. While they are few, it is their mean."""
        weight, surprise = max(self.weight, 1 / (count + 1)), np.nan_to_num(row - centre)
        faster = np.maximum(self.weights - weight, 0) * (self.modes @ (surprise / self.scale))
        return centre + weight * surprise + faster @ self.modes * self.scale

    def certainty(self, count: int) -> float:
        """The σ of a surprise, as a share of what it is while the centre rests on only `count` samples."""
        return min(1.0, float(np.sqrt(2 / (2 - self.weight) / (1 + 1 / count))))


def main_modes(rows: Floats) -> tuple[Floats, Floats, Floats]:
    """Each column's scale, the rows scaled about their mean, and the ways in which those vary most."""
    scaled = (rows - rows.mean(axis=0)) / (scale := _scale_of(rows))
    _, strengths, modes = np.linalg.svd(scaled[:: 1 + len(rows) // _MOST_SHAPING], full_matrices=False)
    return scale, scaled, modes[strengths > 1e-6][: min(_MOST_MODES, len(rows) // 10)]


def _scale_of(rows: Floats) -> Floats:
    """Of each column's steps from one row to the next. One that never moves counts for nothing."""
    scale = np.sqrt((np.diff(rows, axis=0) ** 2).mean(axis=0) / 2)
    return np.where(scale > 1e-12 * scale.max(), scale, scale.max() or 1)


def _sizes(scaled: Floats) -> Floats:
    return np.sqrt((scaled**2).mean(axis=-1))


def unpredicted(scaled: Floats) -> Floats:
    """Weights × columns: the mean square of what each leaves unpredicted."""
    centres, total = np.tile(scaled[0], (len(_WEIGHTS), 1)), np.zeros((len(_WEIGHTS), scaled.shape[1]))
    for count, row in enumerate(scaled[1:], 1):
        total += (surprises := row - centres) ** 2
        centres += np.maximum(_WEIGHTS, 1 / (count + 1))[:, None] * surprises
    return total / len(scaled)


def filled(rows: Floats) -> Floats:
    """With each gap bridged from the rows before and after it."""
    whole, order = np.nan_to_num(rows), np.arange(len(rows))
    for column in np.flatnonzero(np.isnan(rows).any(axis=0) & ~np.isnan(rows).all(axis=0)).tolist():
        seen = ~np.isnan(rows[:, column])
        whole[:, column] = np.interp(order, order[seen], rows[seen, column])
    return whole


def neighbourhood(rows: Floats) -> Floats:
    """The median of the rows around each. It keeps a step, and drops one or two odd rows."""
    medians = np.median(sliding_window_view(rows, _WINDOW, axis=0), axis=2)
    return np.pad(medians, ((_WINDOW // 2, _WINDOW // 2), (0, 0)), mode="edge")


def spikes(rows: Floats) -> Flags:
    """The whole rows that stand far from their neighbours on both sides. A step has none."""
    scale = np.maximum(np.quantile(np.abs(np.diff(rows, axis=0)), 0.8, axis=0), 0.2 * _scale_of(rows))
    steps = _sizes(np.diff(rows, axis=0) / scale)
    return _sizes((rows - neighbourhood(rows)) / scale) > _SPIKE * np.quantile(steps, 0.85, method="lower")
