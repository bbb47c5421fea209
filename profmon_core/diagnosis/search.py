"""What a change-point search provides."""

from typing import NamedTuple, Protocol

from profmon_core.arrays import Floats, Ints
from profmon_core.models.matching import Model
from profmon_core.models.parameters import Parameter


class Movement(NamedTuple):
    """A parameter that moved, with its values in the data's units."""

    parameter: Parameter
    before: float
    after: float

    @property
    def direction(self) -> str:
        return "up" if self.after > self.before else "down"


class Search(Protocol):
    """Likelihood ratios for a change after each of `splits` samples."""

    splits: Ints
    parts: dict[str, Floats]  # they add up to the ratio

    def model_before(self, split: int) -> Model: ...

    def movements(self, split: int) -> list[Movement]: ...
