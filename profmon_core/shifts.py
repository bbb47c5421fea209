"""A change of one parameter or two, as the Simulator makes it and as a design looks for it."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import NamedTuple, Self

from profmon_core.families import Model
from profmon_core.problems import InputError, listing, told_apart

MOST_SAMPLES = 10_000
DRIFT_SAMPLES = 20
PASSING_SAMPLES = 10
OUTLIER_ECHO = 5  # samples, from a passing shift's last on, in which a signal is put down to it
FORMS = {"step": "a step", "drift": "a drift", "outlier": "one outlier", "ended": "a shift that ends"}

_LARGEST = 1000


class Move(NamedTuple):
    """One parameter's part in a shift. `size` is in the units of its `Parameter`."""

    parameter: str
    size: float

    def check(self, model: Model) -> None:
        parameter = model.parameter(self.parameter)
        if self.size == parameter.scale.neutral:
            usual = Shift.usual(model, self.parameter).size
            raise InputError(
                f"A size of {self.size:g} changes nothing in the {parameter.label}. Try {usual:g}."
            )
        if parameter.scale.is_factor and self.size < 1 / _LARGEST:
            raise InputError(f"The size is a factor on σ, so it must be at least {1 / _LARGEST:g}. Try 0.5.")

    def partly(self, model: Model, share: float) -> Self:
        """As far as a drift has come."""
        neutral = model.parameter(self.parameter).scale.neutral
        return self if share == 1 else self._replace(size=neutral + share * (self.size - neutral))

    def times(self, model: Model, multiple: float) -> Self:
        """As if it were made so many times over."""
        is_factor = model.parameter(self.parameter).scale.is_factor
        return self._replace(size=self.size**multiple if is_factor else self.size * multiple + 0.0)

    def in_data_units(self, model: Model) -> str:
        """Such as "from 13.00 to 13.50"."""
        parameter = model.parameter(self.parameter)
        before, after = parameter.value, parameter.value_after(self.size)
        is_zero = abs(before) < 1e-4 * abs(after)  # as the level of centred curves is, but for rounding
        return "from {} to {}".format(*told_apart(0.0 if is_zero else before, after))

    def in_own_units(self, model: Model) -> str:
        """Such as "a rise of 0.5σ in the level of y"."""
        parameter, amount = model.parameter(self.parameter), f"{abs(self.size):g}"
        way = "rise" if self.size > parameter.scale.neutral else "fall"
        if parameter.scale.is_factor:
            return f"a {way} in the {parameter.label} to {amount} times its σ"
        if parameter.scale.unit.startswith(("σ", "%")):  # a percentage must say of what
            amount = parameter.scale.written.format(abs(self.size)).removeprefix("+")
        return f"a {way} of {amount} in the {parameter.label}"

    def extent(self, model: Model) -> str:
        """The size both ways: "level of y from 13.0 to 14.0 (+1σ)"."""
        parameter = model.parameter(self.parameter)
        size = parameter.scale.written.format(self.size).replace("-", "−")
        return f"{parameter.label} {self.in_data_units(model)} ({size})"


@dataclass(frozen=True)
class Shift:
    """`size` is in the units of `Parameter`, and `start` is the number of the first sample affected."""

    parameter: str
    size: float
    start: int = 1
    form: str = "step"
    second: Move | None = None  # it comes and goes with the first

    def __post_init__(self) -> None:
        if self.form not in FORMS:
            raise InputError(
                f"A shift cannot have the form “{self.form}”. Choose from {listing(list(FORMS))}."
            )
        if not 1 <= self.start <= MOST_SAMPLES:
            raise InputError(
                f"A shift must start at a sample from 1 to {MOST_SAMPLES:,}, not {self.start:,}."
            )
        if not all(abs(move.size) <= _LARGEST for move in self.moves):
            raise InputError(f"The size of a shift must be a number from −{_LARGEST:,} to {_LARGEST:,}.")
        if self.second is not None and self.second.parameter == self.parameter:
            raise InputError("The second parameter is the same as the first. Choose another, or none.")

    @property
    def moves(self) -> tuple[Move, ...]:
        first = Move(self.parameter, self.size)
        return (first,) if self.second is None else (first, self.second)

    @classmethod
    def usual(cls, model: Model, key: str, *, small: bool = False) -> Self:
        """Of the parameter's usual size, or the nearest that is possible: correlations bound each other."""
        scale = model.parameter(key).scale
        size = scale.small if small else scale.clear
        tries = (sign * size / 2**halvings for halvings in range(25) for sign in (1, -1))
        return cls(key, next((tried for tried in tries if can_shift(model, key, tried)), size))

    def check(self, model: Model) -> None:
        for move in self.moves:
            move.check(model)
        self.applied(model)

    @property
    def duration(self) -> int | None:
        """In samples; None if it lasts."""
        return {"outlier": 1, "ended": PASSING_SAMPLES}.get(self.form)

    @property
    def window(self) -> int | None:
        """The samples in which a shift that passes can be caught."""
        return self.duration and self.duration + OUTLIER_ECHO - 1

    @property
    def settled(self) -> int:
        """The first sample after which nothing more happens."""
        return self.start + (DRIFT_SAMPLES if self.form == "drift" else self.duration or 0)

    def share_at(self, sample: int) -> float:
        """How much of the shift is in this sample."""
        age = sample - self.start + 1
        if self.form == "drift":
            return min(max(age / DRIFT_SAMPLES, 0.0), 1.0)
        return float(1 <= age <= (self.duration or age))

    def explains(self, sample: int) -> bool:
        """Whether a signal at this sample is a true one."""
        return self.start <= sample and (self.window is None or sample < self.start + self.window)

    def applied(self, model: Model, share: float = 1.0) -> Model:
        return moved(model, [move.partly(model, share) for move in self.moves]) if share else model

    def in_data_units(self, model: Model) -> str:
        return " and ".join(move.in_data_units(model) for move in self.moves)

    def in_own_units(self, model: Model) -> str:
        return " together with ".join(move.in_own_units(model) for move in self.moves)

    def in_both_units(self, model: Model) -> str:
        """Such as "a rise of 0.5σ in the level of y (from 13.00 to 13.50)"."""
        return " together with ".join(
            f"{move.in_own_units(model)} ({move.in_data_units(model)})" for move in self.moves
        )

    def extent(self, model: Model) -> str:
        return " and the ".join(move.extent(model) for move in self.moves)

    def describe(self, model: Model) -> str:
        """A phrase: "a jump in the level of y from 13.0 to 14.0 (+1σ), between samples 20 and 21"."""
        moment = {
            "step": f"between samples {self.start - 1} and {self.start}"
            if self.start > 1
            else "from the start",
            "drift": f"over samples {self.start} to {self.start + DRIFT_SAMPLES - 1}",
            "outlier": f"at sample {self.start} alone",
            "ended": f"for samples {self.start} to {self.settled - 1}",
        }[self.form]
        return f"{'a drift' if self.form == 'drift' else 'a jump'} in the {self.extent(model)}, {moment}"


def moved(model: Model, moves: Iterable[Move]) -> Model:
    """Every size is counted in the in-control model's units, so the order of the moves does not matter."""
    keys = [parameter.key for parameter in model.parameters]
    sizes = [(model.parameter(key), size) for key, size in moves]
    # A model lists its coefficients first, so a slope turns about the predictors' in-control mean.
    (first, size), *others = sorted(sizes, key=lambda pair: keys.index(pair[0].key))
    shifted = model.shifted(first.key, size)
    for parameter, size in others:
        shifted = shifted.with_shift(parameter, size)
    return shifted


def can_shift(model: Model, key: str, size: float) -> bool:
    with suppress(InputError):
        return bool(model.shifted(key, size))
    return False
