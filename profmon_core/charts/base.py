"""What every chart provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, cast

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Flags, Floats, Ints
from profmon_core.families import Model, family_of
from profmon_core.families.base.cards import Card
from profmon_core.families.base.standard_forms import (
    Block,
    PointForm,
    Points,
    StandardForm,
    StandIn,
    SummaryForm,
)
from profmon_core.families.model_files import as_json
from profmon_core.problems import InputError, Notice
from profmon_core.profiles import Profiles
from profmon_core.settings import HasSettings, setting

Series = dict[str, Floats]

USUAL_SMOOTHING = 0.2


class Bounds(NamedTuple):
    lower: float | None
    upper: float


class Solution(NamedTuple):
    """Limits found without simulation."""

    values: tuple[float, ...]
    method: str


@dataclass
class State:
    """What a chart remembers, with one column for each run."""

    values: Floats
    recent: Points | None = None
    previous: Profiles | None = None  # in monitoring with serial correlation: the last usable sample
    negligible: Floats | None = None  # in simulation: a statistic surely below this may be approximate

    def keep(self, runs: Ints) -> None:
        self.values = self.values.take(runs, axis=1)
        if self.recent is not None:
            self.recent = Points(self.recent.values[runs], self.recent.offsets)


@dataclass(frozen=True, eq=False, repr=False)
class Chart(HasSettings, ABC):
    """A statistic for one in-control model. `calibrate` gives it limits.

    Its kernel writes samples × channels × runs. The first channels, one for each of `statistics`, signal
    when they exceed their limits. Monitoring asks for `details` more, and simulation for none.

    A chart with settings of its own is a frozen dataclass, whose fields `setting` makes.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    card: ClassVar[Card]
    reads: ClassVar[type[StandardForm]]
    statistics: ClassVar[dict[str, str]]  # name → what it watches
    parts: ClassVar[dict[str, str]] = {}  # components on the statistic's scale → what each watches
    parts_caption: ClassVar[str] = ""
    mark: ClassVar[str] = ""  # what is special about the samples that `marked` picks
    replaces: ClassVar[str] = ""  # a more general chart, which is not offered where this one fits
    one_response: ClassVar[bool] = False
    labels_signals: ClassVar[bool] = False  # each part is held against the limit on its own
    takes_intervals: ClassVar[bool] = False
    learns: ClassVar[bool] = False  # estimates its own parameters as it goes
    remembers: ClassVar[bool] = True  # so it may go on signalling after a change has gone
    distribution_free: ClassVar[bool] = False  # its false alarms do not rest on the model's being right
    finds_odd_samples: ClassVar[bool] = False  # a signal may be one bad sample, and not a change
    formula_share: ClassVar[float] = 0.0  # of the false alarms, for the statistics of `formula_limits`
    least_block: ClassVar[int] = 4  # samples worth simulating in one call of the kernel
    enough_runs: ClassVar[int] = 100_000  # for a limit, however cheap they are

    model: Model

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise InputError(
                "A chart needs a model: use read_model, fit_baseline, LinearModel or LogisticModel."
            )
        if reason := self.misfit(self.model):
            raise InputError(f"{self.title} does not fit these data: {reason}")
        super().__post_init__()

    @cached_property
    def form(self) -> StandardForm:
        return cast(StandardForm, self.model.standard_form(self.reads))

    def __repr__(self) -> str:
        settings = ", ".join(f"{key}={value!r}" for key, value in self.settings().items())
        return f"{type(self).__name__}({settings})"

    @classmethod
    def misfit(cls, model: Model) -> str | None:
        """Why this chart cannot watch the model, and what to use; None when it can."""
        if model.standard_form(cls.reads) is None:
            family = family_of(model)
            return f"it is for {cls.reads.suits}, and these are {family.describes}. Use {family.advice}."
        if cls.one_response and len(model.y_names) > 1:
            return f"it watches one response, and there are {len(model.y_names)}. Use ELRT or Max-MEWMA."
        return None

    @property
    def lead_in(self) -> int:
        """Samples that only start the chart."""
        return 0

    @property
    def memory(self) -> float:
        """The λ that sets how long the chart takes to settle."""
        return USUAL_SMOOTHING

    @property
    @abstractmethod
    def details(self) -> int:
        """How many channels the kernel writes after the statistics, for `series` to make components from."""

    @property
    @abstractmethod
    def cost(self) -> float:
        """Rough nanoseconds a simulated sample, which sizes chunks and default run counts."""

    @abstractmethod
    def initial(self) -> Floats:
        """One run's state before any sample."""

    @abstractmethod
    def step(self, state: State, block: Any, out: Floats) -> None:
        """Run the kernel over the block, updating the state in place."""

    def design_key(self) -> list[Any]:
        """Everything that the limit depends on, as JSON."""
        return [self.name, type(self).__qualname__, self.form.key, as_json(self.settings())]

    def watched(self, name: str) -> str:
        """What this statistic watches, with the chart's settings."""
        return self.statistics[name]

    @abstractmethod
    def series(self, out: Floats) -> tuple[Series, Series]:
        """The statistics and the components, from one run's channels × samples."""

    def solve_limits(self, arl0: float) -> Solution | None:
        """The limits for an in-control ARL, where they need no simulation."""
        return None

    def stand_in(self, rng: Generator, baselines: int) -> StandIn | None:
        """For a chart whose samples are dear to simulate, a cheaper process with the same false alarms."""
        return None

    def formula_limits(self, rate: float, guarantee: float) -> tuple[float, ...]:
        """Where only the first limit is simulated, the others for this false-alarm rate."""
        return ()

    def bounds(self, limits: tuple[float, ...]) -> dict[str, Bounds]:
        """The limits on the scale of `series`."""
        return {name: Bounds(None, limit) for name, limit in zip(self.statistics, limits, strict=True)}

    def caveats(self, data: Profiles) -> list[Notice]:
        """Ways in which these usable samples break the chart's false-alarm promise."""
        return []

    def shown_parts(self) -> dict[str, str]:
        return self.parts

    def marked(self, data: Profiles, positions: Ints, components: Series) -> Flags:
        return np.zeros(len(positions), dtype=bool)

    def start(self, runs: int = 1) -> State:
        return State(np.repeat(self.initial()[:, None], runs, axis=1))

    def advance(self, state: State, block: Block, *, detailed: bool = False) -> Floats:
        channels = len(self.statistics) + (self.details if detailed else 0)
        out = np.empty((block.steps, channels, state.values.shape[1]))
        self.step(state, block, out)
        return out


@dataclass(frozen=True, eq=False, repr=False)
class Smoothed(Chart):
    """A chart with a memory of earlier samples."""

    smoothing: float = setting(
        USUAL_SMOOTHING,
        "Smoothing λ",
        "Lower sees small shifts sooner",
        above=0,
        most=1,
        flag="--lambda",
        step=0.05,
        expert=False,
        ignorable=True,
    )

    @property
    def memory(self) -> float:
        return self.smoothing


@dataclass(frozen=True, eq=False, repr=False)
class SmoothedFromStart(Smoothed):
    """A smoothed chart that can allow for having seen few samples."""

    startup: Literal["exact", "asymptotic"] = setting(
        "exact",
        "Start-up",
        "How Max-MEWMA and EWMA-GLM scale their first samples",
        choices={"exact": "Exact (recommended)", "asymptotic": "Asymptotic, as in the papers' tables"},
        ignorable=True,
    )


class PointChart(Chart):
    """A chart whose kernel reads measured samples point by point."""

    reads = PointForm
    form: PointForm


class SummaryChart(Chart):
    """A chart whose kernel reads each sample's (U, S)."""

    reads = SummaryForm
    form: SummaryForm

    @property
    def cost(self) -> float:
        _, q, p = self.form.shape
        return 4.0 * (q * p + p * p) + p**3 + q * p * p / 4


def settled_variance(smoothing: float) -> float:
    """c: the variance that an EWMA of unit-variance values settles to."""
    return smoothing / (2 - smoothing)
