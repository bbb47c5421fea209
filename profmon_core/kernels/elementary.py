"""log and exp in plain arithmetic. The C library's calls keep a loop from being vectorised."""

from typing import Any

import numpy as np

from profmon_core.kernels.compiling import inlined, native

TINY = 1e-300
_ROOT_HALF_BITS = 0x3FE6A09E667F3BCD
_ONE_BITS = 0x3FF0000000000000
_TWO_TO_52_BITS = 0x4330000000000000
_SINGLE_ROOT_HALF_BITS = 0x3F3504F3
_LOG_TWO = 0.6931471805599453


@native(lambda hooks: hooks.bits_of)
def _bits_of(value: Any) -> Any:
    return value.view(np.int32) if isinstance(value, np.float32) else np.float64(value).view(np.int64)


@native(lambda hooks: hooks.float_of)
def _float_of(bits: Any) -> Any:
    return bits.view(np.float32 if bits.itemsize == 4 else np.float64)


@inlined
def single_log(value: np.float32) -> np.float32:
    """`floored_log` for a positive value in single precision, which doubles the values in a vector."""
    bits, one = _bits_of(value), np.float32(1)
    exponent = np.int32(np.int32(bits - _SINGLE_ROOT_HALF_BITS) >> 23)
    mantissa = _float_of(np.int32(bits - (exponent << 23)))
    ratio = (mantissa - one) / (mantissa + one)
    s = ratio * ratio
    series = one + s * (np.float32(1 / 3) + s * (np.float32(1 / 5) + s * np.float32(1 / 7)))
    return (ratio + ratio) * series + np.float32(exponent) * np.float32(_LOG_TWO)


@inlined
def floored_log(value: float) -> float:
    """log(max(value, 1e-300)), to 1e-13."""
    bits = _bits_of(TINY if value < TINY else value)
    biased = ((bits + _ONE_BITS - _ROOT_HALF_BITS) >> 52) & 0x7FF
    mantissa = _float_of(bits + _ONE_BITS - (biased << 52))  # between √½ and √2
    exponent = _float_of(biased | _TWO_TO_52_BITS) - (2.0**52 + 1023)  # AVX2 cannot convert 64-bit integers
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    s = ratio * ratio
    head = (2 + s * (2 / 3)) + (s * s) * (2 / 5 + s * (2 / 7))
    tail = (2 / 9 + s * (2 / 11)) + (s * s) * (2 / 13 + s * (2 / 15))
    return ratio * (head + (s * s) * (s * s) * tail) + exponent * _LOG_TWO


@inlined
def clipped_exp(value: float) -> float:
    """exp of a value clipped to ±40, to a relative 1e-10: a series for its 256th root, squared 8 times."""
    value = value if value > -40.0 else -40.0
    r = (value if value < 40.0 else 40.0) * (1 / 256)
    tail = 1 / 120 + r * (1 / 720 + r * (1 / 5040 + r * (1 / 40320)))
    result = 1.0 + r * (1.0 + r * (1 / 2 + r * (1 / 6 + r * (1 / 24 + r * tail))))
    for _ in range(8):
        result *= result
    return result
