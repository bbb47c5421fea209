"""Aligning curves whose features come earlier or later. Timing is counted in points."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.families.base.curve_grid import pooled
from profmon_core.families.base.packed_arrays import Packed

_REACH = 0.15  # the largest shift that is looked for, as a share of the curve
_TRIED_SHIFTS = 61
_LEAST_POINTS = 20  # on fewer, a shift and a stretch would explain almost anything
_FAR = 6.0  # in σ, from the median of the unaligned curves


@dataclass(frozen=True, eq=False)
class Template:
    mean: Packed  # responses × points
    scale: Packed  # one row for each response
    bounds: Packed | None = None  # low and high, before aligning. None in a model file of format 1

    @classmethod
    def of(cls, curves: Floats) -> Self:
        curves = curves[:: 1 + len(curves) // 200]
        least = 1e-9 * np.abs(curves).max(axis=(0, 2))[:, None] + 1e-30
        template = cls(
            np.median(curves, axis=0),
            np.maximum(np.sqrt(curves.var(axis=0).mean(axis=1, keepdims=True)), least),
        )
        for _ in range(2):
            template = replace(template, mean=template.align(curves)[0].mean(axis=0))
        low, middle, high = np.quantile(curves, [0.05, 0.5, 0.95], axis=0)
        far = _FAR * np.sqrt(pooled(((high - low) / 3.3) ** 2))  # a wild curve does not widen this σ
        return replace(template, bounds=np.array([middle - far, middle + far]))

    def align(self, curves: Floats) -> tuple[Floats, Floats]:
        """The aligned curves, and their timing: the delay, and the stretch at each end."""
        scaled, mean, reach = curves / self.scale, self.mean / self.scale, _REACH * curves.shape[2]
        tried = np.column_stack([np.linspace(-reach, reach, _TRIED_SHIFTS), np.zeros(_TRIED_SHIFTS)])
        moved = _centred(warped(np.broadcast_to(mean, (len(tried), *mean.shape)), -tried)).reshape(
            len(tried), -1
        )
        likeness = scaled.reshape(len(curves), -1) @ moved.T / (np.linalg.norm(moved, axis=1) + 1e-12)
        timing, slope = tried[likeness.argmax(axis=1)], np.gradient(mean, axis=1)
        slopes = _beyond_gain(np.array([slope, slope * np.linspace(-1, 1, mean.shape[1])]), mean)
        normal = slopes @ slopes.T
        step = np.linalg.solve(normal + (0.01 * normal[0, 0] + 1e-12) * np.diag([1e-3, 1]), slopes).T
        for _ in range(4):  # Gauss–Newton
            timing = np.clip(timing - _beyond_gain(warped(scaled, timing), mean) @ step, -reach, reach)
        return warped(curves, timing) + self._passed_over(curves, timing), timing

    def _passed_over(self, curves: Floats, timing: Floats) -> Floats:
        """Aligning pushes some readings off an end. What they have beyond the bounds stays at that end."""
        kept, points = np.zeros(curves.shape), np.arange(curves.shape[2])
        if self.bounds is not None:
            excess, at = curves - curves.clip(*self.bounds), read_at(timing, len(points))
            for end, off in ((0, points < at[:, :1]), (-1, points > at[:, -1:])):
                own = excess * off[:, None]
                kept[..., end] = np.take_along_axis(own, np.abs(own).argmax(axis=2)[..., None], 2)[..., 0]
        return kept


def read_at(timing: Floats, points: int) -> Floats:
    """Where each aligned point lies in the curve as it was read: x + delay + stretch × (−1 … 1)."""
    return np.arange(points) + timing[:, :1] + timing[:, 1:2] * np.linspace(-1, 1, points)


def delayed(curve: Floats, timing: Floats) -> Floats:
    """An aligned curve as it would be read with each of these timings."""
    points = np.arange(curve.shape[1])
    return np.array([[np.interp(points, at, row) for row in curve] for at in read_at(timing, len(points))])


def warped(curves: Floats, timing: Floats) -> Floats:
    """The curves without their timing. Beyond its ends, a curve's end value holds."""
    points = curves.shape[2]
    at = read_at(timing, points).clip(0, points - 1)
    left = np.minimum(at.astype(np.intp), points - 2)[:, None]
    low, high = (np.take_along_axis(curves, place, axis=2) for place in (left, left + 1))
    return low + (at[:, None] - left) * (high - low)


def _centred(values: Floats) -> Floats:
    return values - values.mean(axis=-1, keepdims=True)


def _beyond_gain(curves: Floats, mean: Floats) -> Floats:
    """Flattened, without each response's offset and gain, so that neither passes for timing."""
    shape, curves = _centred(mean), _centred(curves)
    shape = shape / (np.linalg.norm(shape, axis=1, keepdims=True) + 1e-12)
    return (curves - (curves * shape).sum(axis=2, keepdims=True) * shape).reshape(len(curves), -1)


def timing_share(curves: Floats) -> tuple[float, Floats]:
    """The share of a typical curve's variation in shape that aligning removes, and some curves' delays."""
    if curves.shape[2] < _LEAST_POINTS:
        return 0.0, np.zeros(0)
    curves = curves[:: 1 + len(curves) // 60]
    template = Template.of(curves)
    aligned, timing = template.align(curves)

    def variation(own: Floats) -> float:
        scaled = own / template.scale
        left = _beyond_gain(scaled - scaled.mean(axis=0), scaled.mean(axis=0))
        return float(np.median((left**2).sum(axis=1))) + 1e-9

    return max(0.0, 1 - variation(aligned) / variation(curves)), timing[:, 0]
