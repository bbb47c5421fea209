"""A model's parameters as users name them, for diagnosing a shift and for making one."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from profmon_core.curves.loops import Leg
from profmon_core.problems import rounded, told_apart


class Scale(NamedTuple):
    """How the size of a shift in a parameter is counted."""

    unit: str  # for an axis
    written: str  # a format for a size
    label: str  # of the field that asks for a size
    help: str
    small: float  # a size worth designing for
    clear: float  # a size that most charts see within ten samples or so
    hidden: tuple[float, float] | None = None  # the sizes that a mystery may have
    may_fall: bool = False  # a mystery may move it down
    is_factor: bool = False

    @property
    def neutral(self) -> float:
        """The size that changes nothing."""
        return float(self.is_factor)


IN_SIGMAS = Scale(
    "σ",
    "{:+g}σ",
    "Size, in σ",
    "How far the curve moves, in units of the scatter σ; below 0 for a fall",
    small=0.5,
    clear=1.0,
    hidden=(0.8, 1.5),
    may_fall=True,
)
TIMES_SIGMA = Scale(
    "× σ",
    "σ × {:g}",
    "Multiply σ by",
    "A factor on σ: 2 doubles the scatter, 0.5 halves it",
    small=1.5,
    clear=2.0,
    hidden=(1.7, 2.5),
    is_factor=True,
)


def in_percent(help: str, small: float, clear: float) -> Scale:
    """For a parameter whose `unit` is a hundredth of something."""
    hidden = (0.8 * clear, 1.5 * clear)
    return Scale("%", "{:+g}%", "Size, in %", f"{help}; below 0 for a fall", small, clear, hidden)


@dataclass(frozen=True)
class Parameter:
    """One thing that can move. `value` is in the data's units, and so is `unit`, a shift of size 1."""

    key: str
    label: str
    value: float
    unit: float
    scale: Scale = IN_SIGMAS
    role: str = "coefficient"  # or "sigma", or a name that only the family knows
    index: tuple[int, ...] = ()  # where the model keeps it

    def value_after(self, size: float) -> float:
        return self.value * size if self.scale.is_factor else self.value + size * self.unit


class Stretch(NamedTuple):
    """Where along x a response left the baseline."""

    response: int
    start: float
    end: float
    direction: str  # "higher", "lower" or "noisier"
    strength: float  # in standard errors
    against_band: bool = True  # False where only the rest of the curve makes it stand out
    legs: tuple[Leg, ...] = ()  # on a loop, where `start` and `end` are distances along its path

    @property
    def places(self) -> tuple[Leg, ...]:
        """In the user's x. Off a loop there is one, whose branch has no name."""
        return self.legs or (Leg("", self.start, self.end),)


class Calming(NamedTuple):
    """The latest samples vary less than the baseline's did."""

    samples: int
    response: int
    share: float  # of the baseline's variation
    of_noise: bool  # only the noise along each curve is known to have fallen


class Extent(NamedTuple):
    """The samples that a change is in, as far as its sentences depend on them."""

    samples: int
    alone: str | None = None  # names the one sample that moved, where the process did not
    came_back: bool = False
    drifts: bool = False
    follows: bool = False  # it began while another change was under way
    is_over: bool = False  # it came back, or another change took over

    @property
    def is_thin(self) -> bool:
        """Whether a size needs its range."""
        return self.samples <= 2

    @property
    def ending(self) -> str:
        if self.came_back and self.follows:
            return ", and then went back to normal."
        return ", and came back." if self.came_back else "."


class Movement(NamedTuple):
    """A parameter that moved, with its values in the data's units."""

    parameter: Parameter
    before: float
    after: float
    where: Stretch | None = None
    range: tuple[float, float] | None = None  # of `after`, with 90% confidence
    rate: float | None = None  # of a drift, for each sample
    curve: tuple[tuple[float, float], ...] = ()  # of a change of shape: x and the departure, at its extremes
    is_sure: bool = True  # False where the evidence is only fair

    @property
    def verb(self) -> str:
        up, down = ("grew", "shrank") if self.parameter.scale.is_factor else ("rose", "fell")
        return up if self.after > self.before else down

    @property
    def reach(self) -> float:
        """Half the width of its range."""
        return 0.0 if self.range is None else (self.range[1] - self.range[0]) / 2

    def sentence(self, extent: Extent, unit: str = "") -> str:
        before, after = told_apart(self.before, self.after, self._gap(extent))
        if self.after == 0 and self.parameter.scale.is_factor:
            fall = f"shrank from {before} to nothing, as if the gauge were stuck"
            return f"The {self.parameter.label} {fall}{extent.ending}"
        back = " back" * bool(self.after == self.parameter.value)
        words = f"The {self.parameter.label} {self.verb}{back} from {before} to about {after}{unit}"
        return words + self.qualified(extent)

    def _gap(self, extent: Extent) -> float:
        """What its numbers' digits must show."""
        return min(
            abs(self.after - self.before), 10 * self.reach if extent.is_thin and self.reach else math.inf
        )

    def qualified(self, extent: Extent, unit: str = "", rate_unit: str = "") -> str:
        """The end of its sentence: the range, the rate, and whether it came back."""
        words = ""
        if extent.is_thin and self.range is not None:
            low, high = (told_apart(self.before, end, self._gap(extent))[1] for end in self.range)
            words += f" (90% range {low}{unit} to {high}{unit})"
        if self.rate is not None:
            words += f", by about {rounded(abs(self.rate))}{rate_unit} a sample"
        return words + extent.ending


def trend_name(key: str) -> str:
    """The component that smooths a parameter: EI, ES and EE as in the paper, and E-curvature and so on."""
    for word, short in (("intercept", "EI"), ("slope", "ES"), ("sigma", "EE")):
        if key.startswith(word):
            return short + key.removeprefix(word)
    return f"E-{key}"
