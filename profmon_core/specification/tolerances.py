"""A tolerance: limits on one feature of a curve, such as its peak within a window of x."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated, Any, Self

import numpy as np
from pydantic import ConfigDict, Field, ValidationError, model_validator

from profmon_core.arrays import Flags, Floats
from profmon_core.curves.features import FEATURES, FeatureName, WindowReadings, response_words
from profmon_core.outside_input import Input
from profmon_core.problems import InputError, counted_samples, listing, name_and_unit, sentence_case
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing, unique_names
from profmon_core.specification.responses import place_of

MOST_TOLERANCES = 100
LONGEST_NAME = 200
_ROUNDING = 1e-12
_WITHOUT_X = ("peak", "lowest", "mean", "end_y")


class Tolerance(Input):
    """In a file, `from_` is spelt "from". None leaves a side of the limits or of the window open."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, validate_by_name=True, serialize_by_alias=True
    )

    feature: FeatureName
    lower: float | None = None
    upper: float | None = None
    from_: Annotated[float | None, Field(alias="from")] = None
    to: float | None = None
    level: float | None = None  # of a crossing
    response: str | None = None
    name: str = ""  # `with_names` fills it in

    @classmethod
    def checked(cls, fields: Mapping[str, object]) -> Self:
        """From what a user gave. A fault is an `InputError`."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            if isinstance(own := fault.get("ctx", {}).get("error"), InputError):
                raise own from None
            place = fault["loc"][0] if fault["loc"] else "tolerance"
            raise InputError(f"Its {quoted(str(place))} cannot be used. {fault['msg']}.") from None

    @model_validator(mode="after")
    def _makes_sense(self) -> Self:
        if self.lower is not None and self.upper is not None and self.lower > self.upper:
            raise InputError("The lower limit is above the upper limit. Swap the two.")
        if self.from_ is not None and self.to is not None and self.from_ > self.to:
            raise InputError("The window's “from” is above its “to”. Swap the two.")
        if self.feature == "crossing" and self.level is None:
            raise InputError("A crossing needs a level. Give the y that the curve must reach as “level”.")
        if self.feature != "crossing" and self.level is not None:
            raise InputError(f"Only a crossing has a level, and this is {quoted(self.feature)}. Delete it.")
        if len(self.name) > LONGEST_NAME:
            raise InputError(f"The name has more than {LONGEST_NAME} characters. Shorten it.")
        return self

    @property
    def has_window(self) -> bool:
        return self.from_ is not None or self.to is not None

    @property
    def is_named(self) -> bool:
        """Whether the name is the user's own."""
        return self.name.partition(" #")[0] not in ("", self.feature)

    @property
    def can_be_broken(self) -> bool:
        """A crossing needs no limit: the curve must reach its level."""
        return any(one is not None for one in (self.lower, self.upper, self.level))

    def column_in(self, data: Profiles) -> int:
        """Of `data.y`. Refuses data that it cannot judge."""
        names, what = data.y_names, f"The tolerance {quoted(self.name or self.feature)}"
        held = f"The data have {quoted_listing(names)}."
        if len(data.x_names) != 1 and (self.has_window or self.feature not in _WITHOUT_X):
            raise InputError(
                f"{what} needs one x, and these data have {listing(data.x_names)}. Use "
                f"{quoted_listing(_WITHOUT_X)}, without a window."
            )
        if not self.response and len(names) > 1:
            raise InputError(f"{what} must name its response, in a column “response”. {held}")
        if (column := place_of(self.response, names) if self.response else 0) is None:
            raise InputError(
                f"{what} is for {quoted(self.response or '')}. {held} Use the file that is meant for these "
                "data, or give its response the name that they have."
            )
        return column

    def measure(self, data: Profiles) -> "FeatureValues":
        """Pass/fail data and counts are taken as rates."""
        column = self.column_in(data)
        y = data.y[:, column] / data.denominators if data.counts_events else data.y[:, column]
        readings = WindowReadings.of(data.x[:, 0], y, data.offsets, self.from_, self.to, self.level)
        return FeatureValues(self, data, column, readings.values(self.feature), readings.sizes > 0)


def with_names(tolerances: Iterable[Tolerance]) -> tuple[Tolerance, ...]:
    """Each under a name of its own: the one that it has, or its feature's, with a number if that repeats."""
    given = list(tolerances)
    if len(given) > MOST_TOLERANCES:
        raise InputError(f"There are more than {MOST_TOLERANCES} tolerances. Keep those that matter most.")
    order = sorted(range(len(given)), key=lambda place: not given[place].name)
    names = dict(zip(order, unique_names([given[at].name or given[at].feature for at in order]), strict=True))
    return tuple(one.model_copy(update={"name": names[place]}) for place, one in enumerate(given))


@dataclass(frozen=True, eq=False)
class FeatureValues:
    """A tolerance's feature in each of some samples, and how it stands to the limits."""

    tolerance: Tolerance
    data: Profiles
    column: int
    values: Floats  # NaN where a sample has none
    reached: Flags  # which samples have a reading in the window

    @cached_property
    def broken(self) -> Flags:
        """A curve without the feature breaks it too. A sample with no reading at all is not judged."""
        values, lower, upper = self.values, self.tolerance.lower, self.tolerance.upper
        broken = np.isnan(values) & (self.data.sizes > 0)
        if lower is not None:
            broken |= values < lower - _ROUNDING * abs(lower)
        if upper is not None:
            broken |= values > upper + _ROUNDING * abs(upper)
        return np.asarray(broken)

    @cached_property
    def known(self) -> Floats:
        return self.values[~np.isnan(self.values)]

    @cached_property
    def ppk(self) -> float | None:
        """There is none without a limit, and two values that differ."""
        if len(self.known) < 2:
            return None
        with np.errstate(all="ignore"):
            mean, sd = float(self.known.mean()), float(self.known.std(ddof=1))
        sides = ((self.tolerance.lower, 1), (self.tolerance.upper, -1))
        rooms = [sign * (mean - limit) for limit, sign in sides if limit is not None]
        if not rooms or not sd > _ROUNDING * abs(mean):
            return None
        return ppk if math.isfinite(ppk := min(rooms) / (3 * sd)) else None

    @property
    def _x(self) -> tuple[str, str]:
        return name_and_unit(self.data.x_names[0])

    @property
    def _y(self) -> tuple[str, str]:
        return response_words(self.data, self.column)

    @property
    def unit(self) -> str:
        """With a space before it, if the columns' names give one."""
        form = FEATURES[self.tolerance.feature].unit
        units = {axis: own[1].strip() for axis, own in (("x", self._x), ("y", self._y)) if axis in form}
        return f" {form.format(**units)}" if all(units.values()) else ""

    @property
    def _level(self) -> str:
        return f"{written(self.tolerance.level or 0)}{self._y[1]}"

    @property
    def _window(self) -> str:
        """As in " for travel from 2 to 5 mm"."""
        (name, unit), start, stop = self._x, self.tolerance.from_, self.tolerance.to
        if start is None:
            return "" if stop is None else f" for {name} up to {written(stop)}{unit}"
        end = f"{unit} on" if stop is None else f" to {written(stop)}{unit}"
        return f" for {name} from {written(start)}{end}"

    @property
    def description(self) -> str:
        """As in "peak force for travel from 2 to 5 mm"."""
        words = FEATURES[self.tolerance.feature].words
        return words.format(x=self._x[0], y=self._y[0], level=self._level) + self._window

    @property
    def title(self) -> str:
        return self.tolerance.name if self.tolerance.is_named else sentence_case(self.description)

    @property
    def limits(self) -> str:
        """As in "at most 5 kN"."""
        lower, upper = self.tolerance.lower, self.tolerance.upper
        if lower is None:
            return "any value" if upper is None else f"at most {written(upper)}{self.unit}"
        words = f"at least {written(lower)}" if upper is None else f"{written(lower)} to {written(upper)}"
        return words + self.unit

    @property
    def summary(self) -> str:
        """What goes with its `title`: the limits, Ppk, and how many samples are outside."""
        what = f"{self.description}: " if self.tolerance.is_named else ""
        told = [sentence_case(f"{what}{self.limits}.")]
        if self.ppk is not None:
            told.append(f"Ppk {ppk_text(self.ppk)}.")
        if judged := int(np.count_nonzero(self.data.sizes)):
            outside, samples = np.count_nonzero(self.broken), counted_samples(judged, self.data.sample_name)
            told.append(f"Outside: {f'{outside:,}' if outside else 'none'} of the {samples} monitored.")
        return " ".join(told)

    def reason(self, position: int) -> str:
        """Why a `broken` sample is so."""
        tolerance, value = self.tolerance, float(self.values[position])
        name = quoted(tolerance.name) if tolerance.is_named else ""
        if math.isnan(value):
            return self._lack(position, name)
        low = tolerance.lower is not None and value < tolerance.lower
        side, limit = ("at least", tolerance.lower or 0.0) if low else ("at most", tolerance.upper or 0.0)
        subject = f"{name}, the {self.description}," if name else f"The {self.description}"
        return (
            f"{subject} is {beside(value, limit)}{self.unit}, and must be {side} {written(limit)}{self.unit}."
        )

    def _lack(self, position: int, name: str) -> str:
        (x_name, x_unit), feature = self._x, self.tolerance.feature
        what = name or f"the {self.description.removesuffix(self._window)}"
        if not self.reached[position]:
            x = self.data.x[slice(*self.data.offsets[position : position + 2]), 0]
            edge = self.tolerance.from_ or self.tolerance.to or 0.0
            covered = f"{beside(float(x.min()), edge)} to {beside(float(x.max()), edge)}{x_unit}"
            return f"There is no reading{self._window}, so {what} is unknown: {x_name} covers {covered}."
        if feature == "crossing":
            asked = f", which {name} asks for" if name else ""
            return f"The {self._y[0]} never reaches {self._level}{self._window}{asked}."
        return f"There are too few readings{self._window}, so {what} is unknown."

    def as_json(self) -> dict[str, Any]:
        outside = [self.data.ids[position] for position in np.flatnonzero(self.broken).tolist()]
        return self.tolerance.model_dump(exclude={"name"}) | {"ppk": self.ppk, "outside": outside}


def ppk_text(ppk: float) -> str:
    return f"{ppk:.2f}".replace("-", "−")


def written(number: float, digits: int = 12) -> str:
    """As a user would have typed it."""
    return f"{float(f'{number:.{digits}g}') + 0.0:.15g}".replace("-", "−")


def beside(value: float, limit: float) -> str:
    """To four digits, or as many as show on which side of the limit it lies, and how far."""
    near = (n for n in range(4, 15) if abs(float(f"{value:.{n}g}") - value) <= abs(value - limit) / 10)
    return written(value, next(near, 15))
