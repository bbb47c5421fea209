"""What every chart provides."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from numbers import Real
from typing import Any, ClassVar, Literal, NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from profmon_core.arrays import Floats, Ints
from profmon_core.models.blocks import Block, Points
from profmon_core.models.matching import Model
from profmon_core.problems import InputError, Notice
from profmon_core.profiles import Profiles

Startup = Literal["exact", "asymptotic"]
Series = dict[str, Floats]


class Card(NamedTuple):
    """A chart in words, for whoever chooses it."""

    tagline: str
    use: str
    blind_spots: str
    formula: str
    paper: str


class Bounds(NamedTuple):
    lower: float | None
    upper: float


class Solution(NamedTuple):
    """Limits found without simulation."""

    values: tuple[float, ...]
    method: str


class Process(Protocol):
    def draw(self, rng: Generator, steps: int, runs: int) -> Block: ...


@dataclass
class State:
    """What a chart remembers, with one column for each run."""

    values: Floats
    recent: Points | None = None
    negligible: Floats | None = None  # in simulation: a statistic surely below this may be approximate

    def keep(self, runs: Ints) -> None:
        self.values = self.values.take(runs, axis=1)
        if self.recent is not None:
            self.recent = Points(self.recent.values[runs], self.recent.offsets)


@dataclass(frozen=True, eq=False, repr=False)
class Chart(ABC):
    """A statistic for one in-control model. `calibrate` gives it limits.

    Its kernel writes samples × channels × runs. The first channels, one for each of `statistics`, signal
    when they exceed their limits. Monitoring asks for `details` more, and simulation for none.
    """

    name: ClassVar[str]
    title: ClassVar[str]
    card: ClassVar[Card]
    statistics: ClassVar[dict[str, str]]  # name → what it watches
    parts: ClassVar[dict[str, str]] = {}  # components on the statistic's scale → what each watches
    labels_signals: ClassVar[bool] = False  # each part is held against the limit on its own
    takes_intervals: ClassVar[bool] = False
    learns: ClassVar[bool] = False  # estimates its own parameters as it goes
    least_block: ClassVar[int] = 4  # samples worth simulating in one call of the kernel

    model: Model

    def __post_init__(self) -> None:
        if not isinstance(self.model, Model):
            raise InputError(
                "A chart needs a model: use read_model, fit_baseline, LinearModel or LogisticModel."
            )
        if reason := self.misfit(self.model):
            raise InputError(f"{self.title} does not fit these data: {reason}")
        settings = self.settings()
        smoothing = settings.get("smoothing", 1)
        if not (isinstance(smoothing, Real) and 0 < float(smoothing) <= 1):
            raise InputError(f"The smoothing λ must be above 0 and at most 1, not {smoothing}. 0.2 is usual.")
        if settings.get("startup", "exact") not in ("exact", "asymptotic"):
            raise InputError(f"The start-up must be “exact” or “asymptotic”, not “{settings['startup']}”.")

    def __repr__(self) -> str:
        settings = ", ".join(f"{key}={value!r}" for key, value in self.settings().items())
        return f"{type(self).__name__}({settings})"

    @classmethod
    def setting_names(cls) -> list[str]:
        return [field.name for field in fields(cls) if field.name != "model"]

    def settings(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.setting_names()}

    @classmethod
    @abstractmethod
    def misfit(cls, model: Model) -> str | None:
        """Why this chart cannot watch the model, and what to use; None when it can."""

    @property
    def lead_in(self) -> int:
        """Samples that only start the chart."""
        return 0

    @property
    def memory(self) -> float:
        """The λ that sets how long the chart takes to settle."""
        return float(self.settings().get("smoothing", 0.2))

    @property
    @abstractmethod
    def details(self) -> int: ...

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

    @abstractmethod
    def block_of(self, data: Profiles) -> Block:
        """Usable samples in the kernel's form."""

    @abstractmethod
    def process(self, truth: Any = None) -> Process:
        """Draws from the model `truth`, or from the chart's own."""

    @abstractmethod
    def misestimated(self, rng: Generator, baselines: int) -> Process:
        """Draws in control, as seen through the errors of baselines like the model's."""

    @abstractmethod
    def design_key(self) -> dict[str, Any]:
        """Everything about the model and the settings that the limit depends on."""

    @abstractmethod
    def series(self, out: Floats) -> tuple[Series, Series]:
        """The statistics and the components, from one run's channels × samples."""

    def solve_limits(self, arl0: float) -> Solution | None:
        """The limits for an in-control ARL, where they need no simulation."""
        return None

    def bounds(self, limits: tuple[float, ...]) -> dict[str, Bounds]:
        """The limits on the scale of `series`."""
        return {name: Bounds(None, limit) for name, limit in zip(self.statistics, limits, strict=True)}

    def caveats(self, data: Profiles) -> list[Notice]:
        """Ways in which these usable samples break the chart's false-alarm promise."""
        return []

    def start(self, runs: int = 1) -> State:
        return State(np.repeat(self.initial()[:, None], runs, axis=1))

    def advance(self, state: State, block: Block, *, detailed: bool = False) -> Floats:
        channels = len(self.statistics) + (self.details if detailed else 0)
        out = np.empty((block.steps, channels, state.values.shape[1]))
        self.step(state, block, out)
        return out


def settled_variance(smoothing: float) -> float:
    """c: the variance that an EWMA of unit-variance values settles to."""
    return smoothing / (2 - smoothing)
