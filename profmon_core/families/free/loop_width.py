"""How far apart the branches of a loop lie, for saying that it is wider or narrower than usual."""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop

_PARTS, _PLACES = 4, 15  # of the range that two branches share, and in each part
_SURE = 4.0  # standard errors
_LEAST_CHANGE = 0.05  # of the usual width
_MOST_UNSEEN = 0.1


@dataclass(frozen=True, eq=False)
class LoopWidth:
    loop: Loop
    path: Floats
    mean: Floats  # responses × points
    sigmas: Floats  # of each response's width

    @classmethod
    def of(cls, loop: Loop, path: Floats, mean: Floats, good: Floats) -> Self:
        sigmas = np.array([_gaps(loop, path, curve).mean(axis=1) for curve in good]).std(axis=0)
        return cls(loop, path, mean, sigmas)

    def change(self, curve: Floats, response: int, error: float) -> tuple[float, float] | None:
        """The usual width and this curve's, if they differ along most of the loop, as a dent's do not.

        `curve` is NaN where nothing was measured, and `error` is its standard error in σ.
        """
        if np.isnan(curve).mean() > _MOST_UNSEEN:
            return None
        whole = np.where(np.isnan(curve), self.mean, curve)
        usual, own = (_gaps(self.loop, self.path, one)[response] for one in (self.mean, whole))
        before, after = abs(float(usual.mean())), abs(float(own.mean()))
        least = max(_SURE * error * self.sigmas[response], _LEAST_CHANGE * before)
        if abs(after - before) <= least:
            return None
        grown = (np.abs(own) - np.abs(usual)) * math.copysign(1, after - before)
        crosses = np.abs(own).mean() + np.abs(usual).mean() > 1.2 * (before + after)
        return (before, after) if (grown > abs(after - before) / 4).mean() > 0.5 and not crosses else None


def _gaps(loop: Loop, path: Floats, curve: Floats) -> Floats:
    """Responses × parts of the range: the way up less the way down, averaged over the turns."""
    found = []
    for turn, (before, after) in zip(loop.distances[1:-1], pairwise(np.diff(loop.turns)), strict=True):
        away = min(abs(before), abs(after)) * (np.arange(_PARTS * _PLACES) + 0.5) / (_PARTS * _PLACES)
        gaps = np.array([np.interp(turn - away, path, y) - np.interp(turn + away, path, y) for y in curve])
        found.append(gaps[:, ::-1] if before > 0 else -gaps)
    return np.mean(found, axis=0).reshape(len(curve), _PARTS, _PLACES).mean(axis=2)
