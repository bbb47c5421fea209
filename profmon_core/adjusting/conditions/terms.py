"""A condition, and the terms by which it enters a regression."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import FiniteFloat

from profmon_core.adjusting.protocol import Reservation
from profmon_core.arrays import Floats
from profmon_core.labels import Label, label_text
from profmon_core.numerals import is_missing, to_number
from profmon_core.problems import name_and_unit
from profmon_core.profiles import Profiles
from profmon_core.quotes import quoted, quoted_listing
from profmon_core.reading.names import folded

OUT_OF_RANGE = "condition-out-of-range"
LEAST_IN_CATEGORY = 3

_FAR = 1.0  # times the baseline's range, beyond either end of it
_WORTH_TELLING = 0.05  # the same
_LARGEST_TERM = 1000.0
_MOST_CODES = 16
_MOSTLY = 0.9
_WILD = 3  # times the range of the other values, beyond them


def values_of(data: Profiles, name: str) -> list[Label]:
    """Each sample's value, under this name or one that differs only in its case and spaces."""
    columns = [data.labels[one] for one in sorted(data.labels) if one != name and folded(one) == folded(name)]
    columns.insert(0, data.labels.get(name, (None,) * len(data)))
    return [next(filter(_is_given, own), None) for own in zip(*columns, strict=True)]


def _is_given(value: Label) -> bool:
    # "none" is as likely to be a category, such as of a coating.
    return not is_missing(text := label_text(value).strip()) or text.casefold() == "none"


def number_of(value: Label) -> float | None:
    """One word in a column turns all its numbers into text, which must not change what they mean."""
    if isinstance(value, str):
        value = next(
            (one for mark in (".", ",") if (one := to_number(value.strip(), mark)) is not None), None
        )
    return value if value is not None and math.isfinite(value) else None


def _key(value: Label) -> str:
    number = number_of(value)
    exact = number is not None and number.is_integer() and abs(number) < 1e15
    return label_text(number) if exact else label_text(value).strip().casefold()


def written(number: float) -> str:
    return (
        f"{number:,.4g}".replace("-", "−") if abs(number) < 1e4 else f"{number:,.0f}"[:24].replace("-", "−")
    )


@dataclass(frozen=True)
class Condition:
    """Either categories, or a number with the baseline's range."""

    name: str
    categories: tuple[str, ...] = ()
    low: FiniteFloat = 0.0
    high: FiniteFloat = 0.0
    bends: bool = False

    def __post_init__(self) -> None:
        if not (len(self.categories) > 1 if self.categories else 0 < self.high - self.low < math.inf):
            raise ValueError("a condition needs two categories, or a range")

    @classmethod
    def of(cls, name: str, values: Sequence[Label]) -> Self | None:
        """In its simplest form. None unless it has two values that can be learnt from."""
        given = [value for value in values if value is not None]
        numbers = np.array([one for one in map(number_of, given) if one is not None])
        if not len(numbers) or len(numbers) < _MOSTLY * len(given) or _are_codes(numbers):
            return cls.of_categories(name, given)
        numbers = _without_wild(numbers)
        low, high = float(numbers.min()), float(numbers.max())
        return cls(name, low=low, high=high) if 0 < high - low < math.inf else None

    @classmethod
    def of_categories(cls, name: str, values: Sequence[Label]) -> Self | None:
        given = [value for value in values if value is not None]
        counts = Counter(map(_key, given))
        spelt = {_key(value): label_text(value).strip() for value in reversed(given)}
        common = [spelt[key] for key, count in counts.items() if count >= LEAST_IN_CATEGORY]
        common.sort(key=lambda text: (number_of(text) or 0, text))
        return cls(name, tuple(common)) if len(common) > 1 else None

    def richer_forms(self, values: Sequence[Label]) -> list[Self]:
        """Of a number: with a bend, and with each of a few whole values as a category."""
        if self.categories:
            return []
        counts = Counter(number_of(value) for value in values)
        forms = [replace(self, bends=True)] if len(counts) > 2 else []
        few = len(counts) > 3 and min(counts.values()) >= LEAST_IN_CATEGORY
        if few and all(one is not None and one.is_integer() for one in counts):
            forms += filter(None, [self.of_categories(self.name, values)])
        return forms

    @property
    def width(self) -> int:
        """How many terms it has."""
        return len(self.categories) - 1 if self.categories else 1 + self.bends

    @cached_property
    def _places(self) -> dict[str, int]:
        return {_key(category): place for place, category in enumerate(self.categories)}

    def has_seen(self, value: Label) -> bool:
        if self.categories:
            return value is not None and _key(value) in self._places
        return (number := number_of(value)) is not None and self.low <= number <= self.high

    def terms(self, value: Label) -> Floats | None:
        """None for a value that has none."""
        if self.categories:
            if not self.has_seen(value):
                return None
            return (np.arange(1, len(self.categories)) == self._places[_key(value)]).astype(float)
        if (number := number_of(value)) is None:
            return None
        scaled = min(max(2 * (number - self.low) / (self.high - self.low) - 1, -_LARGEST_TERM), _LARGEST_TERM)
        return np.array([scaled, scaled**2][: self.width])

    @staticmethod
    def nearest_terms(terms: Floats) -> Floats:
        """Those of the nearest value that the baseline had. Its own all lie from −1 to 1."""
        return terms.clip(-1, 1)

    @property
    def usual(self) -> Label:
        return self.categories[0] if self.categories else float(f"{(self.low + self.high) / 2:.6g}")

    @property
    def span(self) -> str:
        """Such as "16 to 24 °C"."""
        return f"{written(self.low)} to {written(self.high)}{name_and_unit(self.name)[1]}"

    def reservation(self, value: Label) -> Reservation | None:
        name = quoted(self.name)
        if value is None:
            return Reservation(
                OUT_OF_RANGE, "Condition missing", f"It has no value for {name}.", "Fill that value in."
            )
        if self.categories:
            if self.has_seen(value):
                return None
            reason = (
                f"Its {name} is {quoted(label_text(value))}, and the model knows only "
                f"{quoted_listing(self.categories)}."
            )
            advice = f"Check the spelling, or take a baseline with at least {LEAST_IN_CATEGORY} such samples."
            return Reservation(OUT_OF_RANGE, "New condition", reason, advice)
        if (number := number_of(value)) is None:
            reason = f"Its {name} is {quoted(label_text(value))}, which is not a number."
            return Reservation(OUT_OF_RANGE, "Condition missing", reason, "Correct that value.")
        beyond = max(self.low - number, number - self.high) / (self.high - self.low)
        if beyond <= _WORTH_TELLING:
            return None
        far = beyond > _FAR
        where = "far outside" if far else "beyond"
        reason = f"Its {name} is {written(number)}, {where} the baseline's {self.span}."
        if far:
            advice = "Check that value, or take a baseline that covers it."
            return Reservation(OUT_OF_RANGE, "Condition out of range", reason, advice)
        advice = "There, a change is seen later, and looks smaller than it is. A wider baseline mends that."
        return Reservation(OUT_OF_RANGE, "Condition beyond the baseline", reason, advice, withheld=False)


def _are_codes(numbers: Floats) -> bool:
    """Such as cavities 1 to 8, of which the ninth would be new, and not merely the next."""
    distinct, counts = np.unique(numbers, return_counts=True)
    counting = distinct[0] in (0, 1) and (np.diff(distinct) == 1).all()
    return bool(counting and len(distinct) <= _MOST_CODES and counts.min() >= LEAST_IN_CATEGORY)


def _without_wild(numbers: Floats) -> Floats:
    """A slip such as 215 for 21.5 would decide the slope alone."""
    ordered, few = np.sort(numbers), min(len(numbers) // 10, LEAST_IN_CATEGORY - 1)
    low, high = ordered[few], ordered[-1 - few]
    reach = _WILD * (high - low)
    return numbers[(numbers >= low - reach) & (numbers <= high + reach)] if reach else numbers
