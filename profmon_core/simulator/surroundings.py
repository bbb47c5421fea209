"""Slow changes of the simulated press that are no fault, and the models that allow for them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from profmon_core.arrays import Floats, Ints
from profmon_core.baseline import fit_baseline
from profmon_core.charts.monitoring import CalibratedChart
from profmon_core.examples import PROCESSES
from profmon_core.examples.warm_press import AMBIENT, LOSS_A_DEGREE, USUAL_AMBIENT
from profmon_core.families import Model, draw_profiles
from profmon_core.labels import LabelTable
from profmon_core.profiles import Profiles

PRESS = "press"

_BASELINE = 600
_DAY, _WARMING = 200, 10  # parts, and degrees
_WEAR, _WORN = 0.001, 150  # more force with each part, up to this many parts


@dataclass(frozen=True, eq=False, repr=False)
class NamedChart(CalibratedChart):
    """One of two that differ only in their models."""

    role: str = ""

    @property
    def title(self) -> str:
        return f"{super().title}, {self.role}"


class Surroundings(ABC):
    role: ClassVar[str]  # of the chart that allows for them
    options: ClassVar[dict[str, Any]]  # that fit its model
    description: ClassVar[str]
    mistake: ClassVar[str]  # of the fixed chart

    @abstractmethod
    def effect(self, numbers: Ints, ages: Ints) -> tuple[Floats, LabelTable]:
        """The factor on each part's force, and its labels. Its age counts the parts since a repair."""

    def applied(self, samples: Profiles, numbers: Ints, ages: Ints) -> Profiles:
        gains, labels = self.effect(numbers, ages)
        return replace(samples, y=samples.y * gains[samples.owners, None], labels=labels)

    @cached_property
    def model(self) -> Model:
        """Its baseline wanders at the pace of a run, and ends as a run begins."""
        numbers = np.arange(_BASELINE)
        ages = _WORN // 2 - np.abs((numbers + _WORN // 2) % (2 * _WORN) - _WORN)
        baseline = self.applied(draw_profiles(PROCESSES[PRESS].model, _BASELINE), numbers, ages)
        model = fit_baseline(baseline, curve="free", **self.options).model
        return replace(model, baseline=None).carrying(model.carried)


class WarmingHall(Surroundings):
    role = "adjusted"
    options: ClassVar[dict[str, Any]] = {"adjust_for": (AMBIENT,)}
    description = f"The hall warms by {_WARMING} °C and cools again, every {_DAY} parts."
    mistake = "The fixed chart has taken the warm hall for a fault."

    def effect(self, numbers: Ints, ages: Ints) -> tuple[Floats, LabelTable]:
        warming = np.round(_WARMING * np.sin(np.pi * numbers / _DAY) ** 2, 1)
        return 1 - LOSS_A_DEGREE * warming, {AMBIENT: tuple((USUAL_AMBIENT + warming).tolist())}


class WearingTool(Surroundings):
    role = "following"
    options: ClassVar[dict[str, Any]] = {"follow": True}
    description = f"Wear adds {_WEAR:.1%} of force a part, for {_WORN} parts. A repair fits a new tool."
    mistake = "The fixed chart has taken the tool's wear for a fault."

    def effect(self, numbers: Ints, ages: Ints) -> tuple[Floats, LabelTable]:
        return 1 + _WEAR * np.minimum(ages, _WORN), {}


SURROUNDINGS = {"warming": WarmingHall(), "wear": WearingTool()}
