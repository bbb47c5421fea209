"""Curves as they were read, beside a baseline that was aligned. Words and pictures must be true of these."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from profmon_core.arrays import Flags, Floats
from profmon_core.families.free.location import NOTABLE, mean_where_seen
from profmon_core.families.free.placement import Placed
from profmon_core.families.free.reference import Reference
from profmon_core.families.free.timing import delayed
from profmon_core.families.free.windows import window_means

_PLAIN = 5.0  # in σ, of one reading
_TRIED = 3.0  # in σ of the timing: a small move does not show how far a peak's foot reaches
_SMOOTHED = 0.5  # by how much interpolating lowers the logarithm of white noise's roughness
_MOST, _LEAST = 0.6, 0.1  # for timing to explain a misfit: of what exceeds chance, and of all of it
_LONGEST_DELAY, _TRIED_DELAYS = 0.3, 41  # a share of the curve, and the steps of each search


@dataclass(frozen=True, eq=False)
class Unaligned:
    aligned: Reference

    @cached_property
    def reference(self) -> Reference:
        """With σ values that allow for the usual timing."""
        own, whitener = self.aligned, self.aligned.gauge.whitener
        moves = _TRIED * np.diag(own.timing_sigmas[:2])
        moved = whitener.scaled(delayed(whitener.mean, np.vstack([moves, -moves]))) / _TRIED
        delay, pace = np.abs(window_means(moved)).reshape(2, 2, *own.curve_sigmas.shape).max(axis=0)
        sigmas = np.sqrt(own.curve_sigmas**2 + delay**2 + pace**2)
        return replace(
            own,
            curve_sigmas=sigmas,
            residual_sigmas=np.maximum(sigmas, own.residual_sigmas),  # its modes know no timing
            roughness=np.array([own.roughness[0] + _SMOOTHED, own.roughness[1]]),
        )

    def preferred(self, placed: Placed, as_read: Floats) -> Flags:
        """The curves that stand out as they were read, or that only an unusual timing would align."""
        own = self.aligned
        off = np.abs(np.nan_to_num(own.gauge.whitener.scaled(as_read)))
        plain = (off > _PLAIN * self.reference.curve_sigmas[:, : off.shape[2]]).any(axis=(1, 2))
        return np.asarray(placed.cut | plain | self._is_unusual(placed.timing))

    def _is_unusual(self, timing: Floats) -> Flags:
        far = np.abs(timing - self.aligned.usual_timing) > NOTABLE * self.aligned.timing_sigmas
        return np.asarray(far[:, :2].any(axis=1))

    def delays(self, timing: Floats, as_read: Floats) -> Floats:
        """Of each curve. It is 0 where only a fault pulled the alignment far."""
        delays = timing[:, 0].copy()
        for i in np.flatnonzero(self._is_unusual(timing) & ~np.isnan(as_read).all(axis=(1, 2))).tolist():
            if not self.explains(as_read[i : i + 1], timing[i, :2], np.zeros(2)):
                delays[i] = 0
        return delays

    def delay_of(self, as_read: Floats) -> float:
        """The one that fits best alone. In an alignment, the pace may stand in for a delay."""
        best, reach = 0.0, _LONGEST_DELAY * as_read.shape[2]
        for _ in range(2):
            tried = best + np.linspace(-reach, reach, _TRIED_DELAYS)
            best = float(tried[self._misfits(as_read, np.column_stack([tried, 0 * tried])).argmin()])
            reach *= 2 / (_TRIED_DELAYS - 1)
        return best

    def explains(self, as_read: Floats, timing: Floats, without: Floats) -> bool:
        """Whether the first timing removes most of what the other leaves."""
        after, before = self._misfits(as_read, np.array([timing, without]))
        chance = 1 / len(as_read) + 1 / self.aligned.tails.samples
        return bool(before - after > max(_MOST * (before - chance), _LEAST * before, 1e-9))

    def _misfits(self, as_read: Floats, timings: Floats) -> Floats:
        """The mean square, in σ, that each timing leaves of the curves' mean, beyond an offset and a gain."""
        whitener, mean = self.aligned.gauge.whitener, mean_where_seen(as_read)
        curves = np.concatenate([mean[None], delayed(whitener.mean, timings)])[..., ~np.isnan(mean[0])]
        curves = (curves - curves.mean(axis=2, keepdims=True)) / whitener.scale.mean(axis=1, keepdims=True)
        own, shapes = curves[:1], curves[1:]
        gains = (own * shapes).sum(axis=2, keepdims=True) / ((shapes**2).sum(axis=2, keepdims=True) + 1e-30)
        return np.asarray(((own - gains.clip(0) * shapes) ** 2).mean(axis=(1, 2)))
