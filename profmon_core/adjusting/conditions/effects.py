"""What one condition does to one response: curves to draw, and a sentence."""

import math
from dataclasses import dataclass

import numpy as np

from profmon_core.adjusting.conditions.places import Knots
from profmon_core.adjusting.conditions.terms import Condition, written
from profmon_core.arrays import Floats
from profmon_core.labels import Label
from profmon_core.problems import name_and_unit, rounded
from profmon_core.quotes import quoted, shortened

_MOSTLY = 0.85  # of a change's sum of squares
_MOST_DRAWN = 8  # categories


@dataclass(frozen=True, eq=False)
class ConditionEffect:
    condition: Condition
    x_names: tuple[str, ...]
    y_name: str
    knots: Knots
    mean: Floats
    spread: Floats  # of adjusted samples
    effects: Floats  # the condition's terms × knots
    centre: Floats  # of those terms
    is_clear: bool

    def at(self, value: Label) -> Floats:
        """How the curve at this value differs from the baseline's mean."""
        terms = self.condition.terms(value)
        assert terms is not None
        return (terms - self.centre) @ self.effects

    @property
    def _values(self) -> tuple[float, float, float]:
        """The ends of a number's range, and a round value near its middle."""
        low, high = self.condition.low, self.condition.high
        return low, round((low + high) / 2, -math.floor(math.log10((high - low) / 4))), high

    @property
    def curves(self) -> dict[str, Floats]:
        """`at` the ends and the middle of a range, or at the categories that differ most."""
        one = self.condition
        if not one.categories:
            unit = name_and_unit(one.name)[1]
            return {f"{written(v)}{unit}": self.at(v) for v in self._values}
        drawn = sorted(one.categories, key=lambda value: -np.abs(self.at(value)).mean())[:_MOST_DRAWN]
        return {value: self.at(value) for value in one.categories if value in drawn}

    @property
    def sentence(self) -> str:
        one, y = self.condition, shortened(name_and_unit(self.y_name)[0])
        name, unit = name_and_unit(one.name)
        opening, name = f"Adjusted for {quoted(one.name)}:", shortened(name)
        if not self.is_clear:
            return f"{opening} the baseline shows no clear effect of it, so it may be left out."
        if one.categories:
            curves = {value: self.at(value) for value in one.categories}
            pairs = ((a, b) for a in curves for b in curves if a < b)
            a, b = max(pairs, key=lambda pair: np.linalg.norm(curves[pair[0]] - curves[pair[1]]))
            size, amount, place = self._told(curves[a] - curves[b])
            a, b = (a, b) if size > 0 else (b, a)
            most = ", the two that differ most" if len(curves) > 2 else ""
            return f"{opening} {y} is {amount} higher for {quoted(a)} than for {quoted(b)}{place}{most}."
        if one.bends:
            return f"{opening} {self._bend(y, unit)}."
        step = 10.0 ** math.floor(math.log10((one.high - one.low) / 2))
        size, amount, place = self._told(self.effects[0] * 2 * step / (one.high - one.low))
        each = f"each{unit}" if unit and step == 1 else f"each rise of {written(step)}{unit}"
        return f"{opening} {y} {_moves(size)} by {amount} for {each}{place}."

    def _bend(self, y: str, unit: str) -> str:
        low, middle, high = self._values
        halves = (self._told(self.at(b) - self.at(a)) for a, b in ((low, middle), (middle, high)))
        first, second = (f"{_moves(size)} by {amount}{place}" for size, amount, place in halves)
        return (
            f"from {written(low)} to {written(middle)}{unit}, {y} {first}. From there to "
            f"{written(high)}{unit}, it {second}"
        )

    def _told(self, change: Floats) -> tuple[float, str, str]:
        """Its signed size, that amount in words, and where, unless it scales or shifts the whole curve."""
        unit, total = name_and_unit(self.y_name)[1], change @ change
        gain, shift = float(change @ self.mean / (self.mean @ self.mean + 1e-300)), float(change.mean())
        as_gain, as_shift = (((change - own) ** 2).sum() for own in (gain * self.mean, shift))
        if as_gain < min(as_shift, (1 - _MOSTLY) * total) and self.mean.min() > -0.1 * self.mean.max():
            return gain, f"{rounded(100 * abs(gain))}%", ""
        if as_shift < (1 - _MOSTLY) * total:
            return shift, f"{rounded(abs(shift))}{unit}", ""
        plain = np.abs(change) / self.spread  # where good curves differ widely, a large estimate may be noise
        peak = int((np.abs(change) * (plain >= plain.max() / 2)).argmax())
        x, x_unit = name_and_unit(self.x_names[0])
        place = f" at {shortened(x)} = {written(self.knots.x[peak])}{x_unit}"
        return change[peak], f"{rounded(abs(change[peak]))}{unit}", place


def _moves(size: float) -> str:
    return "rises" if size > 0 else "falls"
