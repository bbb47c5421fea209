"""What a family of profiles provides. Code outside this folder asks a family, and never asks which it is."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Generic, TypeVar

import numpy as np

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families.base.cards import Card
from profmon_core.families.base.change_search import Course, Search
from profmon_core.families.base.checks import Check
from profmon_core.families.base.model import Model
from profmon_core.families.base.typed_model import TypedModel
from profmon_core.problems import Notice
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings

M = TypeVar("M", bound=Model)
Options = TypeVar("Options", bound=HasSettings)


class Family(ABC, Generic[M, Options]):
    """All that differs between kinds of profile, and is not asked of a model. Most of it has a default."""

    model_type: type[M]
    options_type: type[Options]  # its fit options, which become keywords, flags and fields
    curve: str  # the value of the option `curve` that chooses it, for data of its model's kind
    title: str  # of that choice
    charts: tuple[str, ...]  # those to run by default. The first that fits is the recommended one
    describes: str  # its data, to follow "these are"
    advice: str  # its charts, to follow "Use"
    typed: TypedModel | None = None
    trend_chart: str | None = None  # a chart whose components are the trends, if not every chart's are
    least_segment = 0  # a baseline with a step is screened in two parts, unless one is shorter than this
    least_for_limits = 0  # with fewer baseline samples, its false alarms may be far from what was asked
    parameter_help = ""  # beside the list of what can shift
    cards: ClassVar[Mapping[str, Card]] = {}  # for the Methods page, by title
    trend_caption = "Smoothed estimates against their dashed targets."

    @abstractmethod
    def fittable(self, data: Profiles, options: Options) -> Flags:
        """Which samples can be part of a baseline. Refuses data in which none can."""

    @abstractmethod
    def estimate(self, data: Profiles, options: Options) -> M: ...

    @abstractmethod
    def search(self, model: M, data: Profiles, *, learnt: bool) -> Search:
        """Where these samples changed. `learnt` says that the chart did not know the model's parameters."""

    def readable(self, data: Profiles, options: Options) -> Profiles:
        """As the model's `readable`, before there is a model."""
        return data

    def shape_words(self, model: M) -> str:
        """Its curve, to follow "follows"."""
        return self.title[0].lower() + self.title[1:] + " in log x" * model.log_x

    def options_of(self, model: M) -> dict[str, Any]:
        """The options that fit another baseline as this model was fitted."""
        return {}

    def with_options(self, model: M, given: Mapping[str, Any]) -> M:
        """A ready model, with those of the options that can still be applied to it."""
        return model

    def self_starting_options(self, data: Profiles) -> tuple[str, ...] | None:
        """The options that a chart with no baseline takes; None where it cannot chart these data."""
        return None

    def for_screening(self, model: M, data: Profiles, options: Options) -> tuple[M, Profiles]:
        """What `scores`, `screen` and `checks` are given."""
        return model, data

    def scores(self, model: M, data: Profiles) -> Floats:
        """Each sample as a few numbers that are about N(0, 1), in which a step is looked for."""
        return np.zeros((len(data), 1))

    def screen(self, model: M, data: Profiles, threshold: float) -> dict[str, Floats]:
        """Each sample's p-value on each test. One below `threshold` is an outlier."""
        return {}

    def checks(self, model: M, data: Profiles, segments: list[Ints]) -> Iterable[Check | None]:
        """Tests on the baseline, any of the shape first. The `segments` lie on each side of a step."""
        return ()

    def baseline_notices(self, model: M, data: Profiles) -> list[Notice]:
        """What the fit did to its baseline, and what that baseline can support."""
        return []

    def course(self, model: M, data: Profiles) -> Course | None:
        """What a change's pattern and its confidence set are told from. Without it, a change is a step."""
        return None

    def margin(self, model: M) -> float:
        """Without a `course`, the splits within this much of the largest ratio form the confidence set."""
        return max(7.0, 3 * math.sqrt(len(model.parameters)))

    def given_model_checks(self, model: M, data: Profiles) -> Iterable[Check | None]:
        """Tests on monitored samples, where most faults may be the very shift that is to be found."""
        return ()

    def reading_notices(self, model: M, data: Profiles) -> list[Notice]:
        """Ways in which the data were read otherwise than the model expects."""
        if data.weights is None or model.weights_column is not None:
            return []
        message = f"The model is not weighted by “{data.weights_name}”, so that column was not used."
        return [Notice("weights-unused", message)]

    def trends(
        self, model: M, data: Profiles, positions: Ints, components: Mapping[str, Floats]
    ) -> Mapping[str, Floats]:
        """Series over the charted samples, each under a parameter's key or its `trend_name`."""
        return components
