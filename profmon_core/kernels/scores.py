"""Normal scores: a χ² or Student value as the N(0, 1) value with the same tail, floored at 1e-300."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from profmon_core.arrays import Floats
from profmon_core.kernels.compiling import internal, kernel, native
from profmon_core.kernels.elementary import TINY, floored_log
from profmon_core.kernels.tables import cubic_pieces, look_up


def _from_scipy(name: str, arguments: int) -> Any:
    """It takes a last argument of 0, as the compiled one must."""
    function = getattr(special, name)
    return native(lambda hooks: hooks.scipy_function(name, arguments))(lambda *given: function(*given[:-1]))


_ndtri = _from_scipy("ndtri", 1)
_stdtr = _from_scipy("stdtr", 2)
_gammainc = _from_scipy("gammainc", 2)
_gammaincc = _from_scipy("gammaincc", 2)
_gammaincinv = _from_scipy("gammaincinv", 2)
_gammainccinv = _from_scipy("gammainccinv", 2)


def chi_square_score(freedom: ArrayLike, value: ArrayLike) -> Floats:
    """Φ⁻¹(F_χ²(value; freedom)), from the nearer tail."""
    below, above = special.chdtr(freedom, value), special.chdtrc(freedom, value)
    return np.sign(below - above) * -special.ndtri(np.maximum(np.minimum(below, above), TINY))


@lru_cache(maxsize=64)
def score_table(freedom: int) -> Floats:
    """`chi_square_score` as cubic pieces in log(value), good to 1e-7, for `to_scores`."""
    half = freedom / 2
    low = math.log(max(2 * special.gammaincinv(half, TINY), TINY))
    high = math.log(2 * special.gammainccinv(half, TINY))
    logs = np.linspace(low, high, int((high - low) * math.sqrt(max(half, 1)) / 0.04))
    values = np.exp(logs)
    scores = chi_square_score(freedom, values)
    log_density = half * (logs - math.log(2)) - values / 2 - special.gammaln(half)
    return cubic_pieces(logs, scores, math.sqrt(2 * math.pi) * np.exp(log_density + scores**2 / 2))


@internal
def to_scores(table: Floats, values: Floats) -> None:
    """Replace χ² values by their normal scores."""
    for i in range(len(values)):
        values[i] = floored_log(values[i])
    look_up(table, values)


@internal
def student_score(freedom: float, value: float) -> float:
    """Φ⁻¹(T(value; freedom))."""
    if freedom >= 40 and value * value < 16:
        # Hill's expansion (1970, Algorithm 395) is good to 1e-8 here, and many times quicker.
        b = 48 * (freedom - 0.5) ** 2
        y = (freedom - 0.5) * math.log1p(value * value / freedom)
        inner = (((-0.4 * y - 3.3) * y - 24) * y - 85.5) / (0.8 * y * y + 100 + b)
        return math.copysign(((inner + y + 3) / b + 1) * math.sqrt(y), value)
    return math.copysign(_ndtri(max(_stdtr(freedom, -abs(value), 0), TINY), 0), value)


@internal
def with_freedom(value: float, freedom: float, wanted: float) -> float:
    """The χ² value on `wanted` degrees of freedom that is as far out as `value` is on `freedom`."""
    if freedom == wanted:
        return value
    if value < freedom:
        return 2 * _gammaincinv(wanted / 2, max(_gammainc(freedom / 2, value / 2, 0), TINY), 0)
    return 2 * _gammainccinv(wanted / 2, max(_gammaincc(freedom / 2, value / 2, 0), TINY), 0)


@kernel
def _all_with_freedom(values: Floats, freedoms: Floats, wanted: float, mapped: Floats) -> None:
    for i in range(len(values)):
        mapped[i] = with_freedom(values[i], freedoms[i], wanted)


def all_with_freedom(values: Floats, freedoms: Floats, wanted: float) -> Floats:
    mapped = np.empty(len(values))
    _all_with_freedom(values, freedoms, wanted, mapped)
    return mapped
