"""What is measured on each sample, in every family: the named measures, and a coarse copy of the curve."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.arrays import Floats
from profmon_core.curves.loops import Loop
from profmon_core.curves.named_measures import NamedMeasure, block_edges, measure_names, named_measures
from profmon_core.problems import InputError, counted, name_and_unit
from profmon_core.profiles import Profiles

_MOST_POINTS = 128  # of one response's copy
_MOST_VALUES = 256  # of all the responses' copies together


@dataclass(frozen=True)
class CurveGauge:
    x_name: str
    y_names: tuple[str, ...]
    edges: tuple[FiniteFloat, ...]  # of the named measures' blocks
    points: tuple[FiniteFloat, ...]  # the x at which the curve is copied
    loop: Loop | None = None  # with one, edges and points are distances along its path

    def __post_init__(self) -> None:
        if not (self.y_names and self.points and len(self.edges) > 1):
            raise ValueError("it needs responses, edges and points")
        if (np.diff(self.edges) < 0).any() or (np.diff(self.points) <= 0).any():
            raise ValueError("its edges and points should rise")

    @classmethod
    def of(cls, good: Profiles) -> Self:
        loop = Loop.of(good)
        good = loop.unrolled(good) if loop else good
        edges, x = block_edges(good), good.x[:, 0]
        x = x[inside] if (inside := (x >= edges[0]) & (x <= edges[-1])).any() else x
        count = min(_MOST_POINTS, _MOST_VALUES // len(good.y_names), int(np.median(good.sizes)))
        if len(points := np.unique(x)) > count:  # dense where the readings are, as with doses
            points = np.unique(np.quantile(x, np.linspace(0, 1, max(count, 2))))
        return cls(good.x_names[0], good.y_names, tuple(edges.tolist()), tuple(points.tolist()), loop)

    @cached_property
    def measures(self) -> list[NamedMeasure]:
        """The first columns of `values`."""
        return measure_names(len(self.y_names), np.array(self.edges))

    @property
    def width(self) -> int:
        return len(self.measures) + len(self.y_names) * len(self.points)

    def words(self, measure: int) -> str:
        """For any column of `values`, with no article."""
        if measure >= len(self.measures):
            return self._point_words(*divmod(measure - len(self.measures), len(self.points)))
        own, branch = self.measures[measure], ""
        if self.loop and own.kind == "median":
            leg = max(self.loop.legs(own.start, own.end), key=lambda leg: leg.high - leg.low)
            own, branch = own._replace(start=leg.low, end=leg.high), f" on the {leg.branch}"
        elif self.loop and own.kind == "length":
            branch = " over all branches"
        return own.words(self.x_name, self.y_names) + branch

    def _point_words(self, response: int, point: int) -> str:
        (x_name, unit), x, branch = name_and_unit(self.x_name), self.points[point], ""
        if self.loop:
            leg = self.loop.legs(x, x)[0]
            x, branch = leg.low, f" on the {leg.branch}"
        return (
            f"{name_and_unit(self.y_names[response])[0]} near {x_name} = {float(f'{x:.4g}'):g}{unit}{branch}"
        )

    def unit(self, measure: int) -> str:
        if measure >= len(self.measures):
            return name_and_unit(self.y_names[(measure - len(self.measures)) // len(self.points)])[1]
        return self.measures[measure].unit(self.x_name, self.y_names)

    def values(self, samples: Profiles) -> Floats:
        """Samples × `width`, with NaN for what a sample does not show."""
        if samples.y.shape[1] != len(self.y_names):
            raise InputError(
                f"The faults were taught on {counted(len(self.y_names), 'response')}, and these samples "
                f"have {samples.y.shape[1]}. Choose the same columns, or teach the faults again."
            )
        if samples.counts_events:
            samples = replace(samples, y=samples.y / samples.denominators[:, None])
        if self.loop:
            samples = self.loop.unrolled(samples)
        named = named_measures(samples, np.array(self.edges))
        if self.loop:
            along = [place for place, one in enumerate(self.measures) if one.kind == "x_at_peak"]
            named[:, along] = self.loop.x_at(named[:, along])
        return np.hstack([named, self._copies(samples)])

    def _copies(self, samples: Profiles) -> Floats:
        """Each from the means of the readings nearest to the points. Beyond a curve's end, its last holds."""
        points = np.array(self.points)
        cells = np.searchsorted(points[:-1] / 2 + points[1:] / 2, samples.x[:, 0])
        copies = np.full((len(samples), len(self.y_names), len(points)), np.nan)
        for copy, (first, last) in zip(copies, pairwise(samples.offsets.tolist()), strict=True):
            if last > first:
                own, columns = cells[first:last], (samples.x[first:last, 0], *samples.y[first:last].T)
                filled = (sizes := np.bincount(own)) > 0
                x, *ys = (np.bincount(own, column)[filled] / sizes[filled] for column in columns)
                copy[:] = [np.interp(points, x, y) for y in ys]
        return copies.reshape(len(samples), len(self.y_names) * len(points))
