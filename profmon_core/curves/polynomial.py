"""Powers of centred, scaled x. Fits use them because raw powers lose most of their digits."""

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import product
from math import comb
from typing import Self

import numpy as np

from profmon_core.arrays import Floats
from profmon_core.curves.log_x import on_scale
from profmon_core.problems import InputError


@dataclass(frozen=True, eq=False)
class Basis:
    """Columns 1, then t, t², … for each predictor in turn, where t = (x − centre) / scale.

    With `log_x`, the first predictor is replaced by its logarithm throughout.
    """

    centre: Floats
    scale: Floats
    degree: int
    log_x: bool = False

    @classmethod
    def spanning(cls, x: Floats, degree: int, log_x: bool = False) -> Self:
        x = on_scale(x, log_x)
        centre = x.mean(axis=0)
        reach = np.abs(x - centre).max(axis=0)
        return cls(centre, 2.0 ** np.ceil(np.log2(np.where(reach > 0, reach, 1))), degree, log_x)

    @property
    def terms(self) -> list[tuple[int, int]]:
        """(predictor, power) for each column after the first."""
        return [(i, power) for i in range(len(self.centre)) for power in range(1, self.degree + 1)]

    def columns(self, x: Floats) -> Floats:
        t = (on_scale(x, self.log_x) - self.centre) / self.scale
        return np.column_stack([np.ones(len(x)), *(t[:, i] ** power for i, power in self.terms)])

    def to_raw(self, centred: Floats) -> Floats:
        maps = [
            (-Fraction(c) / Fraction(s), 1 / Fraction(s))
            for c, s in zip(self.centre, self.scale, strict=True)
        ]
        return self._substitute(centred, maps)

    def from_raw(self, raw: Floats) -> Floats:
        maps = [(Fraction(c), Fraction(s)) for c, s in zip(self.centre, self.scale, strict=True)]
        return self._substitute(raw, maps)

    def _substitute(self, coefficients: Floats, maps: list[tuple[Fraction, Fraction]]) -> Floats:
        """Coefficients after each variable becomes offset + factor·variable, in exact arithmetic."""
        exact = np.vectorize(Fraction, otypes=[object])(coefficients)
        result = exact * 0
        result[0] = exact[0]
        for row, (i, power) in enumerate(self.terms, start=1):
            offset, factor = maps[i]
            for lower in range(power + 1):
                share = comb(power, lower) * offset ** (power - lower) * factor**lower
                result[row - power + lower if lower else 0] += exact[row] * share
        try:
            return result.astype(np.float64)
        except OverflowError:
            raise InputError("The coefficients are too large to hold. Use other units for x.") from None


def power_mark(power: int) -> str:
    return "" if power == 1 else str(power).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹"))


def sum_of_terms(coefficients: Floats, terms: list[str]) -> str:
    slopes = zip(coefficients[1:], terms, strict=True)
    first = f"{coefficients[0]:.5g}".replace("-", "−")
    return first + "".join(f" {'−' if value < 0 else '+'} {abs(value):.5g}·{term}" for value, term in slopes)


def term_names(x_names: Sequence[str], degree: int) -> list[tuple[str, str]]:
    """A key and a word for each coefficient."""
    names = [("intercept", "level")]
    for x, power in product(x_names, range(1, degree + 1)):
        word = {1: "slope", 2: "curvature"}.get(power, f"degree-{power} term")
        key = word.removesuffix(" term")
        names.append((f"{key}({x})", f"{word} on {x}") if len(x_names) > 1 else (key, word))
    return names
