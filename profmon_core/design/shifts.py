"""The shift that a design should catch, in numbers and in words."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

from profmon_core.diagnosis.wording import told_apart
from profmon_core.models import Model
from profmon_core.models.parameters import Parameter, can_shift, feasible_size, find_parameter, shifted
from profmon_core.problems import InputError

_MULTIPLES = (0, 0.2, 0.4, 0.6, 0.8, 1, 1.4, 2, 3)
_USUAL_SIZES = {"coefficient": 0.5, "sigma": 1.5, "correlation": -0.3, "predictor": 0.2}


@dataclass(frozen=True, eq=False)
class Shift:
    """One parameter of the model moved by `size`, in the units that `Parameter` describes."""

    model: Model
    key: str
    size: float

    def __post_init__(self) -> None:
        shifted(self.model, self.key, self.size)  # refuses a shift that cannot happen
        if self.size == self.parameter.neutral_size:
            raise InputError(
                f"A size of {self.size:g} is no shift at all. Type the smallest change that matters to you, "
                f"such as {_USUAL_SIZES[self.parameter.role]:g}."
            )

    @classmethod
    def usual(cls, model: Model, key: str) -> Self:
        """A moderate shift to start from. Correlations near their bounds leave room for less."""
        size = _USUAL_SIZES[find_parameter(model, key).role]
        return cls(model, key, feasible_size(model, key, size))

    @cached_property
    def parameter(self) -> Parameter:
        return find_parameter(self.model, self.key)

    @property
    def result(self) -> Model:
        """The process after the shift."""
        return shifted(self.model, self.key, self.size)

    @cached_property
    def sizes(self) -> tuple[float, ...]:
        """For a curve: from no shift, through this one, to three times as much."""
        factor = self.parameter.role == "sigma"
        sizes = (self.size**multiple if factor else self.size * multiple + 0.0 for multiple in _MULTIPLES)
        return tuple(size for size in sizes if can_shift(self.model, self.key, size))

    def describe(self) -> str:
        """Such as "a rise of 0.5σ in the level of y"."""
        label, amount = self.parameter.label, f"{abs(self.size):g}"
        way = "rise" if self.size > self.parameter.neutral_size else "fall"
        if self.parameter.role == "sigma":
            return f"a {way} in the {label} to {amount} times its σ"
        in_sigmas = unit_of(self.model, self.parameter) == "σ"
        return f"a {way} of {amount}{'σ' * in_sigmas} in the {label}"

    def in_data_units(self) -> str:
        """Such as "from 13.00 to 13.50"."""
        before, after = told_apart(self.parameter.value, self.parameter.value_after(self.size))
        return f"from {before} to {after}"


def unit_of(model: Model, parameter: Parameter) -> str:
    """What a shift's size is counted in."""
    if parameter.role == "coefficient":
        return "σ" if model.kind == "linear" else "log odds"
    return {"sigma": "× σ", "correlation": "correlation", "predictor": "σ"}[parameter.role]


def size_help(model: Model, parameter: Parameter) -> str:
    if parameter.role != "coefficient":
        return {
            "sigma": "A factor on σ: 2 doubles the scatter, 0.5 halves it",
            "correlation": "Added to the correlation",
            "predictor": "In units of the predictor's own σ",
        }[parameter.role]
    if model.kind == "logistic":
        per = " per σ of the predictor" if parameter.index[0] else ""
        return f"Added to the log odds{per}; 0.7 doubles the odds"
    return "How far the curve moves, in units of the scatter σ; below 0 for a fall"
