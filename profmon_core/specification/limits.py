"""A specification: limits at some values of x, with straight lines between them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import ConfigDict, Field, model_validator

from profmon_core.arrays import Floats
from profmon_core.curves.loops import branch_numbers
from profmon_core.outside_input import Input
from profmon_core.problems import InputError, listing
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted_listing
from profmon_core.reading.names import matches
from profmon_core.specification.responses import place_of

_ROUNDING = 1e-12


class LimitCurves(Input):
    """The limits of one response. None says that there is no such limit at that x."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    response: str | None = None
    x: Annotated[tuple[float, ...], Field(min_length=1)]  # rising; an x that stands twice makes a step
    lower: tuple[float | None, ...]
    upper: tuple[float | None, ...]
    # For a loop, the limits where x falls, if they are others.
    falling: "LimitCurves | None" = Field(default=None, exclude_if=lambda own: own is None)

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

    def at_readings(self, data: Profiles) -> tuple[Floats, Floats]:
        """As `at`, with each reading on its own branch."""
        if self.falling is None:
            return self.at(data.x[:, 0])
        x = data.x[:, 0]
        lower, upper = np.where(branch_numbers(data) % 2, self.falling.at(x), self.at(x))
        return lower, upper

    def excess(self, data: Profiles, response: int) -> Floats:
        """How far each reading lies beyond a limit: 0 on or within them, and NaN where there is none."""
        (lower, upper), y = self.at_readings(data), data.y[:, response]
        beyond = np.fmax(lower - y, y - upper)
        return np.where(beyond <= _ROUNDING * np.abs(y), 0.0, beyond)


class Specification(Input):
    model_config = ConfigDict(frozen=True, extra="forbid")

    tolerances: Annotated[tuple[LimitCurves, ...], Field(min_length=1)]

    def by_response(self, data: Profiles) -> dict[int, LimitCurves]:
        """Each tolerance under its column of `data.y`. Refuses data that it cannot judge."""
        if data.counts_events or len(data.x_names) != 1:
            held = "counted events" if data.counts_events else f"several x ({listing(data.x_names)})"
            raise InputError(
                f"A specification is for measurements against one x, and these data have {held}."
            )
        names, held = data.y_names, f"The data have {quoted_listing(data.y_names)}."
        named = [one for one in self.tolerances if one.response]
        if len(named) < len(self.tolerances) and (len(names) > 1 or not named):
            if len(names) == 1:
                return {0: self.tolerances[0]}
            raise InputError(
                f"Each row of the specification must name its response in a column “response”. {held}"
            )
        places = {one: place_of(one.response or "", names) for one in named}
        foreign = [one.response or "" for one in named if places[one] is None]
        if len(foreign) == len(named) or (foreign and len(names) > 1):
            raise InputError(
                f"The specification has limits for {quoted_listing(foreign)}. {held} Use the file that is "
                "meant for these data, or give its response the name that they have."
            )
        exact_last = sorted(named, key=lambda one: bool(matches(one.response or "", names)))
        chosen = {place: one for one in exact_last if (place := places[one]) is not None}
        return dict(sorted(chosen.items(), key=lambda item: named.index(item[1])))

    def as_accepted(self, responses: Sequence[str]) -> Self:
        """A stored specification for a lone response goes on judging it, whatever name it gives."""
        if len(responses) == 1 == len(self.tolerances):
            return self.model_copy(
                update={"tolerances": (self.tolerances[0].model_copy(update={"response": None}),)}
            )
        return self
