"""What is measured on each sample, in every family: the named measures, and a coarse copy of the curve."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.named_measures import NamedMeasure, block_edges, measure_names, named_measures
from profmon_core.problems import InputError, counted
from profmon_core.profiles import Profiles


@dataclass(frozen=True)
class Gauge:
    x_name: str
    y_names: tuple[str, ...]
    edges: tuple[float, ...]  # of the named measures' blocks

    @classmethod
    def of(cls, good: Profiles) -> Self:
        return cls(good.x_names[0], good.y_names, tuple(block_edges(good).tolist()))

    @cached_property
    def measures(self) -> list[NamedMeasure]:
        return measure_names(len(self.y_names), np.array(self.edges))

    @property
    def width(self) -> int:
        return len(self.measures)

    def words(self, measure: int) -> str:
        return self.measures[measure].words(self.x_name, self.y_names)

    def unit(self, measure: int) -> str:
        return self.measures[measure].unit(self.x_name, self.y_names)

    def values(self, samples: Profiles) -> Floats:
        """Samples × `width`, with NaN for what a sample does not show."""
        if samples.y.shape[1] != len(self.y_names):
            raise InputError(
                f"The faults were taught on {counted(len(self.y_names), 'response')}, and these samples "
                f"have {samples.y.shape[1]}. Choose the same columns, or teach the faults again."
            )
        rates = replace(samples, y=samples.y / samples.denominators[:, None])
        return named_measures(rates, np.array(self.edges))
