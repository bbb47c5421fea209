"""Many numerals at once to the floats that `float` gives, several times quicker."""

import numpy as np
from numpy.typing import NDArray

from profmon_core.arrays import Flags, Floats

_EXACT_POWERS = np.array([float(10**power) for power in range(23)])
_EXACT_WHOLE = 2**53
_MOST_DIGITS = 18  # that fit a whole number of 64 bits


def parse_digits(spelled: NDArray[np.uint8], lengths: NDArray[np.int32]) -> Floats:
    """Each row holds a numeral such as -1.5e3, followed by zeros. Any other row gives NaN."""
    places = np.ascontiguousarray(spelled.T)
    values = places - np.uint8(ord("0"))
    is_digit, is_e = values < 10, (places | 32) == ord("e")
    values *= is_digit
    is_sign, is_point = (places == ord("+")) | (places == ord("-")), places == ord(".")
    power, known, valid = (
        np.zeros(len(lengths), np.int64),
        _count(is_digit) + is_sign[0],
        _count(is_point) < 2,
    )
    if is_e.any():
        in_power = _from_first(is_e)
        power, power_digits = _whole(values * in_power, is_digit & in_power), _count(is_digit & in_power)
        power[(is_e[:-1] & (places[1:] == ord("-"))).any(axis=0)] *= -1
        power[power_digits > 3] = 999
        known += in_power[-1].view(np.uint8) + (is_e[:-1] & is_sign[1:]).any(axis=0)
        valid &= (power_digits > 0) == in_power[-1]
        valid &= (_count(is_e) < 2) & ~(is_point & in_power).any(axis=0)
        is_digit &= ~in_power
        values *= is_digit
    valid &= (known + _count(is_point) == lengths) & is_digit.any(axis=0)
    power -= _count(is_digit & _from_first(is_point))
    whole = _whole(values, is_digit)
    quick = valid & (np.abs(power) < len(_EXACT_POWERS))
    if len(places) > _MOST_DIGITS:
        quick &= _count(is_digit & _from_first(values > 0)) <= _MOST_DIGITS
    scale = _EXACT_POWERS[np.abs(power) * quick]
    numbers = np.where(power > 0, whole * scale, whole / scale)  # one rounding, while both are exact
    if (long := quick & (whole > _EXACT_WHOLE)).any():
        numbers[long], certain = _quotient(whole[long], scale[long])
        quick[long] = certain & (power[long] <= 0)
    numbers[places[0] == ord("-")] *= -1
    numbers[~valid] = np.nan
    if (rest := valid & ~quick).any():
        numbers[rest] = list(map(float, spelled[rest].view(f"S{len(places)}").ravel().tolist()))
    return numbers


def _count(flags: Flags) -> NDArray[np.uint8]:
    return flags.view(np.uint8).sum(axis=0, dtype=np.uint8)


def _from_first(flags: Flags) -> Flags:
    since = flags.copy()
    for place in range(1, len(since)):
        since[place] |= since[place - 1]
    return since


def _whole(values: NDArray[np.uint8], counted: Flags) -> NDArray[np.int64]:
    factors = 1 + 9 * counted.view(np.uint8)
    whole = np.zeros(values.shape[1], np.int64)
    for place in range(0, len(values) - 1, 2):  # two digits still fit a byte
        whole *= factors[place] * factors[place + 1]
        whole += values[place] * factors[place + 1] + values[place + 1]
    return whole * factors[-1] + values[-1] if len(values) % 2 else whole


def _quotient(whole: NDArray[np.int64], divisor: Floats) -> tuple[Floats, Flags]:
    """Corrected by its remainder, which Dekker's product gives exactly. Near a tie it is not certain."""
    rounded = whole.astype(np.float64)
    quotient = rounded / divisor
    (a, b), (c, d), product = _halves(quotient), _halves(divisor), quotient * divisor
    lost = ((a * c - product) + a * d + b * c) + b * d
    correction = ((rounded - product) - lost + (whole - rounded.astype(np.int64))) / divisor
    low, high = quotient + correction * (1 - 1e-9), quotient + correction * (1 + 1e-9)
    return low, low == high


def _halves(values: Floats) -> tuple[Floats, Floats]:
    scaled = values * (2**27 + 1)
    high = scaled - (scaled - values)
    return high, values - high
