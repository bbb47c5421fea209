"""What every in-control model provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from copy import copy
from dataclasses import fields, replace
from types import MappingProxyType
from typing import Any, ClassVar, NamedTuple, Self, TypeVar

import numpy as np
from numpy.random import Generator
from pydantic import PositiveInt

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.curves.log_x import without_zero
from profmon_core.curves.loops import Loop, looping
from profmon_core.families.base.baseline_record import BaselineRecord, record_entry, serial_of
from profmon_core.families.base.oddities import Oddities
from profmon_core.families.base.parameters import Calming, Extent, Movement, Parameter
from profmon_core.families.base.standard_forms import StandardForm
from profmon_core.families.base.views import View
from profmon_core.outside_input import Input
from profmon_core.problems import InputError, Notice, counted, listing
from profmon_core.profiles import Kind, Profiles
from profmon_core.settings import suggesting_keywords
from profmon_core.spans import Shortfall, missing_part

AnyForm = TypeVar("AnyForm", bound=StandardForm)

_FEW_LOOPS = 0.1


class BaselineSize(NamedTuple):
    """How much data an estimate rests on: samples, and degrees of freedom for the scatter."""

    samples: PositiveInt
    freedom: PositiveInt


class ModelFile(Input):
    """The entries that every model file may have. A family's own schema adds the rest."""

    x_names: tuple[str, ...] = ()
    y_names: tuple[str, ...] = ()
    baseline: BaselineSize | None = None


class Model(ABC):
    """A process while it is in control. Each family's model is a frozen dataclass with these fields."""

    kind: ClassVar[str]  # names the family, in the registry and in a model file
    data_kind: ClassVar[Kind] = "linear"  # what its samples are read as
    newest_format: ClassVar[int] = 1  # of its model file; `file_form` states any "version" above 1

    __dataclass_fields__: ClassVar[dict[str, Any]]
    x: Any  # one sample's points, where they are set; otherwise None
    x_names: tuple[str, ...]
    y_names: tuple[str, ...]
    baseline: BaselineSize | None  # None unless it was estimated
    record: BaselineRecord | None = None
    log_x: bool = False  # the first predictor acts through its logarithm
    exposure_column: str | None = None  # what new samples' counts must be taken over
    # What its file holds beside the family's numbers, as JSON under each part's name. The layers above
    # read it. It is no field, so a changed copy, such as a shifted model, carries nothing.
    carried: Mapping[str, Any] = MappingProxyType({})

    @abstractmethod
    def mean(self, x: Floats) -> Floats:
        """The in-control responses at these points."""

    @abstractmethod
    def equations(self) -> list[str]:
        """The model in a line for each response."""

    @property
    @abstractmethod
    def parameters(self) -> list[Parameter]: ...

    @abstractmethod
    def with_shift(self, parameter: Parameter, size: float) -> Self:
        """A copy with one of its parameters shifted."""

    @abstractmethod
    def draw(self, ids: tuple[str, ...], rng: Generator) -> Profiles:
        """Simulated samples, in the data's units."""

    @property
    @abstractmethod
    def standard_forms(self) -> tuple[StandardForm, ...]:
        """The forms in which it can hand samples to a chart."""

    @abstractmethod
    def usable(self, data: Profiles) -> Flags:
        """Which samples can be charted."""

    @abstractmethod
    def same_design(self, other: Self) -> bool:
        """Whether the other is this process with other values of its parameters."""

    @abstractmethod
    def view(self) -> View: ...

    @classmethod
    @abstractmethod
    def from_file(cls, content: dict[str, Any]) -> Self:
        """The inverse of `file_form`. It may raise pydantic's ValidationError."""

    def file_form(self) -> dict[str, Any]:
        """The entries of its model file. They may hold arrays and named tuples."""
        return {own.name: getattr(self, own.name) for own in fields(self)} | record_entry(self.record)

    def carrying(self, parts: Mapping[str, Any]) -> Self:
        """A copy that carries those of these parts that are not empty, and no others."""
        parts = {name: part for name, part in parts.items() if part}
        if parts == self.carried:
            return self
        model = copy(self)
        object.__setattr__(model, "carried", parts)
        return model

    @property
    def serial(self) -> Floats | None:
        """The lag-1 correlations that it allows for. Its forms then read a sample with the one before."""
        return serial_of(self.record)

    @property
    def loop(self) -> Loop | None:
        """The course of x, where it keeps the branches of a loop apart."""
        return None

    @property
    def runs_one_way(self) -> bool:
        """Whether it shows by itself that its baseline's samples were no loops."""
        return bool(self.baseline and self.x is not None and len(np.unique(self.x)) == len(self.x))

    def stray_loops(self, samples: Profiles, usual: Profiles) -> Flags:
        """The samples whose x runs back, where that of the `usual` ones does not."""
        found = looping(samples) if self.loop is None else np.zeros(len(samples), dtype=bool)
        if not found.any():
            return found
        return found & (looping(usual).mean() < _FEW_LOOPS if len(usual) else self.runs_one_way)

    def without_serial(self) -> Self:
        """For samples that are independent, and for estimates that must show a whole shift."""
        return self if self.serial is None else replace(self, record=None)

    def facts(self) -> list[str]:
        """What the equations leave unsaid."""
        return []

    def named_values(self) -> dict[str, float]:
        """The numbers of its equations, and others that a reader knows it by, in the data's units."""
        return {one.key: float(one.value) for one in self.parameters}

    def readable(self, data: Profiles) -> Profiles:
        """The points that it has a value for. A notice joins the data where any are left out."""
        return without_zero(data) if self.log_x else data

    def sentences(self, movements: Sequence[Movement], extent: Extent) -> list[str]:
        return [movement.sentence(extent) for movement in movements]

    def usual_sample(self) -> Profiles:
        """A sample with no scatter, which shows what a new one must hold."""
        sample = self.draw(("1",), np.random.default_rng(0))
        return replace(sample, y=self.mean(sample.x))

    @property
    def weights_column(self) -> str | None:
        """The column that new samples must be weighted by."""
        return None

    def skipped_notice(self, data: Profiles, skipped: Ints) -> Notice:
        """Why the samples at these positions are not `usable`."""
        return Notice(
            "sample-skipped",
            f"Skipped {counted(len(skipped), 'sample')} with too few points, or too few distinct x, for a "
            f"fit: {data.named(*(data.ids[i] for i in skipped))}. Add the missing readings to "
            f"use {'it' if len(skipped) == 1 else 'them'}.",
        )

    def unseen_part(self, sample: Profiles, usual: Profiles) -> Shortfall | None:
        """The part of one sample's curve that no chart can see, unless it is whole.

        `usual` are samples of the process, which show what is whole where the model has no points.
        """
        coverage = self.record.coverage if self.record else None
        return missing_part(sample, usual, self.x) or (
            coverage.shortfall(sample, self.x) if coverage else None
        )

    def oddities(self, samples: Profiles, usual: Profiles) -> Oddities:
        """Why each sample is unusual on its own, or cannot be judged. No sample bears on another's answer.

        `usual` are samples of its baseline, and none for a given model. A sample may have no points, and
        there may be no samples.
        """
        unusable = ~self.usable(self.readable(samples)) if len(samples) else np.zeros(0, dtype=bool)
        return Oddities(
            np.zeros_like(unusable), unusable, lambda _: ["It has too few readings to be judged."]
        )

    def calming(self, samples: Profiles) -> Calming | None:
        """A fall in variation up to the last of these usable samples, where its charts cannot see one."""
        return None

    def summary(self) -> str:
        size = [f"Estimated from {counted(self.baseline.samples, 'sample')}."] if self.baseline else []
        if self.serial is not None:
            size.insert(0, f"Successive samples may be correlated, by up to {self.serial.max():.2f}.")
        return " ".join(self.facts() + size)

    def standard_form(self, wanted: type[AnyForm]) -> AnyForm | None:
        return next((form for form in self.standard_forms if isinstance(form, wanted)), None)

    def parameter(self, key: str) -> Parameter:
        known = {parameter.key: parameter for parameter in self.parameters}
        if key not in known:
            raise InputError(f"This process has no parameter “{key}”. Choose from {listing(list(known))}.")
        return known[key]

    def shifted(self, key: str, size: float) -> Self:
        parameter = self.parameter(key)
        if parameter.scale.is_factor and size <= 0:
            raise InputError("A change of scatter is a factor above 0: 2 doubles σ, and 0.5 halves it.")
        return self.with_shift(parameter, size)

    def check_same_design(self, other: "Model", role: str) -> None:
        if not (isinstance(other, type(self)) and self.same_design(other)):
            raise InputError(
                f"The {role} model must have the in-control model's kind, points and number of coefficients. "
                "Copy the in-control model and change only its coefficients, covariance or predictor mean."
            )


@suggesting_keywords
def draw_profiles(model: Model, samples: int, *, seed: int | Generator = 0, first: int = 1) -> Profiles:
    """Simulate samples from a model.

    Args:
        model: The process to draw from.
        samples: How many to draw.
        seed: A whole number, or a NumPy generator. The same seed gives the same samples.
        first: The id of the first sample. The others count on from it.

    Returns:
        `Profiles` under the model's column names.

    Example:
        >>> draw_profiles(LinearModel([2, 4, 6, 8], [3, 2], 1), 20, seed=1)
        <Profiles: 20 samples, 80 points, y against x>
    """
    return model.draw(tuple(str(first + i) for i in range(samples)), np.random.default_rng(seed))
