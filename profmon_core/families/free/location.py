"""Where along x one curve, or the mean of several, departs from the baseline.

Curves are NaN where they have no reading.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy.special import ndtri

from profmon_core.arrays import Floats, Ints
from profmon_core.families.free.reference import Reference
from profmon_core.families.free.whitener import Whitener
from profmon_core.families.free.windows import roughness, window_means, windows

NOTABLE = 3.5  # standard errors
_PLAIN = 6.0
_MOST_LOCAL = 3
_MOST_COMPARED = 50
_CLEARLY_BETTER = 6.0  # twice the logarithm of a likelihood ratio


class OddStretch(NamedTuple):
    response: int
    first: int  # point
    last: int
    direction: str
    strength: float  # in standard errors
    size: float  # in the response's units; for noise, the factor by which it grew

    def overlaps(self, other: "OddStretch") -> bool:
        return self.first <= other.last and self.last >= other.first

    @property
    def points(self) -> slice:
        return slice(self.first, self.last + 1)


def mean_where_seen(values: Floats) -> Floats:
    """Along the first axis. NaN where all are."""
    counts = (~np.isnan(values)).sum(axis=0)
    return np.where(counts > 0, np.nansum(values, axis=0) / np.maximum(counts, 1), np.nan)


def unexplained(whitener: Whitener, scaled: Floats) -> Floats:
    """What the rest of one curve's readings do not predict."""
    if not (unseen := np.isnan(scaled)).any():
        return whitener.residual(scaled)
    return np.where(unseen, np.nan, whitener.residual(whitener.completed(scaled, unseen)))


def locate(reference: Reference, curves: Floats, *, plainly: bool = False) -> list[OddStretch]:
    """The strongest first. Every response has at least one, however weak.

    With `plainly`, a clear departure from the mean curve is all that is told of its response.
    """
    departure = _Departure(reference, curves)
    found = [one for response in range(curves.shape[1]) for one in departure.findings(response, plainly)]
    return sorted(found, key=lambda one: -one.strength)


def locate_noise(reference: Reference, curves: Floats, level: float) -> list[OddStretch]:
    """Where each response is noisier, at a significance level that its stretches share."""
    departure = _Departure(reference, curves)
    least = -float(ndtri(level / departure.rougher.shape[1]))
    return [one for response in range(curves.shape[1]) if (one := departure.noise(response, least))]


class _Departure:
    """`plain` is from the baseline's mean, and `odd` from what the rest of the curve predicts."""

    def __init__(self, reference: Reference, curves: Floats) -> None:
        self.reference, self.count, whitener = reference, len(curves), reference.gauge.whitener
        self.error = math.sqrt(1 / self.count + 1 / reference.tails.samples)
        scaled, rounding = whitener.scaled(curves), reference.gauge.scaled_rounding
        counts = (~np.isnan(scaled[:, 0])).sum(axis=0)
        self.seen = 2 * counts >= max(counts.max(), 1)  # a few curves do not speak for them all
        mean = np.where(self.seen, mean_where_seen(scaled), np.nan)
        self.scale, self.plain = whitener.scale, np.nan_to_num(mean)
        self.odd = np.nan_to_num(unexplained(whitener, mean))
        self.starts, self.widths = windows(curves.shape[2])
        self.plain_sigmas, self.odd_sigmas = reference.curve_sigmas, reference.residual_sigmas
        rough = roughness(_bridged(scaled), rounding).mean(axis=0)
        if self.count > 1:  # sharp features that all the curves share are not noise
            own = _bridged(scaled - mean) * math.sqrt(self.count / (self.count - 1))
            rough = np.minimum(rough, roughness(own, rounding).mean(axis=0))
            # Nor does a mean stand for curves that differ widely.
            some = own[:: 1 + self.count // _MOST_COMPARED]
            self.odd_sigmas = np.maximum(self.odd_sigmas, window_means(whitener.residual(some)).std(axis=0))
            self.plain_sigmas = np.maximum(self.plain_sigmas, window_means(some).std(axis=0))
        self.rougher = rough - reference.roughness[0]

    def findings(self, response: int, plainly: bool) -> list[OddStretch]:
        noise, broad, local = self.noise(response, NOTABLE), self._broad(response), []
        if plainly and broad.strength > _PLAIN and not noise:
            return [broad]
        for one in self._local(broad):
            whole = float((self.plain * self.scale)[response, one.points].mean())
            much_wider = broad.last - broad.first > 3 * (one.last - one.first + 1)
            if broad.strength > 3 and one.overlaps(broad) and much_wider and abs(one.size) < 0.4 * abs(whole):
                broad = broad._replace(strength=max(broad.strength, one.strength))  # only a ripple on it
            elif (
                noise and one.overlaps(noise) and (one.last - one.first < 3 or one.strength < 5 * noise.size)
            ):
                noise = noise._replace(strength=max(noise.strength, one.strength))  # only a spike of it
            else:
                local.append(one)
        same = [one for one in local if one.direction == broad.direction and one.overlaps(broad)]
        if broad.strength > max([3, *(1.5 * one.strength for one in same)]) or not (noise or local):
            local = [*(one for one in local if one not in same), broad]
        return [noise, *local] if noise else local

    def _finding(self, response: int, values: Floats, ends: tuple[int, int], z: float) -> OddStretch:
        points = self._seen_in(*ends)
        size = float((values * self.scale[response])[points].mean())
        direction = "higher" if size > 0 else "lower"
        return OddStretch(response, int(points[0]), int(points[-1]), direction, abs(float(z)), size)

    def _seen_in(self, first: int, last: int) -> Ints:
        """Or else the nearest point that is seen."""
        seen = np.flatnonzero(self.seen if self.seen.any() else ~self.seen)
        within = seen[(seen >= first) & (seen <= last)]
        return within if len(within) else seen[np.argsort(np.abs(seen - first))[:1]]

    def _broad(self, response: int) -> OddStretch:
        plain, sigmas = self.plain[response], self.plain_sigmas[response]
        z = window_means(plain) / sigmas / self.error
        best = np.abs(z).argmax()
        ends = _run_through(plain / sigmas[: len(plain)], self.starts[best], self.widths[best], 0.4)
        return self._finding(response, plain, ends, z[best])

    def _local(self, broad: OddStretch) -> Iterator[OddStretch]:
        whitener, left, response = self.reference.gauge.whitener, self.plain, broad.response
        sigmas, odd = self.odd_sigmas[response] * self.error, self.odd[response]
        z = np.abs(window_means(odd)) / sigmas
        least, open_windows = max(NOTABLE, z.max() / 2), np.ones(len(z), dtype=bool)
        for _ in range(_MOST_LOCAL):
            if z[best := z.argmax()] <= least:
                return
            first, last = _run_through(odd, self.starts[best], self.widths[best], 0.5)
            if open_windows.all() and (wider := self._wider(broad, first, last, z[best])):
                yield wider
                return
            width, hidden = last - first + 1, np.tile(~self.seen, (len(left), 1))
            hidden[response, max(first - width // 2, 0) : last + 1 + width // 2] = True  # with its flanks
            predicted = whitener.completed(left, hidden)
            yield self._finding(response, (left - predicted)[response], (first, last), z[best])
            # A fault echoes elsewhere in the residual, so the next is sought without it.
            low, high = first - 2 * width, last + 2 * width
            open_windows &= (self.starts > high) | (self.starts + self.widths <= low)
            left, odd = predicted, whitener.residual(predicted)[response]
            z = np.minimum(z, np.abs(window_means(odd)) / sigmas) * open_windows

    def _wider(self, broad: OddStretch, first: int, last: int, z: float) -> OddStretch | None:
        """Of a wide shift, only an edge or a ripple stands out. This is the shift, if it fits better."""
        whitener, points, response = self.reference.gauge.whitener, self.plain.shape[1], broad.response
        modes = whitener.modes.reshape(-1, *self.plain.shape)[:, response]
        edges = np.arange(max(2 * first - last - 2, 0), min(2 * last - first + 3, points))
        starts = np.r_[first, broad.first, 0, edges, np.zeros_like(edges)]
        ends = np.r_[last, broad.last, points - 1, np.full_like(edges, points - 1), edges]

        def totals(values: Floats) -> Floats:
            running = np.insert(np.cumsum(values, axis=-1), 0, 0, axis=-1)
            return running[..., ends + 1] - running[..., starts]

        # Generalised least squares, for an offset, a gain, and a shift in step with the curves' own σ.
        pooled = self.reference.curve_sigmas[response, :points] ** 2
        sigma = np.sqrt(np.maximum(2 * pooled - pooled.mean(), 0))
        shapes = 1 / self.scale[response], np.abs(whitener.mean[response]) / self.scale[response], sigma
        fits = [
            totals(shape * self.odd[response])
            / np.sqrt(np.maximum(totals(shape**2) - (1 - whitener.keep) @ totals(shape * modes) ** 2, 1e-300))
            for shape in shapes
        ]
        plain = totals(self.plain[response])
        agree = np.sign(plain) * (2 * np.abs(plain) > totals(np.abs(self.plain[response])))
        gains = np.max(np.array(fits) * agree, axis=0)
        best = 1 + int(gains[1:].argmax())
        if gains[best] <= np.abs(fits)[:, 0].max() * math.sqrt(1.02 + _CLEARLY_BETTER / z**2):
            return None
        return self._finding(response, self.plain[response], (int(starts[best]), int(ends[best])), z)

    def noise(self, response: int, least: float) -> OddStretch | None:
        z = self.rougher[response] / self.reference.roughness[1, response] / self.error
        if z.max() <= least:
            return None
        first, last = _run_through(z, z.argmax(), 1, 0.3)
        blocks, size = slice(first, last + 1), self.plain.shape[1] / len(z)
        strength, factor = (
            z[blocks].sum() / math.sqrt(last + 1 - first),
            np.exp(self.rougher[response, blocks].mean()),
        )
        points = self._seen_in(round(first * size), round((last + 1) * size) - 1)
        found = OddStretch(
            response, int(points[0]), int(points[-1]), "noisier", float(strength), float(factor)
        )
        odd = self.odd[response, found.points]
        smooth = odd[1:] @ odd[:-1] >= 0.3 * odd @ odd
        return None if smooth and self.count == 1 else found


def _bridged(curves: Floats) -> Floats:
    """With straight lines over their gaps, which add no roughness."""
    bridged, points = np.nan_to_num(curves), np.arange(curves.shape[2])
    gaps = np.isnan(curves[:, 0])
    for i in np.flatnonzero(gaps.any(axis=1) & ~gaps.all(axis=1)).tolist():
        bridged[i] = [np.interp(points, points[~gaps[i]], row[~gaps[i]]) for row in curves[i]]
    return bridged


def _run_through(values: Floats, start: Any, width: Any, cost: float) -> tuple[int, int]:
    """The run through a window that gains most, when each point costs a share of the window's mean."""
    mean, middle = values[start : start + width].mean(), int(start + width // 2)
    totals = np.r_[0, np.cumsum(values * np.sign(mean) - cost * abs(mean))]
    return int(totals[: middle + 1].argmin()), middle + int(totals[middle + 1 :].argmax())
