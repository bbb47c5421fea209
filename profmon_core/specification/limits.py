"""A specification: limits at some values of x, with straight lines between them."""

from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, model_validator

from profmon_core.arrays import Floats
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles

_ROUNDING = 1e-12


class Tolerance(BaseModel):
    """The limits of one response. None says that there is no such limit at that x."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    response: str | None = None
    x: Annotated[tuple[float, ...], Field(min_length=1)]  # rising; an x that stands twice makes a step
    lower: tuple[float | None, ...]
    upper: tuple[float | None, ...]

    @model_validator(mode="after")
    def _is_a_table(self) -> Self:
        if not len(self.x) == len(self.lower) == len(self.upper) or any(a > b for a, b in pairwise(self.x)):
            raise ValueError("each x needs a lower and an upper limit, in order of x")
        return self

    def at(self, x: Floats) -> tuple[Floats, Floats]:
        """The lower and the upper limit, with NaN where there is none. At a step, the tighter one holds."""
        knots = np.array(self.x)
        ends = x.clip(knots[0], knots[-1])
        x = np.where(np.abs(x - ends) <= _ROUNDING * np.abs(knots).max(), ends, x)

        def sides(limits: tuple[float | None, ...]) -> tuple[Floats, Floats]:
            values = np.array(limits, dtype=np.float64)
            return (
                np.interp(x, knots, values, left=np.nan, right=np.nan),
                np.interp(-x, -knots[::-1], values[::-1], left=np.nan, right=np.nan),
            )

        return np.fmax(*sides(self.lower)), np.fmin(*sides(self.upper))

    def excess(self, x: Floats, y: Floats) -> Floats:
        """How far each reading lies beyond a limit: 0 on or within them, and NaN where there is none."""
        lower, upper = self.at(x)
        beyond = np.fmax(lower - y, y - upper)
        return np.where(beyond <= _ROUNDING * np.abs(y), 0.0, beyond)


def can_be_specified(data: Profiles) -> bool:
    return not data.counts_events and len(data.x_names) == 1


class Specification(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    tolerances: Annotated[tuple[Tolerance, ...], Field(min_length=1)]

    def by_response(self, data: Profiles) -> dict[int, Tolerance]:
        """Each tolerance under its column of `data.y`. Refuses data that it cannot judge."""
        if not can_be_specified(data):
            held = "counted events" if data.counts_events else f"several x ({listing(data.x_names)})"
            raise InputError(
                f"A specification is for measurements against one x, and these data have {held}."
            )
        names = [name.casefold() for name in data.y_names]
        if len(names) == 1 == len(self.tolerances):
            return {0: self.tolerances[0]}
        own = {one: (one.response or "").casefold() for one in self.tolerances}
        if set(names).isdisjoint(own.values()) or (len(names) > 1 and not set(own.values()) <= set(names)):
            raise InputError(
                "Each row of the specification must name its response in a column “response”. "
                f"The data have {listing([f'“{name}”' for name in data.y_names])}."
            )
        return {names.index(name): one for one, name in own.items() if name in names}
